"""Which Slang is used, and what it costs a program that compiles nothing."""

import subprocess
import sys
from pathlib import Path

import pytest

import daxa_core as daxa
from daxa_hlsl._locate import library
from support.hlsl import DAXA, compile_hlsl, main, refused

SLANGC = Path(__file__).with_name("slangc.py")


def name_program(monkeypatch, path, text):
    path.write_text(f"#!{sys.executable}\n{text}")
    path.chmod(0o755)
    monkeypatch.setenv("DAXA_SLANGC", str(path))


def version():
    return daxa.Plugins(only=["hlsl"]).frontend("slang").version()


@pytest.mark.once
def test_a_named_slangc_compiles_and_reports(tmp_path, monkeypatch):
    name_program(monkeypatch, tmp_path / "my slangc", SLANGC.read_text())
    monkeypatch.setenv("SLANG_LIBRARY", str(library()))
    files = {
        "lib.slang": "module lib;\n__include part;",
        "part.slang": f"implementing lib;\n{DAXA}public static const int N = sizeof(daxa::u64);",
        "a.h": '#ifndef A\n#define A 2\n#include "b.h"\n#endif',
        "b.h": '#ifndef B\n#define B 3\n#include "a.h"\n#endif',
    }
    text = 'import lib;\n#define FIRST "a.h"\n#include FIRST\n#include <b.h>\n'
    text += main('printf("import lib;");', threads="N * A * B")
    compiled = compile_hlsl(text, virtual_files=files)
    assert compiled.reflect().local_size[0] == 48
    assert b"import lib;" in compiled.spirv
    (diagnostic,) = refused("\n" + main("nothing();")).diagnostics
    assert (diagnostic.file, diagnostic.line) == ("<source>", 2)


def test_the_messages_of_an_older_slangc(tmp_path, monkeypatch):
    text = "import sys\nsys.exit(f'{sys.argv[1]}(2): error 30015: undefined identifier.')"
    name_program(monkeypatch, tmp_path / "slangc", text)
    (diagnostic,) = refused("\n" + main()).diagnostics
    assert diagnostic[:3] == ("<source>", 2, "undefined identifier.")


def test_a_slangc_that_fails_in_silence(tmp_path, monkeypatch):
    name_program(monkeypatch, tmp_path / "slangc", "raise SystemExit(3)")
    assert "status 3" in str(refused(main()))


def test_a_slangc_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setenv("DAXA_SLANGC", str(tmp_path / "gone"))
    with pytest.raises(daxa.PluginError, match=r"DAXA_SLANGC.*gone"):
        compile_hlsl(main())


def test_the_version_follows_the_compiler(tmp_path, monkeypatch):
    versions = [version()]
    name_program(monkeypatch, tmp_path / "slangc", "")
    versions.append(version())
    (tmp_path / "libslang-compiler.so").write_bytes(b"newer")
    assert len({*versions, version()}) == 3


@pytest.mark.once
def test_the_compiler_loads_late_and_slangpy_never():
    program = """
import os, sys, daxa_core as daxa
os.environ["DAXA_COMPILE_IN_PROCESS"] = "1"
daxa.Plugins().frontend("hlsl").version()
assert "daxa_hlsl._slang" not in sys.modules
daxa.compile_shader(daxa.Shader(source=sys.argv[1], language="slang"), cache=False)
assert "daxa_hlsl._slang" in sys.modules and "slangpy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program, main()], check=True)
