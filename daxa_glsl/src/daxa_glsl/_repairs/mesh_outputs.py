"""A mesh shader's output that is written a few components at a time.

That is valid, but lavapipe keeps only the first component. Where one run of code writes them
all, the stores become one.
"""

from __future__ import annotations

from collections.abc import Hashable

from daxa_core.spirv import Instruction, Module, Op, StorageClass

from .._lines import Finding, numbered

# After these, other code may have run, or other invocations may look.
_BREAKS = (Op.Label, Op.FunctionCall, Op.ControlBarrier, Op.MemoryBarrier)
_PURE = (Op.AccessChain, Op.Bitcast, Op.IAdd, Op.ISub, Op.IMul, Op.CompositeExtract)
_OWN_STORAGE = (StorageClass.Function, StorageClass.Private, StorageClass.Input)
_ADVICE = (
    "this writes only a part of a mesh shader's output vector, and lavapipe loses all of its "
    "components but the first. Build the vector in a variable, and write it whole."
)


def join_component_stores(module: Module) -> list[Finding]:
    """Returns a warning for each store that stays apart."""
    vectors = _Vectors(module)
    code: list[Instruction | None] = []
    apart: dict[int, int] = {}  # The line of each such store, by its place in `code`.
    # For each vector that is partly written: by component, its store's place and its value.
    started: dict[tuple[Hashable, ...], dict[int, tuple[int, int]]] = {}
    for line, each in numbered(module):
        vectors.follow(each)
        code.append(each)
        if each.op in _BREAKS:
            started.clear()
        if each.op != Op.Store or (output := vectors.output(each.args[0])) is None:
            continue
        chain, kind, size, component = output
        vector = vectors.sameness(chain[:-1]) if size else ()
        # Any other store may be to the same place, so none may be moved past it.
        for other in [key for key in started if key != vector and key[0] == chain[0]]:
            del started[other]
        if size and component != 0:
            apart[len(code) - 1] = line
        if component is None:
            started.pop(vector, None)
            continue
        parts = started.setdefault(vector, {})
        parts[component] = len(code) - 1, each.args[1]
        if len(parts) == size:
            for place, _ in started.pop(vector).values():
                code[place] = None
                apart.pop(place, None)
            value, pointer = module.new_id(), module.new_id()
            pointer_type = module.declare_type(Op.TypePointer, StorageClass.Output, kind)
            code += (
                Instruction(
                    Op.CompositeConstruct, [kind, value, *(parts[n][1] for n in range(size))]
                ),
                Instruction(Op.AccessChain, [pointer_type, pointer, *chain[:-1]]),
                Instruction(Op.Store, [pointer, value]),
            )
    module.code = [each for each in code if each is not None]
    return [Finding(line, _ADVICE) for line in dict.fromkeys(apart.values())]


class _Vectors:
    """Which vector an output pointer leads into, and which indices are certain to be equal."""

    def __init__(self, module: Module) -> None:
        self._types, self._values = module.types(), module.values()
        self._stores = 0  # Of all that an index may be loaded from, so far.
        self._meanings: dict[int, Hashable] = {}  # Ids with one meaning have one value.

    def follow(self, each: Instruction) -> None:
        op, args = each
        if op in _BREAKS or (op == Op.Store and self.output(args[0]) is None):
            self._stores += 1
        elif op in _PURE:
            self._meanings[args[1]] = op, *self.sameness(args[2:])
        elif op == Op.Load and self._storage(args[2]) in _OWN_STORAGE:
            self._meanings[args[1]] = op, self._stores, *self.sameness(args[2:3])

    def sameness(self, ids: list[int]) -> tuple[Hashable, ...]:
        return tuple(self._meanings.get(each, each) for each in ids)

    def output(self, pointer: int) -> tuple[list[int], int, int, int | None] | None:
        """For a pointer to an output: its base and indices, then the type and size of the vector
        that it is a component of, or zeros, and that component if it is a constant."""
        if self._storage(pointer) != StorageClass.Output:
            return None
        op, args = self._values[pointer]
        chain = args[2:] if op == Op.AccessChain else [pointer]
        kind = self._types[self._values[chain[0]].args[0]].args[2]
        for index in chain[1:]:
            container, value = self._types[kind], self._values[index]
            number = value.args[2] if value.op == Op.Constant else None
            if container.op == Op.TypeVector:
                return chain, kind, container.args[2], number
            kind = container.args[1 + (number or 0) if container.op == Op.TypeStruct else 1]
        return chain, 0, 0, None

    def _storage(self, pointer: int) -> int:
        return self._types[self._values[pointer].args[0]].args[1]
