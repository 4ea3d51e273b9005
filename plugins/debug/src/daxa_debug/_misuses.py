"""Putting into words what footprints show: hazards, and tasks that do more than they declared."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from daxa_core import BufferId, Queue
from daxa_core.watching import Use

from . import _reports as reports
from ._footprints import Footprint, Plane, Share
from ._hazards import Hazard
from ._reports import Report
from ._resources import Resources
from ._spans import first_shared, span, union
from ._stages import DEPTH_TESTS


def _who(footprint: Footprint) -> str:
    site = footprint.site
    return f"{footprint.command}" + (f" ({reports.place(site)})" if site else "")


def _verb(footprint: Footprint) -> str:
    return "wrote" if footprint.mode.writes else "read"


def _part(plane: Plane, place: int | None, resources: Resources) -> str:
    resource, label = resources.find(plane.id), resources.label(plane.id)
    if not resource or not (image := resource.image):
        has_offset = place is not None and isinstance(plane.id, BufferId)
        return f"offset {place:,} of {label}" if has_offset else label
    mip = f"mip level {plane.mip} of " if image.mip_levels > 1 else ""
    if place is None:
        return mip + label
    texel = []
    for side in image.mip_size(plane.mip):
        place, along = divmod(place, side)
        texel.append(str(along))
    layer = f"layer {place} of " if image.array_layers > 1 else ""
    return f"texel ({', '.join(texel[: image.dimensions])}) of {layer}{mip}{label}"


def _cause(hazard: Hazard) -> tuple[str, str]:
    """What two commands of one queue lack, and the remedy."""
    first, second = hazard.earlier.command, hazard.later.command
    lack = "with no barrier between them"
    if first is second.in_pass:
        return "and that is its own pass", "Draw to another image, or read from a copy."
    if first.in_pass and first.in_pass is second.in_pass:
        return (
            lack,
            "A render pass can hold no barrier. End it, and call cmd.barrier() there.",
        )
    if hazard.has_barrier:
        lack = "and no barrier between them covers their stages"
    if first.declaration is not second.declaration:
        return lack, (
            "Have both tasks declare the resource, with the stages and the access that they use. "
            "Concurrent writes must be atomic, or to different places."
        )
    if hazard.has_barrier:
        return lack, "Widen src= and dst= of the barrier, or leave them out."
    return lack, "Put cmd.barrier() between the two."


def hazard_report(hazard: Hazard, resources: Resources, queues: Sequence[Queue] = ()) -> Report:
    """`queues` are those of the earlier command and of the later one, if they differ."""
    earlier, later, place, _ = hazard
    first, second = _who(earlier), _who(later)
    lack, remedy = _cause(hazard)
    if queues:
        first, second = (
            f"{w} on the {q.value} queue" for w, q in zip((first, second), queues, strict=True)
        )
        lack = "with no order between the two queues"
        remedy = "Pass the earlier one's submission to the later one's wait=, or use a semaphore."
    what = _part(later.plane, place, resources)
    if earlier.plane.id != later.plane.id:
        what += f", which shares memory with {resources.label(earlier.plane.id)}"
    summary = f"{second} {_verb(later)} {what}, which {first} {_verb(earlier)}, {lack}."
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
    others = union([span(layer * length, length) for layer in every if layer not in layers])
    area = footprint.area
    if area.share is Share.ALL or area.must_meet(others):
        return first_shared(area.spans, others)
    return None


def undeclared_report(
    footprint: Footprint, guarded: Mapping[int, str], resources: Resources
) -> Report | None:
    """`guarded` has the resources that the declaration of the footprint's command is about."""
    command, site, id = footprint.command, footprint.site, footprint.plane.id
    if not command.declaration or id not in guarded:
        return None
    declared = [use for use in command.declaration.uses if use.id == id]
    # Whether a pass changes its depth target is not known.
    writes = footprint.mode.writes and footprint.stages != DEPTH_TESTS
    allowed = [use for use in declared if use.writes or not writes]
    if (place := _first_undeclared(footprint, allowed, resources)) is None:
        return None
    task, what = command.declaration.name, f"{guarded[id]} ({resources.label(id)})"
    if not declared:
        lie, remedy = "did not declare", "Declare it in that task, so that the graph can order it."
    elif not allowed:
        lie, remedy = "declared only as read", "Declare it as written in that task."
    else:
        known = place if footprint.area.share is Share.ALL else None
        what = f"{_part(footprint.plane, known, resources)}, a part of {guarded[id]}"
        lie = "did not declare" + " as written" * writes
        remedy = "Declare those mip levels and layers too."
    who = reports.place(site) if site else f"the {command.name} at {command.place}"
    summary = f"{who} {_verb(footprint)} {what}, which {task} {lie}."
    details = [*reports.quoted(site, command), remedy]
    if site:
        details.insert(-1, f"It was {reports.invocation(site, footprint.invocation)} of {command}.")
    return Report((task, id, lie), summary, details, reports.diagnostic(site, command, summary))
