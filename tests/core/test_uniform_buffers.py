"""`DAXA_DECL_UNIFORM_BUFFER` and `set_uniform_buffer`."""

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import ADD, HEADER, WORDS, add, shared
from support.spy import Spy

BLOCKS = "".join(
    f"DAXA_DECL_UNIFORM_BUFFER(DAXA_UNIFORM_BUFFER_SLOT{n}) U{n} "
    f"{{ daxa_u32 place{n}; daxa_u32vec3 vector{n}; daxa_u32 list{n}[2]; }};\n"
    for n in range(8)
)
SUM = " + ".join(f"vector{n}.z * list{n}[1]" for n in range(8))
MAIN = {
    "glsl": f"{WORDS} void main() {{ buffers[1].words[place0] = {SUM}; }}",
    "hlsl": "[[vk::binding(0, 0)]] RWByteAddressBuffer buffers[];\n"
    f"[numthreads(1, 1, 1)] void main() {{ buffers[1].Store(4 * place0, {SUM}); }}",
}


def pipeline_in(device, language):
    source = HEADER + BLOCKS + MAIN[language]
    return device.create_compute_pipeline(daxa.Shader(source=source, language=language))


@pytest.mark.parametrize("language", MAIN)
def test_eight_slots_that_change_between_dispatches(device, language):
    count, step = 200, max(device.limits.min_uniform_buffer_offset_alignment * 2, 32)
    results, uniforms = device.create_buffer(4 * count), device.create_buffer(step * count)
    assert results.index == 1
    for n in range(count):
        value = shared(BLOCKS).U0(place0=n, vector0=(0, 0, n), list0=(0, 3))
        device.write_buffer(uniforms, value, offset=n * step)
    with device.record() as cmd:
        for slot in range(1, 8):
            cmd.set_uniform_buffer(slot, uniforms, offset=slot * step, size=24)
        cmd.set_pipeline(pipeline_in(device, language))
        for n in range(count):
            cmd.set_uniform_buffer(0, uniforms, offset=n * step)
            cmd.dispatch()
    assert np.array_equal(device.read_buffer(results, np.uint32), 3 * (np.arange(count) + 28))


def test_refusals(device):
    buffer = device.create_buffer(1024)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline_in(device, "glsl"))
        with pytest.raises(daxa.UsageError, match=r"min_uniform_buffer_offset_alignment.*multiple"):
            cmd.set_uniform_buffer(0, buffer, offset=1)
        with pytest.raises(daxa.UsageError, match="from 0 to 7"):
            cmd.set_uniform_buffer(8, buffer)
        for slot in (0, 1, 2, 3, 4, 6, 7):
            cmd.set_uniform_buffer(slot, buffer)
        with pytest.raises(daxa.UsageError, match="'U5' from uniform buffer slot 5, which nobody"):
            cmd.dispatch()
        cmd.set_uniform_buffer(5, buffer, size=20)
        with pytest.raises(daxa.UsageError, match="reads 24 bytes from uniform buffer slot 5"):
            cmd.dispatch()


def test_a_pipeline_that_uses_none_pays_nothing(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        buffer, pipeline = device.create_buffer(4), device.create_compute_pipeline(ADD)
        with device.record() as cmd:
            spy.calls.clear()
            cmd.set_uniform_buffer(0, buffer)
            add(cmd, pipeline, buffer, 1)
            commands = ["BindPipeline", "PushConstants", "BindDescriptorSets", "Dispatch"]
            assert spy.calls == [f"vkCmd{name}" for name in commands]
