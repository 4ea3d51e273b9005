#include <daxa/daxa.inl>

struct Push { daxa_BufferPtr(daxa_f32) x; daxa_RWBufferPtr(daxa_f32) y; daxa_f32 a; };
DAXA_DECL_PUSH_CONSTANT(Push, push)

layout(local_size_x = GROUP) in;
void main() { deref_i(push.y, gl_GlobalInvocationID.x) += push.a * deref_i(push.x, gl_GlobalInvocationID.x); }
