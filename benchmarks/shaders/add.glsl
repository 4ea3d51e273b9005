#include "item.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

layout(local_size_x = 1) in;
void main() { deref(push.item).total += deref(push.item).step + push.extra; }
