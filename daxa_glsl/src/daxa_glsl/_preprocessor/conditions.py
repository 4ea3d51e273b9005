"""The integer expressions of `#if` and `#line`."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable

from .tokens import Mistake, is_name

_MAX_DEPTH = 200
_INTEGER = re.compile(
    r"(?:0[xX](?P<hex>[0-9a-fA-F]{1,16})|(?P<octal>0[0-7]{0,22})|(?P<ten>[1-9]\d{0,19}))[uUlL]*"
)
_BASES = {"hex": 16, "octal": 8, "ten": 10}


def _quotient(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


_UNARY: dict[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
# From the loosest to the tightest.
_LEVELS: tuple[dict[str, Callable[[int, int], int]], ...] = (
    {"||": lambda left, right: bool(left or right)},
    {"&&": lambda left, right: bool(left and right)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {"<<": lambda left, right: left << right % 32, ">>": lambda left, right: left >> right % 32},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _quotient, "%": lambda a, b: a - b * _quotient(a, b)},
)
_BINARY = {
    sign: (level, does) for level, each in enumerate(_LEVELS, 1) for sign, does in each.items()
}


def evaluate(tokens: list[str], value_of: Callable[[str], int]) -> int:
    """The value of expanded tokens, in 32 signed bits as in glslang. `value_of` takes a name."""
    rest = tokens[::-1]

    def expect(sign: str) -> None:
        if not rest or rest.pop() != sign:
            raise Mistake(f"this condition lacks a '{sign}'.")

    def operand(depth: int, counts: bool) -> int:
        if depth > _MAX_DEPTH:
            raise Mistake(f"this condition is nested more than {_MAX_DEPTH} deep. Split it.")
        if not rest:
            raise Mistake("this condition is cut short. A macro in it may be empty.")
        token = rest.pop()
        if token in _UNARY:
            return _UNARY[token](operand(depth + 1, counts))
        if token == "(":
            value = expression(0, depth + 1, counts)
            expect(")")
            return value
        if found := _INTEGER.fullmatch(token):
            return int(found[found.lastgroup or 0], _BASES[found.lastgroup or "ten"])
        if not is_name(token):
            raise Mistake(f"a condition takes only integers, and this one has '{token[:40]}'.")
        return value_of(token)

    def expression(above: int, depth: int, counts: bool) -> int:
        """`counts` is False in an operand that `&&`, `||` or `?:` has made needless."""
        left = _wrapped(operand(depth, counts))
        while rest and rest[-1] in _BINARY and _BINARY[rest[-1]][0] > above:
            level, does = _BINARY[sign := rest.pop()]
            needed = counts and sign != ("||" if left else "&&")
            right = expression(level, depth + 1, needed)
            if sign in "/%" and not right:
                if counts:
                    raise Mistake("this condition divides by zero.")
                right = 1
            left = _wrapped(does(left, right))
        if not above and rest[-1:] == ["?"]:
            rest.pop()
            if_true = expression(0, depth + 1, counts and bool(left))
            expect(":")
            if_false = expression(0, depth + 1, counts and not left)
            return if_true if left else if_false
        return left

    value = expression(0, 0, True)
    if rest:
        raise Mistake(f"this condition should end before '{rest[-1][:40]}'.")
    return value


def _wrapped(value: int) -> int:
    return (value + (1 << 31)) % (1 << 32) - (1 << 31)
