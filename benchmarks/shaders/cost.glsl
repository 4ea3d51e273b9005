#include "cost.inl"

#if WAY != BOUND
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define SOURCE(i) deref_i(push.source, i)
#define TARGET(i) deref_i(push.target, i)
#define CAMERA deref(push.camera)
#define PICTURE daxa_texture2D(push.source)
#define BLURRED daxa_image2D(push.target)
#elif KERNEL == BLUR
layout(binding = 0) uniform texture2D PICTURE;
layout(binding = 1) uniform writeonly image2D BLURRED;
#else
layout(binding = 0) readonly buffer Source { vec4 source[]; };
layout(binding = 1) buffer Target { vec4 target[]; };
layout(binding = 2) uniform Uniforms { Camera CAMERA; };
#define SOURCE(i) source[i]
#define TARGET(i) target[i]
#endif

#if KERNEL == BLUR
layout(local_size_x = 8, local_size_y = 8) in;
void main()
{
    ivec2 place = ivec2(gl_GlobalInvocationID.xy);
    vec4 sum = vec4(0);
    for (int i = 0; i < 9; i++)
        sum += texelFetch(PICTURE, place + ivec2(i % 3 - 1, i / 3 - 1), 0);
    imageStore(BLURRED, place, sum / 9);
}
#else
layout(local_size_x = 256) in;
void main()
{
    vec4 x = SOURCE(gl_GlobalInvocationID.x), y = x;
#if KERNEL == MATRIX
    y = CAMERA.transform * x;
#elif STEPS
    for (int i = 0; i < STEPS; i++)
        y = y * y * 0.125 + x;
#endif
    TARGET(gl_GlobalInvocationID.x) = y;
}
#endif
