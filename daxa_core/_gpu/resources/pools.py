"""All the resources of one device."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ... import _checks as checks
from ..._errors import InvalidIdError
from ..._ids import BufferId, Id, ImageId, ImageViewId, SamplerId
from ..driver.logical import LogicalDevice
from ..lifetime.garbage import Garbage
from ..memory.allocator import Allocator
from .buffers import Buffers
from .id_pool import PoolParts
from .images import Images
from .registry import Registry
from .samplers import Samplers
from .table import Table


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

    def destroy_all(self) -> None:
        """Plugins' ids go first. Views go with their images."""
        pools = self.registry.pools.values()
        for pool in reversed([each for each in pools if each is not self.images.views]):
            for record in list(pool.records.values()):
                pool.destroy(record)
