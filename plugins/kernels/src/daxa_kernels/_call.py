"""One call's push constant, and the host's arrays that go to the device and back for it."""

from __future__ import annotations

import itertools
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa

from ._array import Array
from ._image import Image
from ._scratch import Scratches, padded

_pack_address: Callable[..., None] = struct.Struct("=Q").pack_into


class HostArgument(NamedTuple):
    """An argument that is on the host.

    Attributes:
        data: A view of it.
        what: Its name in messages.
        is_written: Whether the shader may write it.
        format: What it becomes: None for a buffer, or an image's format.
        write: Puts its copy on the device into a call's push constant.
        address_at: For a pointer, its offset in the push constant.
    """

    data: NDArray[Any]
    what: str
    is_written: bool
    format: daxa.Format | None
    write: Callable[[Call, Any], None]
    address_at: int | None


class Call:
    """Checked arguments. Nothing reaches the device before `upload`.

    Attributes:
        push: The push constant.
        ids: The resources that it names.
        kept: The arrays and images that own some of those.
        on_host: The arguments that are yet to be uploaded.
    """

    __slots__ = ("_downloads", "device", "ids", "kept", "on_host", "push")

    def __init__(self, device: daxa.Device, push_size: int) -> None:
        self.device = device
        self.push = bytearray(push_size)
        self.ids: list[int] = []
        self.kept: list[Array | Image] = []
        self.on_host: list[HostArgument] = []
        self._downloads: list[tuple[NDArray[Any], Array | Image]] = []

    def refuse_downloads(self) -> None:
        for each in self.on_host:
            if each.is_written:
                maker = "dk.array" if each.format is None else "dk.image"
                raise daxa.UsageError(
                    f"{each.what} is on the host and the shader may write it, but a recorded "
                    f"call runs later and cannot update it. Pass {maker}(...)."
                )

    def run_in_scratch(self, scratches: Scratches, run: Callable[[], object]) -> bool:
        """Do all of a call that updates small arrays in shared memory, if this is one."""
        size, waits = 0, False
        for each in self.on_host:
            if each.address_at is None or not each.data.dtype.isnative:
                return False
            size += padded(each.data.nbytes)
            waits |= each.is_written
        if not waits or (scratch := scratches.take(size)) is None:
            return False
        offset, results = 0, []
        with self.device.native.locked():
            for group, written in self._grouped():
                data = (written or group[0]).data
                view = scratch.view(offset, data)
                view[...] = data
                for each in group:
                    _pack_address(self.push, each.address_at, scratch.address + offset)
                if written:
                    results.append((data, view))
                offset += padded(data.nbytes)
        run()
        self.device.wait_idle()
        with self.device.native.locked():
            for data, view in results:
                data[...] = view
        # Not after an error, when the device may still be using it.
        scratches.give_back(scratch)
        return True

    def upload(self) -> None:
        """Copy the host's arrays to the device. One that was passed twice is copied once."""
        for group, written in self._grouped():
            first = group[0]
            data, name = first.data, first.what.replace("'", "")
            copy = (
                Array(self.device, data.shape, data.dtype, data, name)
                if first.format is None
                else Image(self.device, data, first.format, name)
            )
            for each in group:
                each.write(self, copy)
            if written:
                self._downloads.append((written.data, copy))

    def _grouped(self) -> list[tuple[list[HostArgument], HostArgument | None]]:
        """The arguments that show the very same memory, each with one that the shader may write."""
        given = self.on_host
        pairs = itertools.combinations([each.data for each in given], 2)
        if len(given) < 5 and not any(itertools.starmap(np.may_share_memory, pairs)):
            return [([each], each if each.is_written else None) for each in given]
        groups: dict[object, list[HostArgument]] = {}
        for each in given:
            data = each.data
            is_plain = each.format is None and data.flags.c_contiguous and data.dtype.isnative
            extent = data.nbytes if is_plain else (data.shape, data.strides, data.dtype)
            groups.setdefault((data.ctypes.data, extent, each.format), []).append(each)
        written = [next((each for each in g if each.is_written), None) for g in groups.values()]
        _refuse_overlaps([each for each in written if each])
        return list(zip(groups.values(), written, strict=True))

    def download(self) -> None:
        """Wait, and update in place what the shader may have written."""
        for data, copy in self._downloads:
            if isinstance(copy, Array) and data.flags.c_contiguous:
                self.device.read_buffer(copy.id, out=data)
            else:
                data[...] = copy.numpy()


def _refuse_overlaps(written: list[HostArgument]) -> None:
    for index, one in enumerate(written):
        for other in written[:index]:
            if np.shares_memory(one.data, other.data):
                raise daxa.UsageError(
                    f"{one.what} and {other.what} overlap, and the shader may write both, so "
                    "one result would replace the other. Pass slices of one dk.array instead."
                )
