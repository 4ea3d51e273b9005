#include "many_textures.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

// Each workgroup fills one tile of the target from a texture of its own.
layout(local_size_x = TILE, local_size_y = TILE) in;
void main()
{
    daxa_ImageViewId id = deref_i(push.textures, gl_WorkGroupID.y * COLUMNS + gl_WorkGroupID.x);
    vec2 uv = (vec2(gl_LocalInvocationID.xy) + 0.5) / TILE;
    vec4 color = textureLod(daxa_sampler2D(id, push.smooth_sampler), uv, 0);
    imageStore(daxa_image2D(push.target), ivec2(gl_GlobalInvocationID.xy), color);
}
