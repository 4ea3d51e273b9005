"""Mutated GLSL and HLSL compile to valid SPIR-V or get our error. Python lives, and never hangs.

For a long run, set FUZZ_SECONDS to the time for each language, and pass -s for the counts.
FUZZ_FIRST is the first seed.
"""

import itertools
import os
import random
import re
import time
from collections import Counter

import pytest

import daxa_core as daxa
from support.mutation import mutate
from support.programs import ROOT

pytestmark = [pytest.mark.once, pytest.mark.filterwarnings("ignore::daxa_core.ShaderWarning")]

QUICK_CASES = {"glsl": 60, "hlsl": 12}
SEEDS = {
    "glsl": [
        ("examples/path_tracer.glsl", "raygen"),
        ("examples/kernels/prefix_sum.glsl", "compute"),
        ("examples/image_filter.glsl", "compute"),
        ("examples/mesh_shader/sunflower.glsl", "mesh"),
        ("examples/textured_scene/scene.glsl", "vertex"),
        ("examples/textured_scene/scene.glsl", "fragment"),
        ("examples/crates/crate.vert", "vertex"),
        ("tests/plugin_api/engine/cull.glsl", "compute"),
    ],
    "hlsl": [
        ("examples/boids/boids.hlsl", "compute"),
        ("examples/two_languages/transform.hlsl", "compute"),
        ("tests/matrix/programs/triple.hlsl", "compute"),
        ("tests/plugin_api/engine/cull.hlsl", "compute"),
        *(("tests/hlsl/all_stages.slang", stage) for stage in ("vertex", "fragment", "mesh")),
    ],
}
OPTIONS = {
    "cull.glsl": {"defines": {"CULL_SHADER": 1}},
    "cull.hlsl": {"entry_point": "entry_cull"},
    "boids.hlsl": {"entry_point": "fly"},
}
STATEMENTS = [
    *("\n#pragma STDGL invariant\n", "\n#pragma once\n", '\n#line 7 "x"\n', "\n#line 0\n"),
    *("\n#if ", "\n#else\n", "\n#endif\n", "\n#define ", "\n#undef ", "\n#include ", "\n#version "),
    *(
        "\n#define X(a, ...) a##a X(__VA_ARGS__) #a\n",
        "X(",
        "\\\n",
        "/*",
        "*/",
        '"',
        "'",
        "é",
        "##",
    ),
    *("switch (true) { case true: break; }", "for (;;) {}", "return;", "discard;", "struct E {};"),
    *("[4000000000]", "[0]", "[]", ".xyzw", ".length()", "1e999", "9" * 30, "-1", "0.5", "?", "::"),
    *("bool", "double", "uint8_t", "const", "static", "shared", "inout", "import", "defined"),
]
TOKEN = re.compile(r"\w+|\s+|\S")


def mutated(rng, text):
    """Tokens are cut and moved, or, which more often still compiles, one becomes one like it."""
    tokens = TOKEN.findall(text)
    if rng.random() < 0.5:
        return "".join(mutate(rng, tokens, lambda: rng.choice(rng.choice([tokens, STATEMENTS]))))
    if rng.random() < 0.3:
        lines = text.split("\n")
        return "\n".join(mutate(rng, lines, lambda: rng.choice(STATEMENTS)))
    kind = rng.choice(
        [r"\d\w*", r"[-+*/%<>&|^]", r"[a-z_]+", r"[a-z]*(int|float|vec)\w*", r"[A-Z]\w+"]
    )
    places = [at for at, token in enumerate(tokens) if re.fullmatch(kind, token)] or [0]
    tokens[rng.choice(places)] = tokens[rng.choice(places)]
    return "".join(tokens)


def outcome(path, text, language, stage, debug):
    options = OPTIONS.get(path.name, {})
    shader = daxa.Shader(source=text, language=language, include_dirs=[path.parent], **options)
    try:
        daxa.compile_shader(shader, stage=stage, cache=False, debug=debug)
    except daxa.ShaderCompileError as error:
        stops = ("compiler crashed", "was stopped", "breaks a rule of Vulkan")
        return next((each for each in stops if each in str(error)), "refused")
    return "compiled"


@pytest.mark.parametrize("language", SEEDS)
def test_mutated_shaders(monkeypatch, language):
    monkeypatch.setenv("DAXA_COMPILE_MEMORY_MB", "1500")
    seconds, first = float(os.getenv("FUZZ_SECONDS", 0)), int(os.getenv("FUZZ_FIRST", 0))
    end, counts = time.monotonic() + seconds, Counter()
    for seed in itertools.count(first) if seconds else range(first, first + QUICK_CASES[language]):
        if seconds and time.monotonic() > end:
            break
        rng = random.Random(seed)
        name, stage = rng.choice(SEEDS[language])
        text = mutated(rng, (ROOT / name).read_text(encoding="utf-8"))
        try:
            result = outcome(ROOT / name, text, language, stage, debug=rng.random() < 0.3)
        except Exception as error:
            raise AssertionError(f"seed {seed}:\n{text}") from error
        counts[result] += 1
        if result not in ("compiled", "refused"):
            print(f"seed {seed}: {result}")
    print(language, dict(counts))
    assert counts["compiled"] and counts["refused"]
