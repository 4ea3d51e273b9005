"""Whatever a compiler does in its worker, Python lives on, and no worker outlives it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import daxa_core as daxa
from support import unruly as unruly_module
from support.programs import run
from support.unruly import answer, compile_unruly, plugins, unruly

pytestmark = pytest.mark.once
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc, or sends signals")

CRASH = "import ctypes; ctypes.string_at(0)"
# A script with no `__main__` guard.
PRELUDE = f"""
import os, sys
sys.path.insert(0, {str(Path(unruly_module.__file__).parents[1])!r})
import daxa_core as daxa
from support.unruly import *
"""


def failure(code, **options):
    with pytest.raises(daxa.ShaderCompileError) as caught:
        compile_unruly(code, **options)
    return caught.value


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except OSError:
        return True


def spinning(folder):
    """Code that leaves its process id in a folder, starts a program that does too, and spins."""
    return f"""
import os, pathlib, subprocess
for pid in subprocess.Popen(["sleep", "600"]).pid, os.getpid():
    pathlib.Path({str(folder)!r}, str(pid)).touch()
while True: pass
"""


def test_a_crash_is_an_error_with_its_output_and_dependencies(tmp_path):
    (tmp_path / "a.h").touch()
    code = f"request.include('a.h'); import os; os.write(1, b'last words'); {CRASH}"
    error = failure(code, include_dirs=[tmp_path], name="mine")
    assert "mine: the compiler crashed" in str(error)
    assert "last words" in str(error)
    assert [each.path for each in error.dependencies] == [str(tmp_path / "a.h")]
    assert compile_unruly("print('unseen')").spirv


@pytest.mark.parametrize(
    ("code", "variable", "value", "cause"),
    [
        ("import time; time.sleep(600)", "DAXA_COMPILE_SECONDS", "0.2", "not finish in 0.2 s"),
        (
            "import time; held = b'x' * (400 << 20); time.sleep(600)",
            *("DAXA_COMPILE_MEMORY_MB", "300", "more than 300 MiB"),
        ),
        (
            "with request.limit(seconds=0.1, advice='Hurry.'):\n  while True: pass",
            *("DAXA_COMPILE_SECONDS", "", "after 0.1 s in a step that should be quick. Hurry."),
        ),
    ],
    ids=["time", "memory", "step"],
)
def test_limits(monkeypatch, code, variable, value, cause):
    monkeypatch.setenv(variable, value)
    assert cause in str(failure(code))
    monkeypatch.setenv(variable, "soon")
    with pytest.raises(daxa.UsageError, match=f"{variable} must be a positive number"):
        compile_unruly("")


def test_one_worker_is_kept_and_follows_the_parents_state(monkeypatch, tmp_path):
    first = answer("os.getpid()")
    monkeypatch.setenv("A_VARIABLE", "é")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    state = "os.getpid(), os.environ['A_VARIABLE'], os.getcwd(), sys.path[0]"
    assert answer(f"[{state}]") == str([int(first), "é", str(tmp_path), str(tmp_path)])
    assert first != str(os.getpid())


@on_linux
def test_a_worker_that_ended_while_idle_is_replaced():
    first = int(answer("os.getpid()"))
    os.kill(first, signal.SIGKILL)
    assert int(answer("os.getpid()")) != first


def test_numpy_is_imported_only_for_a_frontend_that_needs_it(tmp_path):
    code = "['numpy' in sys.modules, daxa.Format.R8_UNORM.name, 'numpy' in sys.modules]"
    script = f"{PRELUDE}compile_unruly('')\nprint(answer({code!r}))"
    assert run(sys.executable, "-c", script, cwd=tmp_path).strip() == str([False, "R8_UNORM", True])


def test_a_frontends_own_fault_comes_with_its_traceback():
    with pytest.raises(daxa.PluginError, match=r"'unruly' failed.*ZeroDivisionError") as caught:
        compile_unruly("1 / 0")
    assert "unruly.py" in str(caught.value.__cause__)
    with pytest.raises(daxa.PluginError, match="must list that in builds_on"):
        compile_unruly("request.delegate('hlsl')")


@on_linux
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=lambda each: each.name)
def test_the_workers_and_their_programs_end_with_the_parent_or_its_ctrl_c(tmp_path, ending):
    script = f"""{PRELUDE}
import signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
answer(0)
if (child := os.fork()) == 0:  # It must not keep the workers' pipes open.
    sys.stdin.read()
    os._exit(0)
try:
    daxa.compile_shaders([unruly({spinning(tmp_path)!r})] * 9, plugins=plugins())
except KeyboardInterrupt:
    print(answer(6 * 7), flush=True)
    sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-W", "ignore", "-c", script], **pipes) as parent:
        try:
            count = 2 * min(9, len(os.sched_getaffinity(0)))
            assert soon(lambda: len(list(tmp_path.iterdir())) == count)
            parent.send_signal(ending)
            assert soon(lambda: all(has_ended(each.name) for each in tmp_path.iterdir()))
            if ending == signal.SIGINT:
                assert parent.stdout.readline() == b"42\n"
        finally:
            parent.kill()


@on_linux
def test_forks_and_daemonic_processes_have_workers_of_their_own(tmp_path):
    """Dask's workers are daemonic, so `multiprocessing` would refuse to start one there."""
    (tmp_path / "script.py").write_text(f"""{PRELUDE}
import multiprocessing
first = answer("os.getpid()")
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(first, pool.apply(answer, ["os.getpid()"]), answer("os.getpid()"))
""")
    options = ("-W", "error::ResourceWarning")
    before, forked, after = run(sys.executable, *options, "script.py", cwd=tmp_path).split()
    assert before == after != forked
    assert soon(lambda: has_ended(before) and has_ended(forked))


def test_with_no_python_to_start_compilers_run_in_the_process(tmp_path):
    script = f"""{PRELUDE}
import warnings
sys.executable, sys.exec_prefix = "an application", "nowhere"
with warnings.catch_warnings(record=True) as caught:
    print(answer("os.getpid()") == answer("os.getpid()") == str(os.getpid()))
print(*(each.message for each in caught))
"""
    output = run(sys.executable, "-c", script, cwd=tmp_path)
    assert output.startswith("True")
    assert output.count("cannot start a worker process: there is no Python program") == 1


@on_linux
def test_a_program_that_another_tool_froze_runs_once_and_compiles_by_itself(tmp_path):
    (program := tmp_path / "program").write_text(f"""#!{sys.executable}
import sys
sys.frozen, sys.executable = True, {str(program)!r}
{PRELUDE}
import warnings
with warnings.catch_warnings(record=True) as caught:
    print(answer("os.getpid()") == str(os.getpid()), *(each.message for each in caught))
""")
    program.chmod(0o755)
    output = run(program, cwd=tmp_path)
    assert output.startswith("True")
    assert output.count("Only a program that PyInstaller has frozen") == 1


def test_many_shaders_keep_their_order_and_their_errors():
    def glsl(width):
        source = f"layout(local_size_x = {width}) in; void main() {{}}"
        return daxa.Shader(source=source, language="glsl")

    vertex = daxa.Shader(source="void main() {}", language="glsl")
    shaders = [glsl(1), unruly(CRASH), glsl("nope"), (vertex, "vertex"), glsl(5)]
    first, crashed, wrong, staged, last = daxa.compile_shaders(
        shaders, plugins=plugins(), cache=False, return_errors=True
    )
    assert [each.reflect().local_size[0] for each in (first, last)] == [1, 5]
    assert staged.stage == daxa.ShaderStage.VERTEX
    assert "crashed" in str(crashed)
    assert "nope" in str(wrong)
    with pytest.raises(daxa.ShaderCompileError, match="nope"):
        daxa.compile_shaders([glsl(1), glsl("nope"), glsl("other")])
    assert daxa.compile_shaders([]) == []
    with pytest.raises(daxa.UsageError, match="shaders must be"):
        daxa.compile_shaders(first)
