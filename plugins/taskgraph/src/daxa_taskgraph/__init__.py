"""A task graph that derives all synchronisation for Daxa."""

from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

if TYPE_CHECKING:
    from ._access import Access
    from ._declarations import TaskHandle
    from ._graph import TaskGraph
    from ._heads import TaskHead
    from ._report import Report, TransientInfo
    from ._resources import TaskBuffer, TaskImage, TaskImageView, TaskResource
    from ._snapshot import Snapshot
    from ._task import Task

_HOMES = {
    "TaskGraph": "_graph",
    "Task": "_task",
    "TaskHandle": "_declarations",
    "TaskHead": "_heads",
    "Access": "_access",
    "TaskResource": "_resources",
    "TaskBuffer": "_resources",
    "TaskImage": "_resources",
    "TaskImageView": "_resources",
    "Snapshot": "_snapshot",
    "Report": "_report",
    "TransientInfo": "_report",
}

__all__ = [
    "TaskGraph",
    "Task",
    "TaskHandle",
    "TaskHead",
    "Access",
    "TaskResource",
    "TaskBuffer",
    "TaskImage",
    "TaskImageView",
    "Snapshot",
    "Report",
    "TransientInfo",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        # Finding the plugins imports this package, which must cost a program nothing.
        from importlib import import_module

        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__


name_publicly(
    __name__,
    private={
        "_FilledHead": "_heads.FilledHead",
        "_Phase": "_schedule.Phase",
        "_Slot": "_heads.Slot",
        "_StageAccesses": "_access.StageAccesses",
    },
    released={
        "_access": "Access StageAccesses=_StageAccesses",
        "_declarations": "TaskHandle",
        "_graph": "TaskGraph",
        "_heads": "TaskHead FilledHead=_FilledHead Slot=_Slot",
        "_report": "Report TransientInfo",
        "_resources": "TaskBuffer TaskImage TaskImageView TaskResource",
        "_schedule": "Phase=_Phase",
        "_task": "Task",
    },
)
