#include <daxa/daxa.inl>

struct KernelPush
{
    daxa_BufferId source;
    daxa_BufferId target;
};

#if DAXA_SHADER
DAXA_DECL_PUSH_CONSTANT(KernelPush, push)

[numthreads(256, 1, 1)]
void main(uint3 thread : SV_DispatchThreadID)
{
    float4 x = daxa_StructuredBuffer(float4, push.source)[thread.x], y = x;
    for (int i = 0; i < STEPS; i++)
        y = y * y * 0.125 + x;
    daxa_RWStructuredBuffer(float4, push.target)[thread.x] = y;
}
#endif
