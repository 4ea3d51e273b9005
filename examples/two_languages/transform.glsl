#include "transform.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

layout(local_size_x = GROUP_SIZE) in;
void main()
{
    uint i = gl_GlobalInvocationID.x;
    if (i >= push.count) return;
    Point point = deref_i(push.points, i);
    point.position = push.transform * vec4(point.position, 1);
    deref_i(push.moved, i) = point;
}
