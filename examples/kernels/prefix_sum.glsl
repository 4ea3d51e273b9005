// Running sums within each workgroup's 256 values. With ADD_EARLIER, it adds to each value the
// total of all earlier workgroups.
#include <daxa/daxa.inl>

struct Push
{
    daxa_RWBufferPtr(daxa_f32) values;
    daxa_RWBufferPtr(daxa_f32) totals;
    daxa_u32 count;
};
DAXA_DECL_PUSH_CONSTANT(Push, push)

shared float running[256];

layout(local_size_x = 256) in;
void main()
{
    uint index = gl_GlobalInvocationID.x, lane = gl_LocalInvocationID.x, group = gl_WorkGroupID.x;
#ifdef ADD_EARLIER
    if (group > 0 && index < push.count)
        deref_i(push.values, index) += deref_i(push.totals, group - 1);
#else
    float sum = index < push.count ? deref_i(push.values, index) : 0;
    for (uint distance = 1; distance < 256; distance *= 2)
    {
        running[lane] = sum;
        barrier();
        if (lane >= distance)
            sum += running[lane - distance];
        barrier();
    }
    if (index < push.count)
        deref_i(push.values, index) = sum;
    if (lane == 255)
        deref_i(push.totals, group) = sum;
#endif
}
