"""Reading the data declarations of a shared file, and passing over all else."""

from __future__ import annotations

import contextlib
from typing import Any

from .._enums import NamedEnum
from .._errors import DaxaError
from .._ids import ID_TYPES, BufferId
from . import layout
from .expressions import Value, construct, convert, evaluate
from .fields import checked_numbers, count_ids
from .layout import Array, Attribute, Number, Reference, StructLayout, Type, number_type
from .tokens import Cursor, Token, Unreadable

_QUALIFIERS = {
    *("const", "constexpr", "static", "inline", "volatile", "mutable", "precise", "highp"),
    *("mediump", "lowp", "public", "internal", "export", "column_major", "nointerpolation"),
}
_C_WORDS = {"unsigned", "signed", "short", "long", "char", "int"}
_NOT_DATA = {
    "template",
    "friend",
    "static_assert",
    "__init",
    "__subscript",
    "property",
    "func",
    "~",
}
_POINTER = Reference("pointer", "pointer", BufferId)
_MAX_DIMENSIONS = 8


class Parser:
    """Fills `types`, `constants` and `enums`. A name that failed maps to its `Unreadable`."""

    def __init__(self) -> None:
        self.types: dict[str, Type | Unreadable] = {}
        self.constants: dict[str, Value | Unreadable] = {}
        self.enums: dict[str, Any] = {}
        self._scope: list[str] = []

    def _lookup(self, table: dict[str, Any], name: str) -> Any:
        for depth in range(len(self._scope), -1, -1):
            if (found := table.get("::".join((*self._scope[:depth], name)))) is not None:
                return found
        return None

    def _define(self, table: dict[str, Any], name: str, value: Any) -> None:
        table["::".join((*self._scope, name))] = value

    def constant(self, name: str) -> Value | None:
        if isinstance(found := self._lookup(self.constants, name), Unreadable):
            raise found
        return found  # type: ignore[no-any-return]

    def known_type(self, name: str) -> Type | None:
        found = self._lookup(self.types, name)
        if found is None:  # As after `using namespace daxa`.
            found = self.types.get(f"daxa_{name}")
        if isinstance(found, Unreadable):
            raise Unreadable(f"it needs {name}, where {found}"[:400], found.token)
        return number_type(name) if found is None else found

    def spelled_type(self, tokens: list[Token]) -> Type | None:
        """The type that these tokens name, if that is all they do."""
        cursor = Cursor(tokens)
        with contextlib.suppress(Unreadable):
            kind = self._type(cursor)
            return None if cursor else kind
        return None

    def parse(self, cursor: Cursor) -> None:
        while cursor:
            statement = _statement(cursor)
            with contextlib.suppress(Unreadable):
                self._declaration(statement, None)

    def _declaration(self, cursor: Cursor, members: list[Any] | None) -> None:
        """One statement: of a file if `members` is None, and otherwise of a struct."""
        qualifiers = _qualifiers(cursor)
        first = cursor.peek()
        if not cursor or first in _NOT_DATA:
            return
        if first == "namespace" and members is None:
            cursor.take()
            with self._inside(cursor, cursor.qualified_name() if cursor.peek() != "{" else ""):
                if cursor.peek() == "{":
                    self.parse(cursor.group())
        elif first in ("typedef", "using", "typealias"):
            with contextlib.suppress(Unreadable):
                self._alias(cursor)
        elif first in ("struct", "class", "union", "enum") and any(
            t.text == "{" for t in cursor.tokens
        ):
            if _is_function(cursor):
                return
            kind = self._enum(cursor) if first == "enum" else self._struct(cursor)
            if members is not None and (cursor or (first != "enum" and not kind.name)):
                members += self._members(cursor, kind)
        elif _is_function(cursor):
            if members is not None and not _is_method(cursor):
                raise cursor.fail(f"'{cursor.text()[:60]}' is neither a member nor a function")
        elif members is not None and "static" not in qualifiers:
            members += self._members(cursor, self._type(cursor))
        elif qualifiers & {"const", "constexpr"}:
            with contextlib.suppress(Unreadable):
                self._constants(cursor)
        else:
            self._note_buried_type(cursor)

    def _note_buried_type(self, cursor: Cursor) -> None:
        """A stray word or an invisible character before `struct` must not hide it in silence."""
        before = cursor.until("struct", "enum")
        if before and cursor.accept("struct", "enum"):
            cursor.accept("class")
            if cursor.peek(1) == "{":
                cause = "a stray word or character stands before it. Remove that, or add a ';'"
                self._define(self.types, cursor.peek(), Unreadable(cause, before.token))

    @contextlib.contextmanager
    def _inside(self, cursor: Cursor, name: str) -> Any:
        if len(self._scope) >= layout.MAX_NESTING:
            raise cursor.fail(f"it is nested more than {layout.MAX_NESTING} deep")
        outer = self._scope
        self._scope = [*outer, name] if name else outer
        try:
            yield
        finally:
            self._scope = outer

    def _type(self, cursor: Cursor) -> Type:
        _qualifiers(cursor)
        cursor.accept("struct", "enum")
        token = cursor.token
        words = []
        while cursor.peek() in _C_WORDS:
            words.append(cursor.take())
        name = _c_integer(words) if words else cursor.qualified_name()
        if name in ("__daxa_id", "__daxa_index") and cursor.peek() == "(":
            kind = ID_TYPES.get(spelled := cursor.group().text())
            if kind is None:
                raise Unreadable(f"no plugin declares the id type {spelled}", token)
            return Reference(spelled if name == "__daxa_id" else f"{spelled}.index", name[7:], kind)
        if name in ("alignas", "row_major", "layout"):
            raise Unreadable(f"'{name}' would change the layout. Remove it", token)
        cursor.skip_template_arguments()
        _qualifiers(cursor)
        if name in ("__daxa_pointer", "Ptr") or cursor.peek() == "*":
            while cursor.accept("*"):
                pass
            return _POINTER
        found = self.known_type(name.removesuffix("::AttachmentShaderBlob"))
        if found is None:
            raise Unreadable(f"the type '{name}' is unknown to the host", token)
        if isinstance(found, StructLayout) and Attribute("daxa_reference", ()) in found.attributes:
            return _POINTER
        return found

    def _dimensions(self, cursor: Cursor, kind: Type) -> Type:
        lengths = []
        while cursor.peek() == "[":
            token, inner = cursor.token, cursor.group()
            if not inner:
                raise Unreadable(
                    "an array needs a length. Use a pointer for one that varies", token
                )
            length = evaluate(inner, self).value
            if not isinstance(length, int) or length < 1:
                raise Unreadable(
                    f"an array's length must be a positive integer, not {length}", token
                )
            lengths.append(int(length))  # A comparison gives a bool.
        if len(lengths) + len(layout.unwrap(kind)[1]) > _MAX_DIMENSIONS:
            raise cursor.fail(f"an array has more than {_MAX_DIMENSIONS} dimensions")
        for length in reversed(lengths):
            kind = Array(kind, length)
        if layout.size_of(kind) > layout.MAX_STRUCT_BYTES or (lengths and not layout.size_of(kind)):
            raise cursor.fail(
                f"{kind.name} is empty, or over the limit of {layout.MAX_STRUCT_BYTES >> 30} GiB"
            )
        return kind

    def _members(self, cursor: Cursor, base: Type) -> list[tuple[str, Type, Any]]:
        base = self._dimensions(cursor, base)
        members = []
        for part in cursor.split() or [cursor]:
            name = part.name()
            kind = self._dimensions(part, base)
            if part.accept(":") and not part.take().isidentifier():  # HLSL's semantics pass.
                raise part.fail("bit fields have no layout that shaders share")
            default = self._initial(part, kind) if part else None
            members.append((name, kind, default))
        return members

    def _initial(self, cursor: Cursor, kind: Type) -> Any:
        """The value after a declarator's `=`, as nested tuples, or None for all zeros."""
        if not cursor.accept("=") and cursor.peek() != "{":
            raise cursor.fail(f"expected ';', and found '{cursor.peek()}'")
        value = self._value(Cursor(cursor.tokens[cursor.position :]), kind)
        base, shape = layout.unwrap(kind)
        try:
            if value is not None and isinstance(base, Number):
                checked_numbers(base, shape, value, "the value")
        except DaxaError as error:
            raise cursor.fail(str(error).rstrip(".")) from None
        return value

    def _value(self, cursor: Cursor, kind: Type) -> Any:
        if isinstance(kind, Array) and cursor.peek() != "{":
            cursor.until("(")  # GLSL's `float[2](...)`
        listed = cursor.peek() == "{" or (isinstance(kind, Array) and cursor.peek() == "(")
        parts = cursor.group().split() if listed else [cursor]
        if not parts:
            return None
        if isinstance(kind, Array) and listed and len(parts) <= kind.length <= 1 << 16:
            values = [self._value(part, kind.element) for part in parts]
            values += [None] * (kind.length - len(values))
            return tuple(_zeros(kind.element, cursor) if v is None else v for v in values)
        if isinstance(kind, Reference) and cursor.text() in ("0", "{0}", "nullptr"):
            return None
        if not isinstance(kind, Number):
            raise cursor.fail(f"the host cannot read this value of a {kind.name}")
        numbers = [evaluate(part, self) for part in parts]
        if listed and len(kind.shape) == 1 and len(numbers) < kind.shape[0]:
            numbers += [Value(0, "i4")] * (kind.shape[0] - len(numbers))
        try:
            return construct(kind, numbers).value
        except (ValueError, OverflowError, TypeError) as error:
            raise cursor.fail(str(error)) from None

    def _constants(self, cursor: Cursor) -> None:
        base = None if cursor.accept("auto") else self._type(cursor)
        for part in cursor.split():
            name = part.name()
            try:
                if base is None:
                    part.accept("=")
                    value = evaluate(part, self)
                else:
                    kind = self._dimensions(part, base)
                    element = layout.unwrap(kind)[0]
                    if not isinstance(element, Number):
                        continue
                    found = self._initial(part, kind)
                    value = convert(_zeros(kind, part) if found is None else found, element.code)
                    if element.is_bool and kind is element and not element.shape:
                        value = Value(bool(value.value), "i4")
                self._define(self.constants, name, value)
            except Unreadable as error:
                self._define(self.constants, name, error)

    def _alias(self, cursor: Cursor) -> None:
        is_typedef = cursor.take() == "typedef"
        if not is_typedef and cursor.peek(1) != "=":
            return
        names = [t.text for t in cursor.tokens if t.text.isidentifier()]
        name = names[-1] if is_typedef else cursor.name()
        cursor.accept("=")
        try:
            defined = any(token.text == "{" for token in cursor.tokens)
            if defined and cursor.peek() in ("struct", "enum"):
                kind = (
                    self._enum(cursor, name)
                    if cursor.peek() == "enum"
                    else self._struct(cursor, name)
                )
            else:
                kind = self._type(cursor)
            if is_typedef:
                for alias, aliased, _ in self._members(cursor, kind):
                    self._define(self.types, alias, aliased)
            else:
                self._define(self.types, name, self._dimensions(cursor, kind))
        except Unreadable as error:
            if self._lookup(self.types, name) is None:
                self._define(self.types, name, error)

    def _enum(self, cursor: Cursor, fallback: str = "") -> Type:
        cursor.take()
        scoped = cursor.accept("class", "struct")
        name = cursor.name() if cursor.peek() not in ":{" else fallback
        kind = self._type(cursor) if cursor.accept(":") else number_type("i32")
        if (
            not isinstance(kind, Number)
            or kind.shape
            or kind.code[0] == "f"
            or cursor.peek() != "{"
        ):
            raise cursor.fail("an enum's type must be an integer")
        values: dict[str, int] = {}
        following = 0
        for part in cursor.group().split():
            member = part.name()
            with self._inside(cursor, name):
                number = evaluate(part, self).value if part.accept("=") else following
                if not isinstance(number, int):
                    raise part.fail(f"{member} is not an integer")
                value = convert(number, kind.code)
                self._define(self.constants, member, value)
            if not scoped:
                self._define(self.constants, member, value)
            values[member], following = value.value, value.value + 1
        if name:
            self._define(self.types, name, kind)
            with contextlib.suppress(ValueError, TypeError):  # Python reserves a few member names.
                self._define(self.enums, name, NamedEnum(name, values))  # type: ignore[call-arg, arg-type]
        return kind

    def _struct(self, cursor: Cursor, fallback: str = "") -> StructLayout:
        start, keyword = cursor.token, cursor.take()
        attributes = _attributes(cursor)
        head = cursor.until("{")
        names = [token.text for token in head.until(":").tokens if token.text != "final"]
        name = names[-1] if names else fallback
        try:
            if keyword == "union" or len(names) > 1 or not cursor:
                raise Unreadable(
                    "unions and alignment specifiers have no layout that shaders share", start
                )
            members = self._bases(head)
            with self._inside(cursor, name):
                body = cursor.group()
                while body:
                    attributes += _attributes(body)
                    self._declaration(_statement(body), members)
            made = _checked(layout.lay_out(name, members, attributes), start)
        except Unreadable as error:
            self._define(self.types, name, error)
            raise
        self._define(self.types, name, made)
        return made

    def _bases(self, head: Cursor) -> list[Any]:
        """A base struct's members come first. Slang's interfaces have none."""
        head.take()
        members = []
        for part in head.split():
            _qualifiers(part)
            name = part.qualified_name()
            base = self.known_type(name)
            if isinstance(base, StructLayout):
                members += [(field.name, field.type, field.default) for field in base.fields]
            elif not (name[0] == "I" and name[1:2].isupper()):
                raise part.fail(f"the base '{name}' is unknown to the host")
        return members


def _checked(made: StructLayout, token: Token) -> StructLayout:
    names = [field.name for field in made.fields]
    if len(set(names)) < len(names):
        raise Unreadable("two members have one name", token)
    if any(name.startswith(("_daxa_", "__")) for name in names):
        raise Unreadable("a member's name starts with '__' or '_daxa_', which are reserved", token)
    # In this order, since each count is quick only where the one before it is within its limit.
    for measure, limit, what in (
        (layout.size_of, layout.MAX_STRUCT_BYTES, "bytes"),
        (layout.leaf_count, layout.MAX_LEAVES, "members, with nested structs'"),
        (layout.nesting, layout.MAX_NESTING, "levels of nesting"),
        (count_ids, layout.MAX_ID_FIELDS, "ids and pointers"),
    ):
        if measure(made) > limit:
            raise Unreadable(f"it is over the limit of {limit:,} {what}", token)
    return made


def _zeros(kind: Type, cursor: Cursor) -> Any:
    if isinstance(kind, Array) and layout.size_of(kind) <= 1 << 20:
        return (_zeros(kind.element, cursor),) * kind.length
    if isinstance(kind, Number):
        return construct(kind, []).value
    raise cursor.fail(f"the host cannot read this value of a {kind.name}")


def _qualifiers(cursor: Cursor) -> set[str]:
    found = set()
    while cursor.peek() in _QUALIFIERS or (cursor.peek() == "[" and cursor.position == 0):
        found.add(cursor.take() if cursor.peek() != "[" else cursor.group().text())
    return found


def _attributes(cursor: Cursor) -> list[Attribute]:
    found = []
    while cursor.peek() == cursor.peek(1) == "[":
        inner = cursor.group().group()
        name = inner.until("(").text()
        arguments = inner.group().split() if inner else []
        found.append(Attribute(name, tuple(argument.text() for argument in arguments)))
    return found


def _c_integer(words: list[str]) -> str:
    bits = 8 if "char" in words else 16 if "short" in words else 64 if "long" in words else 32
    return f"{'u' if 'unsigned' in words else 'i'}{bits}"


def _is_function(cursor: Cursor) -> bool:
    """Whether a bracket comes before any `=` or body, as it does in no data declaration."""
    probe = Cursor(cursor.tokens[cursor.position :])
    if any(token.text == "operator" for token in probe.tokens[:6]):
        return True
    if probe.peek() in ("__daxa_id", "__daxa_index", "alignas", "layout"):
        return False
    probe.until("(", "=", "{")
    return probe.peek() == "(" and probe.tokens[probe.position - 1].text != "alignas"


def _is_method(cursor: Cursor) -> bool:
    """Tells `f(x) const;` from `UNKNOWN_MACRO(x) member;`, which must not vanish in silence."""
    probe = Cursor(cursor.tokens[cursor.position :])
    head = probe.until("(")
    if not probe or any(token.text == "operator" for token in head.tokens):
        return True
    probe.group()
    bare = len(head.tokens) == 1 and head.peek().isupper()
    return not bare and probe.peek() in ("", "{", "const", "noexcept", "override", ":", "-", "=")


def _statement(cursor: Cursor) -> Cursor:
    """The next declaration, less its `;`. A function or a namespace ends with its body."""
    while cursor.peek() in ("public", "private", "protected") and cursor.peek(1) == ":":
        cursor.position += 2
    start, head = cursor.position, list[str]()
    while cursor and cursor.peek() != ";":
        text = cursor.peek()
        # A macro that the host lacks, such as a missing plugin's, must not swallow what follows.
        if text in ("struct", "typedef") and head[-1:] == ["("]:
            return Cursor(cursor.tokens[start : cursor.position])
        if text in ("(", "[", "{"):
            cursor.group()
        else:
            cursor.take()
        is_data = "=" in head and "operator" not in head
        is_type = bool({"struct", "class", "union", "enum"}.intersection(head)) and head[-1] != "("
        head.append(text)
        if text == "{" and not is_data and not is_type and _ends_with_body(head):
            return Cursor(cursor.tokens[start : cursor.position])
    cursor.take()
    return Cursor(cursor.tokens[start : cursor.position - 1])


def _ends_with_body(head: list[str]) -> bool:
    blocks = ("namespace", "extension", "interface", "property", "extern", "cbuffer")
    return "(" in head or any(word in head for word in blocks)
