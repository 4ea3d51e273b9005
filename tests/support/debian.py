"""Khronos' tools and headers, as the distribution builds them. Fetching one takes no root."""

import tempfile
from pathlib import Path

from daxa_drivers._apt import Apt, has_apt
from support.programs import ROOT

_UNPACKED = ROOT / ".tox/khronos"
# Their programs need only the C and C++ libraries. All come together, to fetch apt's lists once.
_PACKAGES = ("glslang-tools", "spirv-tools", "spirv-headers")


def debian_file(name):
    """A file below /usr: the system's own, or else that of an unpacked package."""
    if (own := Path("/usr", name)).exists():
        return own
    assert has_apt(), f"the tests need {own}. Install your system's {', '.join(_PACKAGES)}."
    import fcntl

    _UNPACKED.mkdir(parents=True, exist_ok=True)
    with (_UNPACKED / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if missing := [each for each in _PACKAGES if not (_UNPACKED / each).exists()]:
            with tempfile.TemporaryDirectory(dir=_UNPACKED) as work:
                apt = Apt(Path(work))
                for each in missing:
                    apt.unpack(apt.find(each)).rename(_UNPACKED / each)
    (found,) = _UNPACKED.glob(f"*/usr/{name}")
    return found
