"""Pointer types, as far as the compiler alone shows them."""

import pytest

from support.glsl import DAXA, MAIN, compile_glsl, operands, refusal

LOAD, ALIGNED, MEMBER_DECORATE, NON_WRITABLE = 61, 2, 72, 24


@pytest.mark.parametrize(("kind", "marks"), [("BufferPtr", 1), ("RWBufferPtr", 0)])
def test_the_driver_is_told_of_a_read_only_pointer(kind, marks):
    shader = compile_glsl(f"{DAXA}void main() {{ daxa_{kind}(int) p; int x = deref(p); }}")
    assert [each[2] for each in operands(shader, MEMBER_DECORATE)].count(NON_WRITABLE) == marks


def test_spellings_of_a_type_share_their_pointer():
    pairs = [("uint", "daxa_u32"), ("uint32_t", "daxa_u32vec1"), ("mat4", "daxa_f32mat4x4")]
    body = "".join(f"{{ daxa_BufferPtr({a}) a; daxa_BufferPtr({b}) b = a; }}" for a, b in pairs)
    pointees = compile_glsl(f"{DAXA}void main() {{ {body} }}").reflect().pointees
    assert set(pointees) == {"daxa_BufferPtr_uint", "daxa_BufferPtr_mat4x4"}


def test_declaring_a_pointer_twice_is_no_mistake():
    twice = "struct S { int a; };\n" + "DAXA_DECL_BUFFER_PTR(S) DAXA_DECL_BUFFER_PTR(daxa_u8)\n" * 2
    assert refusal(f"{DAXA}{twice}int x = nope;\n{MAIN}").diagnostics[0].line == 5


@pytest.mark.parametrize(
    ("members", "declaration", "alignment"),
    [
        ("vec4 a;", "DAXA_DECL_BUFFER_PTR(S)", 4),
        ("vec4 a;", "DAXA_DECL_BUFFER_PTR_ALIGN(S, 16)", 16),
        ("vec4 a;", "const uint N = 2; DAXA_DECL_BUFFER_PTR_ALIGN(S, (N * 32))", 16),
        ("vec3 a;", "DAXA_DECL_BUFFER_PTR_ALIGN(S, 16)", 4),
        ("daxa_u64 a;", "DAXA_DECL_BUFFER_PTR(S)", 8),
        ("daxa_u16vec3 a;", "DAXA_DECL_BUFFER_PTR(S)", 2),
        ("daxa_f64 a;", "DAXA_DECL_BUFFER_REFERENCE daxa_BufferPtr_S { S value; };", 8),
        ("vec3 a;", "DAXA_DECL_BUFFER_REFERENCE_ALIGN(16) daxa_BufferPtr_S { S value; };", 16),
    ],
)
def test_loads_claim_an_alignment_that_is_true_and_enough(members, declaration, alignment):
    main = "void main() { daxa_BufferPtr(S) p; S s = deref_i(p, 1); }"
    shader = compile_glsl(f"{DAXA}struct S {{ {members} }};\n{declaration}\n{main}")
    assert [load[3:] for load in operands(shader, LOAD) if load[3:]] == [[ALIGNED, alignment]]
