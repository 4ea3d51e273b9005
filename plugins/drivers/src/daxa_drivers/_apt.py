"""apt, run with lists and downloads of its own, so that it needs no root and changes nothing.

The system's proxies, logins and keys still apply, and apt checks every signature as usual.
Only the standard library is imported: the project's scripts use this before anything is installed.
"""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from . import _sources
from ._sources import Source

_SETTINGS = Path(__file__).with_name("apt.conf")


class AptError(OSError):
    """apt could not do what was asked."""


class Package(NamedTuple):
    name: str
    version: str


def has_apt() -> bool:
    return all(shutil.which(tool) for tool in ("apt-get", "apt-cache", "apt-config", "dpkg-deb"))


def os_release() -> dict[str, str]:
    try:
        return platform.freedesktop_os_release()
    except OSError:
        return {}


class Apt:
    """The distribution's archive. All that is fetched goes under `folder`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        for name in ("lists/partial", "archives/partial", "sources", "empty"):
            (folder / name).mkdir(parents=True, exist_ok=True)
        self._unpacked: dict[Package, Path] = {}
        self._backports = ""
        self._sources = self._find_archive()

    def find(self, name: str, oldest: str = "", before: str = "") -> Package | None:
        """The newest version in a range. Backports are asked only if the release's is too old."""
        offered = self._versions(name)
        fitting = [
            version
            for version in offered
            if (not oldest or _holds(version, "ge", oldest))
            and (not before or _holds(version, "lt", before))
        ]
        if not fitting and oldest and not self._backports:
            self._backports = f"{self._sources[0].suite}-backports"
            self._update([*self._sources, self._sources[0]._replace(suite=self._backports)])
            return self.find(name, oldest, before)
        return Package(name, fitting[0]) if fitting else None

    def unpack(self, package: Package) -> Path:
        """The folder that holds a package's files."""
        if package not in self._unpacked:
            self._fetch([package])
        return self._unpacked[package]

    def unpack_libraries(self, package: Package) -> list[Path]:
        """Unpack the libraries that a package depends on, where the system lacks them."""
        shown = self._run("apt-cache", "show", f"{package.name}={package.version}").stdout
        depends = re.search(r"(?m)^Depends: (.*)", shown)
        needs = depends[1].split(", ") if depends else []
        libraries = [need for need in needs if re.match("z?lib", need)]
        return self.unpack_missing(libraries) if libraries else []

    def unpack_missing(self, needs: Iterable[str]) -> list[Path]:
        """Unpack all that apt would install to satisfy `needs`, such as `libdrm2 (>= 2.4)`."""
        request = ("apt-get", "satisfy", "--simulate", "--no-install-recommends", ", ".join(needs))
        plan = self._run(*request, check=not self._backports)
        if plan.returncode:
            plan = self._run(*request, "--target-release", self._backports)
        steps = re.findall(r"(?m)^Inst (\S+) (?:\[\S+\] )?\((\S+)", plan.stdout)
        # No process can take a second C library, so the system's must do.
        packages = [Package(*step) for step in steps if not re.match(r"libc6$|libc-", step[0])]
        self._fetch([package for package in packages if package not in self._unpacked])
        return [self._unpacked[package] for package in packages]

    def _find_archive(self) -> list[Source]:
        places = [_system_path("Dir::Etc::sourcelist/f"), _system_path("Dir::Etc::sourceparts/d")]
        sources = _sources.read_sources(*places)
        complaints = ""
        for archive in _sources.archives(sources, _sources.codenames(os_release())):
            complaints += self._update(archive)
            if self._versions("libvulkan1"):
                return archive
        raise AptError(
            f"no source in {places[0]} or {places[1]} gave the distribution's packages. "
            f"Check the network, and that the distribution's own archive is listed there.\n"
            f"{complaints}".strip()
        )

    def _update(self, sources: list[Source]) -> str:
        """Fetch lists, and return apt's complaints. One suite that fails spares the others."""
        listing = self._folder / "sources/daxa.sources"
        listing.touch(0o600)  # An address may hold a password.
        listing.write_text("\n".join(source.stanza() for source in sources), encoding="utf-8")
        return self._run("apt-get", "update", check=False).stderr

    def _versions(self, name: str) -> list[str]:
        """Newest first."""
        rows = self._run("apt-cache", "madison", name, check=False).stdout.splitlines()
        return [row.split("|")[1].strip() for row in rows if "|" in row]

    def _fetch(self, packages: list[Package]) -> None:
        if not packages:
            return
        what = f"{len(packages)} packages" if packages[1:] else " ".join(packages[0])
        print(f"Fetching {what}", flush=True)
        self._run("apt-get", "download", *("=".join(package) for package in packages))
        for package in packages:
            (file,) = self._folder.glob(f"{package.name.split(':')[0]}_*.deb")
            target = self._folder / f"unpacked-{len(self._unpacked)}"
            _run(["dpkg-deb", "--extract", str(file), str(target)])
            file.unlink()
            self._unpacked[package] = target

    def _run(
        self, tool: str, *arguments: str, check: bool = True
    ) -> subprocess.CompletedProcess[str]:
        folder = self._folder
        places = {
            "Dir::State::lists": folder / "lists",
            "Dir::Cache": folder,
            "Dir::Cache::archives": folder / "archives",
            "Dir::Cache::pkgcache": folder / "packages.bin",
            "Dir::Cache::srcpkgcache": folder / "sources.bin",
            "Dir::Etc::sourceparts": folder / "sources",
            "Dir::Etc::preferencesparts": folder / "empty",
            "Dir::Log": folder,
        }
        options = [f"-o={key}={path}" for key, path in places.items()]
        return _run([tool, "-c", str(_SETTINGS), *options, *arguments], folder, check)


def _system_path(setting: str) -> Path:
    answer = _run(["apt-config", "shell", "PLACE", setting]).stdout
    return Path(answer.strip().removeprefix("PLACE='").removesuffix("'").replace("'\\''", "'"))


def _holds(version: str, relation: str, bound: str) -> bool:
    upstream = version.split(":")[-1]
    return not _run(
        ["dpkg", "--compare-versions", upstream, relation, bound], check=False
    ).returncode


def _run(
    command: list[str], folder: Path | None = None, check: bool = True
) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "LC_ALL": "C"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if check and done.returncode:
        raise AptError(f"{command[0]} failed:\n{(done.stdout + done.stderr).strip()[-2000:]}")
    return done
