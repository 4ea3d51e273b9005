#include "transform.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

[numthreads(GROUP_SIZE, 1, 1)]
void main(uint i : SV_DispatchThreadID)
{
    if (i >= push.count) return;
    Point point = deref_i(push.points, i);
    point.position = mul(push.transform, float4(point.position, 1));
    deref_i(push.moved, i) = point;
}
