"""Descriptor sets of one layout, in any number."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable

from daxa_core import vk
from daxa_core.native import NativeDevice, Owned, SetBinding

_FIRST_SETS, _MOST_SETS = 8, 1024
_MOST_DESCRIPTORS = 1 << 14


class SetPool:
    """Sets are reused and never freed, so the driver's pools cannot fragment.

    Use it under the device's lock.
    """

    def __init__(self, native: NativeDevice, layout: int, slots: Iterable[SetBinding]) -> None:
        self._native, self._layout = native, layout
        self._needs: Counter[int] = Counter()
        for slot in slots:
            self._needs[slot.descriptor_type] += slot.length
        self._pools: list[int] = []
        self._spare: list[int] = []
        self._made = 0
        self._owned = native.own(functools.partial(_destroy, native, self._pools))

    def take(self) -> tuple[int, Owned]:
        """A set, which comes back once its owner is dropped and no work can use it."""
        taken: list[int] = []
        spare = self._spare
        # First, since this also brings back the sets of groups that were dropped.
        owner = self._native.own(lambda: spare.extend(taken), holds=[self._owned])
        if not spare:
            self._grow()
        taken.append(spare.pop())
        return taken[0], owner

    def _grow(self) -> None:
        functions, device = self._native.functions, self._native.handle
        fitting = max(_MOST_DESCRIPTORS // max(self._needs.total(), 1), 1)
        count = min(max(self._made, _FIRST_SETS), _MOST_SETS, fitting)
        sizes = [(kind, each * count) for kind, each in self._needs.items()]
        info = vk.DescriptorPoolCreateInfo(
            0, count, len(sizes), vk.array(vk.DescriptorPoolSize, sizes)
        )
        pool, sets = vk.handle(), vk.array(vk.handle, [0] * count)
        functions.vkCreateDescriptorPool(device, info, None, pool)
        try:
            layouts = vk.array(vk.handle, [self._layout] * count)
            request = vk.DescriptorSetAllocateInfo(pool, count, layouts)
            functions.vkAllocateDescriptorSets(device, request, sets)
        except BaseException:
            _destroy(self._native, [pool.value])
            raise
        self._pools.append(pool.value)
        self._spare += sets[:count]
        self._made += count


def _destroy(native: NativeDevice, pools: list[int]) -> None:
    for pool in pools:
        native.functions.vkDestroyDescriptorPool(native.handle, pool, None)
