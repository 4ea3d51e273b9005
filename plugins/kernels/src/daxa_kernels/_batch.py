"""Calls that share a submission, which costs more than a small call does."""

from __future__ import annotations

import weakref

import daxa_core as daxa

from ._call import Call
from ._launch import Launch

# Past one of these the calls are submitted, so that the device works while the host goes on.
_MAX_CALLS = 64
_MAX_INVOCATIONS = 1 << 17

# The devices that kernels have run on.
_devices: list[weakref.ref[daxa.Device]] = []


def batch_of(device: daxa.Device) -> Batch:
    """Waiting calls keep their device alive, so a new device sends those of the older ones."""
    known = [each for reference in _devices if (each := reference())]
    if device not in known:
        _devices[:] = map(weakref.ref, [*known, device])
        for older in known:
            if older.native.is_open:
                older.native.flush()
    return device.native.state(Batch, Batch)


class Batch:
    """A device's calls that are not yet submitted. The device's lock guards all fields.

    The device submits them before its own next read, write, wait or submission.

    Attributes:
        _cmd: The recorder that has them, or None if there are none.
        _latest: The launch whose pipeline that recorder has set.
        _push: That launch's push constant.
        _calls: Their number.
        _invocations: How many invocations they have in all.
    """

    def __init__(self) -> None:
        self._cmd: daxa.CommandRecorder | None = None
        self._latest: Launch | None = None
        self._push = b""
        self._calls = self._invocations = 0

    def add(self, device: daxa.Device, launch: Launch, call: Call) -> None:
        push = bytes(call.push)
        with device.native.locked():
            cmd = self._cmd
            if cmd is None:
                cmd = self._cmd = device.record(name="kernels")
                device.native.defer(self._submit)
            else:
                cmd.barrier()
            before, self._latest = self._push if launch is self._latest else None, None
            launch.record(cmd, push, call.ids, before)
            self._latest, self._push = launch, push
            self._calls += 1
            self._invocations += launch.invocations
            is_full = self._calls >= _MAX_CALLS or self._invocations >= _MAX_INVOCATIONS
        if is_full:
            device.native.flush()

    def _submit(self) -> None:
        cmd, self._cmd, self._latest = self._cmd, None, None
        self._calls = self._invocations = 0
        if cmd is not None:
            with cmd:  # Leaving submits.
                pass
