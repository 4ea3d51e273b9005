"""Edits as people and their editors make them."""

import os
import threading

import pytest

import daxa_core as daxa


def test_a_good_edit_a_broken_one_and_the_next_good_one(each_language):
    project = each_language.start()
    assert (project.errors(), project.run()) == ([], 1)

    project.header.write_text("#define VALUE 2\n")
    (reload,) = project.manager.reload_all()
    assert reload == (project.pipeline, (str(project.header),), None)
    assert str(reload) == f"reloaded {project.main}"
    assert project.run() == 2

    project.header.write_text("#define VALUE 3\n#error not yet\n")
    (error,) = project.errors()
    assert isinstance(error, daxa.ShaderCompileError)
    assert "value.h:2" in str(error)
    assert (project.errors(), project.manager.errors, project.run()) == ([], [error], 2)

    project.header.write_text("#define VALUE 4\n")
    assert (project.errors(), project.manager.errors, project.run()) == ([None], [], 4)


def test_undoing_a_broken_edit_is_reported(project):
    project.start().header.write_text("#error\n")
    assert project.errors() != [None]
    project.header.write_text("#define VALUE 1\n")
    assert (project.errors(), project.manager.errors) == ([None], [])


def test_a_save_that_changes_no_code_is_silent(project):
    project.start().header.write_text("#define VALUE 1 // one\n")
    project.main.touch()
    assert project.errors() == []


def test_a_save_by_rename_with_a_frame_in_between(project):
    project.start().header.rename(project.folder / "value.h~")
    assert "cannot find" in str(*project.errors())
    (project.folder / "new").write_text("#define VALUE 5\n")
    (project.folder / "new").rename(project.header)
    assert (project.errors(), project.run()) == ([None], 5)


def test_saves_that_keep_the_size_and_the_timestamp(each_language):
    project = each_language.start()
    stamp = project.header.stat().st_mtime_ns
    for value in (2, 3):
        project.header.write_text(f"#define VALUE {value}\n")
        os.utime(project.header, ns=(stamp, stamp))
        assert (project.errors(), project.run()) == ([None], value)


def test_a_new_include_is_followed_even_if_it_starts_broken(project):
    project.start().write_main('#include "later.h"')
    assert "later.h" in str(*project.errors())
    (project.folder / "later.h").write_text("#define VALUE nothing\n")
    assert "nothing" in str(*project.errors())
    (project.folder / "later.h").write_text("#define VALUE 6\n")
    assert (project.errors(), project.run()) == ([None], 6)
    project.header.write_text("#error no longer included\n")
    assert project.errors() == []


def test_a_fault_that_only_the_device_finds(project):
    project.start().write_main('#include "size.h"', "7")
    (project.folder / "size.h").write_text("layout(local_size_x = 1024, local_size_y = 1024) in;")
    (error,) = project.errors()
    assert isinstance(error, daxa.DaxaError)
    (project.folder / "size.h").write_text("")
    assert (project.errors(), project.run()) == ([None], 7)


def test_a_file_that_cannot_be_read_is_reported_once(project):
    project.start().header.write_bytes(b" " * (9 << 20))
    assert "limit" in str(*project.errors())
    assert project.errors() == []
    project.header.write_text("#define VALUE 8\n")
    assert (project.errors(), project.run()) == ([None], 8)


def test_a_save_during_the_build_is_not_lost(project):
    def build_then_save(shader):
        pipeline = project.device.create_compute_pipeline(shader)
        project.header.write_text("#define VALUE 9\n")
        return pipeline

    project.pipeline = project.manager.add(build_then_save, project.main)
    assert (project.errors(), project.run()) == ([None], 9)


@pytest.mark.parametrize("each_language", ["hlsl"], indirect=True)
def test_modules_on_disk_and_virtual(each_language):
    project, module = each_language, each_language.folder / "outer.slang"
    module.write_text("import lib.inner_part; uint value() { return inner() + 10; }")
    project.manager.add_virtual_file("lib/inner-part.slang", "uint inner() { return 1; }")
    project.write_main("import outer;", "value()")
    assert project.start().run() == 11
    project.manager.add_virtual_file("lib/inner-part.slang", "uint inner() { return 2; }")
    assert (project.errors(), project.run()) == ([None], 12)
    module.write_text("import lib.inner_part; uint value() { return inner() + 20; }")
    assert (project.errors(), project.run()) == ([None], 22)


def test_recorded_work_keeps_its_pipeline(project):
    with project.device.record() as cmd:
        project.start().record(cmd)
        project.header.write_text("#define VALUE 2\n")
        assert project.errors() == [None]
        project.device.collect_garbage()
    assert (project.read(), project.run()) == (1, 2)


@pytest.mark.once
def test_an_edit_that_ends_the_compiler_and_the_next_good_one(project):
    project.start().header.write_text("#pragma STDGL invariant\n#define VALUE nope\n")
    (error,) = project.errors()
    assert isinstance(error, daxa.ShaderCompileError)
    assert project.run() == 1
    project.header.write_text("#define VALUE 2\n")
    assert (project.errors(), project.run()) == ([None], 2)


@pytest.mark.once
def test_the_shaders_of_all_pipelines_are_compiled_together_and_once(project, monkeypatch):
    project.start().manager.add_compute_pipeline(daxa.Shader(project.main, defines={"OTHER": 1}))
    frontend, threads = type(project.device.plugins.frontend("glsl")), []
    original = frontend.compile

    def noted(self, request):
        threads.append(threading.current_thread())
        return original(self, request)

    monkeypatch.setattr(frontend, "compile", noted)
    monkeypatch.setenv("DAXA_COMPILE_IN_PROCESS", "1")
    project.header.write_text("#define VALUE 5\n")
    assert (project.errors(), project.run()) == ([None, None], 5)
    assert len(threads) == 2
    assert threading.current_thread() not in threads
