"""glslang as a program, for machines where its library is not to be had."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from daxa_core import PluginError, ShaderStage

from ._glslang import Rejected

# glslang's name for each `ShaderStage`.
_STAGES = "comp vert tesc tese frag task mesh rgen rahit rchit rmiss rint rcall geom"
_PREPROCESS_SECONDS, _COMPILE_SECONDS = 10, 300


class Program:
    def __init__(self, path: Path) -> None:
        self._path = path

    def preprocess(self, code: str, files: Mapping[str, str], stage: ShaderStage) -> str:
        with tempfile.TemporaryDirectory(prefix="daxa-") as folder:
            for name, text in files.items():
                Path(folder, name).write_bytes(text.encode())
            # -E cannot be given a Vulkan target, which is what would define this macro.
            return self._run(folder, code, stage, ["-E", "-DVULKAN=100"], _PREPROCESS_SECONDS)

    def compile(self, code: str, stage: ShaderStage) -> bytes:
        with tempfile.TemporaryDirectory(prefix="daxa-") as folder:
            options = ["--target-env", "vulkan1.3", "-o", "out.spv"]
            self._run(folder, code, stage, options, _COMPILE_SECONDS)
            try:
                return Path(folder, "out.spv").read_bytes()
            except FileNotFoundError:
                raise self._unusable("it wrote no SPIR-V") from None

    def _run(
        self, folder: str, code: str, stage: ShaderStage, options: list[str], seconds: int
    ) -> str:
        Path(folder, "main").write_bytes(code.encode(errors="replace"))
        try:
            done = subprocess.run(
                [self._path, "-S", _STAGES.split()[stage], *options, "main"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            raise Rejected(
                f"ERROR: glslang did not finish in {seconds} s. Look for an include cycle."
            ) from None
        except OSError as error:
            raise self._unusable(str(error.strerror)) from None
        log = done.stderr + done.stdout
        if done.returncode and "ERROR: " in log:
            raise Rejected(log)
        if done.returncode or not done.stdout:
            raise self._unusable(f"it ended with status {done.returncode}: {log.strip()[:300]!r}")
        return done.stdout

    def _unusable(self, cause: str) -> PluginError:
        return PluginError(
            f"daxa-glsl cannot use the program {self._path}: {cause}. "
            "Set DAXA_GLSLANG to a glslang of version 12 or later."
        )
