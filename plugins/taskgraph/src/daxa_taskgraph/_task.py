"""What a callback gets."""

from __future__ import annotations

import traceback
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import Any

from daxa_core import BufferId, CommandRecorder, DaxaError, Memory, UsageError, checks

from ._binding import Binding, not_declared
from ._declarations import TaskHandle, blame, checked_resource
from ._resources import Attachable, TaskImageView, TaskResource, ranges_of

_NOT_STARTED = frozenset((GeneratorType, CoroutineType, AsyncGeneratorType))


class Task:
    """The one argument of a callback. It is good until the callback returns."""

    __slots__ = ("_binding", "_blob", "_callback", "_cmd", "_handle", "_numbers", "_scratch")

    def __init__(self, handle: TaskHandle, binding: Binding, scratch: list[BufferId]) -> None:
        # Its scratch buffers are added to `_scratch`.
        self._handle, self._binding, self._scratch = handle, binding, scratch
        has_uniforms = handle._head is not None and handle._head._uniform_slot is not None
        self._callback = _call_with_uniforms if has_uniforms else handle._callback
        # The number behind each handle and name for which `id` gives a whole resource.
        self._numbers: dict[object, int] = {}
        for name, target, resource, _, _ in reversed(handle._attachments):
            self._numbers[resource] = self._numbers[name] = resource._number
            if target is not resource:
                del self._numbers[name]
        # Both are None unless its callback is running. The blob is made on first use.
        self._cmd: CommandRecorder | None = None
        self._blob: Any = None

    def __repr__(self) -> str:
        return f"Task({self.name!r})"

    @property
    def name(self) -> str:
        """The task's name."""
        return self._handle.name

    @property
    def cmd(self) -> CommandRecorder:
        """Takes the task's commands. It starts with no pipeline set, and the graph submits it."""
        if self._cmd is None:
            raise UsageError(f"task '{self.name}' has returned. Use a task inside its callback.")
        return self._cmd

    @property
    def blob(self) -> Any:
        """The task's head as shaders see it, filled with ids, pointers and views."""
        if self._blob is None:
            head = (self._running() if self._cmd is None else self._handle)._head
            if head is None:
                raise UsageError("it has no head, so it has no blob. Pass head= to add_task.")
            self._blob = head.Blob(**self._binding.blob_fields(self._handle))
        return self._blob

    def id(self, resource: Attachable | str) -> Any:
        """The id of a declared resource, or of the attachment with this name.

        A `view()` gives an `ImageViewId` of its range; a whole image gives its `ImageId`.
        """
        try:
            if self._cmd is not None:
                return self._binding.ids[self._numbers[resource]]
        except (KeyError, TypeError):
            pass
        target = self._declared(resource)
        binding = self._binding
        if not isinstance(target, TaskImageView):
            return binding.ids[target._number]
        ranges = ranges_of(target, binding.images[target.image._number])
        return binding.views_of(target.image._number).get(None, *ranges)

    def size(self, resource: Attachable | str) -> Any:
        """A buffer's size in bytes, or (width, height, depth) of an image's or view's first mip."""
        target = self._declared(resource)
        binding = self._binding
        if isinstance(target, TaskImageView):
            return binding.images[target.image._number].mip_size(target.mips[0])
        if target._number in binding.images:
            return binding.images[target._number].size
        if target._kind != "buffer":
            raise UsageError(f"{target} is a {target._kind}. Ask info_{target._kind} for its size.")
        return binding.device.info_buffer(binding.ids[target._number]).size

    def scratch(self, data: Any) -> BufferId:
        """A buffer with a copy of `data`, for this execution's commands to read.

        It serves as a pointer, a uniform buffer or the source of a copy, and needs no declaring.
        The graph destroys it.
        """
        name = f"scratch of {self._running().name}"
        buffer = self._binding.device.create_buffer(data=data, memory=Memory.UPLOAD, name=name)
        self._scratch.append(buffer)
        return buffer

    def _running(self) -> TaskHandle:
        _ = self.cmd
        return self._handle

    def _declared(self, asked: Any) -> Attachable:
        task = self._running()
        attachments = task._attachments
        if isinstance(asked, TaskResource | TaskImageView):
            for attachment in attachments:
                if attachment.resource is asked or attachment.target == asked:
                    return asked
        if isinstance(asked, str):
            return self._by_name(asked)
        resource = checked_resource(task._state, asked)
        declared = [each.target for each in attachments if each.resource is resource]
        if declared:
            info = self._binding.images[resource._number]
            mips, layers = ranges_of(asked, info)
            parts = [ranges_of(each, info) for each in declared]
            if all(
                set(layers) <= {n for levels, chosen in parts if mip in levels for n in chosen}
                for mip in mips
            ):
                return asked  # type: ignore[no-any-return]
        raise not_declared(task, asked)

    def _by_name(self, name: str) -> Attachable:
        attachments = self._handle._attachments
        for attachment in attachments:
            if attachment.name == name:
                return attachment.target
        names = dict.fromkeys(attachment.name for attachment in attachments)
        advice = checks.suggestion(name, names) or f" It has: {', '.join(names) or 'none'}."
        raise UsageError(f"it has no attachment '{name}'.{advice}")

    def _explain(self, error: Exception) -> Exception:
        """What to raise for an error in its callback, or just after it."""
        if self._cmd is None:
            if not isinstance(error, UsageError) or not self._binding.device.native.is_open:
                return error
            error = UsageError(
                "it left a render pass open, or finished task.cmd. End each pass inside the "
                "callback, and leave completing and submitting to the graph."
            )
        elif isinstance(error, TypeError) and _was_never_entered(error):
            error = UsageError(f"its callback must take one argument, the task: {error}")
        if isinstance(error, DaxaError):
            return blame(error, self._handle)
        if hasattr(error, "add_note"):
            error.add_note(f"in task '{self.name}'")
        return error


def _call_with_uniforms(task: Task) -> object:
    """For a head that was declared as task uses, whose shaders find it in a uniform buffer."""
    head: Any = task._handle._head
    task.cmd.set_uniform_buffer(head._uniform_slot, task.scratch(task.blob))
    return task._handle._callback(task)


def _was_never_entered(error: TypeError) -> bool:
    """Whether it came from calling the callback, and not from inside it."""
    inner = [frame for frame, _ in traceback.walk_tb(error.__traceback__)][1:]
    return all(frame.f_code is _call_with_uniforms.__code__ for frame in inner)


def check_result(result: object) -> None:
    if type(result) in _NOT_STARTED:
        getattr(result, "close", lambda: None)()
        raise UsageError(
            "its callback is async or yields, so calling it records nothing. Pass a plain function."
        )
