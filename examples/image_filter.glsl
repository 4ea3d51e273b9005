// Paint and ink: a Kuwahara filter flattens the colours, and ink follows the edges.
#include "image_filter.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

vec4 texel(ivec2 place)
{
    ivec2 size = textureSize(daxa_texture2D(push.source), 0);
    return texelFetch(daxa_texture2D(push.source), clamp(place, ivec2(0), size - 1), 0);
}

// The mean colours of the four squares that meet at a pixel, weighted towards the most even.
vec3 paint(ivec2 pixel)
{
    vec4 blend = vec4(0);
    for (int corner = 0; corner < 4; corner++)
    {
        ivec2 direction = ivec2(corner % 2, corner / 2) * 2 - 1;
        vec3 mean = vec3(0), square = vec3(0);
        float share = 1.0 / ((push.radius + 1) * (push.radius + 1));
        for (int y = 0; y <= push.radius; y++)
            for (int x = 0; x <= push.radius; x++)
            {
                vec3 color = texel(pixel + direction * ivec2(x, y)).rgb;
                mean += share * color;
                square += share * color * color;
            }
        float variance = dot(square - mean * mean, vec3(1));
        blend += vec4(mean, 1) / pow(0.001 + variance, 3);
    }
    return blend.rgb / blend.a;
}

// The slope of the brightness, over enough pixels that fine grain draws no lines.
float ink(ivec2 pixel)
{
    vec2 slope = vec2(0);
    for (int y = -3; y <= 3; y++)
        for (int x = -3; x <= 3; x++)
        {
            float brightness = dot(texel(pixel + ivec2(x, y)).rgb, vec3(1.0 / 3));
            slope += vec2(x, y) * exp(-(x * x + y * y) / 4.0) * brightness;
        }
    return smoothstep(0.9, 2.2, length(slope));
}

layout(local_size_x = TILE, local_size_y = TILE) in;
void main()
{
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(daxa_image2D(push.target)))))
        return;
    vec3 color = paint(pixel) * (1 - 0.6 * ink(pixel));
    imageStore(daxa_image2D(push.target), pixel, vec4(color, texel(pixel).a));
}
