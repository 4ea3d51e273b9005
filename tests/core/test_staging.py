"""Writes gather in staging memory, and large transfers go in chunks."""

import threading
import time

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core.testing import skip_without
from support.shaders import held_back
from support.submits import Submits

RANDOM = np.random.default_rng(0)


@pytest.fixture
def submits(monkeypatch):
    return Submits(monkeypatch)


@pytest.fixture
def staged(submits):
    with daxa.create_device(validation=True, force_staging=True) as device:
        yield device


def test_many_small_uploads_are_one_submission(staged, submits):
    data = RANDOM.integers(0, 256, (100, 4, 4, 4), np.uint8)
    buffers = [staged.create_buffer(data=each) for each in data]
    images = [staged.create_image(data=each) for each in data]
    staged.wait_idle()
    assert len(submits.all) == 1 and not submits.all[0].has("vkCmdClearColorImage")
    for each, buffer, image in list(zip(data, buffers, images, strict=True))[::33]:
        assert staged.read_buffer(buffer).tobytes() == each.tobytes()
        assert np.array_equal(staged.read_image(image), each)


@pytest.mark.parametrize(("dtype", "write"), [(np.uint32, "Upda"), (np.uint16, "Copy")])
def test_a_barrier_parts_only_the_writes_that_overlap(staged, submits, dtype, write):
    buffer = staged.create_buffer(16)
    for offset, value in ((0, 1), (8, 2), (8, 3), (12, 4)):
        staged.write_buffer(buffer, dtype([value]), offset=offset)
    staged.wait_idle()
    names = [name[5:9] for name, _ in submits.all[0].commands]
    assert names == ["Fill", "Pipe", write, write, "Pipe", write, write, "Pipe"]
    assert staged.read_buffer(buffer, np.uint32).tolist() == [1, 0, 3, 4]


def test_only_small_writes_of_whole_words_travel_in_their_commands(staged, submits):
    buffer, expected = staged.create_buffer(8192), np.zeros(8192, np.uint8)
    for offset, size in ((4, 4096), (0, 4100), (8, 4), (2, 4), (4, 6)):
        expected[offset : offset + size] = data = RANDOM.integers(0, 256, size, np.uint8)
        staged.write_buffer(buffer, data, offset=offset)
    staged.wait_idle()
    names = [name[5:9] for name, _ in submits.all[0].commands if "Barrier" not in name]
    assert names == ["Fill", "Upda", "Copy", "Upda", "Copy", "Copy"]
    assert np.array_equal(staged.read_buffer(buffer), expected)


def test_writes_to_placed_buffers_keep_their_order(staged, submits):
    block = staged.create_memory_block(staged.buffer_memory_requirements(4))
    aliases = [staged.create_buffer(4, block=block) for _ in range(2)]
    for value, buffer in enumerate(aliases):
        staged.write_buffer(buffer, np.uint32([value]))
    staged.wait_idle()
    assert [name[5:9] for name, _ in submits.all[0].commands] == ["Upda", "Pipe"] * 2


def test_a_write_in_place_never_overtakes_one_that_waits(staged):
    buffer, release = staged.create_buffer(4, memory="host"), held_back(staged)
    view = staged.host_array(buffer, np.uint32)
    staged.write_buffer(buffer, np.uint32([1]))
    release()
    while staged._garbage.busy and "execution" in staged.features:
        staged.create_timeline_semaphore()  # This polls the queue, and submits nothing.
    staged.write_buffer(buffer, np.uint32([2]))
    staged.wait_idle()
    assert view[0] == 2


def test_a_write_that_waits_survives_a_failed_submission_and_closing(staged, submits):
    buffer, release = staged.create_buffer(4, memory="host"), held_back(staged)
    view = staged.host_array(buffer, np.uint32)
    staged.write_buffer(buffer, np.uint32([7]))
    submits.spy.fail = lambda name: name == "vkQueueSubmit2" and vk.Result.ERROR_OUT_OF_HOST_MEMORY
    with pytest.raises(daxa.OutOfMemoryError):
        staged.submit()
    submits.spy.fail = lambda name: None
    release()
    staged.close()
    assert view[0] == 7 or not staged.features.execution


def test_memory_that_the_host_sees_uncached_is_read_through_staging(staged, submits):
    buffer = staged.create_buffer(data=np.uint32([1, 2]), memory="upload")
    results = staged.read_buffer(buffer, np.uint32), staged.read_buffer(buffer, np.uint32, count=2)
    assert [each.has("vkCmdCopyBuffer") for each in submits.all] == [True, True]
    assert [each.tolist() for each in results] == [[1, 2]] * 2


def test_a_large_transfer_takes_little_staging_memory(staged, submits):
    data = np.arange((100 << 18) + 3, dtype=np.uint32)
    buffer, allocated = staged.create_buffer(data.nbytes + 4), []
    submits.spy.watchers["vkAllocateMemory"] = lambda _, info, *rest: allocated.append(
        vk.MemoryAllocateInfo.from_address(info).allocationSize
    )
    staged.write_buffer(buffer, data, offset=4)
    result = staged.read_buffer(buffer, np.uint32, offset=4)
    assert 0 < sum(allocated) <= 64 << 20
    assert np.array_equal(result, data)


def test_a_large_write_goes_on_while_the_device_waits_for_the_host(staged):
    data, release = np.arange(10 << 20, dtype=np.uint32), held_back(staged)
    buffer = staged.create_buffer(data=data)
    release()
    assert np.array_equal(staged.read_buffer(buffer, np.uint32), data)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((1100, 1031, 4), {}),
        ((5, 500, 500, 4), {"array_layers": 5}),
        ((2, 1100, 1000, 4), {"array_layers": 2}),
        ((70, 128, 127, 4), {}),
    ],
    ids=["rows", "layers", "rows of layers", "slices"],
)
def test_an_image_larger_than_a_chunk(staged, shape, options):
    pixels = RANDOM.integers(0, 256, shape, np.uint8)
    image, buffer = staged.create_image(data=pixels, **options), staged.create_buffer(pixels.nbytes)
    with staged.record() as cmd:
        cmd.copy_image_to_buffer(image, buffer)
    assert np.array_equal(staged.read_buffer(buffer), pixels.ravel())
    assert np.array_equal(staged.read_image(image), pixels)


@pytest.mark.daxa_features("texture_compression_bc")
def test_a_compressed_image_larger_than_a_chunk(device):
    blocks = RANDOM.integers(0, 256, (526, 512, 16), np.uint8)
    image = device.create_image(format="BC7_UNORM_BLOCK", size=(2046, 2101), data=blocks)
    assert np.array_equal(device.read_image(image), blocks)


def test_deferred_work_takes_its_place_in_the_order(device):
    buffer = device.create_buffer(8)

    def defer_fill(value):
        cmd = device.record()
        cmd.clear_buffer(buffer, value=value)
        device.native.defer(lambda: device.submit(cmd.complete()))

    defer_fill(1)
    device.write_buffer(buffer, np.uint32([2]))
    assert device.read_buffer(buffer, np.uint32).tolist() == [2, 1]
    defer_fill(3)
    with device.record() as cmd:
        cmd.clear_buffer(buffer, value=4, size=4)
    assert device.read_buffer(buffer, np.uint32).tolist() == [4, 3]
    defer_fill(5)
    assert device.read_buffer(buffer, np.uint32).tolist() == [5, 5]


def test_a_read_waits_for_deferred_work_that_another_thread_is_submitting(device, monkeypatch):
    buffer, cmd = device.create_buffer(4, memory="host"), device.record()
    cmd.clear_buffer(buffer, value=7)
    begun, waited = threading.Event(), []

    def submit():
        begun.set()
        time.sleep(0.05)
        waited.append(device.submit(cmd.complete())._number)

    device.native.defer(submit)
    other = threading.Thread(target=device.native.flush)
    main = device._queues.main
    monkeypatch.setattr(
        main, "wait", lambda number, wait=main.wait: [waited.append(number), wait(number)]
    )
    other.start()
    begun.wait()
    result = device.read_buffer(buffer, np.uint32)
    other.join()
    assert waited == [main.submitted] * 2
    assert result[0] == 7


def test_a_wait_for_a_semaphore_sends_the_writes(staged, submits):
    buffer, semaphore = staged.create_buffer(4), staged.create_timeline_semaphore()
    staged.submit(signal=(semaphore, 1))
    staged.write_buffer(buffer, np.uint32([1]))
    semaphore.wait(1)
    assert submits.all[-1].has("vkCmdUpdateBuffer")


def test_writes_between_polls_of_an_old_submission_use_few_command_buffers(staged, submits):
    buffer, old = staged.create_buffer(4), staged.submit()
    for value in range(20):
        staged.write_buffer(buffer, np.uint32([value]))
        old.wait()
        # This waits for the write behind Daxa's back, and so frees nothing.
        staged.native.functions.vkDeviceWaitIdle(staged.native.handle)
    assert submits.spy.live["CommandPool"] <= 2


@pytest.mark.parametrize("kind", ["buffer", "image"])
def test_small_writes_do_not_pile_up_large_destroyed_resources(staged, kind):
    skip_without(staged, "execution")
    for _ in range(12):
        if kind == "buffer":
            staged.destroy_buffer(staged.create_buffer(4 << 20, data=np.uint32([1])))
        else:
            image = staged.create_image(format="R32_UINT", size=(1024, 1024))
            staged.write_image(image, np.uint32([[1]]), size=(1, 1))
            staged.destroy_image(image)
        staged.native.functions.vkDeviceWaitIdle(staged.native.handle)
    assert sum(heap.used_bytes for heap in staged.memory_heaps()) < 20 << 20


def test_deferred_functions_submit_in_the_order_that_they_were_deferred(device):
    buffer = device.create_buffer(12)
    for value in range(3):
        cmd = device.record()
        cmd.clear_buffer(buffer, value=value, offset=4 * value)
        device.native.defer(lambda cmd=cmd: device.submit(cmd.complete()))
    assert device.read_buffer(buffer, np.uint32).tolist() == [0, 1, 2]
