"""Finished commands, and whether they can still be submitted."""

from __future__ import annotations

import functools
from itertools import islice
from typing import NamedTuple, Protocol

from ..._errors import UsageError
from ..lifetime.handle import Handle
from ..queue.recording import Recording
from ..values.enums import Queue
from .state import Contents, RecordingDevice


class CommandsInfo(NamedTuple):
    """What `info()` of a recorder or a command list returns."""

    name: str


class Recorder(Protocol):
    """What a list takes over from its `CommandRecorder`."""

    name: str
    _device: RecordingDevice
    _contents: Contents
    _recording: Recording
    _reusable: bool

    def _complete(self) -> None: ...


class CommandList(Handle):
    """Finished commands. One from `create_command_recorder` can be submitted many times."""

    def __init__(self, recorder: Recorder) -> None:
        device = recorder._device
        self.device, self.name = device, recorder.name
        self._registry = registry = device._resources.registry
        self._contents = recorder._contents
        self._reusable = recorder._reusable
        self._submitted = False
        # The device's counts of replaced pipelines and of destroyed ids at the last good check.
        # The lock guards them.
        self._replaced_at = -1
        with device._logical.lock:
            recorder._complete()
            self._recording = recorder._recording
            # What was destroyed during the recording is held for the first submission only.
            self._held = self._ids - registry.alive if self._recording.held else set()
            self._checked_at = -1 if self._held else registry.destroyed_count

    @functools.cached_property
    def _ids(self) -> set[int]:
        """Most lists are submitted before anything is destroyed, and never need this."""
        return set(self._contents.ids)

    def __del__(self) -> None:
        if hasattr(self, "_recording"):
            self.device._garbage.dropped.append(self._recording)

    def info(self) -> CommandsInfo:
        """Its name."""
        return CommandsInfo(self.name)

    @property
    def queue(self) -> Queue:
        """The queue that it runs on."""
        return self._contents.queue.kind

    def _dead_ids(self) -> set[int]:
        registry = self._registry
        if self._checked_at == registry.destroyed_count:
            return set()
        # Asking only about what died since keeps a long list as cheap to submit as a short one.
        since, lately = registry.destroyed_count - self._checked_at, registry.lately_destroyed
        if self._checked_at >= 0 and since <= len(lately):
            dead = self._ids.intersection(islice(lately, since))
        else:
            dead = self._ids - registry.alive
        if not dead:
            self._checked_at = registry.destroyed_count
        return dead if self._submitted else dead - self._held

    @property
    def is_current(self) -> bool:
        """False once it names a destroyed resource, or a pipeline that has been replaced."""
        device, registry = self.device, self._registry
        with device._logical:
            if self._replaced_at != device._replaced_count:
                programs = self._contents.programs.items()
                if any(pipeline._program is not program for program, pipeline in programs):
                    return False
                self._replaced_at = device._replaced_count
            return self._checked_at == registry.destroyed_count or not self._dead_ids()

    def _check_submit(self, times: int) -> None:
        if not self._reusable and (self._submitted or times > 1):
            raise UsageError(
                f"{self} comes from device.record(), so it can be submitted once. Use "
                "create_command_recorder() for a reusable list."
            )
        if dead := self._dead_ids():
            self._registry.check_ids(sorted(dead), str(self))
