"""Stores what the installed release offers, for the tests here to hold later versions against.

Run it once for each release, from `tests`, with that release installed and nothing newer:

    python -m release.store
"""

import json
import os
import pickle
from pathlib import Path

import daxa_core as daxa
from support import interface, pickles


def write_json(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(entries.items()))
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def driver_files(store):
    """The text of each record and manifest in a folder of drivers. Libraries are left empty."""
    files = (file for part in store.glob("[!.]*") for file in part.rglob("*") if file.is_file())
    return {
        file.relative_to(store).as_posix(): file.read_text() if file.suffix == ".json" else ""
        for file in files
    }


def main():
    folder = Path(__file__).parent / daxa.__version__
    folder.mkdir()
    with daxa.create_device() as device:
        write_json(folder / "interface.json", interface.describe(device))
        for package, samples in pickles.samples(device).items():
            (folder / f"{package}.pickle").write_bytes(pickle.dumps(samples, protocol=4))
            write_json(folder / f"{package}.json", pickles.content(samples))
    write_json(folder / "drivers.json", driver_files(Path(os.environ["DAXA_DRIVERS_DIR"])))


if __name__ == "__main__":
    main()
