"""`subgroup_size=`, on the driver itself and with the limits of GPUs whose size varies."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.pipelines.subgroups import required_size
from support.shaders import ADD, WORDS, glsl

SIZE = "buffers[1].words[0] = gl_SubgroupSize;"


def shader(workgroup=64):
    text = f"#extension GL_KHR_shader_subgroup_basic : require\n{WORDS}"
    return glsl(f"{text}layout(local_size_x = {workgroup}) in; void main() {{ {SIZE} }}")


@pytest.mark.parametrize("limit", [None, "min_subgroup_size", "max_subgroup_size"])
def test_a_shader_sees_the_size(device, limit):
    asked, result = limit and getattr(device.limits, limit), device.create_buffer(4)
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(shader(), subgroup_size=asked))
        cmd.dispatch()
    assert device.read_buffer(result, np.uint32)[0] == (asked or device.limits.subgroup_size)


@pytest.mark.parametrize("size", [0, 3, 256, "32", 32.5])
def test_a_size_that_the_device_lacks_is_refused(device, size):
    with pytest.raises(daxa.UsageError, match="subgroup_size"):
        device.create_compute_pipeline(ADD, subgroup_size=size)


def test_where_the_size_varies_from_8_to_32(device):
    def required(workgroup, asked):
        needs = daxa.compile_shader(shader(workgroup)).reflect()
        return required_size(device._logical, "it", needs, asked)

    vars(device.limits).update(
        subgroup_size=32,
        min_subgroup_size=8,
        max_subgroup_size=32,
        max_compute_workgroup_subgroups=4,
        required_subgroup_size_stages=vk.SHADER_STAGE_ALL,
    )
    assert [required(64, None), required(64, 16), required(256, None)] == [32, 16, 0]
    with pytest.raises(daxa.UsageError, match="subgroups of 8 this device allows 32 invocations"):
        required(64, 8)
    with pytest.raises(daxa.UsageError, match=r"the sizes \[8, 16, 32\]"):
        required(64, 24)
    device.limits.required_subgroup_size_stages = 0
    assert required(64, None) == 0
    with pytest.raises(daxa.FeatureError, match="chooses the subgroup size of it by itself"):
        required(64, 16)
