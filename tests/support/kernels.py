"""One compute shader in either language, for the tests of daxa_kernels."""

import daxa_core as daxa
import daxa_kernels as dk
from support.shaders import HEADER

SAXPY = (
    "daxa_BufferPtr(daxa_f32) x; daxa_RWBufferPtr(daxa_f32) y; daxa_f32 a;",
    "deref_i(push.y, i) += push.a * deref_i(push.x, i);",
)
_MAINS = {
    "glsl": "layout(local_size_x = {0}, local_size_y = {1}, local_size_z = {2}) in;\n"
    "void main() {{ daxa_u32vec3 thread = gl_GlobalInvocationID, group = gl_WorkGroupID;",
    "hlsl": "[numthreads({0}, {1}, {2})]\n"
    "void main(uint3 thread : SV_DispatchThreadID, uint3 group : SV_GroupID) {{",
}


def shader(members, body, language="glsl", size=(64, 1, 1), before=""):
    """`body` sees `push`, `thread`, `group`, and `i` for `thread.x`."""
    push = f"struct Push {{ {members} }};\nDAXA_DECL_PUSH_CONSTANT(Push, push)\n"
    main = f"{_MAINS[language].format(*size)} uint i = thread.x;\n{body} }}\n"
    return daxa.Shader(source=f"{HEADER}{before}\n{push}{main}", language=language, name="k")


def kernel(device, *arguments, **options):
    return dk.Kernel(shader(*arguments, **options), device=device)
