"""A struct with no members, such as a task head's blob, takes no room in any language."""

import numpy as np
import pytest

import daxa_core as daxa
from support import glsl, hlsl

SHARED = """#include <daxa/daxa.inl>
struct Nothing
{
    // Not yet.
};
struct Hollow { Nothing first, second; };
struct Inner { daxa_u32 a; Hollow hollow; daxa_u32 b; Nothing last; };
struct Push { Nothing nothing; daxa_ImageViewIndex target; Inner inner[2]; daxa_u32 c; };
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define VALUES push.inner[0].b, push.inner[1].a, push.inner[1].b, push.c
"""
MAINS = {
    "glsl": "void main() { imageStore(daxa_uimage2D(push.target), ivec2(0), uvec4(VALUES)); }",
    "hlsl": hlsl.main("daxa_RWTexture2D(uint4, push.target)[0] = uint4(VALUES);"),
}


@pytest.mark.parametrize("language", MAINS)
def test_the_other_members_stay_where_the_host_has_them(device, language):
    shared = daxa.load_shared(source=SHARED)
    target = device.create_image(format="R32G32B32A32_UINT", size=(1, 1))
    push = shared.Push(target=target, inner=[shared.Inner(a=1, b=2), shared.Inner(a=3, b=4)], c=5)
    assert shared.Push.dtype.itemsize == 24
    glsl.run(device, daxa.Shader(source=SHARED + MAINS[language], language=language), push)
    assert device.read_image(target).ravel().tolist() == [2, 3, 4, 5]


def test_glsl_can_push_one_point_to_one_and_hold_one():
    text = f"""{glsl.DAXA}struct Nothing {{}};
        DAXA_DECL_BUFFER_PTR(Nothing)
        struct Push {{ Nothing nothing; }};
        DAXA_DECL_PUSH_CONSTANT(Push, push)
        void main() {{ Nothing local; daxa_BufferPtr(Nothing) pointer; }}"""
    assert glsl.compile_glsl(text).reflect().push_constant_size == 0


def test_glsl_keeps_lines_and_offsets_around_a_dropped_member():
    text = """struct Nothing {
        #include "nothing.inl"
        };
        layout(push_constant) uniform Push {
            layout(offset = 0) Nothing[2]
                nothing;
            uint Nothing_else;
        };
        void main() { uint x = Nothing_else; MISTAKE }"""
    options = {"virtual_files": {"nothing.inl": ""}}
    compiled = glsl.compile_glsl(text, defines={"MISTAKE": ""}, **options)
    assert compiled.reflect().push_constant_size == np.uint32().itemsize
    assert glsl.refusal(text, **options).diagnostics[0].line == 9
