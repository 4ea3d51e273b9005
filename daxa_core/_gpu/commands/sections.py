"""Commands in named parts, each with a barrier before it, as a task graph records them."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import ImageId
from ..values import barriers
from ..values.enums import Queue
from .commands import Commands
from .native_commands import dependency_of
from .state import RecordingDevice


class Section(NamedTuple):
    """A part's name in debug tools, and the barrier before it, as `cmd.native.barrier` takes it."""

    name: str
    memory: Sequence[barriers.Masks] = ()
    discard: Sequence[tuple[ImageId, barriers.Masks]] = ()


class Sections:
    """Parts that are recorded again and again, so their labels and barriers are built once."""

    def __init__(self, device: RecordingDevice, sections: Iterable[Section]) -> None:
        self._device, self._sections = device, list(sections)
        self._discarded = [id for each in self._sections for id, _ in each.discard]
        # For each section, the arguments of its label's command and of its barrier's, if any.
        self._arguments: list[tuple[Any, Any]] = []
        known: dict[object, Any] = {((), ()): None}
        images = device._resources.images
        with device._logical:
            for name, memory, discard in self._sections:
                key = tuple(memory), tuple(discard)
                if key not in known:
                    known[key] = ctypes.byref(dependency_of(images, memory, discard))
                label = vk.DebugUtilsLabelEXT(checks.text(name).encode(errors="replace"))
                self._arguments.append((ctypes.byref(label), known[key]))

    def record(self, cmd: Commands) -> Iterator[int]:
        """Begin each section in turn, for the body of a `for` loop to fill.

        It yields how many ids the commands have named so far. Each section starts as after
        `reset_state()`, and must leave the recorder open, outside any render pass.
        """
        if cmd._is_pass or cmd._device is not self._device:
            raise UsageError("sections take a recorder of their own device, and no render pass.")
        cmd.native.use(self._discarded, "an image to discard")
        logical, commands, named = cmd._logical, cmd._argument, cmd._named
        lock, quick, forget = logical.lock, logical.quick, cmd._forget_state
        labelled = logical.physical.connection.has_debug_utils and cmd.queue is not Queue.TRANSFER
        begin_label, end_label = quick.begin_label, quick.end_label
        # Its own label is the outermost, and any that the body left open ends with it.
        outside = cmd._labels
        for section, (label, barrier) in zip(self._sections, self._arguments, strict=True):
            with lock:
                if cmd._refusal:
                    cmd._open()
                while cmd._labels > outside:
                    end_label(commands)
                    cmd._labels -= 1
                forget()
                if barrier and logical.debug:
                    count = len(named)
                    cmd.native.barrier(section.memory, section.discard)
                    # The images were named above. Here they would count for the section before.
                    del named[count:]
                elif barrier:
                    quick.barrier(commands, barrier)
                if labelled:
                    begin_label(commands, label)
                    cmd._labels += 1
            yield len(named)
        with lock:
            cmd._open()
            cmd._end_labels(outside)
            forget()
