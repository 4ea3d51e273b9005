"""Exactly the invocations that were asked for run, each once."""

import types

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import daxa_core as daxa
import daxa_kernels as dk
from support.kernels import kernel
from support.shaders import WORDS, glsl

SIZE = (4, 3, 2)
SIDE = 16
# Buffers by index, which every driver has.
TABLES = {
    "glsl": f"{WORDS}#define MARKS buffers[push.marks].words\n",
    "hlsl": "[[vk::binding(DAXA_STORAGE_BUFFER_BINDING, 0)]] RWStructuredBuffer<uint> table[];\n"
    "#define MARKS table[push.marks]\n",
}
MARK = f"""uint last = group.x + 100 * group.y + 10000 * group.z;
    MARKS[(thread.z * {SIDE} + thread.y) * {SIDE} + thread.x] += 1 + 2 * last;"""


def marked(threads):
    x, y, z = (*threads, 1, 1)[:3]
    expected = np.zeros((SIDE,) * 3, np.uint32)
    at_z, at_y, at_x = np.ogrid[:z, :y, :x]
    expected[:z, :y, :x] = 1 + 2 * (at_x // 4 + 100 * (at_y // 3) + 10000 * (at_z // 2))
    return expected


def lower_the_limit(device, counts):
    device.limits = types.SimpleNamespace(
        max_compute_work_group_count=counts,
        max_push_constants_size=device.limits.max_push_constants_size,
    )


@pytest.mark.parametrize("limit", [None, (2, 1, 3)], ids=["whole", "cut"])
@pytest.mark.parametrize("language", TABLES)
def test_any_count_on_any_axis(device, language, limit):
    if limit:
        lower_the_limit(device, limit)
    mark = kernel(device, "daxa_u32 marks;", MARK, language, SIZE, TABLES[language])

    @settings(max_examples=25)
    @given(st.lists(st.integers(0, 13), min_size=1, max_size=3))
    def check(threads):
        marks = dk.zeros((SIDE,) * 3, np.uint32, device=device)
        mark(marks=marks.id.index, threads=threads)
        assert np.array_equal(marks, marked(threads))

    check()
    marks = dk.zeros((SIDE,) * 3, np.uint32, device=device)
    mark(marks=marks.id.index, groups=np.array([3, 2, 4]))
    assert np.array_equal(marks, marked((12, 6, 8)))


def test_a_count_past_the_least_limit_that_vulkan_allows(device):
    body = "if (i % 1024 == 0) MARKS[i / 1024] = gl_NumWorkGroups.x + i; atomicAdd(MARKS[99], 1);"
    count = kernel(device, "daxa_u32 marks;", body, size=(1, 1, 1), before=TABLES["glsl"])
    lower_the_limit(device, (65_535,) * 3)
    marks = dk.zeros(100, np.uint32, device=device)
    count(marks=marks.id.index, threads=70_001)
    assert np.array_equal(marks[:69], 70_001 + 1024 * np.arange(69)) and marks[99] == 70_001


@pytest.mark.parametrize("language", TABLES)
def test_a_push_constant_that_is_full_or_copied_whole(device, language):
    words = min(device.limits.max_push_constants_size, 256) // 4 - 1
    lower_the_limit(device, (2, 2, 2))
    for spare in (words, 2):
        members = f"daxa_u32 marks; daxa_u32 spare[{spare}];"
        body = (
            f"Push copy = push; copy.spare[i % 2] = 1; if (copy.spare[1 - i % 2] == 7) {{{MARK}}}"
        )
        mark = kernel(device, members, body, language, SIZE, TABLES[language])
        marks = dk.zeros((SIDE,) * 3, np.uint32, device=device)
        mark(marks=marks.id.index, spare=[7] * spare, threads=(9, 2))
        assert np.array_equal(marks, marked((9, 2)))


def test_a_shader_with_no_push_constant_and_no_built_in(device):
    marks = dk.zeros(1, np.uint32, device=device)
    text = (
        f"{WORDS}layout(local_size_x = 8) in; void main() {{ atomicAdd(buffers[M].words[0], 1); }}"
    )
    dk.Kernel(glsl(text), defines={"M": marks.id.index}, device=device)(threads=13)
    assert marks[0] == 13


@pytest.mark.parametrize(
    ("language", "body", "cause"),
    [
        ("glsl", "barrier(); MARKS[i] = 1;", "a barrier"),
        ("glsl", "MARKS[i] = subgroupMax(min(i + 1, 1));", "subgroup operations"),
        ("hlsl", "GroupMemoryBarrierWithGroupSync(); MARKS[i] = 1;", "a barrier"),
        ("hlsl", "MARKS[i] = WaveActiveMax(min(i + 1, 1));", "subgroup operations"),
    ],
)
def test_invocations_that_work_together_run_in_whole_workgroups(device, language, body, cause):
    lower_the_limit(device, (2, 2, 2))
    together = kernel(device, "daxa_u32 marks;", body, language, before=TABLES[language])
    marks = dk.zeros(256, np.uint32, device=device)
    with pytest.raises(daxa.UsageError, match=f"has {cause}.*100 would become 128.*groups=2"):
        together(marks=marks.id.index, threads=100)
    assert not marks.numpy().any()
    together(marks=marks.id.index, threads=192)
    assert marks.numpy().tolist() == [1] * 192 + [0] * 64


def test_variants_are_compiled_once_and_set_the_workgroup(device, monkeypatch):
    text = f"""{TABLES["glsl"]}layout(push_constant) uniform Push {{ uint marks; }} push;
        layout(local_size_x_id = 0) in; layout(constant_id = 1) const uint BASE = 0;
        const uint RISE = uint(STEP * 2 / 4 * 2);
        void main() {{ MARKS[gl_GlobalInvocationID.x] = BASE + RISE * gl_WorkGroupID.x; }}"""
    fill = dk.Kernel(glsl(text), defines={"STEP": 2}, constants={0: 2}, device=device)
    created, create = [], device.create_compute_pipeline
    monkeypatch.setattr(
        device, "create_compute_pipeline", lambda *a, **o: created.append(a) or create(*a, **o)
    )
    for options, expected in 2 * [
        ({}, [0, 0, 2, 2, 4, 0]),
        ({"defines": {"STEP": 1}}, [0] * 6),
        ({"defines": {"STEP": 1.0}}, [0, 0, 1, 1, 2, 0]),
        ({"constants": {0: 3, "BASE": 10}}, [10, 10, 10, 12, 12, 0]),
    ]:
        marks = dk.zeros(6, np.uint32, device=device)
        fill(marks=marks.id.index, threads=5, **options)
        assert marks.numpy().tolist() == expected
    assert len(created) == 4


@pytest.mark.parametrize("language", TABLES)
def test_a_shape_for_a_flat_index_warns(device, language):
    marks = dk.zeros(15, np.uint32, device=device)

    def mark(place, threads):
        run = kernel(
            device, "daxa_u32 marks;", f"MARKS[{place}] = 1;", language, before=TABLES[language]
        )
        run(marks=marks.id.index, threads=threads)

    mark("thread.y * 3 + i", (3, 5))
    assert marks.numpy().all()
    for place, threads, axis in ("i", (3, 5), "y"), ("thread.y * 3 + i", (3, 2, 5), "z"):
        with pytest.raises(daxa.UsageWarning, match=f"along {axis}, .* same work 5 times"):
            mark(place, threads)


def test_a_loop_over_the_grid_with_a_part_of_a_workgroup_warns(device):
    body = "for (; i < 1000; i += gl_NumWorkGroups.x * 64) MARKS[i] += 1;"
    fill = kernel(device, "daxa_u32 marks;", body, before=TABLES["glsl"])
    marks = dk.zeros(1000, np.uint32, device=device)
    with pytest.raises(daxa.UsageWarning, match=r"threads=100 leaves gaps. Pass groups=2"):
        fill(marks=marks.id.index, threads=100)
    fill(marks=marks.id.index, threads=128)
    assert (marks.numpy() == 1).all()
