// One file for both stages: it is compiled once for each.
#include <daxa/daxa.inl>

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX

const vec2 corners[] = {vec2(0, -0.75), vec2(-0.55, 0.75), vec2(0.55, 0.75)};
const vec3 colors[] = {vec3(1, 0, 0), vec3(0, 1, 0), vec3(0, 0, 1)};

layout(location = 0) out vec3 color;
void main()
{
    gl_Position = vec4(corners[gl_VertexIndex], 0, 1);
    color = colors[gl_VertexIndex];
}

#else

layout(location = 0) in vec3 color;
layout(location = 0) out vec4 pixel;
void main() { pixel = vec4(color, 1); }

#endif
