"""The methods of `Device` for samplers, and for resources of any kind."""

from __future__ import annotations

from collections.abc import Sequence

from .._errors import UsageError
from .._ids import BufferId, Id, ImageId, ImageViewId, SamplerId
from .device_buffers import DeviceBuffers
from .device_images import DeviceImages
from .memory.heaps import MemoryHeap, MemoryLocation
from .resources.pools import ResourceInfo
from .resources.samplers import SamplerInfo
from .values.enums import (
    AddressMode,
    BorderColor,
    CompareOp,
    Filter,
    ReductionMode,
)


class DeviceResources(DeviceBuffers, DeviceImages):
    def create_sampler(
        self,
        *,
        filter: Filter | str = Filter.LINEAR,
        mag_filter: Filter | str | None = None,
        min_filter: Filter | str | None = None,
        mip_filter: Filter | str | None = None,
        address_mode: AddressMode | str | Sequence[AddressMode] = AddressMode.CLAMP_TO_EDGE,
        border_color: BorderColor | str = BorderColor.FLOAT_TRANSPARENT_BLACK,
        max_anisotropy: float = 1,
        compare: CompareOp | str | None = None,
        reduction: ReductionMode | str = ReductionMode.WEIGHTED_AVERAGE,
        lod_bias: float = 0,
        min_lod: float = 0,
        max_lod: float = 1000,
        name: str = "",
    ) -> SamplerId:
        """Create a sampler.

        `filter` is the default of the three others. `address_mode` is one mode, or one for each
        axis. `max_anisotropy` is clamped to the device's limit. `compare` makes a shadow sampler.
        """
        filters = [
            filter if each is None else each for each in (mag_filter, min_filter, mip_filter)
        ]
        rest = address_mode, border_color, max_anisotropy, compare, reduction
        asked = SamplerInfo._make((name, *filters, *rest, lod_bias, min_lod, max_lod))
        with self._logical:
            return self._samplers.create(asked)

    create_image_sampler = create_sampler

    def destroy_sampler(self, sampler: SamplerId) -> None:
        """Kill the id now."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            self._samplers.destroy(self._samplers.get(sampler, "the sampler to destroy"))
            self._garbage.collect()

    def is_id_valid(self, id: Id) -> bool:
        """Whether this device created the id and has not destroyed it."""
        logical = self._logical
        with logical:
            if not isinstance(id, Id):
                return isinstance(id, int) and id != 0 and id in self._registry.alive
            kinds = (ImageViewId, ImageId) if isinstance(id, ImageViewId) else (type(id),)
            pools = self._registry.pools
            return any(id in pools[kind].records for kind in kinds if kind in pools)

    def live_resources(self) -> list[ResourceInfo]:
        """Every id that is alive, with its name and size, the oldest first: to find a leak."""
        with self._logical:
            self._garbage.collect()
            return self._resources.live()

    def info_sampler(self, sampler: SamplerId) -> SamplerInfo:
        """Describe a sampler."""
        with self._logical:
            return self._samplers.get(sampler, "the sampler").info

    def memory_heaps(self) -> list[MemoryHeap]:
        """Each heap of the device's memory, with its budget and what is held in it."""
        with self._logical:
            self._context.tidy()
            return self._allocator.report_heaps()

    def memory_location(self, resource: BufferId | ImageId) -> MemoryLocation:
        """The heap and the kind of memory that a buffer or an image lives in."""
        with self._logical:
            pool = self._images if isinstance(resource, ImageId) else self._buffers
            record = pool.get(resource, "the resource, unless it is an ImageId,")
            if record.allocation is None:
                raise UsageError(f"{record} lives in the window system's memory, not in a heap.")
            return record.allocation[0].pool.location
