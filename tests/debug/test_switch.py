"""Turning debugging on, and the validation layer beside it."""

import sys

import pytest

import daxa_core as daxa
from daxa_debug import _watcher
from support import drawing, programs
from support.debugging import Program


def test_the_argument_overrides_the_variable(daxa_instance, monkeypatch):
    for variable, argument, expected in (
        ("1", None, True),
        ("1", False, False),
        ("0", None, False),
    ):
        monkeypatch.setenv("DAXA_DEBUG", variable)
        with daxa_instance.create_device(debug=argument) as device:
            assert device.debug == expected


def test_without_the_plugin_the_error_names_it():
    with pytest.raises(daxa.PluginError, match="daxa-debug"):
        daxa.create_device(debug=True, plugins=daxa.Plugins(exclude=["debug"]))


@pytest.mark.parametrize("language", ["glsl", "hlsl"])
def test_rewritten_modules_pass_the_validator(device, language, monkeypatch):
    """The layer does the same for each module of this folder's tests."""
    modules, rewrite = [], _watcher.rewrite
    monkeypatch.setattr(
        _watcher, "rewrite", lambda *given: modules.append(rewrite(*given)) or modules[-1]
    )
    body = """uint cells[4] = {0, 0, 0, 0};
        for (uint k = 0; k < push.n[i]; k++) {
            switch (push.n[k]) {
                case 1: continue;
                case 2: return;
                default: cells[k] = push.n[cells[i]];
            }
            do { daxa_assert(cells[k] != 3); } while (push.n[cells[k]] > 4);
        }"""
    program = Program(device, language, "daxa_u32 n[4];", body)
    (module,) = modules
    assert len(module) > len(program.pipeline.shaders[0].spirv)
    daxa.validate_spirv(module)


def test_a_stage_that_cannot_store_runs_unchecked_with_a_warning(device, monkeypatch):
    monkeypatch.setitem(_watcher._STORE_FEATURES, daxa.ShaderStage.VERTEX, "absent")
    with pytest.warns(daxa.UsageWarning, match="cannot check <source>.*lacks the feature absent"):
        pipeline = device.create_raster_pipeline(
            vertex=drawing.shader(), fragment=drawing.shader(), color_formats=[drawing.COLOR]
        )
    corners = [(-1, -1), (3, -1), (-1, 3)]
    vertices = drawing.vertex_buffer(device, drawing.triangle(corners, (1, 1, 1, 1)))
    assert drawing.render(device, pipeline, vertices, lambda rp: rp.draw(3)).all()


LAYER = """
import numpy as np, daxa_core as daxa
source = '''#include <daxa/daxa.inl>
layout(push_constant) uniform Push { daxa_RWBufferPtr(daxa_u32) words; };
void main() { %s }'''
with daxa.create_device(validation=True, debug=False) as device:
    buffer = device.create_buffer(16)
    pipeline = device.create_compute_pipeline(daxa.Shader(source=source, language="glsl"))
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(np.uint64(device.get_buffer_device_address(buffer)))
        cmd.dispatch()
    print(device.read_buffer(buffer, np.uint32))
"""


def under_layer(body, folder, **options):
    return programs.run(sys.executable, "-W", "error", "-c", LAYER % body, cwd=folder, **options)


@pytest.mark.once
def test_the_layers_own_printf(tmp_path):
    body = 'debugPrintfEXT("answer %d", 6 * 7);'
    assert under_layer(body, tmp_path, VK_LAYER_PRINTF_ENABLE=1).endswith("answer 42\n[0 0 0 0]\n")


@pytest.mark.once
def test_the_layers_gpu_assisted_mode_raises_only_for_a_mistake(tmp_path):
    store = "deref_i(words, {}) = 7;".format
    assert under_layer(store(3), tmp_path, VK_LAYER_GPUAV_ENABLE=1).endswith("[0 0 0 7]\n")
    said = under_layer(store(4), tmp_path, status=1, VK_LAYER_GPUAV_ENABLE=1)
    assert "ValidationError" in said
    assert "out of bounds" in said.lower()


def test_the_layer_does_not_go_silent_after_ten_repeats(device):
    native = device.native
    buffer = native.create_buffer(16)
    for _ in range(12):
        with (
            pytest.raises(daxa.ValidationError, match="VUID-vkCmdFillBuffer"),
            device.record() as cmd,
            cmd.native.recording() as handle,
        ):
            native.functions.vkCmdFillBuffer(handle, buffer.handle, 1, 4, 0)
