#include <daxa/daxa.inl>

// A point on the cube from -1 to 1.
struct Vertex
{
    daxa_f32vec3 position;
    daxa_f32vec2 uv;
};
DAXA_DECL_BUFFER_PTR(Vertex)

struct Object
{
    daxa_ImageViewId albedo;
    daxa_f32vec3 center;
    daxa_f32 radius;
    daxa_f32 roundness; // Near 0 a cube, and at 1 a ball.
};
DAXA_DECL_BUFFER_PTR(Object)

struct Push
{
    daxa_BufferPtr(Vertex) vertices;
    daxa_BufferPtr(Object) objects;
    daxa_SamplerId smooth_sampler;
    daxa_f32mat4x4 world_to_clip;
    daxa_f32vec3 eye;
    daxa_f32vec3 to_sun;
};
