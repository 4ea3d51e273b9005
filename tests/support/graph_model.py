"""Random programs of tasks, and what running them one after another gives, in numpy.

A resource is a dict from (mip, layer) to a flat array of uint32; a buffer has the one key (0, 0).
"""

import itertools
from typing import NamedTuple

import numpy as np

SIDE = 4


class Shape(NamedTuple):
    """A buffer of `words`, or with none an image of SIDE by SIDE."""

    words: int = 0
    mips: int = 1
    layers: int = 1

    def length(self, mip):
        return self.words or (SIDE >> mip) ** 2

    def filled(self, rng):
        keys = itertools.product(range(self.mips), range(self.layers))
        return {key: rng.integers(0, 1 << 32, self.length(key[0]), np.uint32) for key in keys}


class Part(NamedTuple):
    handle: int
    mips: range
    layers: range

    def subresources(self):
        return list(itertools.product(self.mips, self.layers))


class Op(NamedTuple):
    """One task. `hidden` ones also use a buffer that the graph does not know."""

    kind: str
    dst: Part
    src: Part | None
    value: int
    static: bool
    sampled: bool = False
    hidden: bool = False
    queue: str = "main"

    def pairs(self):
        """Each key of `dst`, with the key of `src` that it is made from."""
        return zip(
            self.dst.subresources(),
            itertools.cycle(self.src.subresources() if self.src else [None]),
        )


TRANSFERS = ("clear", "copy", "copy", "upload")
ALL_KINDS = (*TRANSFERS, "write", "write", "update", "update", "add", "add", "add", "draw")
OUTSIDE = [Shape(16)] * 3 + [Shape(0, 3, 2)] * 2


class Program(NamedTuple):
    """Its first handles stand for outside resources, and the rest are transients."""

    shapes: list[Shape]
    ops: list[Op]


def _span(rng, total):
    first = int(rng.integers(total))
    return range(total) if rng.random() < 0.3 else range(first, int(rng.integers(first, total)) + 1)


def _cells(part, homes):
    return {(homes[part.handle], key) for key in part.subresources()} if part else set()


def _can_copy(shapes, src, dst, dst_defined):
    a, b = shapes[src.handle], shapes[dst.handle]
    if not a.words and not b.words:
        return src.mips == dst.mips and len(src.layers) == len(dst.layers)
    have, room = (s.length(p.mips[0]) * len(p.layers) for s, p in ((a, src), (b, dst)))
    one_mip = len(src.mips) == len(dst.mips) == 1
    return one_mip and (
        (have == room or (have < room and dst_defined)) if b.words else have >= room
    )


def random_program(rng, kinds, count):
    shapes = list(OUTSIDE)
    for _ in range(count // 3):
        words = int(rng.choice([0, 0, 0, 16, 16, 40, 300]))
        shapes.append(Shape(words) if words else Shape(0, *map(int, rng.integers(1, 4, 2))))
    homes = range(len(shapes))
    defined = {(h, key) for h, shape in enumerate(OUTSIDE) for key in shape.filled(rng)}
    ops = []

    def pick():
        # Transients come and go, so that they can share memory.
        near = len(OUTSIDE) + len(ops) // 3 + int(rng.integers(-2, 1))
        handle = min(near, homes[-1]) if rng.random() < 0.65 else int(rng.integers(len(OUTSIDE)))
        return Part(handle, _span(rng, shapes[handle].mips), _span(rng, shapes[handle].layers))

    while len(ops) < count:
        kind = str(rng.choice(kinds))
        for _ in range(30):
            dst, src = pick(), None if kind in ("clear", "upload") else pick()
            dst_defined = _cells(dst, homes) <= defined
            if (
                _cells(src, homes) <= defined - _cells(dst, homes)
                and (dst_defined or kind not in ("update", "add"))
                and (kind != "copy" or _can_copy(shapes, src, dst, dst_defined))
                and (kind != "draw" or not shapes[dst.handle].words)
            ):
                static, sampled, hidden = map(bool, rng.random(3) < (0.5, 0.5, 0.3))
                static = kind in ("clear", "copy") or (static and kind != "upload")
                value = int(rng.integers(1 << 20))
                ops.append(Op(kind, dst, src, value, static, sampled, hidden and kind == "write"))
                defined |= _cells(dst, homes)
                break
    return Program(shapes, ops)


def over_queues(rng, program):
    """The same program, with each task on any queue that takes it. Neighbours often share one."""
    ops, queue = [], "main"
    for op in program.ops:
        is_buffer = bool(program.shapes[op.dst.handle].words)
        copies = op.kind in ("copy", "upload") or (op.kind == "clear" and is_buffer)
        allowed = ["main", "compute", "transfer"][: 1 if op.kind == "draw" else 2 + copies]
        if queue not in allowed or rng.random() < 0.5:
            queue = str(rng.choice(allowed))
        ops.append(op._replace(queue=queue))
    return program._replace(ops=ops)


def random_homes(rng, program):
    """The outside resource of each handle. Two may share one, unless a task would race itself."""
    while True:
        homes = list(range(len(program.shapes)))
        for group in ([0, 1, 2], [3, 4]):
            chosen = rng.choice(group, len(group), replace=rng.random() < 0.3)
            homes[group[0] : group[-1] + 1] = map(int, chosen)
        if not any(_cells(op.src, homes) & _cells(op.dst, homes) for op in program.ops):
            return homes


def fewest_batches(program, homes):
    """The longest chain of tasks of which each conflicts with the one before."""
    cells = [(_cells(op.src, homes), _cells(op.dst, homes)) for op in program.ops]
    depths = []
    for op, (reads, writes) in zip(program.ops, cells, strict=True):
        depths.append(1)
        for at, earlier in enumerate(program.ops[: len(depths) - 1]):
            both_write = writes & cells[at][1] and not op.kind == earlier.kind == "add"
            if both_write or reads & cells[at][1] or writes & cells[at][0]:
                depths[-1] = max(depths[-1], depths[at] + 1)
            if op.hidden and earlier.hidden:
                depths[-1] = max(depths[-1], depths[at] + 1)
    return max(depths)


def upload_data(op, frame, length):
    return np.arange(length, dtype=np.uint32) + np.uint32(op.value + frame)


def run_in_order(program, homes, outside, hidden, frame):
    """Change `outside` and `hidden` as one execution does."""
    data = [outside[home] if home < len(outside) else {} for home in homes]
    for op in program.ops:
        dst, shape = data[op.dst.handle], program.shapes[op.dst.handle]
        if op.kind == "copy":
            words = np.concatenate([data[op.src.handle][key] for key in op.src.subresources()])
        for key, src_key in op.pairs():
            length = shape.length(key[0])
            if op.kind == "clear":
                dst[key] = np.full(length, op.value, np.uint32)
            elif op.kind == "upload":
                dst[key] = upload_data(op, frame, length)
            elif op.kind == "copy":
                taken, words = words[:length], words[length:]
                dst[key] = np.concatenate([taken, dst.get(key, taken)[len(taken) :]])
            else:
                made = np.resize(data[op.src.handle][src_key], length) + np.uint32(op.value)
                factor = {"update": 3, "add": 1}.get(op.kind)
                dst[key] = made + dst[key] * np.uint32(factor) if factor else made
        if op.hidden:
            hidden[...] = hidden * np.uint32(3) + np.resize(data[op.src.handle][src_key], 16)
