"""Heaps that fill up, limits on size, and buffers that are kept for reuse."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.memory.heaps import Heap
from daxa_core._gpu.memory.spare_buffers import LARGEST_SPARE, size_class
from support.no_execution import GPU
from support.shaders import ADD, add
from support.spy import Spy

MIB = 1 << 20
UPLOAD = daxa.Memory.UPLOAD


def frames(device, memory):
    """Twenty frames that each make a buffer, submit and destroy it. Returns where they lived."""
    places = set()
    for _ in range(20):
        buffer = device.create_buffer(MIB, memory=memory)
        places.add(device.memory_location(buffer))
        with device.record() as cmd:
            cmd.clear_buffer(buffer)
        device.destroy_buffer(buffer)
    return places


def limit_heaps(monkeypatch, budgets):
    def budget_and_usage(heap):
        return budgets.get(heap.index, heap.size), heap.reserved

    monkeypatch.setattr(Heap, "budget_and_usage", budget_and_usage)


@pytest.mark.radv
def test_uploads_leave_a_full_window_with_no_wait_and_come_back(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        window = device.memory_location(device.create_buffer(4, memory=UPLOAD))
        assert window.device_local and window.host_visible
        if GPU in ("polaris10", "navi21"):
            assert device.memory_heaps()[window.heap].size == 256 * MIB
        else:
            limit_heaps(monkeypatch, {window.heap: 256 * MIB})
        held = [device.native.create_buffer(MIB, memory=UPLOAD) for _ in range(256)]
        heap = device.memory_heaps()[window.heap]
        assert 0.9 * heap.budget < heap.used_bytes <= heap.reserved_bytes <= heap.usage
        assert heap.usage <= heap.budget

        spy.calls.clear()
        (place,) = frames(device, UPLOAD)
        assert not place.device_local
        assert not {"vkWaitSemaphores", "vkFreeMemory"} & set(spy.calls)
        assert spy.calls.count("vkAllocateMemory") <= 2
        assert spy.calls.count("vkGetPhysicalDeviceMemoryProperties2") <= 4

        held.clear()
        device.wait_idle()
        device.collect_garbage()
        assert frames(device, UPLOAD) == {window}


@pytest.mark.radv
@pytest.mark.filterwarnings("always::daxa_core.UsageWarning")
def test_device_buffers_wait_for_garbage_and_then_spill_with_one_warning(monkeypatch, recwarn):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        heaps = enumerate(device.memory_heaps())
        best = device.memory_location(device.create_buffer(4))
        budgets = {index: 0 for index, heap in heaps if heap.device_local}
        limit_heaps(monkeypatch, budgets | {best.heap: 80 * MIB})
        for _ in range(3):
            buffer = device.create_buffer(60 * MIB)
            assert device.memory_location(buffer) == best
            with device.record() as cmd:
                cmd.clear_buffer(buffer)
            device.destroy_buffer(buffer)
        assert not recwarn

        held = [device.create_buffer(MIB) for _ in range(90)]
        assert not device.memory_location(held[-1]).device_local
        device.create_buffer(100 * MIB)
        spy.calls.clear()
        frames(device, daxa.Memory.DEVICE)
        assert "vkWaitSemaphores" not in spy.calls
        discrete = device.info().adapter.kind == "discrete"
        assert [each.filename for each in recwarn] == [__file__] * discrete


def test_the_last_resort_is_to_go_over_budget(device, monkeypatch):
    limit_heaps(monkeypatch, dict.fromkeys(range(16), 0))
    before = sum(heap.used_bytes for heap in device.memory_heaps())
    buffer = device.create_buffer(9 * MIB)
    heaps = device.memory_heaps()
    assert heaps[device.memory_location(buffer).heap].device_local
    assert sum(heap.used_bytes for heap in heaps) - before in range(9 * MIB, 10 * MIB)
    assert sum(heap.reserved_bytes for heap in heaps) == device.memory_report().reserved_bytes


def test_an_image_has_a_location_and_a_sampler_has_none(device):
    assert device.memory_location(device.create_image(format="R8_UNORM", size=4)).device_local
    with pytest.raises(daxa.InvalidIdError, match="unless it is an ImageId, must be a BufferId"):
        device.memory_location(device.create_sampler())


def test_what_no_freeing_would_fit_names_the_limit(device, monkeypatch):
    monkeypatch.setattr(device.limits, "max_memory_allocation_size", 16 * MIB)
    needs = device.buffer_memory_requirements(17 * MIB)
    for create in (
        lambda: device.create_buffer(17 * MIB),
        lambda: device.create_memory_block(needs),
    ):
        with pytest.raises(daxa.OutOfMemoryError, match=r"16,777,216 \(max_memory_alloc.*Split"):
            create()


def test_size_classes_are_few_and_waste_little():
    classes = {size: size_class(size) for size in range(1, LARGEST_SPARE + 1)}
    assert all(size <= each <= max(size + 63, size * 9 / 8) for size, each in classes.items())
    assert len(set(classes.values())) == 64


def test_a_kept_buffer_serves_another_size_and_shows_only_that(monkeypatch):
    spy, ranges = Spy(monkeypatch), []

    def note(device, count, writes, *_):
        ranges.append(vk.WriteDescriptorSet.from_address(writes).pBufferInfo[0].range)

    with daxa.create_device(validation=False) as device:
        pipeline = device.create_compute_pipeline(ADD)
        device.destroy_buffer(device.create_buffer(data=np.full(4096, 255, np.uint8)))
        device.wait_idle()
        spy.calls.clear()
        spy.watchers["vkUpdateDescriptorSets"] = note
        buffer = device.create_buffer(3900)
        assert "vkCreateBuffer" not in spy.calls
        with device.record() as cmd:
            add(cmd, pipeline, buffer, 7)
        assert ranges == [3900] == [device.info_buffer(buffer).size]
        assert device.read_buffer(buffer, np.uint32).tolist() == [7] + [0] * 974


@pytest.mark.parametrize("failing", [None, "vkCreateBuffer", "vkBindBufferMemory"])
def test_buffers_that_are_made_ahead_are_separate_and_all_go_back(monkeypatch, failing):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        pipeline, report = device.create_compute_pipeline(ADD), device.memory_report()
        objects = spy.objects()["Buffer"]
        spy.calls.clear()
        spy.fail = lambda name: name == failing and spy.calls.count(name) == 12 and -1
        data = np.arange(1000, dtype=np.uint32).reshape(40, 25)
        buffers = [device.create_buffer(data=each) for each in data]
        assert spy.objects()["Buffer"] > objects + len(buffers)
        with device.record() as cmd:
            for buffer in buffers:
                add(cmd, pipeline, buffer, 7, 25)
        assert len(set(map(device.get_buffer_device_address, buffers))) == len(buffers)
        assert np.array_equal([device.read_buffer(each, np.uint32) for each in buffers], data + 7)
        for buffer in buffers:
            device.destroy_buffer(buffer)
        assert device.memory_report().used_bytes == report.used_bytes
        assert spy.objects()["Buffer"] == objects


@pytest.mark.radv
@pytest.mark.filterwarnings("ignore:video memory is full")
def test_the_shim_neither_loses_mapped_memory_nor_runs_out(device):
    for _ in range(20):
        device.native.create_buffer(300 * MIB, memory=daxa.Memory.HOST)
    held = []
    with pytest.raises(daxa.OutOfMemoryError):
        for _ in range(20):
            held.append(device.native.create_buffer(300 * MIB))
    assert len(held) == 10


@pytest.mark.radv
def test_a_radeons_uncached_memory_is_read_through_staging(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True, force_staging=False) as device:
        for memory, is_cached in ((UPLOAD, False), (daxa.Memory.HOST, True)):
            buffer = device.create_buffer(64, memory=memory)
            assert device.memory_location(buffer).host_cached == is_cached
            spy.calls.clear()
            device.read_buffer(buffer, np.uint32)
            assert ("vkCmdCopyBuffer" in spy.calls) != is_cached
