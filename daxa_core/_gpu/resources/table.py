"""The bindless table: one descriptor set that holds every resource."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from ... import _checks as checks
from ... import vk
from ..._errors import PluginError, UsageError
from ..._ids import INDEX_MASK
from ..driver.adapter import RESERVED_DESCRIPTORS
from ..driver.features import Limits
from ..driver.logical import LogicalDevice
from ..driver.quirks import false_alarms

STORAGE_BUFFERS, STORAGE_IMAGES, SAMPLED_IMAGES, SAMPLERS, ADDRESSES = range(5)
UNIFORM_SLOTS = 8
_DEFAULT_SIZES = {"max_buffers": 10_000, "max_images": 10_000, "max_samplers": 1_000}
_MAX_PUSH_SIZE = 256
# VkDescriptorBufferInfo, which VkDescriptorImageInfo matches with its padding.
_INFO = struct.Struct("=QQQ")
# VkWriteDescriptorSet with no pointer but pBufferInfo, and with none but pImageInfo.
_BUFFER_WRITE, _IMAGE_WRITE = struct.Struct("=I12xQIIII8xQ8x"), struct.Struct("=I12xQIIIIQ16x")


class TableBuffer(Protocol):
    id: Any
    handle: int
    size: int


def table_sizes(asked: Mapping[str, int | None], limits: Limits) -> dict[str, int]:
    sizes = {}
    for option, size in asked.items():
        most = getattr(limits, option)
        if size is None:
            size = min(_DEFAULT_SIZES[option], most)
        sizes[option] = checks.integer(size, f"{option}, which this adapter limits,", 1, most)
    total = sizes["max_buffers"] + 2 * sizes["max_images"] + sizes["max_samplers"]
    most = min(
        limits.max_per_stage_update_after_bind_resources,
        limits.max_update_after_bind_descriptors_in_all_pools,
    )
    if total + RESERVED_DESCRIPTORS > most:
        raise UsageError(
            f"the table needs {total:,} descriptors, two for each image, and this adapter has "
            f"room for {most - RESERVED_DESCRIPTORS:,}. Lower max_buffers or max_images."
        )
    return sizes


def set_layout_info(bindings: Mapping[int, Sequence[int]]) -> vk.DescriptorSetLayoutCreateInfo:
    """From each slot's descriptor type, count and stages."""
    entries = (vk.DescriptorSetLayoutBinding(slot, *entry) for slot, entry in bindings.items())
    return vk.DescriptorSetLayoutCreateInfo(
        0, len(bindings), vk.array(vk.DescriptorSetLayoutBinding, entries)
    )


class Table:
    """Also owns what all pipelines share. No field changes, and descriptors are written under lock.

    Attributes:
        bindings: The descriptor type and the length of each of its arrays.
        set: The `VkDescriptorSet`, and `layout` its layout.
        push_size: The bytes of push constants that every pipeline has room for.
        uniform_layout: The layout of the set for `DAXA_DECL_UNIFORM_BUFFER`.
        pipeline_layout: For pipelines that use no other set. `layout_argument` is its handle as
            the quick functions take it.
    """

    def __init__(self, logical: LogicalDevice, sizes: Mapping[str, int]) -> None:
        self._logical = logical
        self.push_size: int = min(logical.limits.max_push_constants_size, _MAX_PUSH_SIZE)
        # One more than asked for, since slot 0 stays empty.
        self.bindings = {
            STORAGE_BUFFERS: (vk.DESCRIPTOR_TYPE_STORAGE_BUFFER, sizes["max_buffers"] + 1),
            STORAGE_IMAGES: (vk.DESCRIPTOR_TYPE_STORAGE_IMAGE, sizes["max_images"] + 1),
            SAMPLED_IMAGES: (vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE, sizes["max_images"] + 1),
            SAMPLERS: (vk.DESCRIPTOR_TYPE_SAMPLER, sizes["max_samplers"] + 1),
            ADDRESSES: (vk.DESCRIPTOR_TYPE_STORAGE_BUFFER, 1),
        }
        for feature in logical.physical.enabled:
            for binding, descriptor_type, size in feature.table_bindings:
                if binding in self.bindings:
                    raise PluginError(
                        f"the feature '{feature.name}' claims binding {binding} of the table, "
                        "which is taken. Leave out one of the plugins that claim it."
                    )
                self.bindings[binding] = descriptor_type, size(logical.physical.properties)
        self._create_set()
        self._has_null = "null_descriptor" in logical.features
        if self._has_null:
            nothing = vk.DescriptorBufferInfo(0, 0, vk.WHOLE_SIZE)
            self.write([self.entry(STORAGE_BUFFERS, 0, nothing)])
            self.write_views([(0, 0, 0)])
        uniform = (vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, vk.SHADER_STAGE_ALL)
        info = set_layout_info(dict.fromkeys(range(UNIFORM_SLOTS), uniform))
        self.uniform_layout = logical.create_permanent("DescriptorSetLayout", info)
        info_of_plain = self.pipeline_layout_info([self.layout])
        self.pipeline_layout = logical.create_permanent("PipelineLayout", info_of_plain)
        self.layout_argument: Any = vk.handle.from_param(self.pipeline_layout)

    def _create_set(self) -> None:
        logical, count = self._logical, len(self.bindings)
        flags = (
            vk.DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT
            | vk.DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT
            | vk.DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT
        )
        info = set_layout_info({b: (*e, vk.SHADER_STAGE_ALL) for b, e in self.bindings.items()})
        info.flags = vk.DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT
        each = vk.array(vk.u32, [flags] * count)
        info.chain(vk.DescriptorSetLayoutBindingFlagsCreateInfo(count, each))
        self.layout = logical.create_permanent("DescriptorSetLayout", info)
        for name in false_alarms(logical.physical.driver_id):
            logical.physical.connection.forget_messages(name)
        sizes = vk.array(vk.DescriptorPoolSize, self.bindings.values())
        after_bind = vk.DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT
        pool_info = vk.DescriptorPoolCreateInfo(after_bind, 1, count, sizes)
        pool = logical.create_permanent("DescriptorPool", pool_info)
        self.set = logical.allocate_set(pool, self.layout)

    def pipeline_layout_info(self, sets: Sequence[int]) -> vk.PipelineLayoutCreateInfo:
        """Every pipeline has one push constant range, so a push suits them all."""
        push = ctypes.pointer(vk.PushConstantRange(vk.SHADER_STAGE_ALL, 0, self.push_size))
        return vk.PipelineLayoutCreateInfo(0, len(sets), vk.array(vk.handle, sets), 1, push)

    def entry(self, binding: int, index: int, info: Any = None) -> vk.WriteDescriptorSet:
        """A write of one descriptor, from a buffer info, an image info or an extension's struct."""
        write = vk.WriteDescriptorSet(self.set, binding, index, 1, self.bindings[binding][0])
        if isinstance(info, vk.DescriptorBufferInfo):
            write.pBufferInfo = ctypes.pointer(info)
        elif isinstance(info, vk.DescriptorImageInfo):
            write.pImageInfo = ctypes.pointer(info)
        else:
            write.chain(info)
        return write

    def write_views(self, views: Sequence[tuple[int, int, int]]) -> None:
        """From each slot's index, and its views for storage and for sampling, either of them 0.

        Null fills the place of a missing one, so that a misuse cannot crash.
        """
        for place, binding in enumerate((STORAGE_IMAGES, SAMPLED_IMAGES), 1):
            chosen = [view for view in views if view[place] or self._has_null]
            infos = [_INFO.pack(0, view[place], vk.IMAGE_LAYOUT_GENERAL) for view in chosen]
            self._write_packed(binding, _IMAGE_WRITE, [view[0] for view in chosen], infos)

    def write_buffers(self, buffers: Sequence[TableBuffer]) -> None:
        most = self._logical.limits.max_storage_buffer_range
        pack = _INFO.pack
        infos = [
            pack(each.handle, 0, size if (size := each.size + 3 & -4) < most else most)
            for each in buffers
        ]
        indices = [each.id & INDEX_MASK for each in buffers]
        self._write_packed(STORAGE_BUFFERS, _BUFFER_WRITE, indices, infos)

    def _write_packed(
        self, binding: int, layout: struct.Struct, indices: list[int], infos: list[bytes]
    ) -> None:
        """Programs make resources by the thousand, so these are packed with no struct for each."""
        if not indices:
            return
        joined, pack = b"".join(infos), layout.pack
        first = ctypes.cast(ctypes.c_char_p(joined), vk.void_p).value or 0
        places = range(first, first + len(joined), _INFO.size)
        kind, table, type = vk.WriteDescriptorSet.STYPE, self.set, self.bindings[binding][0]
        writes = [
            pack(kind, table, binding, index, 1, type, place)
            for index, place in zip(indices, places, strict=True)
        ]
        listed = vk.WriteDescriptorSet.from_buffer(bytearray().join(writes))
        self._logical.vk.vkUpdateDescriptorSets(self._logical.handle, len(writes), listed, 0, None)

    def write(self, entries: Iterable[vk.WriteDescriptorSet]) -> None:
        writes = vk.array(vk.WriteDescriptorSet, entries)
        if count := len(writes.kept):
            self._logical.vk.vkUpdateDescriptorSets(self._logical.handle, count, writes, 0, None)
