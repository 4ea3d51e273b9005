"""The values of a module's integer and boolean constants, also of those that it computes."""

from __future__ import annotations

import contextlib
import operator
from collections.abc import Callable, Mapping
from typing import Any

from ._module import Instruction, Module
from ._numbers import Op


def _truncating_division(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


_ON_UNSIGNED: dict[int, Callable[..., int]] = {
    Op.UConvert: int,
    Op.IAdd: operator.add,
    Op.ISub: operator.sub,
    Op.IMul: operator.mul,
    Op.UDiv: operator.floordiv,
    Op.UMod: operator.mod,
    Op.Not: operator.invert,
    Op.ShiftLeftLogical: lambda a, b: a << min(b, 64),
    Op.ShiftRightLogical: operator.rshift,
    **dict.fromkeys((Op.BitwiseOr, Op.LogicalOr), operator.or_),
    **dict.fromkeys((Op.BitwiseAnd, Op.LogicalAnd), operator.and_),
    Op.BitwiseXor: operator.xor,
    Op.LogicalNot: operator.not_,
    **dict.fromkeys((Op.IEqual, Op.LogicalEqual), operator.eq),
    **dict.fromkeys((Op.INotEqual, Op.LogicalNotEqual), operator.ne),
    Op.ULessThan: operator.lt,
    Op.ULessThanEqual: operator.le,
    Op.UGreaterThan: operator.gt,
    Op.UGreaterThanEqual: operator.ge,
    Op.Select: lambda condition, a, b: a if condition else b,
}
_ON_SIGNED: dict[int, Callable[..., int]] = {
    Op.SConvert: int,
    Op.SNegate: operator.neg,
    Op.SDiv: _truncating_division,
    Op.SRem: lambda a, b: a - b * _truncating_division(a, b),
    Op.SMod: operator.mod,
    Op.ShiftRightArithmetic: operator.rshift,
    Op.SLessThan: operator.lt,
    Op.SLessThanEqual: operator.le,
    Op.SGreaterThan: operator.gt,
    Op.SGreaterThanEqual: operator.ge,
}
_TRUTH = {
    **dict.fromkeys((Op.ConstantTrue, Op.SpecConstantTrue), 1),
    **dict.fromkeys((Op.ConstantFalse, Op.SpecConstantFalse, Op.ConstantNull), 0),
}
_LITERAL = (Op.Constant, Op.SpecConstant)
_COMPOSITE = (Op.ConstantComposite, Op.SpecConstantComposite)
_CONSTANTS = frozenset((*_TRUTH, *_LITERAL, *_COMPOSITE, Op.SpecConstantOp))


def constant_values(module: Module) -> dict[int, Any]:
    """Each integer or boolean constant as an int, and each composite of them as a tuple, by id.

    Specialization constants count with the values that the module holds. A constant that has no
    such value, as after a division by zero, is left out.
    """
    evaluator = _Evaluator(module.types())
    for op, args in module.declarations:
        if op in _CONSTANTS:
            with contextlib.suppress(LookupError, ArithmeticError, TypeError, ValueError):
                evaluator.add(op, *args)
    return evaluator.values


class _Evaluator:
    def __init__(self, types: Mapping[int, Instruction]) -> None:
        self._types = types
        self._type_of: dict[int, int] = {}
        self.values: dict[int, Any] = {}

    def add(self, op: int, kind: int, result: int, *operands: int) -> None:
        value: Any
        if op in _COMPOSITE:
            value = tuple(self.values[each] for each in operands)
        elif op in _LITERAL:
            value = self._wrap(sum(word << 32 * i for i, word in enumerate(operands)), kind)
        elif op in _TRUTH:
            value = self._wrap(_TRUTH[op], kind)
        else:
            value = self._compute(kind, *operands)
        self.values[result], self._type_of[result] = value, kind

    def _compute(self, kind: int, op: int, *operands: int) -> Any:
        if op == Op.CompositeExtract:
            value = self.values[operands[0]]
            for index in operands[1:]:
                value = value[index]
            return value
        if op == Op.VectorShuffle:
            both = self.values[operands[0]] + self.values[operands[1]]
            return tuple(both[index] for index in operands[2:])
        signed = op in _ON_SIGNED
        function = _ON_SIGNED[op] if signed else _ON_UNSIGNED[op]
        given = [self._wrap(self.values[each], self._type_of[each], signed) for each in operands]
        if not isinstance(given[-1], tuple):
            return self._wrap(function(*given), kind)
        # A select may choose between vectors by one condition.
        vectors = [each if isinstance(each, tuple) else (each,) * 4 for each in given]
        return self._wrap(tuple(map(function, *vectors)), kind)

    def _wrap(self, value: Any, kind: int, signed: bool | None = None) -> Any:
        """Cut a value to its type's width. By default it takes the type's sign too."""
        op, args = self._types[kind]
        if op == Op.TypeVector:
            return tuple(self._wrap(each, args[1], signed) for each in value)
        if op == Op.TypeBool:
            return int(value)
        if op != Op.TypeInt or args[1] > 64:
            raise TypeError
        size = 1 << args[1]
        half = size // 2 if (args[2] if signed is None else signed) else 0
        return (value + half) % size - half
