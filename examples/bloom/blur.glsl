// One step down the mip chain or, with UP defined, one step back up.
#include "bloom.inl"

#ifdef UP
DAXA_DECL_PUSH_CONSTANT(UpPush, push)
#else
DAXA_DECL_PUSH_CONSTANT(DownPush, push)
#endif

// A tent filter of 3 by 3 taps, one texel apart.
vec4 blurred(daxa_ImageViewIndex image, vec2 uv)
{
    vec2 texel = 1.0 / textureSize(daxa_texture2D(image), 0);
    vec4 sum = vec4(0);
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
        {
            float weight = (2 - abs(x)) * (2 - abs(y)) / 16.0;
            sum += weight * textureLod(daxa_sampler2D(image, push.linear), uv + vec2(x, y) * texel, 0);
        }
    return sum;
}

layout(local_size_x = TILE, local_size_y = TILE) in;
void main()
{
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(daxa_image2D(push.images.target));
    if (any(greaterThanEqual(pixel, size)))
        return;
    vec2 uv = (pixel + 0.5) / size;
    vec4 color = blurred(push.images.fine, uv);
#ifdef UP
    color = mix(color, blurred(push.images.coarse, uv), 0.75);
#endif
    imageStore(daxa_image2D(push.images.target), pixel, color);
}
