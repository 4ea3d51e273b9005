"""Handing recorded commands to their queue."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ... import _checks as checks
from ..._errors import UsageError
from ..lifetime.handle import owned_by
from ..queue.device_queue import DeviceQueue
from ..queue.recording import Recording
from ..queue.semaphores import SemaphoreUse
from ..queue.submission import Submission
from ..resources.images import Image
from ..values.enums import ImageUsage, Queue
from .command_list import CommandList
from .state import Contents, RecordingDevice

_IN_SHADERS = ImageUsage.SHADER_SAMPLED | ImageUsage.SHADER_STORAGE
_LISTS = "what is submitted (from complete())"


def submit_lists(
    device: RecordingDevice, commands: Iterable[Any], asked: Any, wait: Any, signal: Any
) -> Submission:
    """`Device.submit`. `asked` is its `queue=`."""
    logical, queues = device._logical, device._queues
    lists: list[Any] = []
    for entry in commands:
        if type(entry) is CommandList or not isinstance(entry, Iterable):
            lists.append(entry)
        else:
            lists += entry if type(entry) is list else checks.items(entry, "what is submitted")
    if asked is not None:
        with logical:
            queue = queues.get(checks.member(asked, Queue, "queue"))
    elif lists:
        queue = owned_by(logical, lists[0], CommandList, _LISTS)._contents.queue
    else:
        queue = queues.main
    queues.before_submit(queue)
    with logical.lock:
        if logical.failure:
            logical.check()
        recordings, destroyed = [], device._resources.registry.destroyed_count
        for each in lists:
            if type(each) is not CommandList or each.device is not device:
                owned_by(logical, each, CommandList, _LISTS)
            if each._contents.queue is not queue:
                raise UsageError(
                    f"{each} was recorded for the {each.queue.value} queue, and this submission "
                    f"goes to the {queue.kind.value} one. Submit each queue's lists by themselves."
                )
            if not each._reusable or each._checked_at != destroyed:
                each._check_submit(1 if each._reusable else lists.count(each))
            recordings.append(each._recording)
        if queue is queues.main and wait is signal and isinstance(wait, tuple) and not wait:
            number = queues.submit(queue, recordings)
        else:
            use = SemaphoreUse(device, queue, wait, signal)
            number = submit_with(device, queue, recordings, [e._contents for e in lists], use)
        for each in lists:
            each._submitted = True
    if logical.messages:
        logical.raise_messages()
    return Submission(device, number, queue)


def submit_with(
    device: RecordingDevice,
    queue: DeviceQueue,
    recordings: Sequence[Recording],
    contents: Sequence[Contents],
    use: SemaphoreUse,
) -> int:
    """Under the lock: a submission with semaphores, or to a queue other than the main one."""
    queues = device._queues
    # Collecting may free images, so it comes before they are listed, or with a watcher afterwards.
    if not device._logical.watcher:
        device._garbage.collect_before(recordings)
    exclusive = device._resources.images.exclusive
    touched = _touched(exclusive, contents) if queue.family != queues.main.family else {}
    for image in touched:
        image.hold()
    try:
        number = queues.submit(queue, recordings, use.waits, use.signals, touched)
    finally:
        for image in touched:
            image.release()
    use.submitted(number)
    return number


def _touched(exclusive: dict[int, Image], contents: Sequence[Contents]) -> dict[Image, None]:
    """Which of the images that only the main family owns these commands may use."""
    if not exclusive:
        return {}
    images = [exclusive[id] for each in contents for id in each.ids if id in exclusive]
    if any(program._uses_images for each in contents for program in each.programs):
        # A shader may find any id in a buffer. A placed image or a swapchain's is left out unless
        # it is named, since its memory may be another's now.
        images += [i for i in exclusive.values() if i.info.usage & _IN_SHADERS and not i.parent]
    return dict.fromkeys(images)
