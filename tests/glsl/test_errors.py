"""Errors point at the user's own line, and what would never end is refused."""

import re

import pytest

import daxa_core as daxa
from daxa_glsl._preprocessor import macros
from support.glsl import DAXA, MAIN, compile_glsl, glsl, refusal, workgroup

# All that could shift a line number.
SHIFTS = f"""#version 460
#pragma once
{DAXA}#define SUM(a, b) \\
    a + b
/* two
   lines */ const int three = SUM(1,
    2
);
#if 0
#include <missing>
#endif
"""


def place(error):
    return error.diagnostics[0].file, error.diagnostics[0].line


def doubling(first, count):
    chain = "".join(f"#define M{n} M{n - 1} M{n - 1}\n" for n in range(1, count + 1))
    return f"#define M0 {first}\n{chain}"


@pytest.mark.parametrize("name", ["plain.h", "a b/é:3: (x).h", "ERROR: 0:1:", "0", "it's #1"])
@pytest.mark.parametrize(
    "mistake", ["int x = nope;", "int x = = 1;", "#error nope", "#if (\n#endif"]
)
def test_an_error_in_an_include(name, mistake):
    error = refusal(f'\n#include "{name}"\n{MAIN}', virtual_files={name: SHIFTS + mistake})
    assert place(error) == (name, SHIFTS.count("\n") + 1)
    assert f"| {mistake.splitlines()[0]}" in str(error)
    assert "daxa_source" not in str(error)


def test_an_error_after_an_include_names_the_real_file(tmp_path):
    folder = tmp_path / 'my "shäders"'
    folder.mkdir()
    (folder / "a.h").write_text(SHIFTS)
    (folder / "b.glsl").write_text('#include "a.h"\nvoid main()\n{\n    daxa_image2D(three);\n}')
    with pytest.raises(daxa.ShaderCompileError, match=r"4 \|     daxa_image2D") as caught:
        daxa.compile_shader(folder / "b.glsl", cache=False)
    assert place(caught.value) == (str((folder / "b.glsl").resolve()), 4)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f'\n#include "gone.h"\n{MAIN}', 2, "cannot find the include 'gone.h'"),
        (f"// old\n#version 110\n{MAIN}", 2, "Write #version 460"),
        ("void main() {\n    int x;\n\n", 2, "end of file"),
        (f"\n#if 1\n{MAIN}", 2, "missing #endif"),
        (f"{MAIN}/* no end\n\n", 2, "comment has no end"),
        (f"{MAIN}#else", 2, "has no #if"),
        (f"#define A 1\n#define A 2\n{MAIN}", 2, "defined again"),
        (f"#define F(a, b) a\n{MAIN}\nint x = F(1);", 4, "F(a, b) is given 1 argument."),
        (f"#define F(a) a\n{MAIN}int x = F(1;\n\n", 3, "not closed"),
        (f"#if 1 / 0\n#endif\n{MAIN}", 1, "divides by zero"),
        (f"\n#inculde <a>\n{MAIN}", 2, "no directive #inculde"),
        ("#line 40\nint x = nope;", 40, "nope"),
        ("void main() {\nsubgroupElect(); }", 2, "GL_KHR_shader_subgroup_basic"),
        ("void main() {\nint x = 1 \N{MINUS SIGN} 2; }", 2, "only ASCII"),
    ],
)
def test_common_mistakes(capfd, text, line, cause):
    error = refusal(text)
    assert place(error) == ("<source>", line)
    assert cause in str(error)
    assert capfd.readouterr() == ("", "")


def test_a_cycle_is_spelled_out():
    error = refusal(
        f'#include "a"\n{MAIN}', virtual_files={"a": "#include <b>", "b": "\n#include <a>"}
    )
    assert place(error) == ("b", 2)
    assert "include cycle: a -> b -> a" in str(error)


@pytest.mark.parametrize(
    "files",
    [
        {"0": "#if 1\n#include <0>\n#include <0>\n#endif"},
        {"40": "", **{str(n): f"#include <{n + 1}>\n" * 2 for n in range(40)}},
    ],
    ids=["conditional cycle", "doubling"],
)
def test_endless_includes(files):
    assert "include cycle" in str(refusal(f"#include <0>\n{MAIN}", virtual_files=files))


@pytest.mark.parametrize(
    "text",
    [
        doubling("x", 60) + "M60",
        doubling("", 60) + "#if M60 1\n#endif",
        doubling("x", 15) + "M15 " * 100,
        doubling("x", 60) + "#define JOIN(a, b) a##b\nJOIN(M, 60)",
        "#define TWICE(x) x x\n" + "TWICE(" * 60 + "1" + ")" * 60,
        "#define TWICE(x) x x\n#define AGAIN TWICE\n" + "AGAIN(" * 60 + "1" + ")" * 60,
        "#define JOIN(x) x##x\n#define LONG(x) JOIN(x)\n" + "LONG(" * 60 + "a" + ")" * 60,
        "#define F0(x) x x\n"
        + "".join(f"#define F{n}(x) F{n - 1}(F{n - 1}(x))\n" for n in range(1, 9))
        + "F8(1)",
        "#define SAME(x) x\n" + "SAME(" * 20_000 + ")" * 20_000,
    ],
    ids=range(9),
)
def test_runaway_macros(monkeypatch, text):
    monkeypatch.setenv("DAXA_COMPILE_IN_PROCESS", "1")
    monkeypatch.setattr(macros, "MAX_TOKENS", 50_000)  # The real limit takes seconds to reach.
    error = refusal(text)
    assert "runs away" in str(error)
    assert error.diagnostics[0].source_line


@pytest.mark.once
def test_a_runaway_macro_is_refused_before_any_limit_of_the_worker():
    assert "'M60' runs away" in str(refusal(doubling("x", 60) + "M60"))


def test_tame_macros_pass():
    text = doubling("+ 1", 60) + "#define SELF SELF\nconst int SELF = 1;\n" + workgroup("SELF M9")
    assert compile_glsl(text).reflect().local_size[0] == 513


@pytest.mark.once
def test_long_chains_compile_and_a_condition_that_is_too_deep_is_refused():
    chains = ["x = " + "x + " * 10_000 + "x;", "x = (" + "x, " * 10_000 + "x);"]
    assert compile_glsl(f"void main() {{ vec2 x; {''.join(chains)} }}").spirv
    error = refusal("\n#if " + "(" * 50_000 + "1" + ")" * 50_000 + "\n#endif")
    assert place(error) == ("<source>", 2)
    assert "Split it" in str(error)


@pytest.mark.once
def test_what_crashes_glslang_leaves_the_next_compile_working():
    (result,) = daxa.compile_shaders([glsl(f"#pragma STDGL invariant\n{MAIN}")], return_errors=True)
    assert isinstance(result, daxa.CompiledShader) or "the compiler crashed" in str(result)
    assert compile_glsl(workgroup(2)).reflect().local_size[0] == 2


@pytest.mark.parametrize(
    ("statement", "advice"),
    [
        ("push.x[1] = 2.0;", "element i of push.x is deref_i(push.x, i)"),
        ("float y = 2 * push.x[1];", "deref_i(push.x, i)"),
        ("float y = push.z; y = nope;", "'z' : no such field"),
        ("*push.x = 1.0;", "is deref(p)"),
        ("float y = push.x;", "is deref(p)"),
        ("deref(push.n) = 1;", "its argument is no pointer"),
        ('printf("%d", push.n);', "printf is debugPrintfEXT"),
        ("assert(push.n > 0);", "Write daxa_assert"),
        ("if (push.x == 0) return;", "as_address(p)"),
        ("int n = push.x.length();", "Push the count"),
        ("push.n = 1;", "can't modify a uniform"),
    ],
)
def test_one_message_in_the_users_words(statement, advice):
    head = "struct Push { daxa_RWBufferPtr(float) x; int n; };\nDAXA_DECL_PUSH_CONSTANT(Push, push)"
    error = refusal(f"{DAXA}{head}\nvoid main() {{ {statement} }}")
    assert len(error.diagnostics) == 1
    assert advice in str(error)
    assert not re.search("anon@|highp|#include", str(error))


def test_the_header_is_advised_only_where_it_is_missing():
    mistake = "struct S { daxa_u33 a; }; // An include would not help.\n"
    for has_header in (False, True):
        text = DAXA * has_header + mistake
        with pytest.raises(daxa.SharedFileError) as on_host:
            daxa.load_shared(source=text)["S"]
        for error in (refusal(text), on_host.value):
            assert ("needs `#include" in str(error)) != has_header


@pytest.mark.parametrize(
    "text",
    [f"{DAXA}#pragma STDGL invariant\n", f"#error early\n{DAXA}", '#include "absent.inl"\n'],
    ids=["a crash", "an earlier error", "a missing file"],
)
def test_a_compile_that_ends_early_does_not_advise_the_header(text):
    assert "needs `#include" not in str(refusal(f"{text}daxa_f32 x = nope;"))


@pytest.mark.parametrize("table", ["float[]({})", "{{{}}}"])
def test_a_long_table_is_no_chain(table):
    values = table.format(", ".join(["-1.5e-3"] * 5_000))
    shader = compile_glsl(f"const float table[] = {values};\n" + workgroup("table.length() / 10"))
    assert shader.reflect().local_size[0] == 500
