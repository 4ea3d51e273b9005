"""The present task. It knows a swapchain by its methods, so the window plugin is optional."""

from __future__ import annotations

from typing import NamedTuple, Protocol, runtime_checkable

from daxa_core import ImageId, UsageError

from ._declarations import TaskHandle, blame
from ._resources import TaskImage


@runtime_checkable
class Presenter(Protocol):
    def acquire(self, *, timeout: float | None = None) -> ImageId | None: ...

    def present(self) -> None: ...


class Present(NamedTuple):
    task: TaskHandle
    image: TaskImage
    swapchain: Presenter

    def check(self) -> None:
        """Presenting shows the acquired image, whatever the handle stands for."""
        if not self.image.id or self.image.id != self.swapchain.acquire(timeout=0):
            error = UsageError(
                f"{self.image} is not the image that {self.swapchain} has acquired. In each frame, "
                "set() that image before execute(); add_copy fills it from another."
            )
            raise blame(error, self.task, self.image.name)
