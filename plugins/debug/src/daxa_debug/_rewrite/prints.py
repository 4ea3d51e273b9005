"""Turning `debugPrintfEXT`, `printf` and `daxa_assert` into code that reports."""

from __future__ import annotations

from daxa_core.spirv import Instruction, Op

from .._protocol import Argument, Check
from .accesses import Tools
from .builder import Builder, Value

INSTRUCTION_SET = "NonSemantic.DebugPrintf"
# The format that `daxa_assert` prints where its condition is false.
_ASSERTION = "daxa_assert"


def write_print(tools: Tools, instruction: Instruction) -> None:
    code, strings = tools.code, tools.sites.strings
    format, *given = instruction.args[4:]
    if strings[format] == _ASSERTION:
        tools.runtime.require(code.constant(False, code.bool), tools.sites.add(Check.ASSERT))
        return
    arguments: list[Argument] = []
    words: list[Value] = []
    for id in given:
        if id in strings:
            arguments.append(Argument("", 0, strings[id]))
            continue
        numbers = [_widened(code, each) for each in _numbers(tools, tools.index.value(id))]
        arguments.append(Argument(numbers[0][0] if numbers else "u4", len(numbers)))
        words += (word for _, number in numbers for word in code.components(number))
    site = tools.sites.add(Check.PRINT, text=strings[format], arguments=tuple(arguments))
    tools.runtime.print(site, words)


def _numbers(tools: Tools, value: Value) -> list[Value]:
    """The numbers of a vector, a matrix, an array, or a struct that wraps one, as an id does."""
    code, (op, args) = tools.code, tools.code.types[value.type]
    if op == Op.TypeStruct and len(args) != 2:
        return []
    if op in (Op.TypeVector, Op.TypeMatrix, Op.TypeArray, Op.TypeStruct):
        count = 1 if op == Op.TypeStruct else args[2]
        count = (tools.index.number(count) or 0) if op == Op.TypeArray else count
        return [number for part in range(count) for number in _numbers(tools, value[part])]
    if op == Op.TypePointer:
        return [code.op(Op.ConvertPtrToU, code.u64, value)]
    return [value] if op in (Op.TypeBool, Op.TypeInt, Op.TypeFloat) else []


def _widened(code: Builder, number: Value) -> tuple[str, Value]:
    """Numpy's code for it, and its one or two words."""
    op, args = code.types[number.type]
    if op == Op.TypeBool:
        return "u4", number.select(1, 0)
    kind = "f" if op == Op.TypeFloat else "i" if args[2] else "u"
    if args[1] == 64:
        return f"{kind}8", number.bits_as(code.vector_type(2))
    if args[1] < 32:
        convert = {"f": Op.FConvert, "i": Op.SConvert, "u": Op.UConvert}[kind]
        number = code.op(convert, code.type(Op.TypeFloat, 32) if kind == "f" else code.u32, number)
    return f"{kind}4", number.bits_as(code.u32)
