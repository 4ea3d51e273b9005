"""Run a command on a virtual X display of its own. Xvfb is fetched, with no root, if absent."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from project import ROOT, run_main
from unpacked import library_path, unpack

_UNPACKED = ROOT / ".tox/xvfb"
# The server, then what GLFW opens at run time.
_PACKAGES = ("xvfb", "libx11-xcb1", "libxcursor1", "libxi6", "libxinerama1", "libxrandr2")


def main() -> int:
    if sys.platform != "linux":
        return subprocess.run(sys.argv[1:]).returncode
    environment = {
        k: v for k, v in os.environ.items() if k not in ("WAYLAND_DISPLAY", "XAUTHORITY")
    }
    environment["XDG_SESSION_TYPE"] = "x11"
    server, folder = [shutil.which("Xvfb")], ROOT
    if not server[0]:
        unpack(_PACKAGES, _UNPACKED, _use_own_xkbcomp)
        folder = _UNPACKED / "usr/bin"
        server = [str(folder / "Xvfb")]
        if (keymaps := _UNPACKED / "usr/share/X11/xkb").exists():
            server += ["-xkbdir", str(keymaps)]
        if (locales := _UNPACKED / "usr/share/X11/locale").exists():
            environment["XLOCALEDIR"] = str(locales)  # Without them, Xlib sets no window title.
        environment["LD_LIBRARY_PATH"] = library_path(_UNPACKED)
    with _display(server, folder, environment) as display:
        return subprocess.run(sys.argv[1:], env={**environment, "DISPLAY": display}).returncode


@contextlib.contextmanager
def _display(server: list[str], folder: Path, environment: dict[str, str]) -> Iterator[str]:
    # With -displayfd the server takes a free number, and writes it when it is ready.
    options = "-displayfd 1 -screen 0 1280x1024x24 -nolisten tcp -noreset -extension GLX"
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(
            [*server, *options.split()],
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as process,
    ):
        try:
            if not (number := process.stdout.readline().strip()):
                log.seek(0)
                raise OSError(f"Xvfb did not start:\n{log.read()}")
            yield f":{number}"
        finally:
            process.terminate()


def _use_own_xkbcomp(tree: Path) -> None:
    """Xvfb runs xkbcomp from a folder that is compiled in. Make that its working folder."""
    if (tree / "usr/bin/xkbcomp").exists():
        server = tree / "usr/bin/Xvfb"
        server.write_bytes(server.read_bytes().replace(b"\0/usr/bin\0", b"\0././././\0"))


if __name__ == "__main__":
    run_main(main)
