"""What a `ShaderFaultError` says, when it comes, and for which kinds of pipeline."""

import inspect
import pickle

import numpy as np
import pytest

import daxa_core as daxa
import daxa_kernels as dk
from daxa_hot_reload import PipelineManager
from support.debugging import (
    Program,
    compute_shader,
    fault,
    in_both_languages,
    label,
    needs_pointers,
    words,
)
from support.shaders import struct

pytestmark = [needs_pointers, pytest.mark.once]

MEMBERS = "daxa_RWBufferPtr(daxa_u32) heights;"
STORE = "deref_i(push.heights, i) = 7;"


@pytest.fixture(scope="module")
def store(shared_debug_device):
    if shared_debug_device.features.shader_int64:
        return Program(shared_debug_device, "glsl", MEMBERS, STORE, size=8)
    return None


def dispatch(device, pipeline, heights, groups=1):
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(struct(MEMBERS)(heights=heights))
        cmd.dispatch(groups)
        return inspect.currentframe().f_lineno - 1


@in_both_languages
def test_the_whole_message(device, language, tmp_path):
    included = tmp_path / f"blur.{language}"
    included.write_text(f"void blur(uint i)\n{{\n    i += 0;\n    {STORE}\n}}\n")
    text = compute_shader(language, MEMBERS, "blur(i);", f'#include "{included.name}"', 8).source
    (path := tmp_path / f"main.{language}").write_text(text)
    heights = device.create_buffer(20, name="heights")
    line = dispatch(device, device.create_compute_pipeline(path), heights)
    with pytest.raises(daxa.ShaderFaultError) as caught:
        device.wait_idle()
    # Any of the three may be the first to report.
    assert str(caught.value) in [
        f"{included.name}:4 wrote 4 bytes at offset {4 * i} of {label(device, heights)}, "
        "which has 20.\n"
        f"    4 |     {STORE}\n"
        f"It was invocation ({i}, 0, 0) of the dispatch at test_messages.py:{line}, and 2 more. "
        "The writes were dropped.\n"
        "Return early when the index is past the end, or dispatch fewer workgroups."
        for i in (5, 6, 7)
    ]
    (place,) = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert (place.file, place.line) == (str(included), 4)


def test_a_size_that_counts_elements_is_pointed_out(device, store):
    said = fault(store, 125, heights=device.create_buffer(1000))
    assert "Sizes are in bytes: 1,000 elements take 4,000." in said
    single = Program(device, "glsl", MEMBERS, STORE, size=1)
    assert "Sizes are in bytes" not in fault(single, 1, heights=device.create_buffer(1))


@pytest.mark.parametrize("way", ["wait_idle", "submission", "read_buffer", "read_image"])
def test_it_comes_once_at_the_next_wait_and_each_time_a_list_runs(device, store, way):
    heights, image = device.create_buffer(28), device.create_image(format="R8_UNORM", size=(1, 1))
    recorder = device.create_command_recorder()
    store.record(recorder, heights=heights)
    commands = recorder.complete()
    for _ in range(2):
        submission = device.submit([commands])
        wait = {
            "wait_idle": device.wait_idle,
            "submission": submission.wait,
            "read_buffer": lambda: device.read_buffer(heights, np.uint32),
            "read_image": lambda: device.read_image(image),
        }[way]
        assert "at offset 28 of" in fault(wait)
        wait()
    assert words(device, heights) == [7] * 7


def test_a_buffer_that_is_destroyed_after_recording_serves_that_submission(device, store):
    heights = device.create_buffer(32)
    with device.record() as cmd:
        store.record(cmd, heights=heights)
        device.destroy_buffer(heights)
    assert device.wait_idle() is None


def test_many_faults_give_a_short_message(device, store):
    buffers = [device.create_buffer(4, name=f"short {n}") for n in range(300)]
    with device.record() as cmd:
        for each in buffers:
            store.record(cmd, heights=each)
    said = fault(device.wait_idle)
    assert "'short 0'" in said.splitlines()[0]
    assert said.endswith("more faults are not described.")
    assert len(said.splitlines()) < 100


@pytest.mark.daxa_features("execution")
def test_closing_a_device_raises_what_nobody_waited_for(daxa_instance, device):
    own = daxa_instance.create_device(debug=True)
    pipeline = own.create_compute_pipeline(compute_shader("glsl", MEMBERS, STORE, size=8))
    dispatch(own, pipeline, own.create_buffer(28))
    assert "at offset 28 of" in fault(own.close)


@in_both_languages
def test_ready_made_spirv_with_no_lines(device, language, tmp_path):
    path = tmp_path / "ready.spv"
    path.write_bytes(daxa.compile_shader(compute_shader(language, MEMBERS, STORE, size=8)).spirv)
    dispatch(device, device.create_compute_pipeline(path), device.create_buffer(28))
    assert fault(device.wait_idle).startswith("ready.spv wrote 4 bytes at offset 28 of")


def test_a_reloaded_shader_is_checked_with_its_new_lines(device, tmp_path):
    path, heights = tmp_path / "live.glsl", device.create_buffer(28)
    path.write_text(compute_shader("glsl", MEMBERS, f"if (i < 7) {STORE}", size=8).source)
    manager = PipelineManager(device)
    pipeline = manager.add(device.create_compute_pipeline, path)
    dispatch(device, pipeline, heights)
    device.wait_idle()
    path.write_text(text := "\n" + compute_shader("glsl", MEMBERS, STORE, size=8).source)
    manager.reload_all()
    dispatch(device, pipeline, heights)
    assert fault(device.wait_idle).startswith(f"live.glsl:{text.splitlines().index(STORE) + 1} ")


@in_both_languages
def test_a_kernel_is_named_by_its_call(device, language):
    kernel = dk.Kernel(compute_shader(language, MEMBERS, STORE, size=8), device=device)
    heights = np.zeros(5, np.uint32)
    kernel(heights=heights, threads=5)
    assert heights.tolist() == [7] * 5
    with pytest.raises(daxa.ShaderFaultError, match=r"offset 20 .*\n.*\n.*\(5, 0, 0\)") as caught:
        kernel(heights=heights, threads=6)
    assert f"at test_messages.py:{caught.tb.tb_lineno}." in str(caught.value)
