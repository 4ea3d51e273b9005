#version 450

layout(binding = 1) uniform sampler2D planks;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec3 color;
layout(location = 0) out vec4 pixel;

void main() { pixel = vec4(color * texture(planks, uv).r, 1); }
