#include <daxa/daxa.inl>

struct Item
{
    daxa_u32 total;
    daxa_u32 step;
    daxa_u32vec2 pixel;
};
DAXA_DECL_BUFFER_PTR(Item)

struct Push
{
    daxa_RWBufferPtr(Item) item;
    daxa_u32 extra;
};

struct KernelPush
{
    daxa_BufferPtr(daxa_f32vec4) source;
    daxa_RWBufferPtr(daxa_f32vec4) target;
};
