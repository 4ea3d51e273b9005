#include "mandelbrot.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

layout(local_size_x = 8, local_size_y = 8) in;
void main()
{
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec2 c = push.center + (pixel - imageSize(daxa_image2D(push.target)) / 2) * push.pixel_size;
    vec2 z = vec2(0);
    int steps = 0;
    for (; steps < MAX_STEPS && dot(z, z) < 256; steps++)
        z = vec2(z.x * z.x - z.y * z.y, 2 * z.x * z.y) + c;

    vec3 color = vec3(0);
    if (steps < MAX_STEPS)
    {
        float smooth_steps = max(steps + 4 - log2(log2(dot(z, z))), 0);
        color = 0.52 + 0.48 * cos(0.9 * sqrt(smooth_steps) + vec3(1.4, 0.9, 0.3));
    }
    imageStore(daxa_image2D(push.target), pixel, vec4(color, 1));
}
