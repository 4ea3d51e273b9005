"""All the resources of one device."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ... import _checks as checks
from ..._errors import InvalidIdError
from ..._ids import BufferId, Id, ImageId, ImageViewId, SamplerId
from ..driver.logical import LogicalDevice
from ..lifetime.garbage import Garbage
from ..memory.allocator import Allocator
from .addresses import Addresses
from .buffers import Buffer, Buffers
from .id_pool import PoolParts
from .images import Image, Images
from .registry import Registry, Resource
from .samplers import Samplers
from .table import Table


class ResourceInfo(NamedTuple):
    """An entry of `Device.live_resources`.

    Attributes:
        id: Its id, whose type tells its kind.
        name: The name that it was created with.
        size: A buffer's bytes, or the memory that an image has to itself. Otherwise 0.
    """

    id: Id
    name: str
    size: int


class Resources:
    """The table, and a pool for each kind of id. A plugin's pool is built on `parts` too."""

    def __init__(
        self,
        logical: LogicalDevice,
        garbage: Garbage,
        allocator: Allocator,
        sizes: Mapping[str, int],
        reclaim: Callable[[], None],
    ) -> None:
        self.registry = Registry(logical)
        self.table = Table(logical, sizes)
        self.parts = PoolParts(logical, garbage, self.registry, self.table, reclaim)
        self.images = Images(self.parts, allocator, sizes["max_images"])
        self.samplers = Samplers(self.parts, sizes["max_samplers"])
        self.buffers = Buffers(self.parts, allocator, sizes["max_buffers"])
        self.addresses = Addresses(self.buffers.records)

    def record(self, id: Any) -> Any:
        """What a typed id of any kind names."""
        if isinstance(id, ImageViewId):
            return self.images.view(id, "the id")
        if isinstance(id, Id) and type(id) in self.registry.pools:
            return self.registry.pools[type(id)].get(id, "the id")
        kinds = ", ".join(kind.__name__ for kind in (BufferId, ImageId, ImageViewId, SamplerId))
        raise InvalidIdError(
            f"{checks.show(id)} is none of this device's ids: {kinds} or a plugin's."
        )

    def live(self) -> list[ResourceInfo]:
        records = (each for pool in self.registry.pools.values() for each in pool.records.values())
        return sorted(ResourceInfo(each.id, each.name, _size(each)) for each in records)

    def destroy_if_alive(self, id: Id) -> None:
        pool = self.registry.pools[type(id)]
        if record := pool.records.get(id):
            pool.destroy(record)

    def destroy_all(self) -> None:
        """Plugins' ids go first. Views go with their images."""
        pools = self.registry.pools.values()
        for pool in reversed([each for each in pools if each is not self.images.views]):
            for record in list(pool.records.values()):
                pool.destroy(record)


def _size(record: Resource) -> int:
    if isinstance(record, Image) and record.allocation and not record.parent:
        return record.allocation[2]
    return record.size if isinstance(record, Buffer) else 0
