"""Files as people save them give the same SPIR-V as clean ones."""

import pytest

import daxa_core as daxa

pytestmark = pytest.mark.once

FILES = {
    "main.glsl": '#version 460\n#include "lib/size.inl" // \N{EURO SIGN} café\n'
    "layout(local_size_x = SIZE) in;\nvoid main() {}\n",
    "lib/size.inl": "#pragma once\n#include <daxa/daxa.inl>\n#define SIZE \\\n  24 /* é */\n",
}
SAVED = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "backslashes": lambda text: text.replace("lib/", "lib\\").replace("daxa/", "daxa\\").encode(),
}


def compile_saved(folder, save=str.encode, main="main.glsl"):
    (folder / "lib").mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name.replace("main.glsl", main)).write_bytes(save(text))
    return daxa.compile_shader(folder / main, cache=False)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    shader = compile_saved(tmp_path_factory.mktemp("clean"))
    assert shader.reflect().local_size == (24, 1, 1)
    return shader.spirv


@pytest.mark.parametrize("way", SAVED)
def test_encodings_and_line_ends(tmp_path, clean, way):
    assert compile_saved(tmp_path, SAVED[way]).spirv == clean


def test_odd_paths(tmp_path, clean):
    assert compile_saved(tmp_path / "Mes créations (1)", main="FLOU GAUSSIEN.GLSL").spirv == clean
