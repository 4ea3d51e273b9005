"""Run a command on a virtual X display of its own. Xvfb is fetched, with no root, if absent."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from project import ROOT, run_main, use_drivers_plugin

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
        if not _UNPACKED.exists():
            _unpack()
        folder = _UNPACKED / "usr/bin"
        server = [str(folder / "Xvfb")]
        if (keymaps := _UNPACKED / "usr/share/X11/xkb").exists():
            server += ["-xkbdir", str(keymaps)]
        if (locales := _UNPACKED / "usr/share/X11/locale").exists():
            environment["XLOCALEDIR"] = str(locales)  # Without them, Xlib sets no window title.
        libraries = [*map(str, _UNPACKED.glob("**/lib/*-linux-*")), os.getenv("LD_LIBRARY_PATH")]
        environment["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, libraries))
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


def _unpack() -> None:
    use_drivers_plugin()
    from daxa_drivers._apt import Apt, has_apt

    if not has_apt():
        raise OSError("the window tests need Xvfb. Install your system's package of it.")
    _UNPACKED.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=_UNPACKED.parent) as work:
        merged = Path(work) / "merged"
        for tree in Apt(Path(work)).unpack_missing(_PACKAGES):
            subprocess.run(
                ["cp", "--archive", "--link", "--force", f"{tree}/.", merged], check=True
            )
        if (merged / "usr/bin/xkbcomp").exists():
            # Xvfb runs xkbcomp from a folder that is compiled in. Make that its working folder.
            server = merged / "usr/bin/Xvfb"
            server.write_bytes(server.read_bytes().replace(b"\0/usr/bin\0", b"\0././././\0"))
        try:
            merged.rename(_UNPACKED)
        except OSError:
            if not _UNPACKED.exists():  # Or else another environment was quicker.
                raise


if __name__ == "__main__":
    run_main(main)
