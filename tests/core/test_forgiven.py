"""Rules that a software driver forgives, and hardware does not.

So these tests look at what reaches the driver, make it stricter, or use the layer that follows
synchronisation.
"""

import itertools

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.queue.device_queue import DeviceQueue
from support import graph_checker
from support.fakes import fake_limits, fake_noncoherent_staging
from support.graph_trace import Trace
from support.shaders import held_back
from support.spy import Spy

ALL, HOST = vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT, vk.PIPELINE_STAGE_2_HOST_BIT
READ, WRITE = vk.ACCESS_2_MEMORY_READ_BIT, vk.ACCESS_2_MEMORY_WRITE_BIT
STAGE = daxa.PipelineStage
RANDOM = np.random.default_rng(0)


def staged_device():
    return daxa.create_device(validation=True, force_staging=True)


def transfer_in_every_way(device):
    """Odd sizes, writes that overlap, new resources that are half filled, and several chunks."""
    sizes = 1, 255, 257, 70_001, (9 << 20) + 3
    expected = [RANDOM.integers(0, 256, size, np.uint8) for size in sizes]
    buffers = [device.create_buffer(each.size + 8, data=each) for each in expected]
    texels = RANDOM.integers(0, 256, (3, 5, 4), np.uint8)
    given, blank = (
        device.create_image(data=texels),
        device.create_image(size=(5, 3), format="R8G8B8A8_UNORM"),
    )
    for _ in range(2):
        for buffer, each in zip(buffers, expected, strict=True):
            for start in (each.size // 2, each.size // 3):
                each[start : start + 300] += 1
                device.write_buffer(buffer, each[start : start + 300], offset=start)
        device.write_image(blank, texels)
        device.write_image(blank, texels := texels[::-1])
        with device.record() as cmd:
            cmd.copy_image_to_image(blank, given)
            cmd.copy_buffer_to_buffer(buffers[2], buffers[1], size=16)
        expected[1][:16] = expected[2][:16]
        expected[2][0] += 1
        device.write_buffer(buffers[2], expected[2][:1])
        for buffer, each in zip(buffers, expected, strict=True):
            assert device.read_buffer(buffer).tobytes() == each.tobytes() + bytes(8)
        assert np.array_equal(device.read_image(given), texels)


def test_barriers_reach_the_driver_with_their_masks(monkeypatch):
    trace = Trace(monkeypatch)
    with trace.watch(staged_device()) as device:
        with device.record() as cmd:
            cmd.barrier()
            cmd.barrier(src=STAGE.TRANSFER, dst=STAGE.COMPUTE_SHADER | STAGE.DRAW_INDIRECT)
        assert [each.memory for each in trace.barriers()[:2]] == [
            [(ALL, WRITE, ALL, READ | WRITE)],
            [(STAGE.TRANSFER, WRITE, STAGE.COMPUTE_SHADER | STAGE.DRAW_INDIRECT, READ | WRITE)],
        ]


def test_each_submission_ends_by_showing_its_writes_to_all_and_to_the_host(monkeypatch):
    trace = Trace(monkeypatch)
    with trace.watch(staged_device()) as device:
        buffer = device.create_buffer(data=b"abcd")
        cmd = device.create_command_recorder()
        cmd.clear_buffer(buffer)
        device.submit(cmd.complete())
        with device.record() as cmd:
            cmd.clear_buffer(buffer)
        device.read_buffer(buffer)
    events = [*trace.events, graph_checker.Submit(0, [], [])]
    last = [a for a, b in itertools.pairwise(events) if isinstance(b, graph_checker.Submit)]
    assert [each.memory for each in last] == [[(ALL, WRITE, ALL | HOST, READ | WRITE)]] * 4


def test_semaphores_wait_and_signal_at_every_stage(monkeypatch):
    spy, masks = Spy(monkeypatch), []

    def note(queue, count, address, fence):
        info = vk.SubmitInfo2.from_address(address)
        masks.extend(
            each.stageMask for each in info.pWaitSemaphoreInfos[: info.waitSemaphoreInfoCount]
        )
        signals = info.pSignalSemaphoreInfos[: info.signalSemaphoreInfoCount]
        masks.extend(each.stageMask for each in signals)

    spy.watchers["vkQueueSubmit2"] = note
    with staged_device() as device:
        held_back(device)()
        with device.record() as cmd:
            cmd.barrier()
    assert masks == [ALL] * 3


def test_transfers_through_memory_that_is_not_coherent(monkeypatch):
    fake_limits(monkeypatch, nonCoherentAtomSize=256)
    spans = fake_noncoherent_staging(monkeypatch)
    with staged_device() as device:
        transfer_in_every_way(device)
    assert len(spans) > 10 and not np.any(np.array(spans) % 256)


def test_no_two_pieces_of_staging_memory_share_an_atom(monkeypatch):
    fake_limits(monkeypatch, nonCoherentAtomSize=256)
    with staged_device() as device:
        allocator = device._allocator
        pieces = [allocator.allocate(size, 4, 0xFFFFFFFF, "staging") for size in (4, 260, 4)]
        for piece in pieces:
            allocator.free(piece)
    assert [size for _, _, size in pieces] == [256, 512, 256]
    assert not any(offset % 256 for _, offset, _ in pieces)


@pytest.fixture
def watched(monkeypatch):
    """A staging device under synchronisation validation."""
    monkeypatch.setenv("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "1")
    # The layer forgets work that a poll has found finished, and here all work soon is.
    monkeypatch.setattr(DeviceQueue, "poll", DeviceQueue.release_completed)
    with staged_device() as device:
        yield device


def test_transfers_pass_synchronisation_validation(watched):
    transfer_in_every_way(watched)


def test_mips_and_barriers_pass_synchronisation_validation(watched):
    image = watched.create_image(size=(8, 8), format="R8G8B8A8_UNORM", mip_levels=4)
    result = watched.create_buffer(4)
    with watched.record() as cmd:
        cmd.clear_image(image, value=1, mips=0)
        cmd.generate_mips(image)
        cmd.copy_image_to_buffer(image, result, mip=3)
        cmd.barrier(src=STAGE.TRANSFER, dst=STAGE.TRANSFER)
        cmd.clear_image(image)
        cmd.barrier()
        cmd.clear_image(image)
    assert watched.read_buffer(result).tolist() == [255] * 4


def test_synchronisation_validation_sees_a_missing_barrier(watched):
    buffer = watched.create_buffer(4)
    with pytest.raises(daxa.ValidationError, match=r"WRITE.AFTER.WRITE"), watched.record() as cmd:
        cmd.clear_buffer(buffer)
        cmd.clear_buffer(buffer)


def test_buffers_and_images_never_share_a_granule(monkeypatch):
    granule = 1 << 16
    fake_limits(monkeypatch, bufferImageGranularity=granule)
    spy, starts = Spy(monkeypatch), {"Buffer": set(), "Image": set()}
    for kind, seen in starts.items():
        spy.watchers[f"vkBind{kind}Memory"] = lambda device, handle, memory, offset, seen=seen: (
            seen.add((memory, offset // granule))
        )
    options = {"size": (4, 4), "format": "R8G8B8A8_UNORM"}
    with staged_device() as device:
        first, second = (
            device.buffer_memory_requirements(64),
            device.image_memory_requirements(**options),
        )
        assert not any(each % granule for each in (*first[:2], *second[:2]))
        for _ in range(2):
            device.create_image(**options)
            device.create_buffer(64)
            types = first.memory_types & second.memory_types
            block = device.create_memory_block(
                daxa.MemoryRequirements(first.size + second.size, 64, types)
            )
            device.create_buffer(64, block=block)
            device.create_image(**options, block=block, offset=first.size)
    assert starts["Image"] and not starts["Buffer"] & starts["Image"]


def test_a_descriptor_reaches_its_buffer_and_no_further_than_the_limit(monkeypatch):
    fake_limits(monkeypatch, maxStorageBufferRange=1024)
    spy, ranges = Spy(monkeypatch), {}

    def note(device, count, address, *_):
        for write in (vk.WriteDescriptorSet * count).from_address(address):
            if write.dstBinding == 0:
                ranges[write.dstArrayElement] = write.pBufferInfo[0].range

    spy.watchers["vkUpdateDescriptorSets"] = note
    with staged_device() as device:
        buffers = [device.create_buffer(size) for size in (6, 1024, 5000)]
        device.submit()
    assert [ranges[each.index] for each in buffers] == [8, 1024, 1024]


def test_a_pass_loads_and_stores_unless_told_otherwise(monkeypatch):
    spy, operations = Spy(monkeypatch), []

    def note(commands, address):
        info = vk.RenderingInfo.from_address(address)
        targets = [*info.pColorAttachments[: info.colorAttachmentCount], info.pDepthAttachment[0]]
        operations.extend((each.loadOp, each.storeOp) for each in targets)

    spy.watchers["vkCmdBeginRendering"] = note
    with staged_device() as device, device.record() as cmd:
        kept, passing, depth = (
            device.create_image(size=(4, 4), format=each)
            for each in ("R8_UNORM", "R8_UNORM", "D16_UNORM")
        )
        colors = [kept, daxa.Attachment(passing, clear=0, store=False)]
        cmd.render_pass(color=colors, depth=depth).end()
    usual = vk.ATTACHMENT_LOAD_OP_LOAD, vk.ATTACHMENT_STORE_OP_STORE
    assert operations == [
        usual,
        (vk.ATTACHMENT_LOAD_OP_CLEAR, vk.ATTACHMENT_STORE_OP_DONT_CARE),
        usual,
    ]
