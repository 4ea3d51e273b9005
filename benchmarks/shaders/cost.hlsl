#include "cost.inl"

#if WAY != BOUND
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define PICTURE daxa_Texture2D(float4, push.source)
#define BLURRED daxa_RWTexture2D(float4, push.target)
#endif

#if WAY == POINTERS
#define SOURCE(i) deref_i(push.source, i)
#define TARGET(i) deref_i(push.target, i)
#define CAMERA deref(push.camera)
#elif WAY == IDS
#define SOURCE(i) daxa_StructuredBuffer(float4, push.source)[i]
#define TARGET(i) daxa_RWStructuredBuffer(float4, push.target)[i]
#define CAMERA daxa_StructuredBuffer(Camera, push.camera)[0]
#elif KERNEL == BLUR
[[vk::binding(0)]] Texture2D<float4> PICTURE;
[[vk::binding(1)]] RWTexture2D<float4> BLURRED;
#else
[[vk::binding(0)]] StructuredBuffer<float4> source;
[[vk::binding(1)]] RWStructuredBuffer<float4> target;
[[vk::binding(2)]] ConstantBuffer<Camera> CAMERA;
#define SOURCE(i) source[i]
#define TARGET(i) target[i]
#endif

#if KERNEL == BLUR
[numthreads(8, 8, 1)]
void main(uint3 thread : SV_DispatchThreadID)
{
    float4 sum = 0;
    for (int i = 0; i < 9; i++)
        sum += PICTURE[int2(thread.xy) + int2(i % 3 - 1, i / 3 - 1)];
    BLURRED[thread.xy] = sum / 9;
}
#else
[numthreads(256, 1, 1)]
void main(uint3 thread : SV_DispatchThreadID)
{
    float4 x = SOURCE(thread.x), y = x;
#if KERNEL == MATRIX
    y = mul(CAMERA.transform, x);
#elif STEPS
    for (int i = 0; i < STEPS; i++)
        y = y * y * 0.125 + x;
#endif
    TARGET(thread.x) = y;
}
#endif
