"""Missing barriers where a resource is bound to a slot, or is an acceleration structure."""

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
import daxa_raytracing as rt
from daxa_core.testing import skip_without
from support.hazards import READ, STORE, WRITE
from support.raytracing import TRIANGLE, Tracer, simple_scene

BOUND = {
    "glsl": """#version 450
layout(binding = 0) buffer Words { uint words[]; };
layout(binding = 1) uniform usamplerBuffer pairs;
layout(binding = 2) uniform usampler2D pictures[2];
void main() { words[1] = texelFetch(pairs, 3).x + texelFetch(pictures[1], ivec2(2, 1), 0).x; }
""",
    "hlsl": """
[[vk::binding(0)]] RWStructuredBuffer<uint> words;
[[vk::binding(1)]] Buffer<uint2> pairs;
[[vk::binding(2)]] Sampler2D<uint4> pictures[2];
[numthreads(1, 1, 1)] void main() { words[1] = pairs[3].x + pictures[1].Load(int3(2, 1, 0)).x; }
""",
}


def test_bound_resources_meet_those_of_the_table(bench):
    device, words, pairs = bench.device, bench.buffer("words", 256), bench.buffer("pairs", 128)
    pictures, sampler = [bench.image(), bench.image()], device.create_sampler(filter="nearest")
    slots = (
        bg.STORAGE_BUFFER_DYNAMIC,
        bg.UNIFORM_TEXEL_BUFFER,
        bg.Slot(bg.COMBINED_IMAGE_SAMPLER, count=2),
    )
    layout = bg.Layout(device, dict(enumerate(slots)))
    entries = (
        bg.BufferRange(words, offset=256, size=16),
        bg.TexelBuffer(pairs, "R32G32_UINT", offset=256),
        [(each, sampler) for each in pictures],
    )
    group = bg.BindGroup(layout, dict(enumerate(entries)))
    shader = daxa.Shader(source=BOUND[bench.language], language=bench.language)
    pipeline = device.create_compute_pipeline(shader, layouts=[layout])

    def bound(offset):
        def record(cmd):
            cmd.set_pipeline(pipeline)
            bg.set_bindings(cmd, 0, group, offsets=[offset])
            cmd.dispatch()

        return record

    assert bench.report_of(bound(0), bound(256), bound(512)) == ""
    assert "offset 516 of" in bench.needs_barrier(bound(256), bench.step(READ, words, 0, 256))
    assert "offset 284 of" in bench.needs_barrier(bench.step(WRITE, pairs, 71), bound(0))
    assert "texel (2, 1)" in bench.needs_barrier(bench.step(STORE, pictures[1], 0, 64), bound(0))
    beside = bench.step(WRITE, pairs, 69, 2, 3), bench.step(STORE, pictures[0], 0, 64)
    assert bench.report_of(*beside, bound(0)) == ""


@pytest.mark.parametrize("indices", [None, [0, 1, 2]])
def test_the_geometry_of_a_build(glsl_bench, indices):
    bench, device = glsl_bench, glsl_bench.device
    skip_without(device, "acceleration_structure")
    corners = device.create_buffer(data=np.append(TRIANGLE, np.float32(0)), name="corners")
    geometry = rt.Triangles(corners, indices, count=3)
    blas = rt.create_blas(device, geometry)

    def build(cmd):
        rt.build_blas(cmd, blas, geometry)

    assert "the build_blas at" in bench.needs_barrier(bench.step(WRITE, corners, 0, 3, 3), build)
    assert bench.report_of(bench.step(WRITE, corners, 9), build) == ""
    assert "wrote blas" in bench.needs_barrier(build, build)


@pytest.mark.once
def test_a_trace_after_a_build(glsl_bench):
    bench = glsl_bench
    skip_without(bench.device, "ray_query")
    (blas, tlas), tracer = simple_scene(bench.device), Tracer(bench.device)

    def bottom(cmd):
        rt.build_blas(cmd, blas, rt.Triangles(TRIANGLE))

    def top(cmd):
        rt.build_tlas(cmd, tlas, rt.Instances(blas))

    assert "read blas" in bench.needs_barrier(bottom, top)
    assert "read tlas" in bench.needs_barrier(top, lambda cmd: tracer.record(cmd, tlas))
