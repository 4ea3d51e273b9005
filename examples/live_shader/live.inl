#include <daxa/daxa.inl>

// Sizes and places are in pixels from the top left, like gl_FragCoord.
struct Frame
{
    daxa_f32vec2 size;
    daxa_f32vec2 mouse;
    daxa_f32 seconds;
};

#if DAXA_SHADER
DAXA_DECL_PUSH_CONSTANT(Frame, frame)
#endif
