"""What creating a pipeline reads from SPIR-V, and refuses."""

import pickle

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import ADD, ADD_MEMBERS, add, glsl, kernel, run, struct


def test_spirv_as_bytes_a_file_or_a_pickle(device, tmp_path):
    compiled, buffer = daxa.compile_shader(ADD), device.create_buffer(4)
    (tmp_path / "ADD.SPV").write_bytes(compiled.spirv)
    for shader in (compiled.spirv, tmp_path / "ADD.SPV", pickle.loads(pickle.dumps(compiled))):
        run(device, shader, struct(ADD_MEMBERS)(target=buffer.index, amount=2))
    assert device.read_buffer(buffer, np.uint32)[0] == 6
    info = device.create_compute_pipeline(compiled).info()
    assert (info.push_constant_size, info.local_size) == (8, (1, 1, 1))


def test_truncated_or_foreign_bytes_are_refused(device):
    spirv = daxa.compile_shader(ADD).spirv
    swapped = np.frombuffer(spirv, "<u4").astype(">u4").tobytes()
    cut = [spirv[:length] for length in range(0, len(spirv), 2)]
    for data in [*cut, swapped, b"\x89PNG" * 16, spirv[:20] + bytes(64), spirv + bytes(4)]:
        with pytest.raises(daxa.ShaderCompileError, match="not valid SPIR-V"):
            device.create_compute_pipeline(data)


@pytest.mark.parametrize(
    ("shader", "text"),
    [
        (kernel("float a[80];", "buffers[0].words[0] = uint(push.a[i]);"), "320 bytes of push"),
        (kernel("", "b.x = 1;", "layout(set = 2, binding = 0) buffer B { int x; } b;"), "set 2"),
        (kernel("", "b.x = 1;", "layout(binding = 1) buffer B { int x; } b;"), "daxa-bindgroups"),
        (kernel("", "s[i] = i; buffers[0].words[0] = s[1];", "shared uint s[99999];"), "shared"),
        (glsl("layout(local_size_x = 512, local_size_y = 512) in; void main() {}"), "workgroup"),
    ],
)
def test_a_shader_that_does_not_fit_the_device(device, shader, text):
    with pytest.raises(daxa.UsageError, match=text):
        device.create_compute_pipeline(shader)


def test_a_missing_entry_point(device):
    named = daxa.Shader(source=daxa.compile_shader(ADD).spirv, entry_point="other")
    with pytest.raises(daxa.UsageError, match=r"'other'. It has: 'main' \(COMPUTE\)"):
        device.create_compute_pipeline(named)
    vertex = daxa.compile_shader(glsl("void main() {}"), stage="vertex")
    with pytest.raises(daxa.UsageError, match="no single compute entry point"):
        device.create_compute_pipeline(vertex)


def test_a_capability_that_the_device_lacks_is_named(device):
    spirv = daxa.compile_shader(ADD).spirv
    lacking = {"shader_int64": 11, "shader_image_int64_atomics": 5016, "mesh_shader": 5283}
    cases = {name: number for name, number in lacking.items() if name not in device.features}
    for text, capability in {**cases, "capability Kernel": 6}.items():
        declared = np.array([2 << 16 | 17, capability], np.uint32).tobytes()
        with pytest.raises(daxa.FeatureError, match=text):
            device.create_compute_pipeline(spirv[:20] + declared + spirv[20:])


def test_replacing_a_pipeline_spares_what_is_recorded(device):
    pipeline, buffer = device.create_compute_pipeline(ADD), device.create_buffer(4)
    cmd = device.create_command_recorder()
    add(cmd, pipeline, buffer, 3)
    commands = cmd.complete()
    times = kernel(ADD_MEMBERS, "buffers[push.target].words[i] *= push.amount;")
    pipeline.replace_with(device.create_compute_pipeline(times))
    assert not commands.is_current
    device.submit(commands)
    with device.record() as cmd:
        add(cmd, pipeline, buffer, 5)
    assert device.read_buffer(buffer, np.uint32)[0] == 15
