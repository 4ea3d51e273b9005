"""What `load_shared` reads, passes over and refuses."""

import pickle

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import HEADER, shared

ENGINE = """
#pragma once
#define LANES (1 << 2)
#define HALF (LANES / 8.0f)
#define SQUARE(x) ((x) * (x))
#define GREETING "hello"
static const daxa_u32 MASK = ~0u >> 28;
const float TAU = 2 * 3.25f;
enum Mode { OFF, FAST = 4, SLOW };
typedef daxa_f32vec3 Color;
#if defined(__cplusplus)
#include <vector>
template <typename T> auto twice(T x) -> T { return x + x; }
#endif
#if !DAXA_SHADER
namespace game { struct Host { std::vector<int> items; }; constexpr int LIVES = -7 / 2; }
#endif
float brightness(Color c) { return c.x; }
struct Light
{
    Color color, ambient;
    float power = 2.5;
    uint cells[SQUARE(2)][LANES - 1];
    float3 direction;
    daxa::u32 flags;
    Mode mode;
#ifdef __cplusplus
    auto is_on() const -> bool { return power > 0; }
#endif
};
DAXA_DECL_UNIFORM_BUFFER(DAXA_UNIFORM_BUFFER_SLOT2) Frame { daxa_f32 time; Light sun; };
"""


def offsets(cls):
    return {field.name: field.offset for field in cls.layout.fields}


def test_the_data_of_a_real_file_is_read():
    file = shared(ENGINE)
    assert (file.LANES, file.HALF, file.MASK, file.TAU, file.LIVES) == (4, 0.5, 15, 6.5, -3)
    assert (file.SLOW, file.Mode.FAST, file["game::LIVES"]) == (5, 4, -3)
    assert file.Color == np.dtype(("f4", 3))
    expected = {"color": 0, "ambient": 12, "power": 24, "cells": 28}
    assert offsets(file.Light) == {**expected, "direction": 76, "flags": 88, "mode": 92}
    assert file.Frame().sun.power == 2.5 and file.Light().cells.shape == (4, 3)
    assert pickle.loads(pickle.dumps(file)).Light is file.Light
    assert not hasattr(file, "Lihgt") and "Light" in list(file)


def test_the_layout_is_not_c_s():
    file = shared(
        "struct In { daxa_u64 a; daxa_u32 b; };"
        "struct Out { In i; daxa_u32 c; In arr[2]; daxa_u32 d; };"
    )
    assert offsets(file.Out) == {"i": 0, "c": 12, "arr": 16, "d": 44}
    assert (file.In.layout.size, file.In.dtype.itemsize) == (12, 16)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ("Missing m;", "'Missing' is unknown"),
        ("int bits : 3;", "bit fields"),
        ("float items[];", "needs a length"),
        ("float items[N];", "'N' is not a constant"),
        ("float items[1 / 0];", "cannot compute"),
        ("float items[1 << 30];", "limit of 1 GiB"),
        ("daxa_BufferId ids[1 << 20];", "65,536"),
        ("int a; int a;", "one name"),
        ("union { int a; float b; };", "unions"),
        ("UNKNOWN(float) p;", "neither a member nor a function"),
    ],
)
def test_an_unreadable_struct_fails_alone_and_when_used(tmp_path, members, cause):
    path = tmp_path / "types.inl"
    path.write_text(f"{HEADER}struct Bad {{ {members} }};\nstruct Good {{ int a; }};")
    file = daxa.load_shared(path)
    assert file.Good.layout.size == 4
    with pytest.raises(daxa.SharedFileError, match=rf"(?s)types.inl:2: .*{cause}.*struct Bad"):
        _ = file.Bad


DOUBLING = "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('#include "types.inl"', "include cycle"),
        ('#include "absent.inl"', "cannot find the include 'absent.inl'"),
        ("#error not today", "not today"),
        pytest.param(f"{DOUBLING}M40", "500,000 tokens", marks=pytest.mark.once, id="runaway"),
        pytest.param(" " * (8 << 20) + "\n", "8 MiB", id="long"),
        ("\0\0\0\0binary", "not text"),
    ],
)
def test_a_file_that_cannot_be_read(tmp_path, text, cause):
    (tmp_path / "types.inl").write_text(text)
    with pytest.raises(daxa.SharedFileError, match=cause):
        daxa.load_shared(tmp_path / "types.inl")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding):
    folder = tmp_path / "mes ombres é"
    (folder / "sous dossier").mkdir(parents=True)
    files = {
        "TYPES.INL": '// café\r\n#include "sous dossier\\né.inl"\r\nstruct A { float x[N]; };',
        "sous dossier/né.inl": "#pragma once\r\n#define N \\\r\n  3",
    }
    for name, text in files.items():
        (folder / name).write_bytes(text.encode(encoding))
    assert daxa.load_shared(folder / "TYPES.INL").A.layout.size == 12


def test_defines_include_dirs_and_edits(tmp_path):
    (tmp_path / "far").mkdir()
    (tmp_path / "a.inl").write_text("#include <size.inl>\nstruct A { T x[N]; };")

    def size(kind):
        options = {"defines": {"T": kind}, "include_dirs": [tmp_path / "far"]}
        return daxa.load_shared(tmp_path / "a.inl", **options).A.layout.size

    (tmp_path / "far/size.inl").write_text("#define N 2")
    assert (size("float"), size("double")) == (8, 16)
    (tmp_path / "far/size.inl").write_text("#define N 3")
    assert size("float") == 12
    (tmp_path / "size.inl").write_text("#define N 5")
    with pytest.warns(daxa.ShaderWarning, match="hides"):
        assert size("float") == 20


@pytest.mark.parametrize("stray", ["\u200b", "float forgotten", "`"])
def test_a_stray_mark_before_a_struct_is_named(stray):
    file = shared(
        f"struct A {{ float a; }};\n{stray} struct B {{ float b; }}; struct C {{ A c; }};"
    )
    assert offsets(file.C) == {"c": 0}
    with pytest.raises(daxa.SharedFileError, match="stands before it") as caught:
        file.B()
    assert f"{stray} struct B" in str(caught.value)


@pytest.mark.parametrize("length", ["2 > 1", "true", "!0"])
def test_a_truth_value_serves_as_an_arrays_length(length):
    assert shared(f"struct Truth {{ int x[{length}]; }};").Truth.dtype["x"].shape == (1,)


@pytest.mark.parametrize(
    "name", ["daxa/daxa.glsl", "daxa/daxa.hlsl", "daxa/daxa.slang", "daxa.hlsl"]
)
def test_the_host_knows_every_name_of_the_header(name):
    file = daxa.load_shared(source=f"#include <{name}>\nstruct Held {{ daxa_BufferId id; }};")
    assert file.Held.dtype.itemsize == 8


def test_a_macro_may_name_a_type():
    file = shared("""
        struct Cell { int n; };
        #define Count daxa_u16
        #define Wide unsigned long
        #define Place daxa::f32vec3
        #define Cells daxa_BufferPtr(Cell)
        #define Box Cell
        #define SIDE uint(3)
        #ifdef __cplusplus
        #define ONLY_CPP 1
        #endif
    """)
    assert (file.Count, file.Wide, file.Cells, file.Place) == ("u2", "u8", "u8", ("f4", 3))
    assert file.Box is file.Cell and file.SIDE == 3
    with pytest.raises(daxa.SharedFileError, match=r"passes over <source>:11\..*!DAXA_SHADER"):
        _ = file.ONLY_CPP


def test_root_paths_come_first_for_angle_brackets(tmp_path):
    for name, text in {"main.inl": "#include <n.inl>", "n.inl": "#define N 1"}.items():
        (tmp_path / name).write_text(text)
    (root := tmp_path / "root").mkdir()
    (root / "n.inl").write_text("#define N 2")
    assert daxa.load_shared(tmp_path / "main.inl", root_paths=[root]).N == 2
    for _ in ("read", "cached"):
        with pytest.warns(daxa.ShaderWarning, match="hides"):
            assert daxa.load_shared(tmp_path / "main.inl", include_dirs=[root]).N == 1
