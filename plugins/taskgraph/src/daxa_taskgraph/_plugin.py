"""The hooks of daxa-taskgraph."""

from pathlib import Path

from daxa_core import Header, Struct, hookimpl

DAXA_PLUGIN_API = 1


def _task_head(blob: type[Struct]) -> object:
    from ._heads import TaskHead

    return TaskHead(blob)


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    if language not in ("glsl", "hlsl", "host"):
        return []
    path = Path(__file__).parent / "include" / "task_graph.inl"
    return [Header("daxa/utils/task_graph.inl", path, wrappers={"daxa::task_head": _task_head})]
