#include "item.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
layout(location = 0) flat out uint value;
void main()
{
    value = deref(push.item).step;
    gl_Position = vec4((deref(push.item).pixel + 0.5) / 50 - 1, 0, 1);
    gl_PointSize = 1;
}
#else
layout(location = 0) flat in uint value;
layout(location = 0) out uint color;
void main() { color = value; }
#endif
