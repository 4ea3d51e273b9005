#include <daxa/daxa.inl>

#include "shared/cull.inl"
#include "lib/shading.hlsl"

[[vk::push_constant]] CullPush cull_push;
#define AT cull_push.uses

groupshared uint group_count;
groupshared uint group_start;

[shader("compute")]
[numthreads(1, 1, 1)]
void entry_clear() { AT.survivors.count = 0; }

[shader("compute")]
[numthreads(GROUP_SIZE, 1, 1)]
void entry_cull(uint3 thread : SV_DispatchThreadID, uint lane : SV_GroupIndex)
{
    const CullH::AttachmentShaderBlob attachments = AT;
    Globals * globals = attachments.globals;
    if (lane == 0) group_count = 0;
    GroupMemoryBarrierWithGroupSync();

    bool kept = thread.x < globals->entity_count && globals.entities != nullptr;
    if (kept)
    {
        let entity = deref_i(globals.entities, thread.x);
        let depth = mul(globals.view, float4(mul(entity.transform, float4(1, 2, 3, 1)), 1)).z;
        kept = !globals.culling || ((entity.flags & FLAG_HIDDEN) == 0 && depth < cull_push.far_plane);
        let band = band_of(depth);
        let materials = (Material *)(globals.materials.device_address());
        Ramp ramp = {materials + entity.material, globals.nearest};
        RWTexture2D<float4>::get(AT.colors)[uint2(thread.x, 0)] = float4(shade(ramp, band, globals.gains), depth);
        InterlockedAdd(RWTexture2D<daxa::u32>::get_formatted(AT.bands)[uint2(band, 0)], 1u);
    }

    uint slot = 0;
    let in_wave = WaveActiveCountBits(kept);
    if (WaveIsFirstLane()) InterlockedAdd(group_count, in_wave, slot);
    slot = WaveReadLaneFirst(slot) + WavePrefixCountBits(kept);
    GroupMemoryBarrierWithGroupSync();
    if (lane == 0) InterlockedAdd(AT.survivors->count, group_count, group_start);
    GroupMemoryBarrierWithGroupSync();
    if (kept) AT.survivors.indices[group_start + slot] = thread.x;
}
