"""What a worker and its parent send each other: pickles, each after its length."""

from __future__ import annotations

import enum
import os
import pickle
from typing import Any, NamedTuple

# A worker's first bytes. Whatever its Python printed while starting comes before them.
GREETING = b"\0daxa worker\0"
_LENGTH_BYTES = 8


class Job(NamedTuple):
    """A call, with all of the parent's state that it may depend on."""

    call: bytes  # The function and its arguments, which can be unpickled only once `path` is set.
    path: list[str]
    environment: dict[str, str]
    folder: str | None
    seconds: float
    memory: int
    kept: bool  # Whether the worker stays afterwards, however long it is idle.


class Reply(enum.Enum):
    """The first half of each message to the parent."""

    STARTED = enum.auto()
    PROGRESS = enum.auto()  # With what the function passed to `report`.
    RETURNED = enum.auto()  # With its result.
    FAILED = enum.auto()  # With the text of a traceback.
    STOPPED = enum.auto()  # With the limit that it passed. The worker then ends.


def write(pipe: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(pipe, rest) :]


def read(pipe: int, size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        if not (part := os.read(pipe, min(size - len(data), 1 << 20))):
            raise EOFError
        data += part
    return bytes(data)


def send(pipe: int, message: object) -> None:
    data = pickle.dumps(message)
    write(pipe, len(data).to_bytes(_LENGTH_BYTES, "little") + data)


def receive(pipe: int) -> Any:
    return pickle.loads(read(pipe, int.from_bytes(read(pipe, _LENGTH_BYTES), "little")))
