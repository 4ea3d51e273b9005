"""A cursor over the tokens of preprocessed text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

_TOKEN = re.compile(
    r"""[A-Za-z_]\w*|\.?\d(?:[eEpP][+-]|[\w.]|'(?=\w))*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"""
    r"|::|<<|>>|[<>=!]=|&&|\|\||\S",
    re.ASCII,
)
CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    text: str
    file: str = ""
    line: int = 0


class Unreadable(Exception):
    """The host cannot make sense of a declaration. Only that declaration fails."""

    def __init__(self, cause: str, token: Token) -> None:
        super().__init__(cause)
        self.token = token


def tokenize(lines: Iterable[tuple[str, str, int]]) -> list[Token]:
    return [Token(text, file, line) for code, file, line in lines for text in _TOKEN.findall(code)]


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.position = 0

    def __bool__(self) -> bool:
        return self.position < len(self.tokens)

    @property
    def token(self) -> Token:
        """The next token, or the last one at the end, for messages."""
        return self.tokens[min(self.position, len(self.tokens) - 1)] if self.tokens else Token("")

    def peek(self, ahead: int = 0) -> str:
        position = self.position + ahead
        return self.tokens[position].text if position < len(self.tokens) else ""

    def take(self) -> str:
        text = self.peek()
        self.position += 1
        return text

    def accept(self, *texts: str) -> str:
        return self.take() if self.peek() in texts else ""

    def fail(self, cause: str) -> Unreadable:
        return Unreadable(cause, self.token)

    def name(self) -> str:
        if not self.peek().isidentifier():
            raise self.fail(f"expected a name, and found '{self.peek() or self.token.text}'")
        return self.take()

    def qualified_name(self) -> str:
        """`a::b`, with Daxa's own namespace spelled as the prefix `daxa_`."""
        self.accept("::")
        parts = [self.name()]
        while self.peek() == "::" and self.peek(1).isidentifier():
            self.take()
            parts.append(self.take())
        if parts[0] == "daxa" and len(parts) > 1:
            return f"daxa_{parts[-1]}"
        return "::".join(parts[1:] if parts[0] in ("std", "glm") and len(parts) > 1 else parts)

    def group(self) -> Cursor:
        """Step over the bracket here and all up to its partner, and return what lay between."""
        opener = self.take()
        closer, start, depth = CLOSERS[opener], self.position, 1
        while self and depth:
            text = self.take()
            depth += (text == opener) - (text == closer)
        return Cursor(self.tokens[start : self.position - (not depth)])

    def skip_template_arguments(self) -> None:
        depth = 0
        while self.peek() == "<" or (self and depth > 0 and self.peek() not in ";{"):
            depth += {"<": 1, ">": -1, ">>": -2}.get(self.take(), 0)

    def until(self, *stops: str) -> Cursor:
        """The tokens up to the first of `stops` outside brackets."""
        start = self.position
        while self and self.peek() not in stops:
            if self.peek() in CLOSERS:
                self.group()
            else:
                self.take()
        return Cursor(self.tokens[start : self.position])

    def split(self) -> list[Cursor]:
        """The parts between commas."""
        parts = []
        while self:
            parts.append(self.until(","))
            self.take()
        return parts

    def text(self) -> str:
        return re.sub(r"(?<!\w) | (?!\w)", "", " ".join(token.text for token in self.tokens))
