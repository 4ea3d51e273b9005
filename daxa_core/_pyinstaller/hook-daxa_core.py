"""Bundles the installed plugins, which no program imports, with their headers and compilers."""

import importlib.util
from importlib.metadata import entry_points
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from daxa_core import Plugins

in_use = Plugins().names()
datas = collect_data_files("daxa_core", includes=["include"])
# pcpp imports its tables by name. The core's tools for tests and for freezing are not needed.
hiddenimports = collect_submodules("pcpp") + collect_submodules(
    "daxa_core", lambda name: not name.startswith(("daxa_core.testing", "daxa_core._pyinstaller"))
)
for entry in entry_points(group="daxa"):
    if entry.name in in_use and entry.dist:
        package = entry.module.partition(".")[0]
        datas += copy_metadata(entry.dist.name) + collect_data_files(package)
        hiddenimports += collect_submodules(package)

# Slang's libraries, with glslang and the validator, but not slangpy itself, which is far larger.
slangpy = importlib.util.find_spec("slangpy")
binaries = [
    (str(file), "slangpy")
    for folder in (slangpy and slangpy.submodule_search_locations) or ()
    for pattern in ("libslang*.so*", "libslang*.dylib", "slang*.dll")
    for file in Path(folder).glob(pattern)
]
