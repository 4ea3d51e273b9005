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
_MAIN = re.compile(r"[\w>] main \(")


def choose_entry_point(request: CompileRequest, code: str) -> str:
    """The user's choice, or `main` unless it is for another stage, or the stage's only function."""
    if request.entry_point is not None:
        if not request.entry_point.isidentifier():
            raise no_entry_point(request, code)
        return request.entry_point
    marked = _marked_functions(code)
    names = [name for name, stage in marked if stage == STAGE_NAMES[request.stage]]
    # With nothing else to try, Slang is asked for main, so that it reports any syntax error.
    if "main" in names or (
        all(n != "main" for n, _ in marked) and (_MAIN.search(code) or not names)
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


def _marked_functions(code: str) -> list[tuple[str, str]]:
    """The name and stage of each `[shader("...")]` function."""
    found = ((name, stage.lower()) for stage, name in _MARKED.findall(code))
    return list(dict.fromkeys((name, _SYNONYMS.get(stage, stage)) for name, stage in found))
