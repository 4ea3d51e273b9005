"""Slang's COM interfaces, implemented in Python and called from it."""

from __future__ import annotations

import ctypes
import uuid
from collections.abc import Callable, Sequence
from typing import Any

OK, NOT_FOUND, NO_INTERFACE, NOT_IMPLEMENTED = 0, 0x82000005, 0x80004002, 0x80004001
POINTER, TEXT, NUMBER, SIZE = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_uint32, ctypes.c_size_t
OUT = ctypes.POINTER(POINTER)

_UNKNOWN = "00000000-0000-0000-c000-000000000046"
_BLOB = "8ba5fb08-5195-40e2-ac58-0d989c3a0102"
_RELEASE, _BLOB_ADDRESS, _BLOB_SIZE = 2, 3, 4

# A function, then the C types of its result and of its parameters after `this`.
Method = tuple[Callable[..., Any], Any, Sequence[Any]]


class Object:
    """An object that Slang can call. References are not counted: keep it while Slang runs.

    Attributes:
        address: What Slang is given.
        failure: What a method raised, since an exception cannot pass through Slang.
    """

    def __init__(self, interfaces: Sequence[str], methods: Sequence[Method]) -> None:
        self._interfaces = {uuid.UUID(each).bytes_le for each in (_UNKNOWN, *interfaces)}
        self.failure: BaseException | None = None
        count: Method = (lambda: 1, NUMBER, ())
        self._functions = [
            ctypes.CFUNCTYPE(result, POINTER, *parameters)(self._guarded(function))
            for function, result, parameters in (
                *((self._query, NUMBER, (POINTER, OUT)), count, count),
                *methods,
            )
        ]
        addresses = [ctypes.cast(each, POINTER) for each in self._functions]
        self._table = (POINTER * len(addresses))(*addresses)
        self._object = POINTER(ctypes.addressof(self._table))
        self.address = ctypes.addressof(self._object)

    def cast(self, interface: int) -> int | None:
        return self.address if ctypes.string_at(interface, 16) in self._interfaces else None

    def _query(self, interface: int, out: Any) -> int:
        out[0] = self.cast(interface)
        return OK if out[0] else NO_INTERFACE

    def _guarded(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(this: int, *arguments: Any) -> Any:
            try:
                return function(*arguments)
            except BaseException as error:
                self.failure = error
                return NOT_FOUND

        return call


def blob(data: bytes) -> Object:
    """An `ISlangBlob`. A zero follows its bytes, as Slang expects of text."""
    buffer = ctypes.create_string_buffer(data)
    return Object(
        [_BLOB], [(lambda: ctypes.addressof(buffer), POINTER, ()), (lambda: len(data), SIZE, ())]
    )


def take_blob(address: ctypes.c_void_p) -> bytes:
    """The bytes of one of Slang's blobs, which is released."""
    table = ctypes.cast(address, ctypes.POINTER(OUT))[0]
    method = ctypes.CFUNCTYPE(SIZE, POINTER)
    data = ctypes.string_at(*(method(table[n])(address) for n in (_BLOB_ADDRESS, _BLOB_SIZE)))
    method(table[_RELEASE])(address)
    return data
