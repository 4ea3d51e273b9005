"""Commands that use different fields, bytes, layers or slices of one resource need no barrier."""

import itertools

import pytest

import daxa_core as daxa
from daxa_core.testing import skip_without

SHARED = """#include <daxa/daxa.inl>
struct Item { daxa_f32vec3 place; daxa_u8 low, high; daxa_u16 half_word; daxa_u64 wide; };
DAXA_DECL_BUFFER_PTR(Item)
struct Push { daxa_RWBufferPtr(Item) items; daxa_ImageViewId volume; daxa_u32 action; };
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define ITEM deref_i(push.items, i)
"""
# Each statement, whether it writes, and its bytes of an item.
FIELDS = [
    ("ITEM.place.y = 1", True, range(4, 8)),
    ("ITEM.place.z += 1", True, range(8, 12)),
    ("daxa_assert(ITEM.place.x != 77)", False, range(4)),
    ("daxa_assert(length(ITEM.place.zx) != 77)", False, [*range(4), *range(8, 12)]),
    ("ITEM.low = daxa_u8(1)", True, range(12, 13)),
    ("daxa_assert(uint(ITEM.high) != 77)", False, range(13, 14)),
    ("ITEM.half_word = daxa_u16(1)", True, range(14, 16)),
    ("daxa_assert(ITEM.wide != 77)", False, range(16, 24)),
    ("ITEM = deref_i(push.items, i + 4)", True, range(24)),
]
# An atomic and a store, each for a slice of a volume.
TEXELS = {
    "glsl": (
        "imageAtomicAdd(daxa_access(r32uiImage3D, push.volume), ivec3(i, 1, {}), 1u)",
        "imageStore(daxa_uimage3D(push.volume), ivec3(i, 1, {}), uvec4(1))",
    ),
    "hlsl": (
        "InterlockedAdd(daxa_RWTexture3D(uint, push.volume)[int3(i, 1, {})], 1)",
        "daxa_RWTexture3D(uint4, push.volume)[int3(i, 1, {})] = 1",
    ),
}
ENTRY = {
    "glsl": "DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(uimage3D, r32ui, , r32uiImage3D)\n"
    "void main() { uint i = gl_GlobalInvocationID.x;",
    "hlsl": "[numthreads(1, 1, 1)] void main(uint i : SV_DispatchThreadID) {",
}


def steps(bench, statements, items=None, volume=None):
    """For each statement, a function that records a dispatch of it."""
    body = "".join(f"if (push.action == {n}) {each};\n" for n, each in enumerate(statements))
    source = f"{SHARED}{ENTRY[bench.language]}\n{body}}}"
    pipeline = bench.device.create_compute_pipeline(
        daxa.Shader(source=source, language=bench.language)
    )
    Push = daxa.load_shared(source=SHARED).Push

    def step(action):
        def record(cmd):
            cmd.set_pipeline(pipeline)
            cmd.push_constant(Push(items=items, volume=volume, action=action))
            cmd.dispatch(4)

        return record

    return map(step, range(len(statements)))


@pytest.mark.once
def test_fields_of_every_width(bench):
    skip_without(bench.device, "shader_int8", "shader_int16")
    made = steps(bench, [text for text, _, _ in FIELDS], items=bench.buffer())
    for (first, a), (second, b) in itertools.product(zip(made, FIELDS, strict=True), repeat=2):
        shared = set(a[2]) & set(b[2]) if a[1] or b[1] else set()
        report = bench.report_of(first, second)
        assert f"offset {min(shared)} of" in report if shared else not report, (a[0], b[0])


@pytest.mark.once
def test_atomics_and_slices_of_a_volume(bench):
    volume = bench.device.create_image(format="R32_UINT", size=(4, 2, 3))
    statements = [each.format(z) for each in TEXELS[bench.language] for z in (1, 2)]
    add, add_behind, store, store_behind = steps(bench, statements, volume=volume)
    assert bench.report_of(add, add, store_behind) == bench.report_of(store, add_behind) == ""
    assert "texel (0, 1, 1)" in bench.needs_barrier(add, store)
    assert "texel (0, 1, 2)" in bench.needs_barrier(store_behind, add_behind)
