// Python, GLSL and HLSL all read this file, and agree on every byte.
#include <daxa/daxa.inl>

#define GROUP_SIZE 64

struct Point
{
    daxa_f32vec3 position;
    daxa_u32 label;
};
DAXA_DECL_BUFFER_PTR(Point)

struct Push
{
    daxa_f32mat4x3 transform; // 4 columns and 3 rows: a rotation, then a shift
    daxa_BufferPtr(Point) points;
    daxa_RWBufferPtr(Point) moved;
    daxa_u32 count;
};
