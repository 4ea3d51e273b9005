#include "item.inl"

DAXA_DECL_PUSH_CONSTANT(KernelPush, push)

layout(local_size_x = 256) in;
void main()
{
    vec4 x = deref_i(push.source, gl_GlobalInvocationID.x), y = x;
    for (int i = 0; i < STEPS; i++)
        y = y * y * 0.125 + x;
    deref_i(push.target, gl_GlobalInvocationID.x) = y;
}
