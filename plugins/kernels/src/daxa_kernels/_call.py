"""One call's push constant, and the host's arrays that go to the device and back for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa

from ._array import Array
from ._image import Image


class HostArgument(NamedTuple):
    """An argument that is on the host.

    Attributes:
        data: A view of it.
        what: Its name in messages.
        is_written: Whether the shader may write it.
        format: What it becomes: None for a buffer, or an image's format.
        write: Puts its copy on the device into a call's push constant.
    """

    data: NDArray[Any]
    what: str
    is_written: bool
    format: daxa.Format | None
    write: Callable[[Call, Any], None]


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

    def upload(self) -> None:
        """Copy the host's arrays to the device. One that was passed twice is copied once."""
        groups = self._grouped()
        written = [group for group in groups if any(each.is_written for each in group)]
        _refuse_overlaps([group[0] for group in written])
        for group in groups:
            data, what, _, format, _ = group[0]
            copy = (
                Array(self.device, data.shape, data.dtype, data, what)
                if format is None
                else Image(self.device, data, format, what)
            )
            for each in group:
                each.write(self, copy)
            if writer := next((each for each in group if each.is_written), None):
                self._downloads.append((writer.data, copy))

    def _grouped(self) -> list[list[HostArgument]]:
        """The arguments, with those that show the very same memory together."""
        if len(self.on_host) == 1:
            return [self.on_host]
        groups: dict[object, list[HostArgument]] = {}
        for each in self.on_host:
            data = each.data
            is_plain = each.format is None and data.flags.c_contiguous and data.dtype.isnative
            extent = data.nbytes if is_plain else (data.shape, data.strides, data.dtype)
            groups.setdefault((data.ctypes.data, extent, each.format), []).append(each)
        return list(groups.values())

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
