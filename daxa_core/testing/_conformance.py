"""What every shader frontend must do, as tests."""

from __future__ import annotations

import abc
import pickle
from pathlib import Path

import pytest

from .._compiler import compile_shader
from .._errors import ShaderCompileError
from .._gpu.device import Device
from .._plugins import Plugins
from .._shaders.shader import Shader, ShaderLike
from .._shaders.stage import ShaderStage


class FrontendConformance(abc.ABC):
    """Subclass it as `Test...`, set `language` and `extension`, and write `program` and `run`.

    A language with no C preprocessor also overrides `include`, `constant` and `mistake`.

    Attributes:
        language: The frontend's name.
        extension: One of its file extensions.
        stage: The stage that `program` is for.
        mistake: One line that does not compile, at file level.
    """

    language: str
    extension: str
    stage = ShaderStage.COMPUTE
    mistake = "float broken() { return not_declared_anywhere; }"

    @abc.abstractmethod
    def program(self, value: str) -> str:
        """A whole shader whose result is the integer expression `value`, from 0 to 255."""

    @abc.abstractmethod
    def run(self, device: Device, shader: ShaderLike) -> int:
        """Run such a shader, and return its result."""

    def include(self, name: str) -> str:
        """The line that includes a file."""
        return f'#include "{name}"'

    def constant(self, name: str, value: int) -> str:
        """A line that declares an integer constant."""
        return f"#define {name} {value}"

    @pytest.fixture(autouse=True)
    def _own_folder(self, tmp_path: Path) -> None:
        self._folder = tmp_path / "a földer"
        self._folder.mkdir()

    def _write(self, *lines: str, name: str = "", encoding: str = "utf-8") -> Path:
        path = self._folder / (name or f"main{self.extension}")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes("\n".join(lines).encode(encoding))
        return path

    def test_runs_a_file_by_its_extension_in_any_case(self, device: Device) -> None:
        path = self._write(self.program("7"), name=f"MAIN{self.extension.upper()}")
        assert self.run(device, path) == 7

    def test_runs_source_text_with_defines(self, device: Device) -> None:
        for value in (3, 4):
            source = self.program("VALUE")
            shader = Shader(source=source, language=self.language, defines={"VALUE": value})
            assert self.run(device, shader) == value

    def test_finds_includes_beside_in_folders_and_virtual(self, device: Device) -> None:
        self._write(self.constant("A", 1), name="a.inl")
        self._write(self.constant("B", 20), name="more/b.inl")
        includes = map(self.include, ("a.inl", "b.inl", "c.inl"))
        shader = Shader(
            self._write(*includes, self.program("A + B + C")),
            include_dirs=[self._folder / "more"],
            virtual_files={"c.inl": self.constant("C", 100)},
        )
        assert self.run(device, shader) == 121

    def test_sees_an_edit_to_an_include(self, device: Device) -> None:
        path = self._write(self.include("a.inl"), self.program("A"))
        for value in (5, 6):
            included = self._write(self.constant("A", value), name="a.inl")
            compiled = compile_shader(path, stage=self.stage)
            assert included.resolve() in [Path(d.path).resolve() for d in compiled.dependencies]
            assert self.run(device, compiled) == value

    @pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
    def test_reads_files_as_people_save_them(self, device: Device, encoding: str) -> None:
        text = self.program("9").replace("\n", "\r\n").rstrip()
        assert self.run(device, self._write(text, encoding=encoding)) == 9

    @pytest.mark.parametrize("included", [False, True])
    def test_points_at_the_users_line(self, included: bool) -> None:
        lines = ["", "", self.mistake]
        broken = self._write(*lines, name="a.inl" if included else "")
        path = self._write(*([self.include("a.inl")] if included else lines), self.program("1"))
        with pytest.raises(ShaderCompileError) as caught:
            compile_shader(path, stage=self.stage)
        first = caught.value.diagnostics[0]
        assert (Path(first.file), first.line) == (broken.resolve(), 3)
        assert self.mistake in str(caught.value)

    def test_names_a_missing_include(self) -> None:
        path = self._write(self.include("absent.inl"), self.program("1"))
        with pytest.raises(ShaderCompileError, match=r"absent\.inl") as caught:
            compile_shader(path, stage=self.stage)
        assert any(each.path.endswith("absent.inl") for each in caught.value.dependencies)

    def test_refuses_an_include_cycle(self) -> None:
        self._write(self.include("a.inl"), name="a.inl")
        with pytest.raises(ShaderCompileError):
            compile_shader(self._write(self.include("a.inl"), self.program("1")), stage=self.stage)

    def test_is_repeatable_and_cached(self, monkeypatch: pytest.MonkeyPatch) -> None:
        path, plugins = self._write(self.program("42")), Plugins()
        fresh = compile_shader(path, stage=self.stage, plugins=plugins, cache=False)
        assert compile_shader(path, stage=self.stage, plugins=plugins) == fresh
        monkeypatch.setattr(type(plugins.frontend(self.language)), "compile", None)
        monkeypatch.setenv("DAXA_COMPILE_IN_PROCESS", "1")  # A worker would not see the change.
        cached = compile_shader(path, stage=self.stage, plugins=plugins)
        assert pickle.loads(pickle.dumps(cached)) == fresh
