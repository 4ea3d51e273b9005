"""Turning the distribution's packages into parts in the store."""

from __future__ import annotations

import json
import shutil
import sys
from pathlib import Path

from daxa_core import DaxaError

from . import _advice, _edit, _libraries
from ._apt import Apt, AptError, Package, has_apt, os_release
from ._catalog import RECIPES, Origin, Recipe
from ._store import RECORD, installed, store_dir


def install(names: list[str], force: bool) -> None:
    """Install each part that is absent or no longer loads, and the loader."""
    if not has_apt():
        raise DaxaError(_advice.without_apt(names, sys.platform, os_release()))
    with _edit.editing():
        apt = None
        failures = []
        for name in dict.fromkeys(["loader", *names]):
            if not (force and name in names) and _works(name):
                if name in names:
                    print(f"{name} is already installed")
                continue
            apt = apt or Apt(_edit.new_folder())
            try:
                _edit.publish(name, _build(RECIPES[name], apt))
            except (DaxaError, AptError) as error:
                failures.append(f"cannot install {name}: {error}")
            else:
                print(f"Installed {name} in {store_dir() / name}", flush=True)
    if failures:
        raise DaxaError("\n".join(failures))


def _works(name: str) -> bool:
    part = installed().get(name)
    if part is None:
        return False
    libraries = [*part.driver.preload, part.library, *filter(None, [part.shim])]
    return not _libraries.load_problem(libraries)


def _build(recipe: Recipe, apt: Apt) -> Path:
    package, source = _locate(recipe.origins, apt)
    folder = _edit.new_folder()
    library = folder / "lib" / source.name
    library.parent.mkdir()
    shutil.copyfile(source, library)
    preload = _libraries.complete(library, lambda: apt.unpack_libraries(package))
    path = library
    if recipe.kind != "loader":
        # Alone in its folder, since the loader reads every JSON file beside a layer's.
        path = folder / "manifest" / f"{recipe.kind}.json"
        path.parent.mkdir()
        _write(path, _manifest(recipe, f"../lib/{library.name}"))
    record = {
        "kind": recipe.kind,
        "order": recipe.order,
        "origin": f"{package.name} {package.version}",
        "path": str(path.relative_to(folder)),
        "library": str(library.relative_to(folder)),
        "preload": [str(file.relative_to(folder)) for file in preload],
    }
    if recipe.shim:
        _, shim = _locate((recipe.shim,), apt)
        shutil.copyfile(shim, folder / shim.name)
        record["shim"] = shim.name
    _write(folder / RECORD, record)
    return folder


def _locate(origins: tuple[Origin, ...], apt: Apt) -> tuple[Package, Path]:
    for origin in origins:
        package = apt.find(origin.package, origin.oldest, origin.before)
        if package and (source := _libraries.find_library(origin.library, [apt.unpack(package)])):
            return package, source
    raise DaxaError(
        f"it takes {' or '.join(map(_describe, origins))}, which this system's apt sources "
        "do not offer. `daxa drivers` lists the others, and DAXA_DRIVER also takes the path of "
        "any driver's JSON manifest."
    )


def _describe(origin: Origin) -> str:
    oldest = f" {origin.oldest} or later" if origin.oldest else ""
    before = f" before {origin.before}" if origin.before else ""
    return f"{origin.library} from {origin.package}{oldest}{before}"


def _manifest(recipe: Recipe, library: str) -> dict[str, object]:
    entry: dict[str, object] = {"library_path": library, "api_version": "1.3.0"}
    if recipe.kind == "driver":
        return {"file_format_version": "1.0.0", "ICD": entry}
    extensions = {"debug_report": 9, "debug_utils": 1, "validation_features": 2}
    entry |= {
        "name": "VK_LAYER_KHRONOS_validation",
        "type": "GLOBAL",
        "implementation_version": "1",
        "description": recipe.summary,
        "instance_extensions": [
            {"name": f"VK_EXT_{name}", "spec_version": str(version)}
            for name, version in extensions.items()
        ],
    }
    return {"file_format_version": "1.2.0", "layer": entry}


def _write(path: Path, contents: object) -> None:
    path.write_text(json.dumps(contents, indent=2) + "\n", encoding="utf-8")
