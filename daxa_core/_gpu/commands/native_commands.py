"""What a plugin needs to record commands of its own."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import ImageId
from ..._shaders.spirv_types import Binding
from ..lifetime.handle import owned_by
from ..pipelines.pipeline import Pipeline, Program
from ..pipelines.set_layout import SetLayout
from ..resources.image_info import ImageViewInfo
from ..resources.images import Images
from ..values import barriers
from ..values.enums import Queue
from ..values.watching import BoundResource, Declaration, Indirect, Use
from .sets import BoundSet
from .state import NOT_READY, CommandState


class NativeCommands:
    """`cmd.native`, of a recorder or a render pass."""

    def __init__(self, commands: CommandState) -> None:
        self._commands = commands

    @contextlib.contextmanager
    def recording(self, *, outside_pass: str = "") -> Iterator[int]:
        """Hold the lock and yield the `VkCommandBuffer`, if it takes commands.

        `outside_pass` names a command that is refused inside a render pass, and on the transfer
        queue.
        """
        with self._commands._logical.lock:
            handle = self._commands._open()
            if outside_pass:
                self._check_outside_pass(outside_pass)
                self._commands._require_queue(Queue.COMPUTE, outside_pass)
            # The caller may bind descriptor sets of its own.
            self._commands._has_table = False
            yield handle

    def _check_outside_pass(self, command: str) -> None:
        if self._commands._is_pass:
            raise UsageError(f"{command} cannot be in a render pass. Record it outside.")

    def use(self, ids: Iterable[int], what: str = "the command") -> None:
        """Check ids, and note that these commands name them."""
        commands = self._commands
        with commands._logical.lock:
            commands._open()
            listed = list(ids)
            if not commands._alive(listed):
                commands._resources.registry.check_ids(listed, what)
            commands._named += listed

    def keep(self, value: object) -> None:
        """Keep an object, such as an `Owned`, alive for as long as these commands can run."""
        with self.recording():
            self._commands._contents.kept.append(value)

    def on_submit(self, notify: Callable[[], object]) -> None:
        """Have `notify` called, under the lock, each time that these commands are submitted.

        Calls come in the order in which the device runs the commands. `notify` must not raise,
        nor refer to the `Device`.
        """
        with self.recording():
            self._commands._recording.on_submit.append(notify)

    def omit_closing_barrier(self) -> None:
        """End with no barrier. The caller submits it with, and before, a list that has one."""
        with self.recording():
            self._commands._recording.closes = False

    def named_ids(self, start: int = 0) -> list[int]:
        """The ids that commands have named so far, in order, from the `start`th on."""
        return self._commands._contents.ids[start:]

    def reset_state(self) -> None:
        """Forget the pipeline, push, uniform buffers and sets, as a new recorder would have."""
        with self.recording():
            self._commands._forget_state()

    def prepare(
        self, kind: type[Pipeline], command: str, *, counts: Iterable[int | None] = ()
    ) -> Program:
        """Before a command that runs a `kind` of pipeline: check its needs and bind its sets.

        If one of the command's `counts` is zero, no shader runs, and so its pointers may be null.
        None stands for a count that the device reads from a buffer.
        """
        with self.recording():
            return self._commands._prepare(kind, command, checks.items(counts, "counts"))

    def bind_set(
        self,
        index: int,
        layout: SetLayout,
        handle: int,
        check: Callable[[Sequence[Binding]], None] | None = None,
        *,
        offsets: Sequence[int] = (),
        resources: Mapping[int, Sequence[BoundResource]] | None = None,
        views: Mapping[int, Sequence[ImageViewInfo]] | None = None,
    ) -> None:
        """Use a `VkDescriptorSet` for later pipelines' `layouts[index]`.

        `check` is called with the bindings that a pipeline uses in the set, before it runs.
        `offsets` has one for each dynamic buffer of the set. `resources` tells debug mode what
        each slot holds. `views` has the images of the slots that can be input attachments.
        """
        commands = self._commands
        with self.recording():
            most = commands._logical.limits.max_bound_descriptor_sets - 1
            layout = owned_by(commands._logical, layout, SetLayout, "layout")
            commands._contents.sets.bound[checks.integer(index, "the set", 0, most)] = BoundSet(
                layout, handle, check, offsets, resources or {}, views or {}
            )
            commands._needs = NOT_READY

    def declare(self, declaration: Declaration | None) -> None:
        """Tell debug mode what the shaders of the commands that follow may use. None ends that."""
        with self.recording():
            if watch := self._commands._contents.watch:
                watch.watcher.declare(declaration)

    def report_uses(self, command: str, stages: int, uses: Sequence[Use]) -> None:
        """Tell debug mode what a command that runs no shader uses, in these pipeline stages."""
        with self.recording():
            if watch := self._commands._contents.watch:
                watch.watcher.use(command, stages, uses)

    def indirect(self, arguments: Indirect) -> tuple[int, int, int]:
        """After `prepare`: the `VkBuffer`, offset and address from which to read the arguments.

        With debugging on, they are those of a copy that has been checked.
        """
        commands = self._commands
        with self.recording():
            buffer, offset = commands._buffer(arguments.buffer, "the buffer"), arguments.offset
            if watch := commands._contents.watch:
                return watch.indirect(arguments._replace(buffer=buffer.id), buffer)
            return buffer.handle, offset, buffer.address + offset

    def barrier(
        self,
        memory: Sequence[barriers.Masks],
        discard: Sequence[tuple[ImageId, barriers.Masks]] = (),
    ) -> None:
        """Record one barrier command with exact masks.

        Masks are source stages, source access, destination stages and destination access, as
        `VkPipelineStageFlags2` and `VkAccessFlags2`. Each image in `discard` loses its content
        and enters the general layout. Name only stages that the recorder's queue has.
        """
        commands = self._commands
        with self.recording() as handle:
            self._check_outside_pass("barrier")
            if watch := self._commands._contents.watch:
                watch.watcher.barrier([*memory, *(masks for _, masks in discard)])
            dependency = dependency_of(commands._resources.images, memory, discard)
            commands._named += [id for id, _ in discard]
            commands._logical.vk.vkCmdPipelineBarrier2(handle, dependency)


def dependency_of(
    images: Images,
    memory: Sequence[barriers.Masks],
    discard: Sequence[tuple[ImageId, barriers.Masks]],
) -> vk.DependencyInfo:
    records = [(images.image(id, "an image to discard"), masks) for id, masks in discard]
    layouts = [barriers.discard(image.handle, image.whole(), masks) for image, masks in records]
    return barriers.dependency(memory, layouts)
