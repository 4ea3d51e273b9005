"""A small apt archive in a folder, holding real packages of real (if empty) shared libraries."""

import hashlib
import os
import platform
import struct
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

CODENAME = "stable"


def shared_library(name: str, needs: Iterable[str] = ()) -> bytes:
    """A 64-bit ELF library with no code, which the system loads once it has all of `needs`."""
    strings, dynamic = b"\0", []
    for tag, text in [(14, name), *((1, need) for need in needs)]:  # DT_SONAME, DT_NEEDED
        dynamic.append((tag, len(strings)))
        strings += text.encode() + b"\0"
    symbols_at = 64 + 3 * 56
    hash_at = symbols_at + 24
    dynamic_at = hash_at + 16
    dynamic_size = 16 * (len(dynamic) + 6)
    strings_at = dynamic_at + dynamic_size
    size = strings_at + len(strings)
    # DT_HASH, DT_STRTAB, DT_SYMTAB, DT_STRSZ, DT_SYMENT, DT_NULL
    dynamic += [
        (4, hash_at),
        (5, strings_at),
        (6, symbols_at),
        (10, len(strings)),
        (11, 24),
        (0, 0),
    ]
    machine = {"x86_64": 62, "aarch64": 183}[platform.machine()]
    header = struct.pack("<HHIQQQIHHHHHH", 3, machine, 1, 0, 64, 0, 0, 64, 56, 3, 64, 0, 0)
    segment = struct.Struct("<IIQQQQQQ")
    return b"".join(
        [
            b"\x7fELF\x02\x01\x01".ljust(16, b"\0") + header,
            segment.pack(1, 6, 0, 0, 0, size, size, 0x10000),  # PT_LOAD
            segment.pack(2, 6, *[dynamic_at] * 3, dynamic_size, dynamic_size, 8),  # PT_DYNAMIC
            segment.pack(0x6474E551, 6, 0, 0, 0, 0, 0, 16),  # PT_GNU_STACK
            bytes(24) + struct.pack("<4I", 1, 1, 0, 0),
            *(struct.pack("<QQ", *entry) for entry in dynamic),
            strings,
        ]
    )


class Archive:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.uri = folder.as_uri()
        self._architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True)

    def add(
        self,
        package: str,
        version: str,
        libraries: dict[str, list[str]],
        depends: str = "",
        suite: str = CODENAME,
    ) -> Path:
        """Publish a package of libraries, each with the libraries that it needs."""
        tree = self.folder / f"{package}_{version}"
        for name in ("DEBIAN", "usr/lib"):
            (tree / name).mkdir(parents=True)
            (tree / name).chmod(0o755)
        for name, needs in libraries.items():
            (tree / "usr/lib" / f"{name}.0").write_bytes(shared_library(name, needs))
            (tree / "usr/lib" / name).symlink_to(f"{name}.0")
        control = f"Package: {package}\nVersion: {version}\nArchitecture: {self._architecture}"
        control += f"Depends: {depends}\n" if depends else ""
        (tree / "DEBIAN/control").write_text(control)
        file = Path(f"{tree}.deb")
        subprocess.run(["dpkg-deb", "-Zgzip", "-b", tree, file], check=True, capture_output=True)
        index = self.folder / f"dists/{suite}/main/binary-{self._architecture.strip()}/Packages"
        index.parent.mkdir(parents=True, exist_ok=True)
        with index.open("a") as listing:
            listing.write(f"{control}Filename: {file.name}\nSize: {file.stat().st_size}\n")
            listing.write(f"SHA256: {hashlib.sha256(file.read_bytes()).hexdigest()}\n\n")
        return file

    def line(self) -> str:
        return f"deb [trusted=yes] {self.uri} {CODENAME} main\n"


class Machine:
    """A system with no package installed, whose apt knows only `sources`."""

    def __init__(self, folder: Path, sources: str) -> None:
        self.etc = folder / "etc"
        (self.etc / "apt.conf.d").mkdir(parents=True)
        (self.etc / "sources.list").write_text(sources)
        (self.etc / "status").touch()
        (self.etc / "first.conf").write_text(
            f'Dir::Etc "{self.etc}";\nDir::State::status "{self.etc}/status";\n'
        )
        self.store = folder / "my drivers: é"
        self.environment = {
            **os.environ,
            "APT_CONFIG": str(self.etc / "first.conf"),
            "DAXA_DRIVERS_DIR": str(self.store),
        }

    def start(self, *arguments: str) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [sys.executable, "-m", "daxa_core", "drivers", *arguments],
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def drivers(self, *arguments: str, status: int = 0) -> str:
        """Run `daxa drivers`, check its status, and return all that it printed."""
        process = self.start(*arguments)
        output = process.communicate()[0]
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output
