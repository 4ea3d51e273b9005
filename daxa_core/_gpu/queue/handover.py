"""Letting another queue family use images that the main one owns, for one submission."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence

from ... import vk
from ..resources.images import Image
from ..values import barriers
from .device_queue import DeviceQueue, Points
from .recording import Recording


def submit_with_handover(
    functions: vk.Functions,
    main: DeviceQueue,
    queue: DeviceQueue,
    images: Collection[Image],
    work: tuple[Sequence[Recording], Points, Points],
) -> int:
    """Submit (recordings, waits, signals) on `queue`, which owns the images meanwhile.

    Shaders on the main queue may reach any image, so that queue waits until it has them back.
    """
    recordings, waits, signals = work
    there, back = (main.family, queue.family), (queue.family, main.family)
    with contextlib.ExitStack() as stack:

        def change(on: DeviceQueue, families: tuple[int, int]) -> Recording:
            recording = stack.enter_context(on.own_recording())
            changes = [barriers.change_family(i.handle, i.whole(), families) for i in images]
            functions.vkCmdPipelineBarrier2(recording.handle, barriers.dependency((), changes))
            for image in images:
                image.hold()
                recording.held.append(image)
            recording.end()
            return recording

        # All four are recorded first, so that running out of memory here changes nothing.
        give, take = change(main, there), change(queue, there)
        give_back, take_back = change(queue, back), change(main, back)
        given = main.semaphore, main.submit([give])
        others = [point for point in waits if point[0] != main.semaphore]
        number = queue.submit([take, *recordings, give_back], [*others, given], signals)
        main.submit([take_back], [(queue.semaphore, number)])
    return number
