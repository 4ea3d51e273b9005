#version 450

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
// These come from the second buffer, once for each instance. The matrix takes locations 3 to 6.
layout(location = 3) in mat4 model;
layout(location = 7) in vec4 paint;

layout(binding = 0) uniform Scene { mat4 camera; vec3 sun; };

layout(location = 0) out vec2 out_uv;
layout(location = 1) out vec3 out_color;

void main()
{
    gl_Position = camera * model * vec4(position, 1);
    out_uv = uv;
    out_color = paint.rgb * (0.25 + 0.75 * max(dot(mat3(model) * normal, sun), 0));
}
