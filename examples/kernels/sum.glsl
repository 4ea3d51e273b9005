// Each workgroup adds up 256 values in shared memory, and writes one sum.
#include <daxa/daxa.inl>

struct Push
{
    daxa_BufferPtr(daxa_f32) values;
    daxa_RWBufferPtr(daxa_f32) sums;
    daxa_u32 count;
};
DAXA_DECL_PUSH_CONSTANT(Push, push)

shared float partial[256];

layout(local_size_x = 256) in;
void main()
{
    uint index = gl_GlobalInvocationID.x, lane = gl_LocalInvocationID.x;
    // Every invocation must reach each barrier, so one past the end adds zero and does not return.
    partial[lane] = index < push.count ? deref_i(push.values, index) : 0;
    for (uint width = 128; width > 0; width /= 2)
    {
        barrier();
        if (lane < width)
            partial[lane] += partial[lane + width];
    }
    if (lane == 0)
        deref_i(push.sums, gl_WorkGroupID.x) = partial[0];
}
