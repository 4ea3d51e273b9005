// c = a @ b. A workgroup makes one tile of c, and reads a and b a tile at a time into shared memory.
#include <daxa/daxa.inl>

struct Push
{
    daxa_BufferPtr(daxa_f32) a;
    daxa_BufferPtr(daxa_f32) b;
    daxa_RWBufferPtr(daxa_f32) c;
    daxa_u32 rows, inner, columns;
};
DAXA_DECL_PUSH_CONSTANT(Push, push)

shared float tile_a[TILE][TILE], tile_b[TILE][TILE];

layout(local_size_x = TILE, local_size_y = TILE) in;
void main()
{
    uint column = gl_GlobalInvocationID.x, row = gl_GlobalInvocationID.y;
    uint x = gl_LocalInvocationID.x, y = gl_LocalInvocationID.y;
    float sum = 0;
    for (uint start = 0; start < push.inner; start += TILE)
    {
        bool in_a = row < push.rows && start + x < push.inner;
        bool in_b = column < push.columns && start + y < push.inner;
        tile_a[y][x] = in_a ? deref_i(push.a, row * push.inner + start + x) : 0;
        tile_b[y][x] = in_b ? deref_i(push.b, (start + y) * push.columns + column) : 0;
        barrier();
        for (uint k = 0; k < TILE; k++)
            sum += tile_a[y][k] * tile_b[k][x];
        barrier();
    }
    if (row < push.rows && column < push.columns)
        deref_i(push.c, row * push.columns + column) = sum;
}
