"""Finding the distribution's own archive among the system's apt sources."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_ALIASES = ("stable", "oldstable", "testing", "unstable", "sid")
_ARCHIVE_KEYRING = re.compile(r"(debian|ubuntu|raspbian)-archive")


class Source(NamedTuple):
    uri: str
    suite: str
    components: tuple[str, ...]
    signed_by: str = ""
    trusted: bool = False

    def stanza(self) -> str:
        components = [name for name in self.components if name in ("main", "universe")]
        text = f"Types: deb\nURIs: {self.uri}\nSuites: {self.suite}\n"
        text += f"Components: {' '.join(components)}\n"
        if self.signed_by:
            text += f"Signed-By: {self.signed_by}\n"
        return text + ("Trusted: yes\n" if self.trusted else "")


def read_sources(main_list: Path, parts: Path) -> list[Source]:
    """Every enabled source of binary packages. What cannot be read or parsed is passed over."""
    sources: list[Source] = []
    for path in (main_list, *sorted(parts.glob("*.list")), *sorted(parts.glob("*.sources"))):
        try:
            text = path.read_text(encoding="utf-8-sig", errors="replace")
        except OSError:
            continue
        sources += _stanzas(text) if path.suffix == ".sources" else _lines(text)
    return sources


def archives(sources: list[Source], codenames: list[str]) -> list[list[Source]]:
    """Each source that may be the distribution, likeliest first, with its update suites.

    A vendor's repository can have the same suite and component; only its contents can tell.
    """
    usable = [s for s in sources if "main" in s.components and not s.uri.startswith("cdrom:")]
    suites = [*codenames, *_ALIASES]
    bases = [source for source in usable if source.suite in suites]
    bases.sort(key=lambda source: (_has_own_key(source), suites.index(source.suite)))
    found: dict[tuple[str, str], list[Source]] = {}
    for base in bases:
        # Ubuntu's one-line format gives each component a line of its own.
        same = [s for s in sources if (s.uri, s.suite) == (base.uri, base.suite)]
        whole = base._replace(components=tuple({c: 0 for s in same for c in s.components}))
        updates = {
            source.suite: source._replace(components=whole.components)
            for source in reversed(usable)
            if source.suite in (f"{base.suite}-updates", f"{base.suite}-security")
            and (source.signed_by == base.signed_by or not _has_own_key(source))
        }
        found.setdefault((base.uri, base.suite), [whole, *updates.values()])
    return list(found.values())


def codenames(os_release: dict[str, str]) -> list[str]:
    """A derivative names the release that it is built on, whose archive has the packages."""
    keys = ("UBUNTU_CODENAME", "DEBIAN_CODENAME", "VERSION_CODENAME")
    return [os_release[key] for key in keys if os_release.get(key)]


def _has_own_key(source: Source) -> bool:
    return bool(source.signed_by) and not _ARCHIVE_KEYRING.search(source.signed_by)


def _lines(text: str) -> Iterator[Source]:
    for line in text.splitlines():
        found = re.fullmatch(
            r"deb\s+(?:\[(.*?)\]\s*)?(\S+)\s+(\S+)(.*)", line.split("#")[0].strip()
        )
        if found:
            options = dict(re.findall(r"(\S+?)=(\S+)", found[1] or ""))
            yield Source(
                found[2].rstrip("/"),
                found[3],
                tuple(found[4].split()),
                options.get("signed-by", "").replace(",", " "),
                options.get("trusted") == "yes",
            )


def _stanzas(text: str) -> Iterator[Source]:
    for stanza in re.split(r"\n\s*\n", re.sub(r"(?m)^#.*\n?", "", text)):
        pairs = re.findall(r"(?m)^([\w-]+):(.*(?:\n[ \t].*)*)", stanza)
        fields = {key.lower(): value.strip(" \t").rstrip() for key, value in pairs}
        if "deb" not in fields.get("types", "").split():
            continue
        if fields.get("enabled", "").lower() in ("no", "false", "off", "0"):
            continue
        for uri in fields.get("uris", "").split():
            for suite in fields.get("suites", "").split():
                yield Source(
                    uri.rstrip("/"),
                    suite,
                    tuple(fields.get("components", "").split()),
                    fields.get("signed-by", ""),
                    fields.get("trusted") == "yes",
                )
