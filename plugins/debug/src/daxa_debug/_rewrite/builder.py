"""Writing SPIR-V code with Python's operators."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, cast

from daxa_core.spirv import (
    Capability,
    Instruction,
    MemoryAccess,
    Module,
    Op,
    StorageClass,
    string_words,
)

F = TypeVar("F", bound=Callable[..., Any])
# In GLSL.std.450.
FIND_MSB, F_CLAMP = 75, 43


def _operator(op: int, logical: int = 0, compares: bool = False) -> Callable[[Value, Any], Value]:
    def apply(left: Value, right: Value | int) -> Value:
        code = left.code
        chosen = logical if left.type == code.bool else op
        return code.op(chosen, code.bool if compares else left.type, left, left.like(right))

    return apply


class Value:
    """An id and its type. Integers count as unsigned, and a Python number as a constant."""

    __slots__ = ("code", "id", "type")

    def __init__(self, code: Builder, type: int, id: int) -> None:
        self.code, self.type, self.id = code, type, id

    __add__, __sub__, __mul__ = _operator(Op.IAdd), _operator(Op.ISub), _operator(Op.IMul)
    __floordiv__ = _operator(Op.UDiv)
    __lshift__, __rshift__ = _operator(Op.ShiftLeftLogical), _operator(Op.ShiftRightLogical)
    __and__ = _operator(Op.BitwiseAnd, Op.LogicalAnd)
    __or__ = _operator(Op.BitwiseOr, Op.LogicalOr)
    __lt__ = _operator(Op.ULessThan, compares=True)
    __le__ = _operator(Op.ULessThanEqual, compares=True)
    __gt__ = _operator(Op.UGreaterThan, compares=True)
    equals = _operator(Op.IEqual, compares=True)
    differs = _operator(Op.INotEqual, compares=True)

    def __invert__(self) -> Value:
        return self.code.op(Op.LogicalNot, self.type, self)

    def __getitem__(self, component: int) -> Value:
        kind = self.code.types[self.type].args[1]
        return self.code.op(Op.CompositeExtract, kind, self, component)

    def like(self, other: Value | int) -> Value:
        return other if isinstance(other, Value) else self.code.constant(other, self.type)

    def select(self, then: Value | int, otherwise: Value | int) -> Value:
        first = self.code.value(then)
        return self.code.op(Op.Select, first.type, self, first, first.like(otherwise))

    def at_most(self, limit: Value | int) -> Value:
        return (self < limit).select(self, limit)

    def bits_as(self, kind: int) -> Value:
        return self if kind == self.type else self.code.op(Op.Bitcast, kind, self)

    def load(self) -> Value:
        return self.code.op(Op.Load, self.code.types[self.type].args[2], self, *self._alignment())

    def store(self, value: Value | int) -> None:
        self.code.do(Op.Store, self, self.code.value(value), *self._alignment())

    def _alignment(self) -> tuple[int, ...]:
        is_address = self.code.types[self.type].args[1] == StorageClass.PhysicalStorageBuffer
        return (MemoryAccess.Aligned, 4) if is_address else ()

    def at(self, kind: int, *indices: Value | int) -> Value:
        """Of a pointer: the pointer to a part, which has this type."""
        code = self.code
        pointer = code.pointer(code.types[self.type].args[1], kind)
        return code.op(Op.AccessChain, pointer, self, *map(code.value, indices))


class Builder:
    """Adds to a module. An operand is a `Value`, or a plain number for an id or a literal.

    Attributes:
        types: The module's types, with those that it adds.
        body: Where instructions go, and `label` the block that is open there.
        locals: The new variables of the function that is being written.
        globals: The ids of the new variables outside functions.
        functions: The code of the new functions.
    """

    def __init__(self, module: Module) -> None:
        self.module = module
        self.types = module.types()
        self.body: list[Instruction] = []
        self.label = 0
        self.locals: list[Instruction] = []
        self.globals: list[int] = []
        self.functions: list[Instruction] = []
        # The ids of types, constants and functions, by what they were made from.
        self._made: dict[tuple[Any, ...], Any] = {}
        self.void, self.bool = self.type(Op.TypeVoid), self.type(Op.TypeBool)
        self.u32 = self.type(Op.TypeInt, 32, 0)

    def _once(self, key: tuple[Any, ...], make: Callable[[], Any]) -> Any:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def new_type(self, op: int, *operands: int) -> int:
        kind = self.module.declare_type(op, *operands)
        self.types[kind] = Instruction(op, [kind, *operands])
        return kind

    def type(self, op: int, *operands: int) -> int:
        return int(self._once((op, *operands), lambda: self.new_type(op, *operands)))

    @functools.cached_property
    def u64(self) -> int:
        self.module.add_capability(Capability.Int64)
        return self.type(Op.TypeInt, 64, 0)

    def pointer(self, storage: int, kind: int) -> int:
        return self.type(Op.TypePointer, storage, kind)

    def vector_type(self, length: int, kind: int = 0) -> int:
        return (
            self.type(Op.TypeVector, kind or self.u32, length) if length > 1 else kind or self.u32
        )

    def declared(self, op: int, kind: int, *words: int) -> Value:
        """A constant of any sort."""
        declare = functools.partial(self.module.declare_constant, kind, *words, op=op)
        return Value(self, kind, self._once((op, kind, *words), declare))

    def constant(self, number: int, kind: int = 0) -> Value:
        kind = kind or self.u32
        if kind == self.bool:
            return self.declared(Op.ConstantTrue if number else Op.ConstantFalse, kind)
        high = [number >> 32] if self.types[kind].args[1] == 64 else []
        return self.declared(Op.Constant, kind, int(number) & 0xFFFFFFFF, *high)

    def value(self, value: Value | int) -> Value:
        return value if isinstance(value, Value) else self.constant(value)

    def vector(self, *parts: Value | int) -> Value:
        kind = self.vector_type(len(parts))
        if any(isinstance(part, Value) for part in parts):
            return self.op(Op.CompositeConstruct, kind, *map(self.value, parts))
        return self.declared(Op.ConstantComposite, kind, *(self.value(p).id for p in parts))

    def components(self, value: Value) -> list[Value]:
        op, args = self.types[value.type]
        return [value[i] for i in range(args[2])] if op == Op.TypeVector else [value]

    def address(self, value: Value) -> Value:
        """A pointer or a 64-bit integer, as an unsigned one."""
        is_pointer = self.types[value.type].op == Op.TypePointer
        return self.op(Op.ConvertPtrToU, self.u64, value) if is_pointer else value.bits_as(self.u64)

    def variable(self, storage: int, kind: int, first: Value | None = None) -> Value:
        """A variable outside all functions."""
        pointer, id = self.pointer(storage, kind), self.module.new_id()
        self.module.add(Op.Variable, pointer, id, storage, *([first.id] if first else []))
        self.globals.append(id)
        return Value(self, pointer, id)

    def local(self, first: Value | int) -> Value:
        """A variable of the function, which takes this value here."""
        first = self.value(first)
        pointer = Value(self, self.pointer(StorageClass.Function, first.type), self.module.new_id())
        self.locals.append(
            Instruction(Op.Variable, [pointer.type, pointer.id, StorageClass.Function])
        )
        pointer.store(first)
        return pointer

    def do(self, op: int, *operands: Value | int) -> None:
        ids = [each.id if isinstance(each, Value) else each for each in operands]
        self.body.append(Instruction(op, ids))

    def op(self, op: int, kind: int, *operands: Value | int) -> Value:
        result = Value(self, kind, self.module.new_id())
        self.do(op, kind, result, *operands)
        return result

    def standard(self, number: int, kind: int, *operands: Value) -> Value:
        """An instruction of GLSL.std.450."""
        return self.op(Op.ExtInst, kind, self._standard_set, number, *operands)

    @functools.cached_property
    def _standard_set(self) -> int:
        name = string_words("GLSL.std.450")
        for id, *words in self.module.find(Op.ExtInstImport):
            if words == name:
                return id
        self.module.add(Op.ExtInstImport, id := self.module.new_id(), *name)
        return id

    def start_block(self, label: int) -> None:
        self.label = label
        self.do(Op.Label, label)

    @contextlib.contextmanager
    def when(self, condition: Value) -> Iterator[None]:
        then, after = self.module.new_id(), self.module.new_id()
        self.do(Op.SelectionMerge, after, 0)
        self.do(Op.BranchConditional, condition, then, after)
        self.start_block(then)
        yield
        self.do(Op.Branch, after)
        self.start_block(after)

    def choose(self, condition: Value, then: Callable[[], Value], otherwise: Value) -> Value:
        """Unlike `Value.select`, it runs the code of `then` only where the condition holds."""
        before = self.label
        with self.when(condition):
            result, inside = then(), self.label
        return self.op(Op.Phi, result.type, result, inside, otherwise, before)

    @contextlib.contextmanager
    def loop(self, goes_on: Callable[[], Value]) -> Iterator[None]:
        head, test, body, again, after = (self.module.new_id() for _ in range(5))
        self.do(Op.Branch, head)
        self.start_block(head)
        self.do(Op.LoopMerge, after, again, 2)  # DontUnroll
        self.do(Op.Branch, test)
        self.start_block(test)
        self.do(Op.BranchConditional, goes_on(), body, after)
        self.start_block(body)
        yield
        self.do(Op.Branch, again)
        self.start_block(again)
        self.do(Op.Branch, head)
        self.start_block(after)

    @contextlib.contextmanager
    def count(self, start: Value | int, stop: Value | int, step: int = 1) -> Iterator[Value]:
        counter = self.local(start)
        with self.loop(lambda: counter.load() < stop):
            yield (number := counter.load())
            counter.store(number + step)

    def define(self, write: Callable[..., Value | None], kinds: Sequence[int] = ()) -> Value:
        """Add a function whose body `write(*parameters)` writes. Its type is the result's."""
        outer = self.body, self.label, self.locals
        self.body, self.label, self.locals = [], self.module.new_id(), []
        start = Instruction(Op.Label, [self.label])
        parameters = [Value(self, kind, self.module.new_id()) for kind in kinds]
        if result := write(*parameters):
            self.do(Op.ReturnValue, result)
        else:
            self.do(Op.Return)
        function = Value(self, result.type if result else self.void, self.module.new_id())
        signature = self.type(Op.TypeFunction, function.type, *kinds)
        self.functions += (
            Instruction(Op.Function, [function.type, function.id, 0, signature]),
            *(Instruction(Op.FunctionParameter, [each.type, each.id]) for each in parameters),
            *(start, *self.locals, *self.body, Instruction(Op.FunctionEnd, [])),
        )
        self.body, self.label, self.locals = outer
        return function

    def call(self, write: Callable[..., Value | None], *arguments: Value | int) -> Value:
        values = [self.value(each) for each in arguments]
        kinds = [each.type for each in values]
        function = self._once((write, *kinds), lambda: self.define(write, kinds))
        return self.op(Op.FunctionCall, function.type, function, *values)


def shader_function(method: F) -> Callable[..., Value]:
    """Make a method of an object with a `code` a function of the module, added on first use."""

    def call(self: Any, *arguments: Value | int) -> Value:
        return cast("Builder", self.code).call(method.__get__(self), *arguments)

    return functools.wraps(method)(call)
