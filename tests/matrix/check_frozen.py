"""A program that PyInstaller has frozen finds its plugins, and compiles in workers.

Freezing takes long, so only the environment `oldest` names this file.
"""

import sys

from support.programs import run

PROGRAM = """
with open("starts", "a") as starts:
    starts.write("x")
import daxa_core as daxa

DAXA = "#include <daxa/daxa.inl>\\nstruct Push { daxa_BufferPtr(daxa_u32) values; };\\n"
print(daxa.load_shared(source=DAXA).Push.layout.size)
sources = [
    ("glsl", "layout(local_size_x = 2) in; void main() {}"),
    ("glsl", "#pragma STDGL invariant\\nvoid main() { nope; }"),
    ("hlsl", "[numthreads(3, 1, 1)] void main() {}"),
]
shaders = [daxa.Shader(source=DAXA + text, language=name) for name, text in sources]
first, crashed, last = daxa.compile_shaders(shaders, cache=False, return_errors=True)
daxa.validate_spirv(first.spirv)
print(first.reflect().local_size[0], type(crashed).__name__, last.reflect().local_size[0])
"""


def test_a_frozen_program(tmp_path):
    (tmp_path / "frozen.py").write_text(PROGRAM)
    run(sys.executable, "-m", "PyInstaller", "--log-level=ERROR", "frozen.py", cwd=tmp_path)
    printed = run(tmp_path / "dist/frozen/frozen", cwd=tmp_path, DAXA_CACHE_DIR=tmp_path)
    assert printed.split() == ["8", "2", "ShaderCompileError", "3"]
    assert (tmp_path / "starts").read_text() == "x"  # No worker ran the program's own code.
