"""Runs the code samples of one Markdown page in the current folder: `python samples.py PAGE`.

A fenced block with `title="name"` is written as that file. The other Python blocks run in order,
in one namespace. A comment `<!-- copy of PATH -->` above a block says that it repeats that file.
"""

import re
import sys
import textwrap
from pathlib import Path

_FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
_COPY = re.compile(r"<!-- copy of (.+) -->\n")


def blocks(page):
    """The language, the title or None, the first line's number and the code of each block."""
    text = page.read_text(encoding="utf-8")
    for fence in _FENCE.finditer(text):
        title = re.search(r'title="(.+?)"', fence[3])
        code = textwrap.dedent(fence[4])
        yield fence[2], title and title[1], text.count("\n", 0, fence.start(4)), code


def copies(page):
    """The path and the code of each block that repeats a file of the repository."""
    text = page.read_text(encoding="utf-8")
    for comment in _COPY.finditer(text):
        yield comment[1], _FENCE.match(text, comment.end())[4]


def has_program(page):
    return any(language == "python" and not title for language, title, _, _ in blocks(page))


if __name__ == "__main__":
    sys.path[0] = str(Path.cwd())
    namespace = {"__name__": "__main__"}
    for language, title, line, code in blocks(Path(sys.argv[1])):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * line + code, sys.argv[1], "exec"), namespace)
