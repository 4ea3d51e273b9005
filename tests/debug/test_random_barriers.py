"""Random programs have no report with all the barriers that they need, and one with any left out.

The model keeps each command's words and texels as plain sets.
"""

import random
from typing import Any, NamedTuple

import pytest

import daxa_core as daxa
from support.hazards import ADD, FETCH, FOLLOW, LOAD, READ, SAMPLE, SIDE, STORE, WRITE

Stage = daxa.PipelineStage
LENGTH = SIDE * SIDE


class Command(NamedTuple):
    """Each use is a kind (`READ`, `WRITE` or `ADD`), a resource and a set of places."""

    record: Any
    stage: Stage
    uses: list


def conflict(one, other):
    return any(
        resource == second and places & more and (kind != how or kind == WRITE)
        for kind, resource, places in one.uses
        for how, second, more in other.uses
    )


class Programs:
    def __init__(self, bench, seed):
        self.bench, self.random = bench, random.Random(seed)
        self.buffers = [bench.buffer(f"buffer{n}", LENGTH) for n in range(3)]
        self.images = [bench.image(f"image{n}") for n in range(3)]
        self.pointers = {each: bench.pointer_to(each) for each in self.buffers}

    def _places(self, most_step=1):
        step, count = self.random.randint(1, most_step), self.random.randint(1, 16)
        first = self.random.randrange(LENGTH - (count - 1) * step)
        return range(first, first + count * step, step)

    def _box(self):
        x, y, width, height = (self.random.randint(1, SIDE // 2) for _ in range(4))
        texels = {(y + row) * SIDE + x + column for row in range(height) for column in range(width)}
        return {"offset": (x, y, 0), "size": (width, height, 1)}, texels

    def dispatch(self):
        action = self.random.choice((READ, WRITE, ADD, ADD, FOLLOW, LOAD, STORE, FETCH, SAMPLE))
        resource = self.random.choice(self.images if LOAD <= action <= SAMPLE else self.buffers)
        kind = WRITE if action in (WRITE, FOLLOW, STORE) else ADD if action == ADD else READ
        places, target = self._places(3), self.pointers[resource] if action == FOLLOW else resource
        step = self.bench.step(action, target, places.start, len(places), places.step)
        return Command(step, Stage.COMPUTE_SHADER, [(kind, resource, set(places))])

    def clear(self):
        buffer, words = self.random.choice(self.buffers), self._places()
        return Command(
            lambda cmd: cmd.clear_buffer(buffer, offset=4 * words.start, size=4 * len(words)),
            Stage.TRANSFER,
            [(WRITE, buffer, set(words))],
        )

    def copy(self):
        (src, dst), words = self.random.sample(self.buffers, 2), self._places()
        start = self.random.randrange(LENGTH - len(words))
        spans = {"src_offset": 4 * words.start, "dst_offset": 4 * start, "size": 4 * len(words)}
        uses = [(READ, src, set(words)), (WRITE, dst, set(range(start, start + len(words))))]
        return Command(
            lambda cmd: cmd.copy_buffer_to_buffer(src, dst, **spans), Stage.TRANSFER, uses
        )

    def copy_texels(self):
        buffer, image = self.random.choice(self.buffers), self.random.choice(self.images)
        (box, texels), start, up = (
            self._box(),
            self.random.randrange(40),
            self.random.random() < 0.5,
        )
        words, box["buffer_offset"] = set(range(start, start + len(texels))), 4 * start

        def record(cmd):
            if up:
                cmd.copy_buffer_to_image(buffer, image, **box)
            else:
                cmd.copy_image_to_buffer(image, buffer, **box)

        kinds = (READ, WRITE) if up else (WRITE, READ)
        return Command(
            record, Stage.TRANSFER, [(kinds[0], buffer, words), (kinds[1], image, texels)]
        )

    def draw(self):
        buffer, image = self.random.choice(self.buffers), self.random.choice(self.images)
        rows, words = self.random.randint(1, SIDE), self.random.sample(range(LENGTH), 2)
        return Command(
            lambda cmd: self.bench.draw(cmd, image, buffer, *words, size=(SIDE, rows)),
            Stage.ALL_GRAPHICS,
            [(READ, buffer, set(words)), (WRITE, image, set(range(rows * SIDE)))],
        )

    def make(self):
        """Groups of commands with no conflict. Each group has one with the group before it."""
        kinds = *[self.dispatch] * 5, self.clear, self.copy, self.copy_texels, self.draw
        groups = [[]]
        while len(groups) < 5:
            command = self.random.choice(kinds)()
            if any(conflict(command, each) for each in groups[-1]):
                groups.append([])
            groups[-1].append(command)
        return groups

    def report(self, groups, narrow, dropped=None):
        with self.bench.device.record() as cmd:
            for number, group in enumerate(groups):
                if number and number != dropped:
                    options = {"src": stages(groups[:number]), "dst": stages(groups[number:])}
                    cmd.barrier(**options if narrow else {})
                for command in group:
                    command.record(cmd)
        return self.bench.report()


def stages(groups):
    return Stage(sum({command.stage for group in groups for command in group}))


@pytest.mark.parametrize("narrow", [False, True], ids=["full", "narrow"])
def test_one_dropped_barrier_is_found(bench, narrow):
    programs = Programs(bench, f"{bench.language} {narrow}")
    for number in range(25):
        groups = programs.make()
        assert programs.report(groups, narrow) == "", number
        dropped = programs.random.randrange(1, len(groups))
        report = programs.report(groups, narrow, dropped)
        assert "with no barrier between them" in report, number
        guilty = {
            use[1]
            for command in groups[dropped]
            for use in command.uses
            if any(conflict(command._replace(uses=[use]), each) for each in groups[dropped - 1])
        }
        named = {
            id for id in programs.buffers + programs.images if f"{id.kind} {id.index} " in report
        }
        assert named == guilty, number
