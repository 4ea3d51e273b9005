"""Putting into words what footprints show: hazards, and tasks that do more than they declared."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from daxa_core import BufferId, Queue
from daxa_core.watching import Use

from . import _reports as reports
from ._footprints import Footprint, Plane
from ._hazards import Hazard
from ._reports import Report
from ._resources import Resources


def _who(footprint: Footprint) -> str:
    site = footprint.site
    return f"{footprint.command}" + (f" ({reports.place(site)})" if site else "")


def _verb(footprint: Footprint) -> str:
    return "wrote" if footprint.mode.writes else "read"


def _part(plane: Plane, place: int, resources: Resources) -> str:
    resource, label = resources.find(plane.id), resources.label(plane.id)
    if not resource or not (image := resource.image):
        return f"offset {place:,} of {label}" if isinstance(plane.id, BufferId) else label
    texel = []
    for side in image.mip_size(plane.mip):
        place, along = divmod(place, side)
        texel.append(str(along))
    layer = f"layer {place} of " if image.array_layers > 1 else ""
    mip = f"mip level {plane.mip} of " if image.mip_levels > 1 else ""
    return f"texel ({', '.join(texel[: image.dimensions])}) of {layer}{mip}{label}"


def hazard_report(hazard: Hazard, resources: Resources, queues: Sequence[Queue] = ()) -> Report:
    """`queues` are those of the earlier command and of the later one, if they differ."""
    earlier, later, place, has_barrier = hazard
    first, second = _who(earlier), _who(later)
    lack, remedy = "with no barrier between them", "Put cmd.barrier() between the two."
    if queues:
        first, second = (
            f"{w} on the {q.value} queue" for w, q in zip((first, second), queues, strict=True)
        )
        lack = "with no order between the two queues"
        remedy = "Pass the earlier one's submission to the later one's wait=, or use a semaphore."
    elif earlier.command.in_pass and earlier.command.in_pass is later.command.in_pass:
        remedy = "A render pass can hold no barrier. End it, call cmd.barrier() and begin another."
    elif earlier.command.declaration is not later.command.declaration:
        remedy = (
            "Have both tasks declare the resource, with the stages and the access that they use."
        )
    elif has_barrier:
        lack = "and no barrier between them covers their stages"
        remedy = "Widen src= and dst= of the barrier, or leave them out."
    summary = (
        f"{second} {_verb(later)} {_part(later.plane, place, resources)}, which {first} "
        f"{_verb(earlier)}, {lack}."
    )
    quotes = (line for each in (earlier, later) for line in reports.quoted(each.site, each.command))
    shader = later if later.site else earlier
    found = reports.diagnostic(shader.site, shader.command, summary)
    key = str(earlier.command), str(later.command), later.plane.id
    return Report(key, summary, [*dict.fromkeys(quotes), remedy], found)


def _first_undeclared(footprint: Footprint, uses: list[Use], resources: Resources) -> int | None:
    """The first texel that none of these uses of its image covers, or for other resources 0."""
    resource, plane = resources.find(footprint.plane.id), footprint.plane
    if not resource or not (image := resource.image):
        return None if uses else 0
    covering = [use for use in uses if use.mips is None or plane.mip in use.mips]
    every = range(image.array_layers)
    layers = {layer for use in covering for layer in use.layers or every}
    if not uses or len(layers) == len(every):
        return None if uses else 0
    # Which mip levels a sampler reads cannot always be told.
    if not covering and footprint.site and footprint.site.guesses_level:
        return None
    length = math.prod(image.mip_size(plane.mip))
    for start, end in footprint.spans.T.tolist():
        for layer in range(start // length, (end - 1) // length + 1):
            if layer not in layers:
                return max(start, layer * length)
    return None


def undeclared_report(
    footprint: Footprint, guarded: Mapping[int, str], resources: Resources
) -> Report | None:
    """`guarded` has the resources that the declaration of the footprint's command is about."""
    command, site, id = footprint.command, footprint.site, footprint.plane.id
    if not site or not command.declaration or id not in guarded:
        return None
    declared = [use for use in command.declaration.uses if use.id == id]
    allowed = [use for use in declared if use.writes or not footprint.mode.writes]
    if (place := _first_undeclared(footprint, allowed, resources)) is None:
        return None
    task, what = command.declaration.name, f"{guarded[id]} ({resources.label(id)})"
    if not declared:
        lie, remedy = "did not declare", "Declare it in that task, so that the graph can order it."
    elif not allowed:
        lie, remedy = "declared only as read", "Declare it as written in that task."
    else:
        what = f"{_part(footprint.plane, place, resources)}, a part of {guarded[id]}"
        lie = "did not declare" + " as written" * footprint.mode.writes
        remedy = "Declare those mip levels and layers too."
    summary = f"{reports.place(site)} {_verb(footprint)} {what}, which {task} {lie}."
    details = [
        *reports.quoted(site, command),
        f"It was {reports.invocation(site, footprint.invocation)} of {command}.",
        remedy,
    ]
    return Report((task, id, lie), summary, details, reports.diagnostic(site, command, summary))
