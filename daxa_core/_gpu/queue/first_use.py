"""What new resources need before a shader can see them, done for all of them at the next submit."""

from __future__ import annotations

from collections.abc import Collection

from ... import vk
from ..resources.buffers import Buffer
from ..resources.images import Image, View
from ..resources.registry import Resource
from ..resources.table import Table
from ..values import barriers
from ..values.clear_values import clear_image, initial_value
from .recording import Recording


def write_descriptors(table: Table, fresh: Collection[Resource]) -> None:
    buffers = [each for each in fresh if isinstance(each, Buffer)]
    table.write_buffers(buffers)
    if len(buffers) < len(fresh):
        views = (each.default_view if isinstance(each, Image) else each for each in fresh)
        table.write_views([each.table_entry() for each in views if isinstance(each, View)])
        table.write(entry for record in fresh for entry in record.descriptors())


def unprepared(fresh: Collection[Resource]) -> tuple[list[Buffer], list[Image]]:
    """The resources that need commands."""
    return (
        [each for each in fresh if isinstance(each, Buffer) and each.needs_clear],
        [each for each in fresh if isinstance(each, Image) and each.needs_layout],
    )


def prepare(
    functions: vk.Functions, recording: Recording, buffers: list[Buffer], images: list[Image]
) -> None:
    """Take images into the general layout, and zero what has no data."""
    commands = recording.handle
    for record in (*buffers, *images):
        record.hold()
        recording.held.append(record)
    for buffer in buffers:
        functions.vkCmdFillBuffer(commands, buffer.handle, 0, vk.WHOLE_SIZE, 0)
    if images:
        layouts = barriers.discard_all([(each.handle, each.recipe.levels) for each in images])
        functions.vkCmdPipelineBarrier2(commands, layouts)
    for image in images:
        if image.needs_clear:
            format = image.info.format
            clear_image(
                functions, commands, image.handle, format, image.whole(), initial_value(format)
            )
