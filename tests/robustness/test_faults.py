"""A fault at each Vulkan call that can fail leaves no leak and no half-made object."""

import contextlib
import itertools
import sys

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.queue.device_queue import DeviceQueue
from daxa_core.vk._signatures import SIGNATURES
from support.shaders import ADD, WORDS, add, glsl, held_back
from support.spy import Spy

UNIFORM = glsl(
    WORDS + "DAXA_DECL_UNIFORM_BUFFER(0) U { uint n; }; void main() { buffers[n].words[0] += 2; }"
)
PICTURE = np.arange(16, dtype=np.uint8).reshape(2, 2, 4)
OUT_OF_MEMORY, LOST = vk.Result.ERROR_OUT_OF_HOST_MEMORY, vk.Result.ERROR_DEVICE_LOST


def work(device, step):
    """Some of everything. `step` runs each piece, and may run it again after a fault."""
    buffer = step(lambda: device.create_buffer(8, data=np.uint32(1), name="sum"))
    slot = step(lambda: device.create_buffer(data=np.uint32(buffer.index), memory="host"))
    image = step(lambda: device.create_image(data=PICTURE))
    view = step(lambda: device.create_image_view(image))
    step(device.create_sampler)
    step(lambda: device.create_memory_block(device.buffer_memory_requirements(4)))
    pipelines = [step(lambda s=s: device.create_compute_pipeline(s)) for s in (ADD, UNIFORM)]
    step(lambda: device.create_raster_pipeline(vertex=glsl("void main() {}")))
    counter = step(device.create_timeline_semaphore)
    queries = step(lambda: device.create_timestamp_query_pool(1))

    def record(cmd):
        add(cmd, pipelines[0], buffer, 10)
        cmd.barrier()
        cmd.set_pipeline(pipelines[1])
        cmd.set_uniform_buffer(0, slot)
        cmd.dispatch()
        cmd.write_timestamp(queries, 0)
        with cmd.render_pass(color=[view]):
            return cmd

    def submit_at_once():
        with device.record() as cmd:
            record(cmd)

    step(submit_at_once)
    commands = step(lambda: record(device.create_command_recorder()).complete())
    step(lambda: counter.signal(1))
    step(lambda: device.submit(commands, signal=[(counter, 2)]))
    step(queries.read)
    assert step(lambda: device.read_buffer(buffer, np.uint32)).tolist() == [25, 0]
    assert np.array_equal(step(lambda: device.read_image(image)), PICTURE)
    step(lambda: device.destroy_buffer(slot))
    ids = step(device.memory_report).ids
    assert [ids[kind] for kind in ("buffer", "image", "image view", "sampler")] == [1, 1, 1, 1]


def failing(function, number, result, failed):
    """Fail one call of a function, or of any if it is None. A lost device stays lost."""
    count = itertools.count()

    def fail(name):
        if function in (name, None) and next(count) == number:
            failed.append(name)
            return result
        is_lost = failed and result == LOST
        return result if is_lost and name.startswith(("vkQueue", "vkWait")) else None

    return fail


def run_with_a_fault(instance, spy, function, number, result, staging):
    failed = []
    spy.fail = failing(function, number, result, failed)

    def step(piece):
        try:
            return piece()
        except daxa.OutOfMemoryError:
            return piece()

    try:
        device = step(lambda: instance.create_device(force_staging=staging, max_images=9))
    except daxa.DeviceLostError:
        return failed
    try:
        work(device, step)
    except daxa.DeviceLostError:
        for call in (device.record, device.wait_idle, device.create_sampler, device.submit):
            with pytest.raises(daxa.DeviceLostError):
                call()
    spy.fail = lambda name: None
    device.close()
    return failed


@pytest.mark.once
@pytest.mark.filterwarnings("ignore:this recorder was never submitted")  # One that a fault ends.
@pytest.mark.parametrize(
    ("result", "staging"), [(OUT_OF_MEMORY, False), (OUT_OF_MEMORY, True), (LOST, True)]
)
def test_a_fault_at_each_call(monkeypatch, result, staging):
    spy = Spy(monkeypatch)
    left_out = ["Instance", "Enumerate", "Messenger", "DeviceWaitIdle"]
    left_out += ["PhysicalDevice"] * (result == LOST) + ["Mapped"] * (not staging)
    left_out += ["CooperativeMatrix", "PipelineExecutable"]  # The software drivers lack these.
    can_fail = [name for name, (returns, *_) in SIGNATURES.items() if returns is vk.i32]
    with daxa.Instance(validation=True) as instance:
        baseline = spy.objects()
        for function in (name for name in can_fail if not any(w in name for w in left_out)):
            number = 0
            while run_with_a_fault(instance, spy, function, number, result, staging):
                assert spy.objects() == baseline, (function, number)
                number += 1
            assert number, f"the work never calls {function}"


@pytest.mark.once
def test_a_fault_at_each_call_of_starting_an_instance(monkeypatch):
    spy = Spy(monkeypatch)
    for number in itertools.count():
        failed = []
        spy.fail = failing(None, number, OUT_OF_MEMORY, failed)
        try:
            daxa.Instance(validation=True).close()
        except daxa.OutOfMemoryError:
            assert failed
        assert spy.objects() == {}, failed
        if not failed:
            break
    assert number > 5


def test_a_heap_that_is_really_full_is_reported_and_survived(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        kept = device.create_buffer(data=b"kept")
        spy.fail = lambda name: name == "vkAllocateMemory" and -2
        with pytest.raises(daxa.OutOfMemoryError, match=r"100,000,000 bytes.*memory_report"):
            device.create_buffer(100_000_000)
        spy.fail = lambda name: None
        assert device.read_buffer(kept).tobytes() == b"kept"


def test_ctrl_c_anywhere_in_a_submit_frees_nothing_that_the_device_uses():
    class Interrupter:
        """Ctrl-C arrives where a call returns. This one takes the `left`th chance."""

        def __init__(self, left):
            self.left = left

        def __call__(self, frame, event, function):
            if event == "c_return" and frame.f_code is DeviceQueue.submit.__code__:
                self.left -= 1
                if not self.left:
                    raise KeyboardInterrupt

    before = sys.getprofile()
    for chance in itertools.count(1):
        instance = daxa.Instance(validation=True)
        device = instance.create_device()
        source, target = (device.create_buffer(data=PICTURE + n, memory="host") for n in (0, 1))
        release, cmd = held_back(device), device.record()
        cmd.copy_buffer_to_buffer(source, target)
        device.destroy_buffer(source)
        sys.setprofile(interrupter := Interrupter(chance))
        try:
            with contextlib.suppress(KeyboardInterrupt), cmd:
                pass
        finally:
            sys.setprofile(before)
        device.create_buffer(data=PICTURE + 2, memory="host")
        device.record().discard()
        release()
        assert device.read_buffer(target)[0] in (0, 1)
        # An interrupted call may leak, which the layer reports at the close.
        with contextlib.suppress(daxa.ValidationError):
            instance.close()
        if interrupter.left:
            break
    assert chance > 2
