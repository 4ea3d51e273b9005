#include "scale.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

layout(local_size_x = 64) in;
void main()
{
    deref_i(push.values, gl_GlobalInvocationID.x) *= push.factor;
}
