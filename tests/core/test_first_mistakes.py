"""The mistakes of a first day are told their remedy, or do no harm."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import checks
from support.shaders import ADD, glsl, kernel, run, struct


class StandIn:
    id = 1


def dispatch(device, push, groups):
    run(device, ADD, push, groups)


@pytest.mark.parametrize(
    ("mistake", "remedy"),
    [
        (lambda d: d.create_buffer(np.zeros(4)), "as data="),
        (lambda d: dispatch(d, bytes(8), (4, 1, 1)), "each number by itself"),
        (lambda d: dispatch(d, {"amount": 1}, 1), "call its class"),
        (lambda d: dispatch(d, struct("float x;"), 1), "the class Push.*call its class"),
        (lambda d: d.read_buffer(StandIn()), "a StandIn. Pass its id"),
        (lambda d: struct("daxa_ImageViewId v;")(v=StandIn()), "an ImageViewId.*Pass its id"),
        (lambda d: d.create_image(format="rgba8unorm", size=4), "Did you mean 'R8G8B8A8_UNORM'"),
        (lambda d: d.submit(d.create_command_recorder()), "complete.*not a CommandRecorder"),
        (lambda d: d.create_raster_pipeline(vertex=glsl("void main() {}"), blend="a"), "alpha"),
        (lambda d: daxa.load_shared("struct A\n{ float x; };"), r"load_shared\(source="),
        (
            lambda d: daxa.compile_shader(daxa.Shader(source="daxa_f32 x;", language="glsl")),
            "daxa_f32 needs `#include",
        ),
    ],
)
def test_the_message_gives_the_remedy(device, mistake, remedy):
    with pytest.raises(daxa.DaxaError, match=remedy):
        mistake(device)


def test_every_format_can_be_given_by_name():
    for format in daxa.Format:
        assert checks.member(format.name.lower(), daxa.Format, "format") is format


def test_recording_with_no_with_block_warns(device):
    buffer = device.create_buffer(4)
    with pytest.warns(ResourceWarning, match="`with` block"):
        device.record().clear_buffer(buffer, value=1)


@pytest.mark.daxa_features("null_descriptor")
def test_an_image_that_a_shader_cannot_use_reads_zero_and_ignores_writes(device):
    members = "daxa_ImageViewIndex stored; daxa_ImageViewIndex read; daxa_u32 result;"
    body = """imageStore(daxa_image2D(push.stored), ivec2(0), vec4(1));
        vec4 texel = texelFetch(daxa_texture2D(push.read), ivec2(0), 0);
        buffers[push.result].words[0] = uint(texel.x);"""
    srgb = device.create_image(format="R8G8B8A8_SRGB", size=(1, 1))
    result = device.create_buffer(data=np.uint32(7))
    for stored in (srgb, None):
        run(device, kernel(members, body), struct(members)(stored=stored, result=result.index))
    assert device.read_buffer(result, np.uint32)[0] == 0
    assert not device.read_image(srgb).any()
