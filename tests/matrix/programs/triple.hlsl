[[vk::binding(0, 0)]] RWStructuredBuffer<uint> buffers[];

struct Push { uint index; };
[[vk::push_constant]] Push push;

[shader("compute")]
[numthreads(64, 1, 1)]
void main(uint3 thread : SV_DispatchThreadID)
{
    buffers[push.index][thread.x] *= 3u;
}
