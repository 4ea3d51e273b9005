"""What both levels of acceleration structure share: their memory, and recording a build."""

from __future__ import annotations

import contextlib
import ctypes
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daxa_core import CommandRecorder, DaxaError, Device, Id, Memory, UsageError, checks, vk
from daxa_core.native import IdTable, Owned
from daxa_core.watching import Use

from . import _vulkan as khr
from ._device import allocate, upload
from ._features import TLAS_BINDING
from ._part import Part

_STORAGE_ALIGNMENT = 256
_INPUT_ALIGNMENT = 16
_BUILD_STAGE = 0x2000000


class Structure:
    """What an id names. It must not refer to the device.

    Its `limits` never change, so a recorded build is valid whatever is submitted before it.
    """

    id: Id

    def __init__(
        self, device: Device, limits: Sequence[Part], refittable: bool, fast_build: bool, name: str
    ) -> None:
        self.name = checks.text(name)
        self.refittable = checks.boolean(refittable, "refittable")
        self.is_top = limits[0].kind == khr.GEOMETRY_TYPE_INSTANCES_KHR
        self._flags = khr.BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR * self.refittable | (
            khr.BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_BUILD_BIT_KHR
            if checks.boolean(fast_build, "fast_build")
            else khr.BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR
        )
        triangles = limits[0].kind == khr.GEOMETRY_TYPE_TRIANGLES_KHR
        if triangles and "ray_tracing_position_fetch" in device.features:
            # Nothing tells which shaders will trace it, and without this they would fetch garbage.
            self._flags |= khr.BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR
        self.limits = [self._without_data(part) for part in limits]
        self.sizes = self._query_sizes(device)
        self.handle = self.address = 0
        # Keeps the memory of the BLASes that a TLAS's last submitted build placed.
        self._placed: Owned | None = None

    def __str__(self) -> str:
        return f"{self.id.kind} {self.id.index}" + (f" '{self.name}'" if self.name else "")

    def _without_data(self, part: Part) -> Part:
        indices = part.indices
        if indices is not None and not self.refittable:
            indices = np.empty(0, np.uint32)
        return part._replace(data=0, ids=(), indices=indices)

    def _describe(
        self, geometries: Sequence[khr.AccelerationStructureGeometryKHR]
    ) -> khr.AccelerationStructureBuildGeometryInfoKHR:
        return khr.AccelerationStructureBuildGeometryInfoKHR(
            type=self._level,
            flags=self._flags,
            geometryCount=len(geometries),
            pGeometries=vk.array(khr.AccelerationStructureGeometryKHR, geometries),
        )

    @property
    def _level(self) -> int:
        if self.is_top:
            return khr.ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
        return khr.ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR

    def _query_sizes(self, device: Device) -> khr.AccelerationStructureBuildSizesInfoKHR:
        sizes = khr.AccelerationStructureBuildSizesInfoKHR()
        with device.native.locked():
            device.native.functions.vkGetAccelerationStructureBuildSizesKHR(
                device.native.handle,
                khr.ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR,
                self._describe([part.native(lambda data: 0) for part in self.limits]),
                vk.array(vk.u32, (part.primitives for part in self.limits)),
                sizes,
            )
        return sizes

    def create(self, device: Device, table: IdTable, parts: Sequence[Part]) -> Any:
        """Give it memory and an id, and submit its first build."""
        try:
            with device.native.ordered(), device.record() as cmd:
                self._add(device, table)
                self.record_build(cmd, parts, refit=False)
        except BaseException:
            if hasattr(self, "id"):
                with contextlib.suppress(DaxaError):
                    table.destroy(self.id)
            raise
        return self.id

    def _add(self, device: Device, table: IdTable) -> None:
        native, size = device.native, self.sizes.accelerationStructureSize
        functions, handle = native.functions, vk.handle()
        storage = native.create_buffer(size, alignment=_STORAGE_ALIGNMENT)
        try:
            info = khr.AccelerationStructureCreateInfoKHR(0, storage.handle, 0, size, self._level)
            functions.vkCreateAccelerationStructureKHR(native.handle, info, None, handle)
            self.handle = handle.value
            native.set_name(khr.OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, self.handle, self.name)
            self.address = functions.vkGetAccelerationStructureDeviceAddressKHR(
                native.handle, khr.AccelerationStructureDeviceAddressInfoKHR(self.handle)
            )
            entry = khr.WriteDescriptorSetAccelerationStructureKHR(1, ctypes.pointer(handle))
            self.id = table.add(
                self,
                functools.partial(self._destroy, functions, native.handle),
                name=self.name,
                handle=self.handle,
                address=self.address,
                holds=[storage.owned],
                descriptor=(TLAS_BINDING, entry) if self.is_top else None,
            )
        except BaseException:
            self._destroy(functions, native.handle)
            raise
        finally:
            storage.owned.release()

    def _destroy(self, functions: vk.Functions, device_handle: int) -> None:
        functions.vkDestroyAccelerationStructureKHR(device_handle, self.handle, None)
        self._placed = None

    def record_build(self, cmd: CommandRecorder, parts: Sequence[Part], *, refit: bool) -> None:
        if refit and not self.refittable:
            raise UsageError(
                f"{self} cannot be refitted. Create it with refittable=True, or call "
                f"build_{self.id.kind}."
            )
        device, kept = cmd.device, []

        def place(data: NDArray[Any]) -> int:
            kept.append(upload(device, data, _INPUT_ALIGNMENT))
            return kept[-1].address

        with cmd.native.recording() as commands:
            info = self._describe([part.native(place) for part in parts])
            info.dstAccelerationStructure = self.handle
            if refit:
                info.mode = khr.BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR
                info.srcAccelerationStructure = self.handle
            # Each build has its own scratch memory, so that builds can overlap.
            size = self.sizes.updateScratchSize if refit else self.sizes.buildScratchSize
            alignment = device.limits.min_acceleration_structure_scratch_offset_alignment
            kept.append(allocate(device, size, alignment, Memory.DEVICE))
            info.scratchData = kept[-1].address
            read = [id for part in parts for id in part.ids]
            cmd.native.use([self.id, *read], f"the build of {self}")
            cmd.native.keep(kept)
            if device.debug:
                placed_here = (Use(id, False) for id in read if id.kind == "blas")
                uses = [Use(self.id, True), *placed_here]
                uses += [part.elements for part in parts if part.elements]
                cmd.native.report_uses(f"build_{self.id.kind}", _BUILD_STAGE, uses)
            if self.is_top:
                placed = device.native.own(lambda: None, holds=read)
                cmd.native.on_submit(functools.partial(setattr, self, "_placed", placed))
            kind = khr.AccelerationStructureBuildRangeInfoKHR
            ranges = vk.array(kind, (kind(part.primitives) for part in parts))
            device.native.functions.vkCmdBuildAccelerationStructuresKHR(
                commands, 1, info, vk.array(vk.ptr(kind), [ranges])
            )
