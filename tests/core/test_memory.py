"""The sub-allocator, and what a driver that shares all memory would not show."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.memory.allocator import rank_memory_types
from daxa_core._gpu.memory.ranges import FreeRanges
from support.shaders import ADD, add
from support.spy import Spy

LOCAL, VISIBLE, COHERENT, CACHED = 1, 2, 4, 8


@given(st.lists(st.tuples(st.integers(1, 300), st.sampled_from([1, 4, 64, 256]), st.booleans())))
def test_ranges_are_aligned_apart_and_merge_again(steps):
    ranges, taken = FreeRanges(2048), []
    for size, alignment, free in steps:
        if free and taken:
            ranges.give_back(*taken.pop(size % len(taken)))
        elif (offset := ranges.take(size, alignment)) is not None:
            assert offset % alignment == 0 and offset + size <= 2048
            taken.append((offset, size))
        assert all(a + n <= b for (a, n), (b, _) in itertools.pairwise(sorted(taken)))
    for each in taken:
        ranges.give_back(*each)
    assert ranges.take(2048, 1) == 0


def test_memory_types_of_a_discrete_gpu():
    protected = 0x20
    host = VISIBLE | COHERENT
    flags = [0, LOCAL | protected, LOCAL, host, host | CACHED, LOCAL | host]
    best = {p: rank_memory_types(flags, 63, p)[0] for p in ("device", "host", "upload", "staging")}
    assert best == {"device": 2, "host": 4, "upload": 5, "staging": 4}
    assert rank_memory_types(flags, 0b001001, "host") == [3]
    assert rank_memory_types(flags, 63, "image")[:2] == [2, 5]


def test_thousands_of_buffers_take_few_allocations_and_do_not_overlap(device):
    sizes = np.random.default_rng(2).integers(1, 2000, 5000).tolist()
    buffers = [device.create_buffer(size) for size in sizes]
    assert device.memory_report().allocations <= 4
    spans = sorted(zip(map(device.get_buffer_device_address, buffers), sizes, strict=True))
    assert all(a + n <= b and b % 16 == 0 for (a, n), (b, _) in itertools.pairwise(spans))


def test_staging_is_flushed_and_invalidated_in_whole_atoms(monkeypatch):
    spy, spans = Spy(monkeypatch), []

    def note(device, count, pointer):
        span = vk.MappedMemoryRange.from_address(pointer)
        spans.append((span.offset, span.size))

    spy.watchers = dict.fromkeys(
        ["vkFlushMappedMemoryRanges", "vkInvalidateMappedMemoryRanges"], note
    )
    with daxa.create_device(validation=True, force_staging=True) as device:
        assert device.read_buffer(device.create_buffer(data=b"abc")).tobytes() == b"abc"
        atom = device.limits.non_coherent_atom_size
    assert len(spans) == 2 and not np.any(np.array(spans) % atom)
    steps = ("vkFlushMapped", "vkQueueSubmit", "vkWaitSemaphores", "vkInvalidateMapped")
    order = [step for name in spy.calls for step in steps if name.startswith(step)]
    assert [step for step, _ in itertools.groupby(order)][:4] == list(steps)


@pytest.mark.parametrize("size", [4, 4096, 4100, 65_536])
def test_a_buffer_that_takes_a_destroyed_ones_place_is_zero_and_a_shader_reaches_it(device, size):
    pipeline = device.create_compute_pipeline(ADD)
    for amount in (1, 2, 3):
        device.destroy_buffer(device.create_buffer(data=np.full(size, 255, np.uint8)))
        device.wait_idle()
        buffer = device.create_buffer(size)
        with device.record() as cmd:
            add(cmd, pipeline, buffer, amount)
        assert device.read_buffer(buffer, np.uint32).tolist() == [amount] + [0] * (size // 4 - 1)


def test_kept_buffers_are_few_and_go_with_the_garbage(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        before = spy.live["Buffer"]
        for size in range(1, 1000):
            device.destroy_buffer(device.create_buffer(size))
        assert before < spy.live["Buffer"] <= before + 256
        device.collect_garbage()
        assert spy.live["Buffer"] == before


def test_an_offset_needs_a_block(device):
    for create in (device.create_buffer, device.create_image):
        with pytest.raises(daxa.UsageError, match="block=, and there is none"):
            create(data=np.zeros((4, 4), np.uint8), offset=4)


def test_a_copy_between_resources_that_share_memory_is_refused(device):
    options = {"format": daxa.Format.R8_UINT, "size": (4, 4)}
    needs = device.image_memory_requirements(**options), device.buffer_memory_requirements(16)
    step = max(max(each.size, each.alignment) for each in needs)
    types = needs[0].memory_types & needs[1].memory_types
    block = device.create_memory_block(daxa.MemoryRequirements(2 * step, step, types))
    images = [device.create_image(block=block, **options) for _ in range(2)]
    a, b, apart = (device.create_buffer(16, block=block, offset=at) for at in (0, 0, step))
    device.write_buffer(a, bytes(range(16)))
    with device.record() as cmd:
        cmd.copy_buffer_to_buffer(a, apart)
        for copy, src, dst in (
            (cmd.copy_buffer_to_buffer, a, b),
            (cmd.copy_buffer_to_image, a, images[0]),
            (cmd.copy_image_to_buffer, images[0], a),
            (cmd.copy_image_to_image, *images),
            (cmd.blit_image_to_image, *images),
        ):
            with pytest.raises(daxa.UsageError, match="overlap in their memory block"):
                copy(src, dst)
    assert device.read_buffer(apart).tolist() == list(range(16))
