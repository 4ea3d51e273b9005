"""Structs with no members, which GLSL lacks. On the host and in HLSL they take no room.

Each gets a filler. A member of such a type is then dropped wherever it would move other members.
"""

from __future__ import annotations

import re

_BODY = re.compile(
    r"(?P<head>\b(?P<kind>struct|uniform|buffer)\s+(?:\w+\s+)*(?P<name>\w+)\s*\{)(?P<body>[^{}]*)\}"
)
_DIRECTIVE = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_MEMBER_TYPE = re.compile(r"(\w+)\s*(?:\[[^\]]*\]\s*)*\b\w+\s*(?:\[[^\]]*\]\s*)*(?:,|$)")
_FILLER = "uint daxa_filler;"


def mend_empty_structs(code: str) -> str:
    """Rewrite preprocessed code. Every line keeps its number."""
    empty: set[str] = set()

    def is_empty(member: str) -> bool:
        found = _MEMBER_TYPE.search(re.sub(r"\([^()]*\)", " ", _DIRECTIVE.sub("", member)))
        return found is not None and found[1] in empty

    def mend(found: re.Match[str]) -> str:
        *members, rest = found["body"].split(";")
        if members and not empty:
            return found[0]
        if all(map(is_empty, members)):
            if found["kind"] != "struct":
                return found[0]
            empty.add(found["name"])
            return found[0] if members else f"{found['head']}{_FILLER}{rest}}}"
        kept = (_blanked(each) if is_empty(each) else f"{each};" for each in members)
        return f"{found['head']}{''.join(kept)}{rest}}}"

    return _BODY.sub(mend, code)


def _blanked(text: str) -> str:
    return "\n".join(line if _DIRECTIVE.match(line) else "" for line in text.split("\n"))
