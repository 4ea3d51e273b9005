"""Pointer types, as far as the compiler alone shows them."""

import pytest

from support import hlsl
from support.glsl import DAXA, MAIN, compile_glsl, operands, refusal

pytestmark = pytest.mark.once

LOAD, STORE, POINTER_STEP, MEMBER_DECORATE = 61, 62, 67, 72
ALIGNED, NON_WRITABLE = 2, 24


@pytest.mark.parametrize(
    ("kind", "use", "marks"),
    [
        ("BufferPtr", "int x = deref(p)", 1),
        ("RWBufferPtr", "int x = deref(p)", 0),
        ("BufferPtr", "deref_i(p, 1) = 1", 0),
        ("BufferPtr", "atomicOr(deref(p), 1)", 0),
    ],
)
@pytest.mark.filterwarnings("ignore::daxa_core.ShaderWarning")
def test_the_driver_is_told_of_a_pointer_that_is_only_read(kind, use, marks):
    shader = compile_glsl(f"{DAXA}void main() {{ daxa_{kind}(int) p;\n{use}; }}")
    is_wrong = kind == "BufferPtr" and not marks
    assert [each.line for each in shader.warnings] == [3] * is_wrong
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
        ("vec4 a;", "const uint N = 2; DAXA_DECL_BUFFER_PTR_ALIGN(S, (N * 32))", 4),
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


@pytest.mark.parametrize(
    ("members", "wanted", "use", "loads", "stores"),
    [
        ("bool a; vec3 b; vec4 c;", 4, "S s; deref(p) = s", [], [4, 4, 4]),
        ("bool a; vec3 b; vec4 c;", 16, "S s; deref(p) = s", [], [16, 4, 16]),
        ("vec2 a[4];", 16, "int i; deref(p).a[i] = deref(p).a[2]", [16], [8]),
        ("daxa_BufferPtr(daxa_u8) a;", 4, "uint x = deref(deref(p).a)", [8, 1], []),
        ("Wide a;", 4, "vec4 x = deref(p).a.v", [8, 64], []),
        ("Plain a;", 4, "deref(p).a.v = deref(p).a.u", [8, 16, 8], [4]),
    ],
)
def test_so_does_each_access_to_a_part(members, wanted, use, loads, stores):
    shader = compile_glsl(f"""{DAXA}
        DAXA_DECL_BUFFER_REFERENCE_ALIGN(64) Wide {{ vec4 v; }};
        layout(buffer_reference) buffer Plain {{ float u, v; }};
        struct S {{ {members} }};
        DAXA_DECL_BUFFER_PTR_ALIGN(S, {wanted})
        void main() {{ daxa_RWBufferPtr(S) p; {use}; }}""")
    assert sorted(each[4] for each in operands(shader, LOAD) if each[3:]) == sorted(loads)
    assert [each[3] for each in operands(shader, STORE) if each[2:]] == stores


@pytest.mark.parametrize(
    "line",
    [
        "struct Push { daxa_BufferPtr(Item) items; };",
        "struct List { daxa_RWBufferPtr(Item) first; }; DAXA_DECL_BUFFER_PTR(Item)",
        "void f() { daxa_BufferPtr(Item)(0ul); }",
    ],
)
def test_a_pointer_that_is_not_declared_gets_the_remedy(line):
    first = refusal(f"{DAXA}struct Item {{ int a; }};\n{line}\n{MAIN}").diagnostics[0]
    assert (first.line, "Put DAXA_DECL_BUFFER_PTR(Item)" in first.message) == (3, True)


def test_advance_is_free_as_a_name_in_hlsl():
    text = "struct Body { int x; [mutating] void advance(int a, int b, int c) { x += a; } };\n"
    body = "Body b = {0}; b.advance(1, 2, 3); *advance(push.p, i) = b.x + next(push.p);"
    module = f"{DAXA}int next(int* p) {{ return *advance(p, 1); }}"
    shader = hlsl.compile_hlsl(
        "import lib;\n" + hlsl.pushed("int* p;") + text + hlsl.main(body),
        virtual_files={"lib.slang": module},
    )
    assert len(operands(shader, POINTER_STEP)) == 2


def test_a_pointer_to_another_type_is_no_argument():
    text = f"""{DAXA}DAXA_DECL_PUSH_CONSTANT(daxa_RWBufferPtr(float), numbers)
        uint read(daxa_BufferPtr(uint) pointer) {{ return deref(pointer); }}
        void main() {{ deref(numbers) = read(numbers); }}"""
    said = "passes a daxa_RWBufferPtr(float) to a function that takes a daxa_BufferPtr(uint)"
    assert f"<source>:4: a call {said}" in str(refusal(text))
