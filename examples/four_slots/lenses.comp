// An ordinary Vulkan shader, which knows nothing of Daxa.
#version 450

struct Lens
{
    vec2 center;
    float radius;
    float power;
};

layout(std140, binding = 0) uniform Settings { vec3 tint; float rim_shade; };
layout(std430, binding = 1) readonly buffer Lenses { Lens lenses[]; };
layout(binding = 2, rgba8) writeonly uniform image2D result;
layout(binding = 3) uniform sampler2D backdrop;

layout(local_size_x = 8, local_size_y = 8) in;
void main()
{
    vec2 at = vec2(gl_GlobalInvocationID.xy) + 0.5, size = imageSize(result);
    vec3 color = textureLod(backdrop, at / size, 0).rgb;
    for (int i = 0; i < lenses.length(); i++)
    {
        vec2 offset = at - lenses[i].center;
        float inside = lenses[i].radius - length(offset);
        float bulge = sqrt(max(1 - dot(offset, offset) / pow(lenses[i].radius, 2), 0));
        vec2 source = at - offset * lenses[i].power * bulge;
        vec3 glass = textureLod(backdrop, source / size, 0).rgb * mix(rim_shade, 1, bulge);
        color = mix(color, glass + tint * bulge, clamp(inside, 0, 1));
    }
    imageStore(result, ivec2(at), vec4(color, 1));
}
