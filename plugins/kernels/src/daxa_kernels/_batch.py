"""Calls that share a submission, which costs more than a small call does."""

from __future__ import annotations

from collections.abc import Sequence

import daxa_core as daxa

from ._launch import Launch

# Past one of these the calls are submitted, so that the device works while the host goes on.
_MAX_CALLS = 64
_MAX_INVOCATIONS = 1 << 17


class Batch:
    """A device's calls that are not yet submitted. The device's lock guards all fields.

    The device submits them before its own next read, write, wait or submission.

    Attributes:
        _cmd: The recorder that has them, or None if there are none.
        _latest: The launch whose pipeline that recorder has set.
        _calls: Their number.
        _invocations: How many invocations they have in all.
    """

    def __init__(self) -> None:
        self._cmd: daxa.CommandRecorder | None = None
        self._latest: Launch | None = None
        self._calls = self._invocations = 0

    def add(self, device: daxa.Device, launch: Launch, push: bytes, ids: Sequence[int]) -> None:
        with device.native.locked():
            cmd = self._cmd
            if cmd is None:
                cmd = self._cmd = device.record(name="kernels")
                device.native.defer(self._submit)
            else:
                cmd.barrier()
            is_repeat, self._latest = launch is self._latest, None
            launch.record(cmd, push, ids, is_repeat)
            self._latest = launch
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
