"""What is mended in glslang's output."""

import pytest

from support.glsl import DAXA, compile_glsl, operands, refusal

pytestmark = pytest.mark.once

SHADER, FLOAT16, FLOAT64, INT64, INT8 = 1, 9, 10, 11, 39
CUBE_ARRAY, SAMPLED_1D, WRITE_WITHOUT_FORMAT, INT64_IMAGE, ADDRESSES = 45, 43, 56, 5016, 5347
TABLE, SAMPLED_INDEXING, STORAGE_INDEXING = {SHADER, 5301, 5302}, 5307, 5309
DECORATE, NON_UNIFORM = 71, 5300

PUSH = """
struct Push { daxa_ImageViewIndex view; daxa_SamplerIndex filtering; };
DAXA_DECL_PUSH_CONSTANT(Push, push)
DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(uimage2D, r32ui, , Counter)
"""


def with_body(body, functions=""):
    head = "#define DAXA_IMAGE_INT64 1\n" + DAXA + PUSH + functions
    return compile_glsl(f"{head}\nvoid main() {{ {body}; }}")


def test_what_is_only_declared_asks_for_nothing():
    unused = """
        const daxa_u64 BIG = 1ul << 40;
        daxa_f64 precise_value;
        shared daxa_f16 halves[4];
        struct Node { daxa_u8 flags; daxa_BufferId buffer_id; };
        DAXA_DECL_BUFFER_PTR(Node)
        DAXA_DECL_UNIFORM_BUFFER(0) Unused { daxa_BufferPtr(Node) node; daxa_i16 small; };
        vec4 fetch(daxa_ImageViewId id) { return texelFetch(daxa_texture1D(id), 0, 0); }
    """
    reflection = with_body("", unused).reflect()
    assert (reflection.capabilities, reflection.extensions) == ({SHADER}, set())
    assert reflection.bindings == ()


@pytest.mark.parametrize(
    ("body", "capabilities"),
    [
        ("daxa_f16 x = daxa_f16(1)", {SHADER, FLOAT16}),
        ("daxa_f64 x = 1", {SHADER, FLOAT64}),
        ("daxa_u8 x = daxa_u8(1)", {SHADER, INT8}),
        ("daxa_RWBufferPtr(int) p; deref_i(p, 1) = 1", {SHADER, INT64, ADDRESSES}),
        ("texelFetch(daxa_texture2D(push.view), ivec2(0), 0)", {*TABLE, SAMPLED_INDEXING}),
        ("texelFetch(daxa_texture1D(push.view), 0, 0)", {*TABLE, SAMPLED_INDEXING, SAMPLED_1D}),
        (
            "textureLod(daxa_samplerCubeArray(push.view, push.filtering), vec4(1), 0)",
            {*TABLE, SAMPLED_INDEXING, CUBE_ARRAY},
        ),
        (
            "imageStore(daxa_image2D(push.view), ivec2(0), vec4(0))",
            {*TABLE, STORAGE_INDEXING, WRITE_WITHOUT_FORMAT},
        ),
        (
            "imageStore(daxa_u64image2D(push.view), ivec2(0), u64vec4(0))",
            {*TABLE, STORAGE_INDEXING, INT64, INT64_IMAGE},
        ),
    ],
)
def test_capabilities_follow_use(body, capabilities):
    assert with_body(body).reflect().capabilities == capabilities


def test_literals_are_not_mistaken_for_ids():
    indices = "".join(f"x = table()[{n}];" for n in range(400))
    functions = "float[400] table() { float t[400]; return t; } daxa_f64 unused;"
    assert with_body(f"float x; {indices}", functions).reflect().capabilities == {SHADER}


def test_64_bit_images_are_off_by_default():
    text = DAXA + PUSH + "void main() { imageSize(daxa_u64image2D(push.view)); }"
    assert "daxa_u64image2D" in refusal(text).diagnostics[0].message


@pytest.mark.parametrize(
    ("body", "opcode", "position"),
    [
        ("textureLod(daxa_sampler2D(push.view, push.filtering), vec2(0), 0)", 88, 2),
        ("textureLod(sampler2D(fixed_texture, daxa_sampler(push.filtering)), vec2(0), 0)", 88, 2),
        ("textureLod(daxa_sampler2DShadow(push.view, push.filtering), vec3(0), 0)", 90, 2),
        ("textureGather(daxa_sampler2D(push.view, push.filtering), vec2(0))", 96, 2),
        ("texelFetch(daxa_texture2D(push.view), ivec2(0), 0)", 95, 2),
        ("texelFetch(daxa_sampler2D(push.view, push.filtering), ivec2(0), 0)", 95, 2),
        ("textureSize(daxa_sampler2D(push.view, push.filtering), 0)", 103, 2),
        ("imageLoad(daxa_image2D(push.view), ivec2(0))", 98, 2),
        ("imageStore(daxa_image2D(push.view), ivec2(0), vec4(0))", 99, 0),
        ("imageAtomicAdd(daxa_access(Counter, push.view), ivec2(0), 1u)", 234, 2),
        ("outer(daxa_texture2D(push.view), daxa_sampler(push.filtering))", 88, 2),
    ],
)
def test_non_uniform_is_on_the_operand_that_is_accessed(body, opcode, position):
    functions = """
        layout(set = 2, binding = 0) uniform texture2D fixed_texture;
        vec4 inner(texture2D t, sampler s) { return textureLod(sampler2D(t, s), vec2(0), 0); }
        vec4 outer(texture2D t, sampler s) { return inner(t, s); }
    """
    shader = with_body(body, functions)
    marked = [each[0] for each in operands(shader, DECORATE) if each[1] == NON_UNIFORM]
    (access,) = operands(shader, opcode)
    assert marked.count(access[position]) == 1


def test_names_and_binding_numbers_stay():
    uniform = "DAXA_DECL_UNIFORM_BUFFER(DAXA_UNIFORM_BUFFER_SLOT3) Tint { float a; vec3 b; };"
    body = "textureLod(daxa_sampler2D(push.view, push.filtering), b.xy, a)"
    reflection = with_body(body, uniform).reflect()
    assert {(b.set, b.binding, b.size) for b in reflection.bindings} == {
        (0, 2, 0),
        (0, 3, 0),
        (1, 3, 16),
    }
    paths = [member.path for member in reflection.push_constants]
    assert paths == ["push.view.value", "push.filtering.value"]
