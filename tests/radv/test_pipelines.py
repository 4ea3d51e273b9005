"""What AMD's compiler makes of a pipeline: its statistics, and the size of its subgroups."""

import runpy

import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from daxa_core.testing import skip_without
from support import drawing
from support.no_execution import GPU
from support.programs import ROOT
from support.shaders import ADD, HEADER, glsl, kernel

pytestmark = pytest.mark.radv

Stage = daxa.ShaderStage
SEES_SIZE = {
    "glsl": "#extension GL_KHR_shader_subgroup_basic : require\n"
    "layout(binding = 0) buffer Words { uint words[]; } buffers[];\n"
    "layout(local_size_x = 32) in; void main() { buffers[1].words[0] = gl_SubgroupSize; }",
    "hlsl": "[[vk::binding(0)]] RWStructuredBuffer<uint> buffers[];\n"
    "[numthreads(32, 1, 1)] void main() { buffers[1][0] = WaveGetLaneCount(); }",
}


def test_statistics_follow_the_code_and_its_replacement(device):
    pipeline = device.create_compute_pipeline(ADD)
    (small,) = pipeline.statistics()
    assert small.stages == (Stage.COMPUTE,)
    assert 0 < small.instructions < 50 and small.spills == 0
    assert str(small).endswith(
        f"{small.registers} registers, {small.instructions} instructions, 0 spills"
    )

    # More values at once than there are registers.
    loads = "".join(f"uint v{n} = buffers[1].words[i * {n + 1}];" for n in range(300))
    stores = "".join(f"buffers[2].words[i * {n + 1}] = v{n};" for n in range(300))
    pipeline.replace_with(device.create_compute_pipeline(kernel("", loads + stores, size=64)))
    (large,) = pipeline.statistics()
    assert large.registers == large.values["VGPRs"] == 256
    assert large.instructions > 600 and large.spills > 0


def test_each_stage_of_a_raster_pipeline(device):
    source = drawing.shader()
    pipeline = device.create_raster_pipeline(
        vertex=source, fragment=source, color_formats=[drawing.COLOR]
    )
    found = pipeline.statistics()
    assert [each.stages for each in found] == [(Stage.VERTEX,), (Stage.FRAGMENT,)]
    assert found == pipeline.statistics()
    assert all(each.instructions for each in found)


def test_a_ray_tracing_pipeline(device):
    skip_without(device, "ray_tracing_pipeline")
    empty = daxa.Shader(
        source=f"#define DAXA_RAY_TRACING\n{HEADER}void main() {{}}", language="glsl"
    )
    found = rt.create_ray_tracing_pipeline(device, raygen=empty).statistics()
    assert any(Stage.RAYGEN in each.stages for each in found)


@pytest.mark.parametrize("language", SEES_SIZE)
def test_a_shader_gets_the_subgroup_size_of_the_limit_or_the_one_asked_for(device, language):
    shader, limits = daxa.Shader(source=SEES_SIZE[language], language=language), device.limits
    for asked in (None, limits.min_subgroup_size, limits.max_subgroup_size):
        (code,) = device.create_compute_pipeline(shader, subgroup_size=asked).statistics()
        assert code.subgroup_size == (asked or limits.subgroup_size)


def test_a_shader_that_cannot_tell_leaves_the_size_to_the_driver(device):
    pipeline = device.create_compute_pipeline(glsl("layout(local_size_x = 32) in; void main() {}"))
    assert pipeline.statistics()[0].subgroup_size == device.limits.min_subgroup_size


@pytest.mark.parametrize("language", ["glsl", "hlsl"])
def test_a_matrix_through_a_pointer_takes_no_more_vector_loads_than_a_bound_one(device, language):
    cost = runpy.run_path(str(ROOT / "benchmarks/radeon_code.py"))["cost"]
    ours, bound = (cost(device, "Times a matrix", language, way) for way in ("pointers", "bound"))
    assert ours["SMEM"] >= 1, "the matrix comes by a scalar load"
    # The RX 580 follows pointers with flat instructions, which the driver does not count.
    assert (ours["VMEM"], bound["VMEM"]) == (0 if GPU == "polaris10" else 2, 2)
