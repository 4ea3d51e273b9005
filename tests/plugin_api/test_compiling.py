"""What the core does around every frontend: paths, warnings, validation, lines and mirrors."""

import copy
import pickle
import subprocess

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core._cli import main
from daxa_core.spirv import Module, Op
from support import glsl, hlsl
from support.debian import debian_file

pytestmark = pytest.mark.once

LANGUAGES = {"glsl": glsl, "hlsl": hlsl}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def compile_with(compile, shader, **options):
    """Compile with a frontend that is this function, and builds on GLSL."""

    class Own(daxa.Frontend):
        name, headers, builds_on = "own", "glsl", ("glsl",)

        def version(self):
            return "1"

        def compile(self, request):
            return compile(request)

        @daxa.hookimpl
        def daxa_frontends(self):
            return [self]

    plugins = daxa.Plugins(only=["glsl"], extra={"own": Own()})
    own = shader.replace(language="own")
    return daxa.compile_shader(own, plugins=plugins, cache=False, **options)


@pytest.mark.parametrize("language", LANGUAGES)
def test_root_paths_come_first_for_angles_and_last_for_quotes(tmp_path, language):
    includes = '#include <a.h>\n#include "b.h"\n#include "c.h"\n#include "d.h"\n'
    files = {
        f"root/pass/main.{language}": includes + LANGUAGES[language].workgroup("A + B + C + D"),
        **dict.fromkeys(("root/pass/a.h", "more/a.h", "root/b.h", "root/c.h"), "#error hidden"),
        "root/a.h": "#define A 1",
        "root/pass/b.h": "#define B 2",
        "more/c.h": "#define C 4",
        "root/d.h": "#define D 8",
    }
    write(tmp_path, files)
    folders = {"root_paths": [tmp_path / "root"], "include_dirs": [tmp_path / "more"]}
    shader = daxa.Shader(f"pass/main.{language}", **folders)
    assert daxa.compile_shader(shader).reflect().local_size[0] == 15
    with pytest.raises(daxa.ShaderCompileError, match="or from one of root_paths"):
        daxa.compile_shader(shader.replace(root_paths=[tmp_path]))


def test_warnings_are_kept_shown_and_pickled(tmp_path, capsys):
    path = tmp_path / "a.frag"
    path.write_text("mediump float x;\nvoid main() {\n[[unrol]] for (;;) {} }\n#warning mine")
    shader = daxa.Shader(source=glsl.DAXA + path.read_text(), language="glsl", name="a.frag")
    with pytest.warns(daxa.ShaderWarning) as warned:
        first, cached = daxa.compile_shader(shader), daxa.compile_shaders([shader])[0]
    assert sorted(each.line for each in first.warnings) == [4, 5]
    assert [str(each.message) for each in warned] == [*map(str, first.warnings)] * 2
    assert {each.filename for each in warned} == {__file__}
    assert "4 | [[unrol]]" in str(max(first.warnings, key=lambda each: -each.line))
    for same in (cached, pickle.loads(pickle.dumps(first)), first._replace(name="b")):
        assert same.warnings == first.warnings
    assert daxa.compile_shader(first) is first  # With no second warning.


@pytest.mark.filterwarnings("default")
def test_the_command_line_prints_warnings(tmp_path, capsys):
    (tmp_path / "a.comp").write_text(f"#warning mine\n{glsl.MAIN}")
    assert main(["compile", str(tmp_path / "a.comp")]) == 0
    assert capsys.readouterr().err.startswith(f"daxa: warning: {tmp_path / 'a.comp'}:1: #warning")


def test_constants_are_carried_by_a_tuple_of_five():
    text = "layout(constant_id = 3) const int n = 1; shared int s; void main() { s = n; }"
    shader = glsl.glsl(text, constants={np.uint8(3): np.int16(7)})
    compiled = daxa.compile_shader(pickle.loads(pickle.dumps(shader)).replace(name="copy"))
    for same in (compiled, pickle.loads(pickle.dumps(compiled)), copy.deepcopy(compiled)):
        assert (same.constants, len(same), same) == ({3: 7}, 5, compiled)
    assert compiled.origin.constants == {3: 7}
    assert compiled._replace(constants={}) != compiled
    for wrong in ({-1: 0}, {1.5: 0}, {"n": "7"}, {"n": [7]}, {"n": None}, [3]):
        with pytest.raises(daxa.UsageError, match="constant"):
            glsl.glsl(text, constants=wrong)


@pytest.fixture(params=["wheel", "program"])
def validator(request, monkeypatch):
    if request.param == "program":
        program = debian_file("bin/spirv-val")
        monkeypatch.setenv("DAXA_SPIRV_VAL", str(program))


def storing_a_type(request):
    module = Module(request.delegate("glsl"))
    module.find_in_code(Op.Store)[0][1] = module.find(Op.TypeVoid)[0][0]
    return bytes(module)


def test_invalid_output_is_a_compile_error_at_its_line(validator, tmp_path):
    (tmp_path / "a.glsl").write_text("shared int s;\nvoid main()\n{\n    s = 1;\n}")
    with pytest.raises(daxa.ShaderCompileError, match=r"a\.glsl:4: .* breaks a rule") as caught:
        compile_with(storing_a_type, daxa.Shader(tmp_path / "a.glsl"))
    assert "OpStore" in str(caught.value)
    assert [each.path for each in caught.value.dependencies] == [str(tmp_path / "a.glsl")]


def test_anyone_can_validate(validator, monkeypatch):
    good = glsl.compile_glsl(glsl.workgroup(2)).spirv
    daxa.validate_spirv(good)
    sizeless = Module(good)  # That breaks a rule of Vulkan, and none of SPIR-V.
    modes = (Op.ExecutionMode, Op.ExecutionModeId, Op.Decorate)
    sizeless.declarations = [each for each in sizeless.declarations if each.op not in modes]
    for bad in (bytes(sizeless), good[:-4], good[:-1], b""):
        with pytest.raises(daxa.ShaderCompileError, match="mine is not valid SPIR-V: "):
            daxa.validate_spirv(bad, name="mine")
    for setting, cause in (("none", "no SPIR-V validator"), ("absent", "cannot run")):
        monkeypatch.setenv("DAXA_SPIRV_VAL", setting)
        with pytest.raises(daxa.PluginError, match=cause):
            daxa.validate_spirv(good)


def test_debugging_keeps_lines_and_the_text_that_is_on_no_disk(tmp_path):
    write(tmp_path, {"a.h": "\n\nvoid set() { s = DAXA_DEBUG; }"})
    text = f'shared int s;\n#include "a.h"\n// {"é" * 70_000}\nvoid main() {{\nset(); }}\n'
    shader = glsl.glsl(text, include_dirs=[tmp_path], name="cell")
    module = Module(daxa.compile_shader(shader, debug=True).spirv)
    files = {i.args[0]: i.text(1) for i in module.declarations if i.op == Op.String}
    places = {}
    for op, args in module.code:
        if op == Op.Line:
            place = files[args[0]], args[1]
        elif op in (Op.Store, Op.FunctionCall):
            places[op] = place
    assert places == {
        Op.Store: (str((tmp_path / "a.h").resolve()), 3),
        Op.FunctionCall: ("cell", 5),
    }
    starts = {Op.Source: 3, Op.SourceContinued: 0}
    assert "".join(i.text(starts[i.op]) for i in module.declarations if i.op in starts) == text
    assert "DAXA_DEBUG" in str(glsl.refusal(text, include_dirs=[tmp_path]))


def test_a_mirror_serves_a_compiler_that_reads_files(tmp_path):
    head = "#version 460\n#extension GL_GOOGLE_include_directive : require\n"
    files = {
        "é/main.own": f'{head}#include "lib/a.h"\n#include <lib/a.h>\n#include <v>\n'
        "#if 0\n#include <gone>\n#endif\n" + glsl.workgroup("A + V + DAXA_LANGUAGE_GLSL"),
        "é/lib/a.h": "#pragma once\n#include <daxa/constants.inl>\nconst int A = 10;",
    }
    write(tmp_path, files)
    (folder := tmp_path / "mirror").mkdir()

    def outside(request):
        sources = request.mirror(folder, suffix=".comp")
        command = [debian_file("bin/glslangValidator"), "-V", "-o", "out.spv", next(iter(sources))]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            _, file, line, message = done.stdout.splitlines()[1].split(":", 3)
            source = sources[file.strip().removeprefix("./")]
            raise request.error([daxa.Diagnostic(source.name, int(line), message)])
        return (folder / "out.spv").read_bytes()

    shader = daxa.Shader(tmp_path / "é/main.own", virtual_files={"v": "#define V 100"})
    compiled = compile_with(outside, shader)
    assert compiled.reflect().local_size[0] == 112
    assert str(tmp_path / "é/lib/a.h") in [each.path for each in compiled.dependencies]
    write(tmp_path, {"é/lib/a.h": "#pragma once\n\nint wrong = nope;"})
    with pytest.raises(daxa.ShaderCompileError, match=r"a\.h:3: .*\n +3 \| int wrong"):
        compile_with(outside, shader)
