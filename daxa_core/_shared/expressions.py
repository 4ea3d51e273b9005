"""Constant expressions, with C's rules for integers."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from .layout import Number, Type, number_type
from .tokens import Cursor

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {symbol: level for level, each in enumerate(_LEVELS, 1) for symbol in each.split()}
_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "||": lambda a, b: a or b,
    "&&": lambda a, b: a and b,
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{">": operator.gt, "<=": operator.le, ">=": operator.ge},
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"|": operator.or_, "^": operator.xor, "&": operator.and_, "<<": operator.lshift},
    **{">>": operator.rshift, "+": operator.add, "-": operator.sub, "*": operator.mul},
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"min": min, "max": max, "abs": abs}
_REAL_FUNCTIONS = (
    "sqrt",
    "sin",
    "cos",
    "tan",
    "floor",
    "ceil",
    "pow",
    "exp",
    "log",
    "log2",
    "radians",
)
_INTEGER = re.compile(r"(0x[\da-f]+|0b[01]+|\d+)(u?)(l{0,2})(u?)")
_REAL = re.compile(r"((?:\d+\.\d*|\.\d+|\d+)(?:e[+-]?\d+)?)(?:[fhl]|lf|hf)?")
_RANK = ("i4", "u4", "i8", "u8", "f8")


class Value(NamedTuple):
    """A number, or a tuple of them, and the type that arithmetic gives it."""

    value: Any
    code: str


class Names(Protocol):
    def constant(self, name: str) -> Value | None: ...
    def known_type(self, name: str) -> Type | None: ...


def convert(value: Any, code: str) -> Value:
    """As a C cast does. Floats keep Python's precision, so `0.1f` reads as 0.1."""
    if isinstance(value, tuple):
        return Value(tuple(convert(part, code).value for part in value), code)
    if code[0] == "f":
        return Value(float(value), "f8")
    bits = int(code[1]) * 8
    low = -(1 << bits - 1) if code[0] == "i" else 0
    return Value((int(value) - low) % (1 << bits) + low, code if bits >= 32 else "i4")


def construct(kind: Number, parts: list[Value]) -> Value:
    """`T(...)`, with GLSL's rules: one number fills a vector, or the diagonal of a matrix."""
    numbers = [n for part in parts for n in np.array(part.value, object).T.flat]
    if kind.is_bool:
        numbers = [bool(number) for number in numbers]
    count = math.prod(kind.shape)
    if len(numbers) <= 1:
        pattern = np.eye(*kind.shape, dtype=int).T.flat if len(kind.shape) == 2 else [1] * count
        numbers = [sum(numbers) * int(each) for each in pattern]
    if len(numbers) != count:
        raise ValueError(f"{kind.name} takes {count} numbers")
    shaped = np.array(numbers, object).reshape(kind.shape[::-1]).T.tolist()
    return convert(_tuples(shaped), kind.code)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def evaluate(cursor: Cursor, names: Names) -> Value:
    """The value of all of `cursor`'s tokens."""
    try:
        value = _conditional(cursor, names)
    except (ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise cursor.fail(f"cannot compute '{cursor.text()[:60]}': {error}") from None
    if cursor:
        raise cursor.fail(f"'{cursor.text()[:60]}' is not a constant that the host can compute")
    return value


def _conditional(cursor: Cursor, names: Names) -> Value:
    condition = _binary(cursor, names, 1)
    if not cursor.accept("?"):
        return condition
    first = _conditional(cursor, names)
    if not cursor.accept(":"):
        raise cursor.fail("a '?' has no ':'")
    second = _conditional(cursor, names)
    return first if condition.value else second


def _binary(cursor: Cursor, names: Names, least: int) -> Value:
    left = _unary(cursor, names)
    while (level := _PRECEDENCE.get(cursor.peek(), 0)) >= least:
        symbol = cursor.take()
        left = _apply(symbol, left, _binary(cursor, names, level + 1))
    return left


def _apply(symbol: str, left: Value, right: Value) -> Value:
    if isinstance(left.value, tuple) or isinstance(right.value, tuple):
        raise TypeError("the host does no arithmetic on vectors")
    if symbol in ("<<", ">>"):
        if not 0 <= right.value < int(left.code[1]) * 8:
            raise ValueError("the shift is wider than its type")
        return convert(_OPERATORS[symbol](left.value, right.value), left.code)
    code = max(left.code, right.code, key=_RANK.index)
    a, b = convert(left.value, code).value, convert(right.value, code).value
    if symbol in _TESTS:
        return Value(bool(_TESTS[symbol](a, b)), "i4")
    if symbol in _OPERATORS:
        return convert(_OPERATORS[symbol](a, b), code)
    if code == "f8":
        return Value(a / b if symbol == "/" else math.fmod(a, b), code)
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return convert(quotient if symbol == "/" else a - quotient * b, code)


def _unary(cursor: Cursor, names: Names) -> Value:
    if symbol := cursor.accept("-", "+", "~", "!"):
        value, code = _unary(cursor, names)
        if symbol == "!":
            return Value(not value, "i4")
        return convert(~value if symbol == "~" else -value if symbol == "-" else +value, code)
    if cursor.peek() == "(":
        inner = cursor.group()
        if (cast := _cast_type(inner, names)) and cursor:
            return construct(cast, [_unary(cursor, names)])
        return evaluate(Cursor(inner.tokens), names)
    if cursor.peek().isidentifier():
        return _named(cursor, names)
    return _literal(cursor)


def _cast_type(inner: Cursor, names: Names) -> Number | None:
    name = inner.text().replace("daxa::", "daxa_").replace("unsigned int", "uint")
    kind = names.known_type(name)
    return kind if isinstance(kind, Number) else None


def _named(cursor: Cursor, names: Names) -> Value:
    token, name = cursor.token, cursor.qualified_name()
    if name == "static_cast" and cursor.accept("<"):
        name = cursor.qualified_name()
        cursor.accept(">")
    if name in ("true", "false"):
        return Value(name == "true", "i4")
    if cursor.peek() not in ("(", "{"):
        if (found := names.constant(name)) is None:
            raise Cursor([token]).fail(f"'{name}' is not a constant that the host knows")
        return found
    arguments = [evaluate(part, names) for part in cursor.group().split()]
    if isinstance(kind := names.known_type(name) or number_type(name), Number):
        return construct(kind, arguments)
    numbers = [argument.value for argument in arguments]
    if name in _FUNCTIONS:
        return convert(
            _FUNCTIONS[name](*numbers), max((a.code for a in arguments), key=_RANK.index)
        )
    if name in _REAL_FUNCTIONS:
        return convert(getattr(math, name)(*numbers), "f8")
    raise Cursor([token]).fail(f"the host cannot call '{name}'")


def _literal(cursor: Cursor) -> Value:
    text = cursor.peek().lower().replace("'", "")
    if found := _INTEGER.fullmatch(text):
        digits = found[1]
        number = int(digits, 8) if re.fullmatch(r"0\d+", digits) else int(digits, 0)
        unsigned, wide = bool(found[2] or found[4]), bool(found[3])
        for code in _RANK[2 * wide : 4]:
            allowed = code[0] == "u" if unsigned else code != "u4" or digits[0] == "0"
            if allowed and convert(number, code).value == number:
                cursor.take()
                return Value(number, code)
        raise ValueError("the number has more than 64 bits")
    if real := _REAL.fullmatch(text):
        cursor.take()
        return Value(float(real[1]), "f8")
    raise cursor.fail(f"expected a number, and found '{cursor.peek()}'")
