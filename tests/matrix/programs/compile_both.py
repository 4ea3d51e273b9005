"""Compile an example in both languages, and load its shared file. It needs no driver."""

from pathlib import Path

import daxa_core as daxa

EXAMPLE = Path(__file__).resolve().parents[3] / "examples/two_languages"

push_size = daxa.load_shared(EXAMPLE / "transform.inl").Push.dtype.itemsize
for language in ("glsl", "hlsl"):
    compiled = daxa.compile_shader(EXAMPLE / f"transform.{language}", cache=False)
    assert 0 < compiled.reflect().push_constant_size <= push_size
    print(f"{language} compiles")
