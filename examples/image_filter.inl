#include <daxa/daxa.inl>

#define TILE 8

struct Push
{
    daxa_ImageViewIndex source;
    daxa_ImageViewIndex target;
    daxa_i32 radius;
};
