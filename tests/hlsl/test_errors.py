"""What a user is told, and what never reaches the compiler."""

import pytest

from support.hlsl import DAXA, constant, main, pushed, refused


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


def test_an_atomic_needs_a_format():
    text = pushed("daxa::RWTexture2DIndex<uint> image;")
    error = refused(text + main("InterlockedAdd(push.image.get()[thread.xy], 1);"))
    assert "get_formatted" in str(error)


DOUBLING = "".join(f"#define A{n + 1} A{n} A{n}\n" for n in range(60))
RUNAWAYS = {
    "sum": f"#define A0 1 +\n{DOUBLING}" + main("i = A60 1;"),
    "statements": f"#define A0 i++;\n{DOUBLING}" + main("A60"),
    "condition": f"#define A0 1 +\n{DOUBLING}#if A60 1\n#endif\n" + main(),
    "arguments": "#define TWICE(x) x x\n" + main("TWICE(" * 60 + "i++;" + ")" * 60),
    "variadic": "#define V(...) __VA_ARGS__ __VA_ARGS__\n" + main("V(" * 60 + ";" + ")" * 60),
    "alias": "#define TWICE(x) x x\n#define D TWICE\n" + main("D(" * 60 + "i++;" + ")" * 60),
    "chain": "".join(f"#define A{n + 1} A{n}\n" for n in range(5000)) + main("A5000;"),
    "brackets": main("i = " + "(" * 50_000 + "1" + ")" * 50_000 + ";"),
    "operators": main("i = " + "- " * 50_000 + "1;"),
    "branches": main("if (i) { if (i) i++; } else " * 20_000 + "i--;"),
}


@pytest.mark.parametrize("kind", RUNAWAYS)
def test_runaway_text_is_refused(kind):
    error = refused(RUNAWAYS[kind])
    assert "limit" in error.diagnostics[0].message
    assert error.diagnostics[0].line > 0


def test_runaway_includes_are_refused():
    files = {f"{n}.h": f'#include "{n + 1}.h"\n' * 2 for n in range(40)} | {"40.h": ""}
    assert "limit" in str(refused('#include "0.h"\n' + main(), virtual_files=files))


def test_large_but_sane_text_compiles():
    table = f"#define TABLE {', '.join(map(str, range(5000)))}\nstatic const int T[] = {{TABLE}};\n"
    macros = f"{DOUBLING}#define SELF SELF\n#define MAX(a, b) ((a) > (b) ? (a) : (b))\n"
    assert constant(table + macros, "MAX(MAX(1, 9), MAX(MAX(3, 4), 2))") == 9
