"""Which function a compile starts at."""

from __future__ import annotations

import re

from daxa_core import CompileRequest, Diagnostic, ShaderCompileError, ShaderStage

_NAMES = (
    "compute vertex hull domain fragment amplification mesh "
    "raygeneration anyhit closesthit miss intersection callable geometry"
)
STAGE_NAMES = dict(zip(ShaderStage, _NAMES.split(), strict=True))
_SYNONYMS = {"pixel": "fragment", "task": "amplification"}

# In preprocessed code: the attribute, any others, then a return type up to the function's name.
_MARKED = re.compile(
    r'[\[,] [sS]hader \( "(\w+)" \) (?:, [^\[\]]*)?(?:\] )+'
    r"(?:(?:\[ )+[^\[\]]*(?:\] )+)*"
    r"[^;{}()\[\]]*?\b(\w+) \("
)
_BRACE_OR_STRING = re.compile(r'([{}]|"(?:\\.|[^"\\\n])*")')
_NAMESPACE = re.compile(r"\bnamespace ([\w\s:.]+)$")
_MAIN = re.compile(r"[\w>] main \(")


def choose_entry_point(request: CompileRequest, code: str) -> str:
    """The user's choice, or `main` unless it is for another stage, or the stage's only function."""
    if request.entry_point is not None:
        if not all(part.isidentifier() for part in request.entry_point.split("::")):
            raise no_entry_point(request, code)
        return request.entry_point
    marked = _marked_functions(code)
    names = [name for name, stage in marked if stage == STAGE_NAMES[request.stage]]
    # With nothing else to try, Slang is asked for main, so that it reports any syntax error.
    if "main" in names or (
        all(n != "main" for n, _ in marked) and (_MAIN.search(_outermost(code)) or not names)
    ):
        return "main"
    if len(names) != 1:
        raise no_entry_point(request, code, several=bool(names))
    return names[0]


def no_entry_point(
    request: CompileRequest, code: str, *, several: bool = False
) -> ShaderCompileError:
    attribute = f'[shader("{STAGE_NAMES[request.stage]}")]'
    if request.entry_point is not None:
        message = f"there is no function '{request.entry_point}'. Change entry_point=."
    elif several:
        message = f"several functions are marked {attribute}. Choose one with entry_point=."
    else:
        message = (
            f"there is no entry point for this stage. Call a function 'main', mark one with "
            f"{attribute}, or name one with entry_point=."
        )
    if marked := _marked_functions(code):
        message += f" The file has: {', '.join(f'{name} ({stage})' for name, stage in marked)}."
    return request.error([Diagnostic(request.source.name, 0, message)])


def _outermost(code: str) -> str:
    """Without strings and all that is in braces, so that no method passes for a function."""
    parts, depth = [], 0
    for part in _BRACE_OR_STRING.split(code):
        depth += (part == "{") - (part == "}")
        if depth == 0 and not part.startswith('"'):
            parts.append(part)
    return "".join(parts)


def _namespaces(code: str) -> str:
    """Those that are open at the end of this code, as in `outer::inner::`."""
    scopes, before = [], ""
    for part in _BRACE_OR_STRING.split(code):
        if part == "{":
            found = _NAMESPACE.search(before)
            scopes.append("".join(f"{n}::" for n in re.findall(r"\w+", found[1])) if found else "")
        elif part == "}":
            del scopes[-1:]
        before = part
    return "".join(scopes)


def _marked_functions(code: str) -> list[tuple[str, str]]:
    """The name and stage of each `[shader("...")]` function."""
    found = (
        (_namespaces(code[: each.start()]) + each[2], each[1].lower())
        for each in _MARKED.finditer(code)
    )
    return list(dict.fromkeys((name, _SYNONYMS.get(stage, stage)) for name, stage in found))
