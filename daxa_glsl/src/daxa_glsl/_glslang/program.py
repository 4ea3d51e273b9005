"""glslang as a program, such as the Vulkan SDK's."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

from daxa_core import PluginError, ShaderStage

from .interface import Output

# glslang's name for each `ShaderStage`.
_STAGES = "comp vert tesc tese frag task mesh rgen rahit rchit rmiss rint rcall geom"


class Program:
    def __init__(self, path: Path) -> None:
        self._path = path

    def compile(self, code: str, stage: ShaderStage, *, lines: bool = False) -> Output:
        options = ["-S", _STAGES.split()[stage], "--target-env", "vulkan1.3", *["-g"] * lines]
        with tempfile.TemporaryDirectory(prefix="daxa-") as folder:
            Path(folder, "main").write_bytes(code.encode(errors="replace"))
            try:
                done = subprocess.run(
                    [self._path, *options, "-o", "out.spv", "main"],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    encoding="utf-8",
                    errors="replace",
                )
            except OSError as error:
                raise self._unusable(str(error.strerror)) from None
            log, result = done.stderr + done.stdout, Path(folder, "out.spv")
            if done.returncode == 0 and result.exists():
                return Output(result.read_bytes(), log)
        if "ERROR: " in log:
            return Output(b"", log)
        if not 0 <= done.returncode < 256:  # A signal, or one of Windows's exceptions.
            return Output(b"", f"ERROR: {self._path} crashed, with status {done.returncode}.")
        raise self._unusable(f"it ended with status {done.returncode}: {log.strip()[:300]!r}")

    def _unusable(self, cause: str) -> PluginError:
        return PluginError(
            f"daxa-glsl cannot use the program {self._path}: {cause}. "
            "Set DAXA_GLSLANG to a glslang of version 12 or later."
        )
