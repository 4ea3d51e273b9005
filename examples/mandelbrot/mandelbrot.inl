#include <daxa/daxa.inl>

#define MAX_STEPS 400

struct Push
{
    daxa_ImageViewIndex target;
    daxa_f32vec2 center;
    daxa_f32 pixel_size;
};
