"""The plugin's own Vulkan objects."""

from __future__ import annotations

import ctypes
import functools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daxa_core import Device, Memory, vk
from daxa_core.native import NativeBuffer, NativeDevice, Owned

from . import _protocol as protocol
from ._protocol import ENTRY_WORDS
from ._rewrite.indirect import checker

_UNIFORM_BUFFER_DYNAMIC = 8
_DESCRIPTOR_TYPES = {
    protocol.KNOWN_BINDING: vk.DESCRIPTOR_TYPE_STORAGE_BUFFER,
    protocol.FOUND_BINDING: vk.DESCRIPTOR_TYPE_STORAGE_BUFFER,
    protocol.COMMAND_BINDING: _UNIFORM_BUFFER_DYNAMIC,
}
_MOST_SPARE = 4
_ALL = vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT
_WRITE, _READ = vk.ACCESS_2_MEMORY_WRITE_BIT, vk.ACCESS_2_MEMORY_READ_BIT


class Shared:
    """What all queues share. It lives as long as the device, and the device's lock guards it."""

    def __init__(self, device: Device, layout: protocol.Known) -> None:
        self.native: NativeDevice = device.native
        self.layout, self.limits = layout, device.limits
        self.checks_indirect = device.features.shader_storage_buffer_array_dynamic_indexing
        self._owned: list[Owned] = []
        bindings = [
            vk.DescriptorSetLayoutBinding(binding, kind, 1, vk.SHADER_STAGE_ALL)
            for binding, kind in _DESCRIPTOR_TYPES.items()
        ]
        listed = vk.array(vk.DescriptorSetLayoutBinding, bindings)
        self.set_layout = self.create(
            "DescriptorSetLayout", vk.DescriptorSetLayoutCreateInfo(0, len(bindings), listed)
        )
        table = self.native.table
        sets = vk.array(vk.handle, [table.layout, self.set_layout])
        # With the same range as all other pipelines, it leaves what was pushed alone.
        push = ctypes.pointer(vk.PushConstantRange(vk.SHADER_STAGE_ALL, 0, table.push_size))
        self.check_layout = self.create(
            "PipelineLayout", vk.PipelineLayoutCreateInfo(0, 2, sets, 1, push)
        )
        # Host buffers that no submission uses, by their memory and size.
        self._spares: defaultdict[tuple[Memory, int], list[HostBuffer]] = defaultdict(list)

    def create(self, kind: str, info: vk.Struct) -> int:
        native, handle = self.native, vk.handle()
        getattr(native.functions, f"vkCreate{kind}")(native.handle, info, None, handle)
        return self._own(kind, handle.value)

    def _own(self, kind: str, handle: int) -> int:
        destroy = getattr(self.native.functions, f"vkDestroy{kind}")
        self._owned.append(
            self.native.own(functools.partial(destroy, self.native.handle, handle, None))
        )
        return handle

    @functools.cached_property
    def check_pipeline(self) -> int:
        native, spirv, handle = self.native, checker(self.layout), vk.handle()
        address = ctypes.cast(ctypes.c_char_p(spirv), vk.void_p).value
        module = self.create("ShaderModule", vk.ShaderModuleCreateInfo(0, len(spirv), address))
        stage = vk.PipelineShaderStageCreateInfo(0, 1 << 5, module, b"main")
        info = vk.ComputePipelineCreateInfo(0, stage, self.check_layout)
        native.functions.vkCreateComputePipelines(native.handle, 0, 1, info, None, handle)
        return self._own("Pipeline", handle.value)

    def take(self, memory: Memory, words: int) -> HostBuffer:
        size = max(1 << 16, 1 << (4 * words - 1).bit_length())
        spares = self._spares[memory, size]
        return spares.pop() if spares else HostBuffer(self.native, memory, size)

    def give_back(self, buffer: HostBuffer) -> None:
        if len(spares := self._spares[buffer.kind]) < _MOST_SPARE:
            spares.append(buffer)

    def trim(self) -> None:
        self._spares.clear()

    def barrier(self, commands: int) -> None:
        masks = vk.MemoryBarrier2(_ALL, _WRITE, _ALL, _READ | _WRITE)
        info = vk.DependencyInfo(memoryBarrierCount=1, pMemoryBarriers=ctypes.pointer(masks))
        self.native.functions.vkCmdPipelineBarrier2(commands, info)

    def copy(self, commands: int, source: int, target: int, spans: Sequence[Sequence[int]]) -> None:
        """Each span is a source's word, a target's word and a count."""
        copies = [vk.BufferCopy(*(4 * each for each in span)) for span in spans if span[2]]
        listed = vk.array(vk.BufferCopy, copies)
        self.native.functions.vkCmdCopyBuffer(commands, source, target, len(copies), listed)


class HostBuffer:
    """`words` shows its memory, which is valid only while the device is open."""

    def __init__(self, native: NativeDevice, memory: Memory, size: int) -> None:
        self.kind = memory, size
        self.buffer = native.create_buffer(size, memory=memory)
        view = (ctypes.c_char * size).from_address(self.buffer.mapped)
        self.words: NDArray[np.uint32] = np.frombuffer(memoryview(view), np.uint32)


class Workspace:
    """The buffers of one queue, whose lists use them one after the other.

    Attributes:
        stride: The bytes between commands' entries, which follow the rest of `known`. After each
            come three words: the workgroups of a check of indirect commands.
        first_entry: The word at which they start.
        shown: The snapshot that `known` has after all submitted work, or None if that is garbage.
    """

    def __init__(self, shared: Shared) -> None:
        self._shared, native, limits = shared, shared.native, shared.limits
        self.checks_indirect = shared.checks_indirect
        self.most_reach: int = limits.max_storage_buffer_range
        self.stride: int = max(256, limits.min_uniform_buffer_offset_alignment)
        tables = 16 * shared.layout.size
        tables += -tables % self.stride
        self.first_entry = tables // 4
        self.known: NativeBuffer = native.create_buffer(
            tables + self.stride * protocol.MAX_COMMANDS
        )
        self.found: NativeBuffer = native.create_buffer(4 * protocol.FOUND_WORDS)
        self.shown: Any = None
        sizes = vk.array(vk.DescriptorPoolSize, [(kind, 1) for kind in _DESCRIPTOR_TYPES.values()])
        pool_info = vk.DescriptorPoolCreateInfo(0, 1, len(_DESCRIPTOR_TYPES), sizes)
        pool, handle = shared.create("DescriptorPool", pool_info), vk.handle()
        request = vk.DescriptorSetAllocateInfo(pool, 1, vk.array(vk.handle, [shared.set_layout]))
        native.functions.vkAllocateDescriptorSets(native.handle, request, handle)
        self.set: int = handle.value
        ranges = (
            (self.known.handle, 0, tables),
            (self.found.handle, 0, 4 * protocol.FOUND_WORDS),
            (self.known.handle, tables, 4 * ENTRY_WORDS),
        )
        writes = [
            vk.WriteDescriptorSet(
                *(self.set, binding, 0, 1, kind),
                pBufferInfo=vk.array(vk.DescriptorBufferInfo, [ranges[binding]]),
            )
            for binding, kind in _DESCRIPTOR_TYPES.items()
        ]
        listed = vk.array(vk.WriteDescriptorSet, writes)
        native.functions.vkUpdateDescriptorSets(native.handle, len(writes), listed, 0, None)

    def record_check(self, commands: int, number: int) -> None:
        """Check indirect commands. The entry with this number will say which, and how many."""
        shared, functions = self._shared, self._shared.native.functions
        compute, offset = vk.PIPELINE_BIND_POINT_COMPUTE, number * self.stride
        sets = vk.array(vk.handle, [shared.native.table.set, self.set])
        shared.barrier(commands)
        functions.vkCmdBindPipeline(commands, compute, shared.check_pipeline)
        functions.vkCmdBindDescriptorSets(
            commands, compute, shared.check_layout, 0, 2, sets, 1, vk.array(vk.u32, [offset])
        )
        groups = 4 * (self.first_entry + ENTRY_WORDS) + offset
        functions.vkCmdDispatchIndirect(commands, self.known.handle, groups)
        shared.barrier(commands)
