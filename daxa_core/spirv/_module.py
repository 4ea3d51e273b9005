"""A SPIR-V module as two lists of instructions that can be edited."""

from __future__ import annotations

import array
from collections import defaultdict
from typing import NamedTuple

from .._errors import DaxaError
from ._numbers import Op

_MAGIC = 0x07230203
_HEADER_WORDS = 5
_OLDEST_VERSION, _NEWEST_VERSION = 0x10000, 0x10600
_MAX_ID_BOUND = 0x3FFFFF
_MAX_INSTRUCTION_WORDS = 0xFFFF

TYPES = frozenset(
    (
        *range(Op.TypeVoid, Op.TypeFunction + 1),
        *(Op.TypeRayQueryKHR, Op.TypeAccelerationStructureKHR, Op.TypeCooperativeMatrixKHR),
    )
)
"""The opcodes that declare a type. Their first argument is its id."""

ACCESS_CHAINS = frozenset(range(Op.AccessChain, Op.PtrAccessChain + 1)) | {
    Op.InBoundsPtrAccessChain
}
"""The opcodes that step from a pointer to a part of what it points to."""

ATOMICS = frozenset(range(Op.AtomicLoad, Op.AtomicXor + 1)) | {
    *(Op.AtomicFMinEXT, Op.AtomicFMaxEXT, Op.AtomicFAddEXT)
}
"""The atomic opcodes. The pointer is their third argument, and the first of `Op.AtomicStore`."""

# The order that the specification demands. None stands for types, constants and all the rest.
_SECTIONS = (
    (Op.Capability,),
    (Op.Extension,),
    (Op.ExtInstImport,),
    (Op.MemoryModel,),
    (Op.EntryPoint,),
    (Op.ExecutionMode, Op.ExecutionModeId),
    (Op.String, Op.SourceExtension, Op.Source, Op.SourceContinued),
    (Op.Name, Op.MemberName),
    (Op.ModuleProcessed,),
    (
        *range(Op.Decorate, Op.GroupMemberDecorate + 1),
        *(Op.DecorateId, Op.DecorateString, Op.MemberDecorateString),
    ),
    None,
    (Op.Variable, Op.ExtInst, Op.ExtInstWithForwardRefsKHR),
)
_SECTION_OF = {op: place for place, ops in enumerate(_SECTIONS) for op in ops or ()}
_SECTION_OF_TYPES = _SECTIONS.index(None)
# Two of these may look alike, and differ in their decorations.
_AGGREGATES = (Op.TypeArray, Op.TypeRuntimeArray, Op.TypeStruct)
# The least arguments of the instructions that this package's own methods look into.
_LEAST_ARGUMENTS = {
    **dict.fromkeys((*TYPES, Op.Capability, Op.Extension), 1),
    **dict.fromkeys((Op.MemoryModel, Op.Name, Op.Decorate), 2),
    **dict.fromkeys((Op.EntryPoint, Op.MemberName, Op.MemberDecorate, Op.TypePointer), 3),
    **dict.fromkeys((Op.Constant, Op.SpecConstant, Op.Variable), 3),
    Op.Function: 4,
    Op.TypeImage: 8,
}


class SpirvError(DaxaError, ValueError):
    """Bytes are not a SPIR-V module.

    Attributes:
        cause: What is wrong, as a clause that a caller can put into a message of its own.
    """

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"this is not valid SPIR-V: {self.cause}."


def string_words(text: str) -> list[int]:
    """The arguments that spell a literal string."""
    data = text.encode("utf-8", "replace")
    return array.array("I", data.ljust(len(data) // 4 * 4 + 4, b"\0")).tolist()


class Instruction(NamedTuple):
    """An opcode, and all the words after it, which may be changed in place.

    Where an instruction has a result, `args` starts with the result's type and then its id. A
    type, a label and a string have no type, and start with their id.
    """

    op: int
    args: list[int]

    def text(self, start: int) -> str:
        """The literal string that starts at this argument."""
        return self._string(start).decode("utf-8", "replace")

    def after_text(self, start: int) -> int:
        """The place of the argument after the literal string that starts at this one."""
        return start + len(self._string(start)) // 4 + 1

    def _string(self, start: int) -> bytes:
        text, end, _ = array.array("I", self.args[start:]).tobytes().partition(b"\0")
        if not end:
            raise SpirvError("a string has no end")
        return text


class EntryPoint(NamedTuple):
    """An entry point: its `ExecutionModel`, its function's id, its name and its variables."""

    model: int
    function: int
    name: str
    interface: list[int]


class Module:
    """A module that was read from bytes. `bytes(module)` writes it.

    Only the structure is checked: this is no validator. The methods that return a list or a dict
    build it anew from the instructions, so keep their answer for as long as it holds.

    Attributes:
        version: Such as 0x10600 for SPIR-V 1.6.
        declarations: All that comes before the first function. Writing sorts them into the
            specification's sections, with variables last, so a new one is simply appended.
        code: The functions, one after the other.

    Raises:
        SpirvError: The header is wrong, or something is cut short.
    """

    def __init__(self, spirv: bytes) -> None:
        words = _words(spirv)
        _, self.version, self._generator, self._bound, _ = words[:_HEADER_WORDS]
        self.declarations: list[Instruction] = []
        self.code: list[Instruction] = []
        section, position, count = self.declarations, _HEADER_WORDS, len(words)
        least, make = _LEAST_ARGUMENTS.get, tuple.__new__
        while position < count:
            op, end = words[position] & 0xFFFF, position + (words[position] >> 16)
            if not position + least(op, 0) < end <= count:
                raise SpirvError(f"the instruction at word {position} is cut short")
            if op == Op.Function:
                section = self.code
            section.append(make(Instruction, (op, words[position + 1 : end])))
            position = end
        if self.code and self.code[-1].op != Op.FunctionEnd:
            raise SpirvError("its last function is cut short")
        if not self.find(Op.MemoryModel):
            raise SpirvError("it has no memory model")

    def __bytes__(self) -> bytes:
        words = [_MAGIC, self.version, self._generator, self._bound, 0]
        in_order = sorted(self.declarations, key=lambda i: _SECTION_OF.get(i.op, _SECTION_OF_TYPES))
        for op, args in in_order + self.code:
            if len(args) >= _MAX_INSTRUCTION_WORDS:
                raise SpirvError(f"an instruction with opcode {op} has {len(args):,} arguments")
            words.append(len(args) + 1 << 16 | op)
            words += args
        return array.array("I", words).tobytes()

    # Reading.

    def find(self, *ops: int) -> list[list[int]]:
        """The arguments of each declaration with one of these opcodes."""
        return [args for op, args in self.declarations if op in ops]

    def find_in_code(self, *ops: int) -> list[list[int]]:
        """The same for the instructions of the functions."""
        return [args for op, args in self.code if op in ops]

    def capabilities(self) -> set[int]:
        """Each `Capability` that the module declares."""
        return {args[0] for args in self.find(Op.Capability)}

    def extensions(self) -> set[str]:
        """The names of the SPIR-V extensions that the module declares."""
        return {each.text(0) for each in self.declarations if each.op == Op.Extension}

    def entry_points(self) -> list[EntryPoint]:
        """The entry points, as copies."""
        return [
            EntryPoint(each.args[0], each.args[1], each.text(2), each.args[each.after_text(2) :])
            for each in self.declarations
            if each.op == Op.EntryPoint
        ]

    def types(self) -> dict[int, Instruction]:
        """The declaration of each type, by its id."""
        return {each.args[0]: each for each in self.declarations if each.op in TYPES}

    def values(self) -> dict[int, Instruction]:
        """The instruction that makes each constant, variable, function and result, by its id.

        So `values[id].args[0]` is a value's type.
        """
        types = self.types()
        after_annotations = (
            each
            for each in self.declarations
            if _SECTION_OF.get(each.op, _SECTION_OF_TYPES) >= _SECTION_OF_TYPES
            and each.op not in TYPES
            and each.op != Op.TypeForwardPointer
        )
        return {
            each.args[1]: each
            for each in (*after_annotations, *self.code)
            if len(each.args) > 1 and each.args[0] in types
        }

    def functions(self) -> dict[int, list[Instruction]]:
        """The instructions of each function, from `Op.Function` to its end, by its id."""
        found: dict[int, list[Instruction]] = {}
        body: list[Instruction] = []
        for each in self.code:
            if each.op == Op.Function:
                body = found[each.args[1]] = []
            body.append(each)
        return found

    def names(self) -> dict[int, str]:
        """The name of each id that has one."""
        return {each.args[0]: each.text(1) for each in self.declarations if each.op == Op.Name}

    def member_names(self) -> dict[tuple[int, int], str]:
        """The name of each member that has one, by (struct, member)."""
        named = (each for each in self.declarations if each.op == Op.MemberName)
        return {(each.args[0], each.args[1]): each.text(2) for each in named}

    def decorations(self) -> defaultdict[int, dict[int, int]]:
        """For any id, each of its decorations with the first operand, or 0 if there is none."""
        found: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for target, decoration, *operands in self.find(Op.Decorate):
            found[target][decoration] = operands[0] if operands else 0
        return found

    def member_decorations(self) -> defaultdict[tuple[int, int], dict[int, int]]:
        """The same for any (struct, member)."""
        found: defaultdict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for struct, member, decoration, *operands in self.find(Op.MemberDecorate):
            found[struct, member][decoration] = operands[0] if operands else 0
        return found

    # Editing.

    def new_id(self) -> int:
        """An id that nothing has yet."""
        self._bound += 1
        return self._bound - 1

    def add(self, op: int, *args: int) -> None:
        """Add a declaration."""
        self.declarations.append(Instruction(op, list(args)))

    def declare_type(self, op: int, *operands: int) -> int:
        """The id of a type, which is added if it is new. An array or a struct is always new."""
        wanted = list(operands)
        for args in () if op in _AGGREGATES else self.find(op):
            if args[1:] == wanted:
                return args[0]
        self.add(op, identifier := self.new_id(), *operands)
        return identifier

    def declare_constant(self, kind: int, *words: int, op: int = Op.Constant) -> int:
        """The id of a constant of this type, which is added if it is new."""
        wanted = list(words)
        for args in self.find(op):
            if args[0] == kind and args[2:] == wanted:
                return args[1]
        self.add(op, kind, identifier := self.new_id(), *words)
        return identifier

    def add_capability(self, capability: int) -> None:
        """Declare a capability, unless the module does."""
        if capability not in self.capabilities():
            self.add(Op.Capability, capability)

    def add_extension(self, name: str) -> None:
        """Declare an extension, unless the module does."""
        if name not in self.extensions():
            self.add(Op.Extension, *string_words(name))

    def drop_capability(self, capability: int) -> None:
        """Remove a capability, if the module declares it."""
        self._drop(Instruction(Op.Capability, [capability]))

    def drop_extension(self, name: str) -> None:
        """Remove an extension, if the module declares it."""
        self._drop(Instruction(Op.Extension, string_words(name)))

    def _drop(self, declaration: Instruction) -> None:
        self.declarations = [each for each in self.declarations if each != declaration]


def _words(spirv: bytes) -> list[int]:
    if not isinstance(spirv, bytes | bytearray):
        raise SpirvError(f"it is a {type(spirv).__name__}, not bytes")
    if len(spirv) < _HEADER_WORDS * 4 or len(spirv) % 4:
        raise SpirvError(f"{len(spirv)} bytes are not a header and whole words")
    words = array.array("I", spirv).tolist()
    magic, version, _, bound, reserved = words[:_HEADER_WORDS]
    if magic != _MAGIC:
        raise SpirvError("it does not start with SPIR-V's magic number")
    if not _OLDEST_VERSION <= version <= _NEWEST_VERSION or version & 0xFF:
        raise SpirvError("its version is not from 1.0 to 1.6")
    if not 0 < bound <= _MAX_ID_BOUND or reserved:
        raise SpirvError("its header is damaged")
    return words
