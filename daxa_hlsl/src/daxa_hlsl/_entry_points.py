"""Which functions a compile may start at, when the user names none."""

from __future__ import annotations

import re
from collections.abc import Iterable

from daxa_core import ShaderStage, Source

_NAMES = (
    "compute vertex hull domain fragment amplification mesh "
    "raygeneration anyhit closesthit miss intersection callable geometry"
)
STAGE_NAMES = dict(zip(ShaderStage, _NAMES.split(), strict=True))
_SYNONYMS = {"pixel": "fragment", "task": "amplification"}

# The attribute, then any others, then a return type up to the function's name.
_MARKED = re.compile(
    r"""\b[sS]hader\s*\(\s*"(\w+)"\s*\)
    (?:\s*,[^\[\]]*)?\s*\]+
    (?:\s*\[+[^\[\]]*\]+)*
    [^;{}()\[\]]*?\b(\w+)\s*\(""",
    re.VERBOSE,
)


def marked_functions(sources: Iterable[Source]) -> list[tuple[str, str]]:
    """The name and stage of each `[shader("...")]` function, in dead branches too."""
    found = (pair for source in sources for pair in _MARKED.findall(source.text))
    return list(
        dict.fromkeys((name, _SYNONYMS.get(stage.lower(), stage.lower())) for stage, name in found)
    )


def candidates(sources: list[Source], stage: ShaderStage) -> list[str]:
    """`main` first, unless it is absent or for another stage; then the stage's own functions."""
    marked = marked_functions(sources)
    names = [name for name, its_stage in marked if its_stage == STAGE_NAMES[stage]]
    unmarked_main = all(name != "main" for name, _ in marked) and (
        not names or any(re.search(r"\bmain\s*\(", source.text) for source in sources)
    )
    if "main" in names or unmarked_main:
        return list(dict.fromkeys(("main", *names)))
    return names
