"""Telling whether a rebuilt pipeline would misread the bytes that the program hands it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from daxa_core import CompiledShader, DaxaError, changed_layouts

# For each block of memory, the offset and type of each field.
Layouts = dict[str, dict[str, tuple[int, str]]]


class LayoutChangeError(DaxaError):
    """An edit changed the layout of data that the running program hands to a shader.

    `PipelineManager.reload_all` returns it, and keeps the old pipeline.
    """


def layouts_of(shaders: Iterable[CompiledShader]) -> Layouts:
    return {
        f"{what} of the {shader.stage.name.lower()} shader {shader.name}": {
            member.path: (member.offset, member.type) for member in members
        }
        for shader in shaders
        for what, members in _blocks(shader)
        if members
    }


def _blocks(shader: CompiledShader) -> Iterator[tuple[str, Iterable[Any]]]:
    reflection = shader.reflect()
    yield "the push constants", reflection.push_constants
    for name, members in reflection.pointees.items():
        yield f"the pointee {name}", members
    places = [(binding.set, binding.binding) for binding in reflection.bindings]
    for binding, place in zip(reflection.bindings, places, strict=True):
        # A table's buffers each hold what they like, so its block has no one layout.
        if binding.length and places.count(place) == 1:
            yield (
                f"the buffer at set {place[0]}, binding {place[1]}",
                binding.members,
            )


def shared_differences(shaders: Iterable[CompiledShader]) -> Iterator[str]:
    """The host's view. SPIR-V keeps no trace of a struct that is loaded by byte address."""
    paths = {each.path for shader in shaders for each in shader.dependencies if each.digest}
    for file, struct, difference in changed_layouts(paths):
        yield f"in {f'struct {struct} of ' if struct else ''}{file}, {difference}"


def differences(old: Layouts, new: Layouts) -> Iterator[str]:
    """The first difference in each block that both have."""
    for block, fields in new.items():
        before = old.get(block, fields)
        for path in {**fields, **before}:
            if before.get(path) != fields.get(path):
                was, now = _describe(before.get(path)), _describe(fields.get(path))
                yield f"in {block}, '{path}' was {was} and is now {now}"
                break


def _describe(field: tuple[int, str] | None) -> str:
    return "absent" if field is None else f"{field[1]} at byte {field[0]}"


def refusal(changes: Iterable[str]) -> LayoutChangeError:
    return LayoutChangeError(
        f"the old pipeline stays, since an edit changed a layout: {'; '.join(changes)}. The "
        "program still holds data in the old layout. Undo the edit or restart; or load the "
        "shared file again, rewrite that data, and call reload_all(accept_layouts=True)."
    )
