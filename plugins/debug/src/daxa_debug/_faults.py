"""Putting into words what a shader's checks refused."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from daxa_core import ImageViewType

from . import _protocol as protocol
from . import _reports as reports
from ._commands import Command
from ._execution import Words
from ._footprints import resource_behind
from ._misfits import misfit
from ._protocol import Check, Mode, Site, Space
from ._reports import Report
from ._resources import Resource, Resources, Snapshot, space_of
from ._rewrite import indirect

_VERBS = {
    Mode.READ: "read",
    Mode.WRITE: "wrote",
    Mode.ATOMIC_READ: "read",
    Mode.ATOMIC_WRITE: "changed",
}
_NOUNS = {
    Space.BUFFER: "buffer",
    Space.VIEW: "image",
    Space.SAMPLER: "sampler",
    Space.STRUCTURE: "tlas",
}
_OUTCOMES = {
    Check.ASSERT: "The shader went on.",
    Check.VERTEX: "Its inputs were undefined.",
    Check.COUNT: "That workgroup drew nothing.",
}
_OF_ACCESSES = (
    ("The read gave zero.", "The reads gave zero."),
    ("The write was dropped.", "The writes were dropped."),
)
_PAST_THE_END = "Return early when the index is past the end, or make the buffer larger."
_FEWER_GROUPS = "Return early when the index is past the end, or dispatch fewer workgroups."
_TOO_EARLY = "Destroy a resource only after recording the last command that uses it."
_UNSET = "Set that field of the push constant or of the struct in a buffer, or test it first."
# No process has memory this low, so an address here is a small number, or null plus an offset.
_NEAR_NULL = 1 << 16


class _Cause(NamedTuple):
    """What the shader did, what to do about it, and what tells it from others on its line."""

    deed: str
    remedy: str
    subject: object = None


def _signed(number: int, bits: int = 32) -> int:
    return number - (number >> bits - 1 << bits)


def _bytes(count: int) -> str:
    return "1 byte" if count == 1 else f"{count:,} bytes"


class Faults:
    """Describes the faults of one execution."""

    def __init__(
        self, commands: Sequence[Command], snapshot: Snapshot, resources: Resources
    ) -> None:
        self._commands, self._snapshot, self._resources = commands, snapshot, resources

    def reports(self, table: Words) -> Iterator[Report]:
        """In the order of the commands and of their lines, with a line's write before its reads."""
        found = []
        for key, count, *rest in table[table[:, 0] != 0].tolist():
            number, site_number = divmod(key - 1, 1 << protocol.SITE_BITS)
            command, who, numbers = self._commands[number], rest[:3], rest[3:]
            if site_number >= indirect.SITE:
                report = self._indirect(command, site_number - indirect.SITE, count, who, numbers)
                found.append(((number, -1, False, 0), report))
            elif command.rewritten:
                site = command.rewritten.sites[site_number]
                report = self._in_shader(command, site, count, who, numbers)
                found.append(((number, site.line, not site.mode.writes, site_number), report))
            else:
                summary = f"a shader had a fault in one of {command}."
                advice = ["Record fewer commands in one list to learn more."]
                found.append(
                    (
                        (number, 0, False, 0),
                        Report(
                            summary, summary, advice, reports.diagnostic(None, command, summary)
                        ),
                    )
                )
        return (report for _, report in sorted(found, key=lambda each: each[0]))

    def _in_shader(
        self, command: Command, site: Site, count: int, who: list[int], numbers: list[int]
    ) -> Report:
        describers: dict[Check, Callable[..., _Cause]] = {
            Check.POINTER: self._pointer,
            Check.RANGE: self._range,
            Check.INDEX: self._index,
            Check.ID: self._id,
            Check.TEXEL: self._texel,
            Check.VERTEX: self._vertex,
            Check.COUNT: self._count,
        }
        describe = describers.get(site.check)
        cause = describe(command, site, *numbers) if describe else _Cause("failed daxa_assert", "")
        summary = f"{reports.place(site)} {cause.deed}."
        others = f", and {count - 1:,} more" if count > 1 else ""
        outcome = _OUTCOMES.get(site.check) or _OF_ACCESSES[site.mode.writes][count > 1]
        remedy = cause.remedy
        if remedy == _PAST_THE_END and command.name == "dispatch":
            remedy = _FEWER_GROUPS
        size = cause.subject.size if isinstance(cause.subject, Resource) else 0
        # There may have been one invocation for each of the buffer's bytes.
        if cause.remedy == _PAST_THE_END and size > 1 and size // site.size + count == size:
            remedy = f"Sizes are in bytes: {size:,} elements take {size * site.size:,}. {remedy}"
        details = [
            *reports.quoted(site, command),
            f"It was {reports.invocation(site, who)} of {command}{others}. {outcome}",
            *[remedy] * bool(remedy),
        ]
        key = site.check, site.file, site.line, cause.subject, str(command)
        return Report(key, summary, details, reports.diagnostic(site, command, summary))

    def _outside(self, site: Site, offset: int, where: str, size: int, subject: object) -> _Cause:
        deed = f"{_VERBS[site.mode]} {_bytes(site.size)} at offset {offset:,} of {where}"
        if offset < 0:
            return _Cause(f"{deed}, before its start", "Check how the index is computed.", subject)
        return _Cause(f"{deed}, which has {size:,}", _PAST_THE_END, subject)

    def _pointer(
        self, command: Command, site: Site, slot: int, low: int, high: int, *unused: int
    ) -> _Cause:
        number, did = high << 32 | low, f"{_VERBS[site.mode]} {_bytes(site.size)}"
        if site.space is Space.STRUCTURE:
            deed = f"traced the address {number:#x}, which is no live tlas's"
            return _Cause(deed, "Pass info_tlas(device, tlas).address, and keep that tlas alive.")
        if buffer := self._snapshot.at(Space.BUFFER, slot):
            offset = _signed(number, 64)
            if not 0 <= offset <= buffer.size - site.size:
                return self._outside(site, offset, str(buffer), buffer.size, buffer)
            return _Cause(
                f"{did} at offset {offset:,} of {buffer}, which is misaligned: the address must be "
                f"a multiple of {site.alignment}",
                "Check the offset that was added to the address, and the pointer's alignment.",
                buffer,
            )
        if not number:
            return _Cause(
                f"{did} through a null pointer" + f", '{site.text}'" * bool(site.text), _UNSET
            )
        if high >> 30 == protocol.ID_MARK:
            named = self._resources.find(number)
            if named and space_of(named.id) is Space.BUFFER and self._is_alive(named):
                remedy = "Turn it into an address with daxa_id_to_address, or pass a pointer."
                return _Cause(f"{did} through a pointer that holds the id of {named}", remedy)
            why, remedy, _ = self._bad_id(Space.BUFFER, low, high if named else high & ~(1 << 30))
            return _Cause(f"{did} through a pointer that was made from {why}", remedy)
        buffers = [each for each in self._snapshot.slots[Space.BUFFER] if each]
        for buffer in reversed(self._resources.dead_buffers() + buffers):
            if 0 <= number - buffer.address < buffer.size:
                deed = f"{did} through a pointer into {buffer}, which has been destroyed"
                return _Cause(deed, _TOO_EARLY, buffer)
        deed = f"{did} through the pointer {number:#x}, which is in no buffer"
        before = max(
            (b for b in buffers if b.address <= number), key=lambda b: b.address, default=None
        )
        if before and number - before.address - before.size < _NEAR_NULL:
            offset = number - before.address
            deed += f": it is at offset {offset:,} of {before}, which has {before.size:,}"
        return _Cause(
            deed, "Give a pointer a buffer, or an address from get_buffer_device_address."
        )

    def _range(
        self, command: Command, site: Site, key: int, offset: int, size: int, element: int
    ) -> _Cause:
        buffer, bound = resource_behind(key, command, self._snapshot, self._resources)
        where = str(buffer or "a buffer")
        if bound.id and buffer and (bound.offset or buffer.size - size >= site.size):
            where = f"the range bound at offset {bound.offset:,} of {buffer}"
        if _signed(element) < 0:
            deed = f"{_VERBS[site.mode]} element {_signed(element):,} of {where}"
            return _Cause(deed, "Check how the index is computed.", key)
        if offset >> 31 and element:
            deed = f"{_VERBS[site.mode]} element {element:,} of {where}, which has {_bytes(size)}"
            return _Cause(deed, _PAST_THE_END, key)
        return self._outside(site, offset, where, size, key)

    def _index(self, command: Command, site: Site, index: int, length: int, *unused: int) -> _Cause:
        array = f"'{site.text}'" if site.text else "an array"
        deed = f"{_VERBS[site.mode]} element {_signed(index):,} of {array}, which has {length:,}"
        return _Cause(
            deed, f"Keep the index below {length:,}, or declare more elements.", site.text
        )

    def _texel(self, command: Command, site: Site, where: int, *texel: int) -> _Cause:
        level, key = divmod(where, 1 << protocol.MODE_SHIFT)
        resource = resource_behind(key, command, self._snapshot, self._resources)[0]
        remedy = "Return early when the coordinate is outside the image, or clamp it."
        if not resource or not resource.view or not resource.image:
            outside = resource or "its image"
            deed = f"{_VERBS[site.mode]} texel {_signed(texel[0]):,}, which is outside {outside}"
            return _Cause(deed, remedy, key)
        view, label = resource.view, self._label(resource)
        if level >= len(view.mips):
            deed = f"read mip level {level} of {label}, which has {len(view.mips)}"
            return _Cause(deed, "Clamp the level, or create the image with more.", key)
        size = list(resource.image.mip_size(view.mips[level])[: resource.image.dimensions])
        shown = list(texel[: len(size)])
        if view.type >= ImageViewType.CUBE:
            size, shown = [*size, len(view.layers)], [*shown, texel[2]]
        mip = f"mip level {level} of " if level else ""
        place = ", ".join(str(_signed(each)) for each in shown)
        sides = " by ".join(map(str, size))
        deed = f"{_VERBS[site.mode]} texel ({place}) of {mip}{label}, which has {sides}"
        return _Cause(deed, remedy, key)

    def _vertex(self, command: Command, site: Site, index: int, held: int, *unused: int) -> _Cause:
        return _Cause(
            f"was run for vertex {_signed(index):,}, and the vertex buffers hold {held:,}",
            "Check the indices, their type and vertex_offset, and the dtype in vertex_inputs.",
        )

    def _count(self, command: Command, site: Site, count: int, most: int, *unused: int) -> _Cause:
        deed = f"asked for {count:,} {site.text}, and the most is {most:,}"
        return _Cause(deed, "Clamp the count.", site.text)

    def _label(self, resource: Resource) -> str:
        if resource.view and resource.view.image != resource.id:
            return f"{resource} of {self._resources.label(resource.view.image)}"
        return str(resource)

    def _is_alive(self, resource: Resource) -> bool:
        space, slot = space_of(resource.id), resource.id.index
        if space is Space.NONE:
            return self._resources.is_alive(resource.id)
        return self._snapshot.at(space, slot) is resource and self._snapshot.is_alive(space, slot)

    def _id(
        self, command: Command, site: Site, low: int, high: int, needs: int, *unused: int
    ) -> _Cause:
        if high and not high >> 30 and command.rewritten:
            length, place = divmod(high, 1 << protocol.PLACE_BITS)
            named = site._replace(text=command.rewritten.bound[place][2])
            return self._index(command, named, low, length)
        resource = (
            self._resources.find(high << 32 | low) if high else self._snapshot.at(site.space, low)
        )
        if resource and space_of(resource.id) is site.space and self._is_alive(resource):
            return _Cause(*misfit(resource, self._label(resource), needs), resource)
        why, remedy, _ = self._bad_id(site.space, low, high)
        return _Cause(f"used {why}", remedy, why)

    def _bad_id(self, space: Space, low: int, high: int) -> _Cause:
        """For an id, or with `high` 0 an index, that names no live resource of this space."""
        noun = _NOUNS[space]
        if not low and not high:
            return _Cause(f"a null {noun} id", _UNSET)
        resource = self._resources.find(high << 32 | low) if high else self._snapshot.at(space, low)
        if resource and space_of(resource.id) is not space:
            wanted = f"{'an' if noun == 'image' else 'a'} {noun}"
            return _Cause(f"the id of {resource} as {wanted}", f"Pass the id of {wanted} there.")
        if resource:
            return _Cause(f"the id of {resource}, which has been destroyed", _TOO_EARLY)
        shown = f"id {high << 32 | low:#x}" if high else f"index {low:,}"
        remedy = "Pass an id that this device created, unchanged, and keep its resource alive."
        return _Cause(f"the {noun} {shown}, which names no {noun} of this device", remedy)

    def _indirect(
        self, command: Command, limit: int, count: int, who: list[int], numbers: list[int]
    ) -> Report:
        assert command.indirect
        arguments, words = command.indirect, [*numbers, who[1]]
        if limit < len(arguments.limits):
            what, chosen, most = arguments.limits[limit]
            asked = f"{sum(words[each] for each in chosen):,} {what}"
        else:
            asked, most = f"{words[0] * words[1] * words[2]:,} in all", arguments.total
        offset = arguments.offset + who[0] * arguments.stride
        summary = f"{command} asked for {asked}, and the most is {most:,}."
        others = f", and so were {count - 1:,} more" if count > 1 else ""
        details = [
            f"Its arguments were {tuple(words[: arguments.size // 4])}, at offset {offset:,} of "
            f"{self._resources.label(arguments.buffer)}. It was skipped{others}.",
            "Check what writes that buffer, and clamp the counts there.",
        ]
        return Report(
            (str(command), limit), summary, details, reports.diagnostic(None, command, summary)
        )
