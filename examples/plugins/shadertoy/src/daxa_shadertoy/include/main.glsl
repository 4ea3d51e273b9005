// What stands before a .toy file: Shadertoy's inputs, and a main that calls mainImage per pixel.
#include <shadertoy/inputs.inl>

DAXA_DECL_PUSH_CONSTANT(ToyInputs, toy_inputs)

#define iResolution vec3(imageSize(daxa_image2D(toy_inputs.target)), 1.0)
#define iTime (toy_inputs.time)
#define iFrame (toy_inputs.frame)
#define iMouse (toy_inputs.mouse)

void mainImage(out vec4 fragColor, in vec2 fragCoord);

layout(local_size_x = 8, local_size_y = 8) in;
void main()
{
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    ivec2 size = ivec2(iResolution);
    if (any(greaterThanEqual(pixel, size)))
        return;
    // Shadertoy counts rows from the bottom, and ignores alpha.
    vec4 color;
    mainImage(color, vec2(pixel.x, size.y - 1 - pixel.y) + 0.5);
    imageStore(daxa_image2D(toy_inputs.target), pixel, vec4(color.rgb, 1.0));
}
