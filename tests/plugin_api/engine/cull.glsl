#extension GL_EXT_debug_printf : enable
#define DAXA_ENABLE_IMAGE_OVERLOADS_BASIC 1
#include <shared/cull.inl>

#if CULL_SHADER

DAXA_DECL_PUSH_CONSTANT(CullPush, push)
DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(uimage2D, r32ui, coherent, Bands)

daxa_BufferPtr(Globals) globals = push.uses.globals;
daxa_ImageViewId colors = push.uses.colors;
#define GLOBALS deref(globals)
#define SURVIVORS deref(push.uses.survivors)

shared daxa_u32 group_count, group_start;

daxa_f32vec3 shade(daxa_BufferPtr(Material) material, in daxa_u32 band)
{
    if (deref(material).ramp.value == 0) return deref(material).color;
    const daxa_f32vec2 uv = daxa_f32vec2((band + 0.5) / BAND_COUNT, 0.5);
    return texture(daxa_sampler2D(deref(material).ramp, GLOBALS.nearest), uv).rgb;
}

layout(local_size_x = GROUP_SIZE, local_size_y = 1, local_size_z = 1) in;
void main()
{
    const daxa_u32 index = gl_GlobalInvocationID.x;
    if (gl_LocalInvocationIndex == 0) group_count = 0;
    barrier();

    bool kept = index < GLOBALS.entity_count && as_address(GLOBALS.entities) != 0;
    if (kept)
    {
        Entity entity = deref(GLOBALS.entities[index]);
        float depth = (GLOBALS.view * vec4(entity.transform * vec4(1, 2, 3, 1), 1)).z;
        kept = !GLOBALS.culling || ((entity.flags & FLAG_HIDDEN) == 0 && depth < push.far_plane);
        daxa_u32 band = band_of(depth);
        daxa_BufferPtr(Material) materials = daxa_BufferPtr(Material)(daxa_id_to_address(GLOBALS.materials));
        vec3 color = shade(materials + entity.material, band);
        [[unroll]] for (int row = 0; row < 2; ++row) color *= GLOBALS.gains[row][band];
        imageStore(daxa_image2D(colors), daxa_i32vec2(index, 0), vec4(color, depth));
        imageAtomicAdd(daxa_access(Bands, push.uses.bands), ivec2(band, 0), 1u);
    }

    daxa_u32vec4 ballot = subgroupBallot(kept);
    daxa_u32 slot = 0;
    if (subgroupElect()) slot = atomicAdd(group_count, subgroupBallotBitCount(ballot));
    slot = subgroupBroadcastFirst(slot) + subgroupBallotExclusiveBitCount(ballot);
    barrier();
    if (gl_LocalInvocationIndex == 0) group_start = atomicAdd(SURVIVORS.count, group_count);
    barrier();
    if (kept) SURVIVORS.indices[group_start + slot] = index;
}

#endif
