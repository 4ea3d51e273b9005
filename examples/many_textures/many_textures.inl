#include <daxa/daxa.inl>

#define TILE 16
#define COLUMNS 40
#define ROWS 25

struct Push
{
    daxa_BufferPtr(daxa_ImageViewId) textures;
    daxa_SamplerId smooth_sampler;
    daxa_ImageViewId target;
};
