"""Making a device look like hardware that is not here."""

import ctypes

import numpy as np

from daxa_core import vk
from daxa_core._gpu.driver.adapter import PhysicalDevice
from daxa_core._gpu.memory.allocator import Allocator
from support.spy import Spy


def fake_adapter(monkeypatch, *, vendor=None, driver_id=None, without=()):
    """Adapters found from now on have this vendor and driver, and lack these Vulkan features."""
    examine, lacking = PhysicalDevice._examine, PhysicalDevice._lacking

    def examined(physical, added):
        physical.basics.vendorID = vendor or physical.basics.vendorID
        physical.driver_id = driver_id or physical.driver_id
        return examine(physical, added)

    monkeypatch.setattr(PhysicalDevice, "_examine", examined)
    monkeypatch.setattr(
        PhysicalDevice, "_lacking", lambda p, f: [f.name] if f.name in without else lacking(p, f)
    )


def fake_formatless_reads(monkeypatch, readable):
    """As on Intel's GPUs: no such feature, and only these formats can be read with no format."""
    fake_adapter(monkeypatch, without=["shader_storage_image_read_without_format"])
    real, bit = PhysicalDevice.format_features, 1 << 31

    def features(physical, format):
        return real(physical, format) & ~bit | bit * (format in readable)

    monkeypatch.setattr(PhysicalDevice, "format_features", features)


def fake_limits(monkeypatch, **limits):
    """Adapters found from now on have these members of `VkPhysicalDeviceLimits`."""
    examine = PhysicalDevice._examine

    def examined(physical, added):
        for name, value in limits.items():
            setattr(physical.basics.limits, name, value)
        return examine(physical, added)

    monkeypatch.setattr(PhysicalDevice, "_examine", examined)


def fake_noncoherent_staging(monkeypatch):
    """The host sees a copy of staging memory, which only a flush or an invalidate brings in step.

    Returns a list that gets the offset and the size of each of those.
    """
    create, copies, spans = Allocator._create_block, {}, []

    def created(allocator, pool, size):
        create(allocator, pool, size)
        if pool.purpose == "staging":
            block, copy = pool.blocks[0], np.full(size, 0xCD, np.uint8)
            copies[block.handle] = block.mapped, copy
            block.mapped, block.bytes = copy.ctypes.data, copy.data

    def bring_in_step(to_device):
        def watcher(device, count, address):
            for span in (vk.MappedMemoryRange * count).from_address(address):
                real, copy = copies[span.memory]
                sides = real + span.offset, copy.ctypes.data + span.offset
                ctypes.memmove(
                    *sides[:: 1 if to_device else -1], min(span.size, copy.size - span.offset)
                )
                spans.append((span.offset, span.size))

        return watcher

    monkeypatch.setattr(Allocator, "_create_block", created)
    Spy(monkeypatch).watchers = {
        "vkFlushMappedMemoryRanges": bring_in_step(True),
        "vkInvalidateMappedMemoryRanges": bring_in_step(False),
    }
    return spans
