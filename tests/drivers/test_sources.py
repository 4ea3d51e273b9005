"""Picking the distribution's archive out of apt sources as people write them."""

import pytest

from daxa_drivers._advice import without_apt
from daxa_drivers._sources import Source, archives, codenames, read_sources

KEY = "/usr/share/keyrings/debian-archive-keyring.gpg"

LINES = f"""\
# deb file:/commented bookworm main
deb cdrom:[Debian 12]/ bookworm main
deb-src file:/code bookworm main
deb [arch=amd64 signed-by=/etc/vendor.gpg] file:/vendor bookworm main
deb file:/other bookworm stable
\tdeb  [ signed-by={KEY} ]  file:/debian/  bookworm  main contrib  # ours
deb [signed-by={KEY}] file:/security bookworm-security main
deb [signed-by=/etc/vendor.gpg] file:/vendor bookworm-updates-x main
deb file:/flat ./
"""

STANZAS = f"""\
Types: deb
URIs: file:/off
Suites: bookworm
Components: main
Enabled: no

Types: deb
URIs: file:/vendor
Suites: bookworm
Components: main
Signed-By: /etc/vendor.gpg

types: deb-src deb
# A comment does not end a stanza.
uris: file:/debian/
Suites:
 bookworm
Components: main contrib
Signed-By: {KEY}


Types: deb
URIs: file:/security
Suites: bookworm-security
Components: main
Signed-By: {KEY}"""


def read(folder, name, text, newline="\n"):
    (folder / name).write_text(text, newline=newline)
    return read_sources(folder / "absent", folder)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(("name", "text"), [("a.list", LINES), ("a.sources", STANZAS)], ids="ls")
def test_the_distribution_comes_first(tmp_path, name, text, newline):
    (tmp_path / "binary.list").write_bytes(bytes(range(256)))
    (tmp_path / "old.list.disabled").write_text("deb file:/disabled bookworm main")
    first, second = archives(read(tmp_path, name, text, newline), ["bookworm"])
    assert first == [
        Source("file:/debian", "bookworm", ("main", "contrib"), KEY),
        Source("file:/security", "bookworm-security", ("main", "contrib"), KEY),
    ]
    assert second[0].uri == "file:/vendor"


def test_a_key_written_in_place_is_kept(tmp_path):
    key = "Signed-By: \n -----BEGIN PGP PUBLIC KEY BLOCK-----\n .\n abc\n"
    text = f"Types: deb\nURIs: file:/a\nSuites: stable\nComponents: main\n{key}"
    assert read(tmp_path, "a.sources", text)[0].stanza() == text


def test_a_derivative_uses_the_archive_that_it_is_built_on(tmp_path):
    text = "deb file:/mint wilma main\ndeb file:/ubuntu noble main\ndeb file:/ubuntu noble universe"
    names = codenames({"VERSION_CODENAME": "wilma", "UBUNTU_CODENAME": "noble"})
    first = archives(read(tmp_path, "a.list", text), names)[0]
    assert first == [Source("file:/ubuntu", "noble", ("main", "universe"))]


@pytest.mark.parametrize(
    ("name", "platform", "release", "advice"),
    [
        ("lavapipe", "linux", {"ID": "fedora"}, "`dnf install vulkan-loader mesa-vulkan-drivers`"),
        ("lavapipe", "linux", {"ID": "manjaro", "ID_LIKE": "arch"}, "vulkan-swrast"),
        ("lavapipe", "win32", {}, "Mesa"),
        ("validation", "darwin", {}, "brew install vulkan-loader vulkan-validationlayers"),
        ("validation", "win32", {}, "Vulkan SDK"),
        ("swiftshader", "linux", {"ID": "arch"}, "Chromium"),
    ],
)
def test_advice_names_the_systems_own_package(name, platform, release, advice):
    assert advice in without_apt([name], platform, release)
