"""Mutated input for the parsers of shared files, includes and SPIR-V gets a result or our error.

For a long run, set FUZZ_CASES to the number of cases for each parser.
"""

import contextlib
import os
import random
import re

import numpy as np
import pytest

import daxa_core as daxa
from support import drawing
from support.mutation import mutate
from support.shaders import ADD, HEADER, kernel

pytestmark = pytest.mark.once
CASES = int(os.environ.get("FUZZ_CASES", 100))
SHARED = """
#define N (2 + 1)
#define MAKE(T, n) T n##s[N]
#if defined(N) && N > 2
enum class Mode : daxa_u32 { A = 1 << 3, B };
#else
#endif
typedef daxa_f32mat2x3 M; using V = daxa_i32vec2;
static const V PAIR = {1, -2}; const float LIST[2] = float[2](1.5f, sqrt(2.0) * N);
namespace a { struct [[tag(1, x)]] In { daxa_u64 big = 0xFFull; daxa_ImageViewId views[2]; }; }
struct Out : a::In { MAKE(M, m); a::In in, other; V v = V(3); Mode mode = Mode::B;
    daxa_BufferPtr(float) p; bool f(int x) const { return x ? true : false; } };
"""
WORDS = [
    *re.findall(r"\w+|\S", SHARED),
    *("\n", "\n#", "\\\n", "/*", "*/", "//", '"', "'", "é", "\x0c", "0", "1e999", "9" * 30, "0b2"),
    *("include", "undef", "elif", "pragma once", "line", "...", "__VA_ARGS__", "::", "##", "/ 0"),
    *("union", "template", "operator", "auto", "unsigned", "long", "nullptr", "static_cast"),
]
INCLUDES = {
    "main.inl": '#pragma once\n#include "sub/a.inl"\n#include <b.inl>\nstruct S { int x[A + B]; };',
    "sub/a.inl": '#ifndef A\n#define A 1\n#include "../b.inl" // é\n#endif\n',
    "b.inl": '#pragma once\n/* #include "no" */\n#define B 2\n#include "main.inl"\n',
}


def use_everything(**options):
    with contextlib.suppress(daxa.SharedFileError):
        file = daxa.load_shared(**options)
        for name in [*file, "Out", "S"]:
            with contextlib.suppress(daxa.SharedFileError):
                kind = file[name]
                if isinstance(kind, type) and issubclass(kind, daxa.Struct):
                    value = kind() if kind.layout.size < 1 << 16 else None
                    assert value is None or len(bytes(value)) == np.dtype(kind).itemsize
                    repr(value)
        return file


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.setenv("DAXA_CACHE_DIR", os.devnull)


def cases(count):
    """A generator for each case, whose seed a failure shows."""
    for seed in range(int(os.environ.get("FUZZ_FIRST", 0)), count):
        yield seed, random.Random(seed)


def test_shared_files():
    assert use_everything(source=HEADER + SHARED).Out().mode == 9
    prefix = "typedef __daxa_id(ImageViewId) daxa_ImageViewId;\n#define daxa_BufferPtr(T) T*\n"
    tokens = re.findall(r"\w+|\s+|\S", SHARED)
    for _seed, rng in cases(CASES):
        use_everything(source=prefix + "".join(mutate(rng, tokens, lambda r=rng: r.choice(WORDS))))


def test_includes(tmp_path):
    (tmp_path / "sub").mkdir()
    for _seed, rng in cases(CASES):
        for name, text in INCLUDES.items():
            if rng.random() < 0.4:
                text = "".join(mutate(rng, text, lambda r=rng: r.choice('"<>/\\.#\n\r \0*é')))
            data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
            if rng.random() < 0.1:
                data = bytes(mutate(rng, data, lambda r=rng: r.randrange(256)))
            (tmp_path / name).write_bytes(data)
        use_everything(path=tmp_path / "main.inl")
        shader = daxa.Shader(
            source='#include "main.inl"\nvoid main() {}', language="glsl", include_dirs=[tmp_path]
        )
        with contextlib.suppress(daxa.ShaderCompileError):
            daxa.compile_shader(shader, cache=False)


def test_spirv():
    members = "daxa_BufferPtr(daxa_f32mat3x3) p; daxa_ImageViewId v[2];"
    rich = kernel(members, "imageStore(daxa_image2D(push.v[i]), ivec2(0), deref(push.p)[0].xyzz);")
    shaders = [(ADD, None), (rich, None), (drawing.shader(), "vertex")]
    modules = [np.frombuffer(daxa.compile_shader(s, stage=g).spirv, "u4") for s, g in shaders]
    for _seed, rng in cases(CASES * 10):
        words = rng.choice(modules).tolist()
        words[1] = rng.choice([0x10300, 0x10600])

        def word(rng=rng, words=words):
            return rng.choice([rng.randrange(80), rng.randrange(80), rng.choice(words), 2**32 - 1])

        with contextlib.suppress(daxa.ShaderCompileError, daxa.UsageError):
            daxa.compile_shader(np.array(mutate(rng, words, word), "u4").tobytes())
