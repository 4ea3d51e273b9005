"""What the manager takes, and which pipelines it rebuilds."""

from dataclasses import dataclass

import pytest

import daxa_core as daxa
from daxa_hot_reload import PipelineManager

VERTEX = """void main() {
    gl_Position = vec4(vec2(gl_VertexIndex == 1, gl_VertexIndex == 2) * 4 - 1, 0, 1);
}"""
FRAGMENT = "layout(location = 0) out uint color; void main() { color = %s; }"


@pytest.mark.parametrize("listed", [list, iter])
def test_a_raster_pipeline(project, listed):
    device, manager, fragment = project.device, project.manager, project.folder / "fill.frag"
    fragment.write_text(FRAGMENT % 1)
    manager.add_virtual_file("cover.vert", VERTEX)
    pipeline = manager.add_raster_pipeline(
        vertex="cover.vert", fragment=fragment, color_formats=listed([daxa.Format.R32_UINT])
    )

    def draw():
        with device.record() as cmd, cmd.render_pass(color=[project.target]) as rp:
            rp.set_pipeline(pipeline)
            rp.draw(3)
        return project.read()

    assert draw() == 1
    # While one stage is broken, an edit of the other waits, and is not lost.
    manager.add_virtual_file("cover.vert", "broken")
    assert "cover.vert" in str(*project.errors())
    fragment.write_text(FRAGMENT % 2)
    assert "cover.vert" in str(*project.errors())
    assert (project.errors(), draw()) == ([], 1)
    manager.add_virtual_file("cover.vert", VERTEX)
    assert (project.errors(), draw()) == ([None], 2)


def test_only_the_users_of_a_file_are_rebuilt(project):
    builds = []

    def build(shader):
        builds.append(shader.name)
        return project.device.create_compute_pipeline(shader)

    project.manager.add_virtual_file("other.comp", "void main() {}")
    project.manager.add_virtual_file("tuning.h", '#include "deeper.h"')
    project.manager.add_virtual_file("deeper.h", "#define VALUE 1")
    project.write_main('#include "tuning.h"')
    project.pipeline = project.manager.add(build, project.main)
    project.manager.add(build, "other.comp")
    builds.clear()
    project.manager.add_virtual_file("other.comp", "void main() {}")
    project.manager.add_virtual_file("deeper.h", "#define VALUE 2")
    assert [reload.files for reload in project.manager.reload_all()] == [("deeper.h",)]
    assert (builds, project.run()) == ([str(project.main)], 2)


def test_shaders_deep_in_the_arguments_get_the_managers_options(project, monkeypatch):
    @dataclass(frozen=True)
    class Group:
        shader: str

    def build(*, groups, name):
        return project.device.create_compute_pipeline(groups[0].shader, name=name)

    library = project.folder / "library"
    library.mkdir()
    project.header.unlink()
    (library / "value.h").write_text("#define VALUE BASE")
    project.manager = PipelineManager(project.device, defines={"BASE": 30}, include_dirs=[library])
    monkeypatch.chdir(project.folder)
    project.pipeline = project.manager.add(build, groups=[Group("main.glsl")], name="my.glsl")
    assert (project.pipeline.name, project.run()) == ("my.glsl", 30)
    monkeypatch.chdir(library)
    project.header.write_text("#define VALUE BASE + 1")  # It hides the library's.
    assert (project.errors(), project.run()) == ([None], 31)


def test_a_spirv_file(project):
    path = project.folder / "main.spv"
    path.write_bytes(daxa.compile_shader(project.main).spirv)
    project.pipeline = project.manager.add_compute_pipeline(str(path))
    project.header.write_text("#define VALUE 2")
    spirv = daxa.compile_shader(project.main).spirv
    path.write_bytes(spirv[:100])
    assert "not valid SPIR-V" in str(*project.errors())
    path.write_bytes(spirv)
    assert (project.errors(), project.run()) == ([None], 2)


def test_a_removed_pipeline_stays_as_it_is(project):
    project.start().manager.remove(project.pipeline)
    project.header.write_text("#define VALUE 2")
    assert (project.errors(), project.run()) == ([], 1)
    with pytest.raises(daxa.UsageError, match="not a pipeline of"):
        project.manager.remove(project.pipeline)


def test_a_first_build_raises_and_leaves_nothing(project):
    project.header.write_text("#error")
    with pytest.raises(daxa.ShaderCompileError):
        project.start()
    project.header.write_text("#define VALUE 2")
    assert project.errors() == []


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda manager: PipelineManager("device"), "device"),
        (lambda manager: manager.add("main.glsl"), "must be a function"),
        (lambda manager: manager.add(lambda: 3), "must return a pipeline"),
        (lambda manager: manager.add_virtual_file("a.h", b"bytes"), "a.h"),
        (lambda manager: manager.reload_all(accept_layouts="yes"), "accept_layouts"),
    ],
)
def test_bad_arguments(device, call, words):
    with pytest.raises(daxa.UsageError, match=words):
        call(PipelineManager(device))


def test_the_managers_root_paths_serve_every_shader(device, tmp_path):
    (tmp_path / "size.inl").write_text("#define SIZE 7")
    source = "#include <size.inl>\nlayout(local_size_x = SIZE) in;\nvoid main() {}"
    manager = PipelineManager(device, root_paths=[tmp_path])
    pipeline = manager.add_compute_pipeline(daxa.Shader(source=source, language="glsl"))
    assert pipeline.shaders[0].reflect().local_size == (7, 1, 1)
