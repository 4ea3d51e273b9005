// For radeon_code.py. KERNEL picks the work, and WAY how it reaches its resources.
#include <daxa/daxa.inl>

#define STREAM 0
#define MATRIX 1
#define BLUR 2

#define BOUND 0
#define POINTERS 1
#define IDS 2

struct Camera
{
    daxa_f32mat4x4 transform;
};
DAXA_DECL_BUFFER_PTR(Camera)

struct Push
{
#if KERNEL == BLUR
    daxa_ImageViewId source;
    daxa_ImageViewId target;
#elif WAY == IDS
    daxa_BufferId source;
    daxa_BufferId target;
    daxa_BufferId camera;
#else
    daxa_BufferPtr(daxa_f32vec4) source;
    daxa_RWBufferPtr(daxa_f32vec4) target;
    daxa_BufferPtr(Camera) camera;
#endif
};
