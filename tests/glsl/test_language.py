"""What a GLSL file may hold, and what it is given."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import daxa_core as daxa
from support.glsl import DAXA, MAIN, compile_glsl, refusal, workgroup

pytestmark = pytest.mark.once

MESH = "#extension GL_EXT_mesh_shader : require\n"
STAGES = {
    "comp": ("COMPUTE", ""),
    "vert": ("VERTEX", ""),
    "tesc": ("TESSELATION_CONTROL", "layout(vertices = 3) out;"),
    "tese": ("TESSELATION_EVALUATION", "layout(triangles) in;"),
    "frag": ("FRAGMENT", ""),
    "task": ("TASK", MESH),
    "mesh": ("MESH", MESH + "layout(triangles, max_vertices = 3, max_primitives = 1) out;"),
    "rgen": ("RAYGEN", ""),
    "rahit": ("ANY_HIT", ""),
    "rchit": ("CLOSEST_HIT", ""),
    "rmiss": ("MISS", ""),
    "rint": ("INTERSECTION", ""),
    "rcall": ("CALLABLE", ""),
    "geom": ("GEOMETRY", "layout(points) in; layout(points, max_vertices = 1) out;"),
}


def value_of(expression, before=DAXA, **options):
    return compile_glsl(before + workgroup(expression), **options).reflect().local_size[0]


@pytest.mark.parametrize(("number", "extension"), list(enumerate(STAGES)))
def test_the_extension_picks_the_stage(tmp_path, number, extension):
    name, needs = STAGES[extension]
    path = tmp_path / f"shader.{extension}"
    check = f"#if DAXA_SHADER_STAGE != DAXA_SHADER_STAGE_{name}\n#error stage\n#endif\n"
    path.write_text(f"{DAXA}{check}{needs}\n{MAIN}")
    assert daxa.compile_shader(path, cache=False).stage == number


@pytest.mark.parametrize(
    "before",
    [
        "#include <daxa/daxa.glsl>\n",
        '#include "daxa/daxa.inl"\n#include <daxa/daxa.glsl>\n',
        "/* licence */\n// more\n  #  version 450 core // why\n" + DAXA,
        "#version 460\n#extension GL_GOOGLE_include_directive : enable\n" + DAXA,
        "#extension GL_ARB_shading_language_include : require\n" + DAXA,
        f"#extension GL_EXT_ray_query : enable\n{DAXA}#extension GL_EXT_debug_printf : enable\n",
        "#ifdef __cplusplus\n#include <vector>\n#endif\n/*\n#include <gone>\n*/\n" + DAXA,
    ],
)
def test_ways_to_start_a_file(before):
    assert value_of("DAXA_LANGUAGE * 10 + DAXA_SHADER", before) == 21


def test_the_users_version_holds():
    assert value_of("__VERSION__", "") == 460
    assert value_of("__VERSION__", "#version 430\n") == 430
    assert value_of("__VERSION__", "#version 310 es\n") == 310


def test_a_plain_shader_gets_nothing_of_ours():
    assert value_of("deref + daxa_u32", "const int deref = 2, daxa_u32 = 3, uint64_t = 0;") == 5


def test_defines():
    assert value_of("TWICE(N) + ON", defines={"N": 4, "ON": True, "TWICE(x)": "(2 * (x))"}) == 9
    assert "#define F(a, a) 1, from defines=" in str(refusal(MAIN, defines={"F(a, a)": 1}))


def test_includes_are_searched_beside_the_file_then_the_shader_then_in_include_dirs(tmp_path):
    files = {
        "src/main.glsl": '#include <lib/a.h>\n#include "lib/a.h"\n' + workgroup("A + B + C + D"),
        "src/lib/a.h": '#pragma once\n#include "b.h"\n#include <c.h>\n#include "d.h"\n'
        '#include "empty.h"\n#include "../lib/a.h"\nconst int A = 1;',
        "src/lib/b.h": "#ifndef B\n#define B 2\n#include <lib/b.h>\n#endif",
        "src/lib/empty.h": "",
        "src/b.h": "#error the includer's folder comes first",
        "src/c.h": "#define C 4",
        "more/c.h": "#error the shader's folder comes first",
        "more/d.h": "#define D 8",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    shader = daxa.Shader(tmp_path / "src/main.glsl", include_dirs=[tmp_path / "more"])
    with pytest.warns(daxa.ShaderWarning, match=r"a\.h:3: .*src.c\.h, which hides .*more.c\.h"):
        assert daxa.compile_shader(shader, cache=False).reflect().local_size[0] == 15


def test_another_entry_point():
    text = "layout(binding = 7) buffer B { int b; };\nvoid store() { b = 1; }\n" + MAIN
    assert compile_glsl(text).reflect().bindings == ()
    assert compile_glsl(text, entry_point="store").reflect().bindings[0].binding == 7
    overloaded = text + "void store(int x) { b = x; }\nvoid first() { store(); store(2); }"
    for name in ("store", "first"):
        assert compile_glsl(overloaded, entry_point=name).reflect().bindings[0].binding == 7
    assert "no function 'void stor()'" in str(refusal(text, entry_point="stor"))
    assert "no function 'void main()'" in str(refusal(""))


def test_strings_keep_their_escapes():
    text = '#extension GL_EXT_debug_printf : require\nvoid main() { debugPrintfEXT("a\\n\\\\b"); }'
    assert b"a\n\\b\0" in compile_glsl(text).spirv


def test_threads_compile_at_once():
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(value_of, range(1, 25))) == list(range(1, 25))
