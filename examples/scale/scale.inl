#include <daxa/daxa.inl>

struct Push
{
    daxa_RWBufferPtr(daxa_f32) values;
    daxa_f32 factor;
};
