"""What new resources need before a shader can see them, done for all of them at the next submit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import vk
from . import barriers
from .buffers import Buffer
from .clear_values import clear_image, initial_value
from .images import Image
from .recording import Recording

if TYPE_CHECKING:
    from .context import Context


def prepare_fresh(context: Context) -> None:
    """Write descriptors, take images into the general layout, and zero what has no data yet."""
    fresh = list(context.fresh)
    buffers = [each for each in fresh if isinstance(each, Buffer)]
    context.table.write_buffers(buffers)
    if len(buffers) < len(fresh):
        context.table.write(entry for record in fresh for entry in record.descriptors())
    buffers = [each for each in buffers if each.needs_clear]
    images = [each for each in fresh if isinstance(each, Image) and each.needs_layout]
    if buffers or images:
        recording = Recording.begin(context)
        try:
            _record(context, recording.handle, buffers, images)
            for record in (*buffers, *images):
                record.hold()
                recording.zombies.append(record)
            recording.end()
            context.timeline.submit([recording])
        finally:
            recording.let_go()
    context.fresh.clear()


def _record(context: Context, commands: int, buffers: list[Buffer], images: list[Image]) -> None:
    for buffer in buffers:
        context.vk.vkCmdFillBuffer(commands, buffer.handle, 0, vk.WHOLE_SIZE, 0)
    if images:
        layouts = [barriers.discard(i.handle, i.whole(), barriers.EVERYTHING) for i in images]
        context.vk.vkCmdPipelineBarrier2(commands, barriers.dependency((), layouts))
    for image in images:
        if image.needs_clear:
            clear_image(
                context.vk, commands, image, image.whole(), initial_value(image.info.format)
            )
