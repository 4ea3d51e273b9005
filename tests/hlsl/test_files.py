"""Includes, imports and defines."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import daxa_core as daxa
from support.hlsl import DAXA, compile_hlsl, constant, main, workgroup

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    "line",
    [
        "#include <daxa/daxa.inl>",
        '#include "daxa/daxa.hlsl"',
        "#include <daxa.hlsl>\n#include <daxa/daxa.slang>",
    ],
)
def test_each_name_of_the_header(line):
    value = "DAXA_LANGUAGE * 10 + sizeof(daxa::u32vec2) + DAXA_SHADER"
    assert constant(f"{line}\n", value) == 39


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("import noise;", "noise.slang"),
        ("import noise;", "noise.hlsl"),
        ("import noise;", "noise"),
        ("import lib.fast_noise;", "lib/fast-noise.slang"),
        ('import "my lib/ünï.slang";', "my lib/ünï.slang"),
        ('import "noise.hlsl";', "noise.hlsl"),
        ('#define FILE "a b.h"\n#include FILE', "a b.h"),
        ("#define NAMED(x) #x\n#include NAMED(a.h)", "a.h"),
        ("#define MODULE noise\nimport MODULE;", "noise.slang"),
    ],
)
def test_virtual_files(line, name):
    assert constant(f"{line}\n", "N", virtual_files={name: "static const int N = 7;"}) == 7


def test_a_module_of_several_files_sees_the_defines():
    files = {
        "lib.slang": "module lib;\n__include part;\npublic static const int N = HALF * 2;",
        "part.slang": "implementing lib;\nstatic const int HALF = PLUS_ONE(BASE);",
    }
    defines = {"BASE": 3, "PLUS_ONE(x)": "(x + 1)"}
    assert constant("import lib;\n", "N", virtual_files=files, defines=defines) == 8


def test_modules_share_the_types_of_the_header():
    files = {"lib.slang": f"{DAXA}uint slot(daxa::ImageViewIndex view) {{ return view.index(); }}"}
    text = f"{DAXA}import lib;\nRWStructuredBuffer<uint> result;\n"
    text += main("daxa::ImageViewIndex view = {i}; result[0] = slot(view);")
    assert len(compile_hlsl(text, virtual_files=files).reflect().bindings) == 1


def test_defines_do_not_rewrite_the_header():
    assert constant(DAXA, "value", defines={"T": "float", "value": 5, "index": 2}) == 5


@pytest.mark.parametrize(
    "wrap", ["#pragma once\n{text}", "#ifndef {name}\n#define {name}\n{text}\n#endif"]
)
def test_guarded_headers_may_include_each_other(wrap):
    files = {
        "a.h": wrap.format(name="A_H", text='#include "b.h"\nstatic const int A = 2;'),
        "b.h": wrap.format(name="B_H", text='#include "a.h"\nstatic const int B = 3;'),
    }
    assert constant('#include "a.h"\n#include "b.h"\n', "A * B", virtual_files=files) == 6


def test_dead_branches_and_comments_name_no_files():
    text = "#ifdef __cplusplus\n#include <vector>\n#endif\n/*\nimport gone;\n*/\n"
    assert constant(text, "4") == 4


def test_an_import_in_a_string_stays_text():
    shader = compile_hlsl(main('printf("import lib;");'), virtual_files={"lib.slang": ""})
    assert b"import lib;" in shader.spirv


def test_a_pragma_once_in_a_dead_branch_does_nothing():
    files = {"a.h": "#if 0\n#pragma once\n#endif\n#ifdef A\n#define B 2\n#endif\n"}
    text = '#include "a.h"\n#define A\n#include "a.h"\n'
    assert constant(text, "B", virtual_files=files) == 2


def test_angle_brackets_look_beside_their_own_file_unless_a_root_has_the_name(tmp_path):
    for name, text in {
        "main.slang": '#include "part/a.h"\n#include <n.h>\n#include <r.h>\n'
        + workgroup("A * N * R"),
        "part/a.h": "#include <n.h>\n",
        "part/n.h": "#define A 2",
        "n.h": "#define N 3",
        "r.h": "#define R 1",
        "root/r.h": "#define R 5",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    shader = daxa.Shader(tmp_path / "main.slang", root_paths=[tmp_path / "root"])
    assert daxa.compile_shader(shader, cache=False).reflect().local_size[0] == 30


def test_a_module_that_includes_the_header_gives_the_scalar_layout():
    text = "import lib; cbuffer Block { float3 a; float3 b; }; RWStructuredBuffer<float> out_;\n"
    shader = compile_hlsl(text + main("out_[0] = b.z;"), virtual_files={"lib.slang": DAXA})
    assert [each.size for each in shader.reflect().bindings if each.name == "Block"] == [24]


def test_an_edited_module_is_never_stale(tmp_path, monkeypatch):
    monkeypatch.setenv("DAXA_CACHE_DIR", str(tmp_path / "cache"))
    shader, module = tmp_path / "main.slang", tmp_path / "lib.slang"
    shader.write_text("import lib;\n" + workgroup("N"))
    for value, encoding in [(2, "utf-8"), (3, "utf-16"), (4, "utf-8-sig")]:
        module.write_bytes(f"// größe\r\nstatic const int N = {value};".encode(encoding))
        compiled = daxa.compile_shader(shader)
        assert compiled.reflect().local_size[0] == value
        assert str(module) in {each.path for each in compiled.dependencies}


def test_threads_get_their_own_modules():
    def size(value):
        files = {"lib.slang": f"static const int N = {value};"}
        return constant("import lib;\n", "N", virtual_files=files)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(size, range(1, 17))) == list(range(1, 17))
