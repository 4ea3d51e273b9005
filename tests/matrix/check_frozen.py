"""A program that PyInstaller has frozen finds its plugins, and compiles in workers.

Freezing takes long, so only the environment `lavapipe-glsl` names this file.
"""

import sys

import daxa_core as daxa
from support.programs import run

PROGRAM = """
with open("starts", "a") as starts:
    starts.write("x")
import sys
import daxa_core as daxa

DAXA = "#include <daxa/daxa.inl>\\n#if 1 + 1\\nstruct Push { daxa_u64 value; };\\n#endif\\n"
print(daxa.load_shared(source=DAXA).Push.layout.size)
GOOD = {
    "glsl": "layout(local_size_x = 3) in; void main() {}",
    "hlsl": "[numthreads(3, 1, 1)] void main() {}",
}
sources = [("glsl", "#pragma STDGL invariant"), *((name, GOOD[name]) for name in sys.argv[1:])]
shaders = [daxa.Shader(source=DAXA + text, language=name) for name, text in sources]
crashed, *others = daxa.compile_shaders(shaders, cache=False, return_errors=True)
print("compiler crashed" in str(crashed))
with daxa.create_device() as device:
    for compiled in others:
        daxa.validate_spirv(compiled.spirv)
        device.create_compute_pipeline(compiled)
        print(compiled.reflect().local_size[0])
"""


def test_a_frozen_program(tmp_path):
    languages = [frontend.name for frontend in daxa.Plugins().frontends()]
    (tmp_path / "frozen.py").write_text(PROGRAM)
    run(sys.executable, "-m", "PyInstaller", "--log-level=ERROR", "frozen.py", cwd=tmp_path)
    program = tmp_path / "dist/frozen/frozen"
    printed = run(program, *languages, cwd=tmp_path, DAXA_CACHE_DIR=tmp_path)
    assert printed.split() == ["8", "True", *["3"] * len(languages)]
    assert (tmp_path / "starts").read_text() == "x"  # No worker ran the program's own code.
