// No vertex data at all: the task shader decides how many seeds there are, and each mesh
// workgroup makes one of them as a fan of triangles.
#include <daxa/daxa.inl>
#extension GL_EXT_mesh_shader : require

#define SEEDS 900
#define SIDES 12

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_TASK

layout(local_size_x = 1) in;
void main() { EmitMeshTasksEXT(SEEDS, 1, 1); }

#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_MESH

layout(local_size_x = SIDES + 1) in;
layout(triangles, max_vertices = SIDES + 1, max_primitives = SIDES) out;
layout(location = 0) out vec3 color[];

vec2 direction(float turns) { return vec2(cos(turns * 6.283185), sin(turns * 6.283185)); }

void main()
{
    uint seed = gl_WorkGroupID.x, corner = gl_LocalInvocationIndex;
    float reach = sqrt((seed + 0.5) / SEEDS);
    float rim = corner < SIDES ? 1 : 0;
    vec2 place = 0.93 * reach * direction(fract(seed * 0.381966));
    place += rim * (0.015 + 0.012 * reach) * direction(float(corner) / SIDES);

    SetMeshOutputsEXT(SIDES + 1, SIDES);
    gl_MeshVerticesEXT[corner].gl_Position = vec4(place * vec2(0.625, 1), 0, 1);
    color[corner] = mix(vec3(0.5, 0.06, 0.02), vec3(1, 0.7, 0.05), reach * reach) * (1.2 - 0.7 * rim);
    if (corner < SIDES)
        gl_PrimitiveTriangleIndicesEXT[corner] = uvec3(SIDES, corner, (corner + 1) % SIDES);
}

#else

layout(location = 0) in vec3 color;
layout(location = 0) out vec4 pixel;
void main() { pixel = vec4(color, 1); }

#endif
