"""The core's checks of a push hold for tracing too."""

import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from support import glsl, hlsl
from support.shaders import struct

MEMBERS = "daxa_RWBufferPtr(daxa_u32) results; daxa_RWBufferPtr(daxa_u32) misses;"
STAGES = {
    "glsl": (
        glsl.glsl,
        "#extension GL_EXT_ray_tracing : require\nvoid main() { deref(push.results) = 7; }",
        "#extension GL_EXT_ray_tracing : require\nvoid main() { deref(push.misses) = 1; }",
    ),
    "hlsl": (
        hlsl.hlsl,
        '[shader("raygeneration")] void main() { *push.results = 7; }',
        'struct Ray { uint a; }; [shader("miss")] void main(inout Ray ray) { *push.misses = 1; }',
    ),
}


@pytest.mark.daxa_features("ray_tracing_pipeline")
@pytest.mark.parametrize("language", STAGES)
def test_a_null_is_certain_only_in_the_raygen_shader(device, language):
    shader, *texts = STAGES[language]
    raygen, miss = (shader(hlsl.pushed(MEMBERS) + text) for text in texts)
    results, Push = device.create_buffer(4), struct(MEMBERS)
    with device.record() as cmd:
        cmd.set_pipeline(rt.create_ray_tracing_pipeline(device, raygen=raygen, miss=[miss]))
        cmd.push_constant(Push(misses=results))
        with pytest.raises(daxa.UsageError, match=r"'results' .* raygen shader <source> always"):
            rt.trace_rays(cmd, 1)
        cmd.push_constant(Push(results=results))
        with pytest.warns(daxa.UsageWarning, match=r"'misses' .* miss shader <source> may") as told:
            rt.trace_rays(cmd, 1)
    assert [each.filename for each in told] == [__file__]
    assert device.read_buffer(results, "u4")[0] == 7
