"""Writes down each submission that reaches the driver, and which ones its semaphores order."""

import collections
from typing import NamedTuple

from daxa_core import vk
from support.spy import Spy


class Submit(NamedTuple):
    queue: int
    waits: dict
    signals: dict
    # (function, arguments), with a barrier's arguments turned into its changes of family.
    commands: list

    def has(self, function):
        return any(name == function for name, _ in self.commands)

    def handovers(self):
        return [c for name, changes in self.commands if "Barrier" in name for c in changes]


class Submits:
    """Make it before the device."""

    def __init__(self, monkeypatch):
        self.spy = Spy(monkeypatch)
        self.all = []
        self._recorded = collections.defaultdict(list)
        watched = "CopyBuffer", "CopyBufferToImage", "FillBuffer", "UpdateBuffer"
        watched += "Dispatch", "ClearColorImage"
        self.spy.watchers = {
            "vkQueueSubmit2": self._submit,
            "vkBeginCommandBuffer": lambda commands, _: self._recorded.pop(commands, None),
            "vkCmdPipelineBarrier2": self._barrier,
            **{f"vkCmd{name}": self._noting(f"vkCmd{name}") for name in watched},
        }

    def _noting(self, name):
        return lambda commands, *arguments: self._recorded[commands].append((name, arguments))

    def _barrier(self, commands, address):
        info = vk.DependencyInfo.from_address(address)
        changes = [
            (each.image, each.srcQueueFamilyIndex, each.dstQueueFamilyIndex)
            for each in info.pImageMemoryBarriers[: info.imageMemoryBarrierCount]
            if each.srcQueueFamilyIndex != each.dstQueueFamilyIndex
        ]
        self._recorded[commands].append(("vkCmdPipelineBarrier2", changes))

    def _submit(self, queue, count, address, fence):
        info = vk.SubmitInfo2.from_address(address)
        waits = info.pWaitSemaphoreInfos[: info.waitSemaphoreInfoCount]
        signals = info.pSignalSemaphoreInfos[: info.signalSemaphoreInfoCount]
        buffers = info.pCommandBufferInfos[: info.commandBufferInfoCount]
        commands = [c for each in buffers for c in self._recorded[each.commandBuffer]]
        points = ({each.semaphore: each.value for each in side} for side in (waits, signals))
        self.all.append(Submit(queue, *points, commands))

    def last(self):
        return len(self.all) - 1

    def ordered(self, first, second):
        """Whether the one must end before the other starts, were each queue a real one."""
        before = [self.all[first]]
        for submit in self.all[first + 1 : second + 1]:
            if any(_follows(submit, earlier) for earlier in before):
                before.append(submit)
        return before[-1] is self.all[second] and first < second


def _follows(submit, earlier):
    # The last semaphore that a submission signals is its queue's timeline.
    same_queue = list(submit.signals)[-1] == list(earlier.signals)[-1]
    return same_queue or any(submit.waits.get(s, -1) >= v for s, v in earlier.signals.items())
