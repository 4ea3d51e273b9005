#include "item.inl"

DAXA_DECL_PUSH_CONSTANT(Push, push)

[numthreads(1, 1, 1)]
void main() { deref(push.item).total += deref(push.item).step + push.extra; }
