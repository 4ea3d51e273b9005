"""Bundles the installed plugins, which no program imports, with their headers and compilers."""

import importlib.util
from importlib.metadata import entry_points
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from daxa_core import Plugins

datas = collect_data_files("daxa_core", includes=["include"])
# pcpp finds its parser generator by a path on the disk, and imports its tables by name.
datas += collect_data_files("pcpp", include_py_files=True, includes=["ply/**/*.py"])
hiddenimports = ["pcpp.lextab", "pcpp.parsetab"]
# The core's tools for tests and for freezing are not needed.
hiddenimports += collect_submodules(
    "daxa_core", lambda name: not name.startswith(("daxa_core.testing", "daxa_core._pyinstaller"))
)
plugins = Plugins()
with_hooks = {each.name for each in plugins.info() if each.hooks}
for entry in entry_points(group="daxa"):
    if entry.name in plugins.names() and entry.dist:
        package = entry.module.partition(".")[0]
        datas += collect_data_files(package)
        # One with no hooks matters only to a program that imports it, and may bring a lot.
        if entry.name in with_hooks:
            datas += copy_metadata(entry.dist.name)
            hiddenimports += collect_submodules(package)

# Slang's libraries, with glslang and the validator, but not slangpy itself, which is far larger.
slangpy = importlib.util.find_spec("slangpy")
binaries = [
    (str(file), "slangpy")
    for folder in (slangpy and slangpy.submodule_search_locations) or ()
    for pattern in ("libslang*.so*", "libslang*.dylib", "slang*.dll")
    for file in Path(folder).glob(pattern)
]
