"""What a user is told."""

import contextlib

import pytest

import daxa_core as daxa
from support.hlsl import DAXA, SLANGPY, compile_hlsl, constant, main, refused


def place(error):
    return [(each.file, each.line) for each in error.diagnostics]


def test_an_error_names_the_file_and_line():
    files = {"lib.slang": "\n\nint f() { return nothing; }"}
    error = refused("import lib;\n" + main(), virtual_files=files)
    assert place(error) == [("lib.slang", 3)]
    assert "'nothing'" in str(error)
    assert "int f() { return nothing; }" in str(error)
    assert "daxa_source" not in str(error)


def test_an_error_in_one_of_our_macros_points_at_its_use():
    error = refused(f"{DAXA}\n" + main("daxa_Texture2D(float4, 3);"))
    assert place(error) == [("<source>", 3)]
    assert "daxa_Texture2D" in error.diagnostics[0].message


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("#include <gone.h>", "cannot find the include 'gone.h'"),
        ("import lib.gone;", "cannot find the module 'lib/gone.slang'"),
        ("#error too old", "too old"),
    ],
)
def test_directives(line, words):
    error = refused(f"\n{line}\n{main()}")
    assert place(error) == [("<source>", 2)]
    assert words in str(error)


def test_an_include_cycle():
    files = {"a.h": '#include "b.h"', "b.h": '#include "a.h"'}
    assert "#pragma once" in str(refused('#include "a.h"\n' + main(), virtual_files=files))


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("#include <gone.h>\nGone a;\n", [1]),
        ("void f() { Gone a;\na += 1;\na.x = 2; }\n", [1]),
        ("import gone;\nGone a;\n", [1]),
        ("struct S { Gone(uint) p; };\nS s; int f() { return s.p; }\n", [1]),
        (
            "int f() { return gone; }\nint g() { return gone + 1; }\nint h() { return lost; }\n",
            [1, 3],
        ),
    ],
)
def test_no_error_merely_follows_from_another(text, lines):
    assert [line for _, line in place(refused(text + main()))] == lines


MESH = """
struct Corner { float4 at : SV_Position; };
struct Face { float shade : SHADE; };
[shader("mesh")] [outputtopology("triangle")] [numthreads(1, 1, 1)]
void main(OutputIndices<uint3, 1> faces, OutputVertices<Corner, 3> corners)
{
    SetMeshOutputCounts(3, 1);
    corners[0].at += 1;
}
"""


@pytest.mark.parametrize(
    "read", ["corners[0].at += 1;", "grow(corners[0]);", "place_if(corners[0], thread > 0);"]
)
def test_a_mesh_shader_cannot_read_its_outputs(read):
    text = MESH.replace("corners[0].at += 1;", read).replace(
        "main(", "main(uint thread : SV_GroupIndex, "
    )
    text += "void grow(inout Corner corner) { corner.at *= 2; }\n"
    text += "void place_if(inout Corner corner, bool wanted) { if (wanted) corner.at = 1; }"
    error = refused(text, "mesh")
    assert "Build the value in a local" in str(error)
    assert place(error) in ([("<source>", 8)], [("<source>", 0)])  # An older Slang gives no line.


def test_a_task_shader_needs_a_workgroup_size():
    text = "struct Load { uint n; };\nvoid main() { Load load = {1}; DispatchMesh(1, 1, 1, load); }"
    assert "[numthreads(X, Y, Z)]" in str(refused(text, "task"))


def test_a_fault_of_slang_that_is_not_worked_round_gives_the_way_round():
    text = """struct Row { uint cells[4]; };
        struct Links { Row* row; uint* sum; };
        struct Push { Links links; };
        [[vk::push_constant]] ConstantBuffer<Push> push;
        #define SAME(x) x
        uint cell(Row* row, uint n) { return row.cells[n]; }
    """ + main("COPY own = SAME(push); *own.links.sum = cell(own.links.row, i);")
    compile_hlsl(text.replace("COPY", "let"))
    if SLANGPY >= (0, 42):
        error = refused(text.replace("COPY", "Push"))
        assert place(error) == [("<source>", 7)]
        assert "Use the original" in str(error)


DOUBLING = "".join(f"#define A{n + 1} A{n} A{n}\n" for n in range(60))


@pytest.mark.once
def test_a_runaway_macro_in_a_module_is_refused_and_the_next_compile_works():
    files = {"lib.slang": f"#define A0 1 +\n{DOUBLING}#if A60 1\n#endif\n"}
    error = refused("import lib;\n" + main(), virtual_files=files)
    assert "limit for preprocessing lib.slang" in error.diagnostics[0].message
    assert constant("", "2") == 2


@pytest.mark.once
def test_runaway_includes_are_refused():
    files = {f"{n}.h": f'#include "{n + 1}.h"\n' * 2 for n in range(40)} | {"40.h": ""}
    assert "limit" in str(refused('#include "0.h"\n' + main(), virtual_files=files))


@pytest.mark.once
def test_a_switch_on_a_bool_ends_no_process():
    text = "RWStructuredBuffer<uint> cells;\n"
    text += main("switch (cells[i] > 1) { case true: cells[i] = 5; break; case false: break; }")
    with contextlib.suppress(
        daxa.ShaderCompileError
    ):  # Whether Slang crashes is up to its version.
        compile_hlsl(text)
    assert constant("", "2") == 2


def test_large_but_sane_text_compiles():
    table = f"#define TABLE {', '.join(map(str, range(5000)))}\nstatic const int T[] = {{TABLE}};\n"
    macros = f"{DOUBLING}#define SELF SELF\n#define MAX(a, b) ((a) > (b) ? (a) : (b))\n"
    assert constant(table + macros, "MAX(MAX(1, 9), MAX(MAX(3, 4), 2))") == 9
