"""Filter a folder of pictures on a Dask cluster, with one device for each worker.

Needs `pip install "dask[distributed]"`. A cluster's workers must have this folder on their
PYTHONPATH, and see the two folders of pictures.
"""

import argparse
import sys
from pathlib import Path

from dask.distributed import Client, WorkerPlugin, as_completed, get_worker
from image_filter import Painter, read_picture, write_picture

import daxa_core as daxa


class Gpu(WorkerPlugin):
    """A device cannot be pickled, so each worker opens its own. Its threads share it."""

    def setup(self, worker):
        self.painter = Painter(daxa.create_device(name=f"worker {worker.name}"))

    def teardown(self, worker):
        self.painter.device.close()


def filter_file(source, target):
    """What went wrong, or None. One bad picture does not stop the others."""
    try:
        write_picture(target, get_worker().plugins["gpu"].painter.paint(read_picture(source)))
    except (OSError, ValueError, daxa.DaxaError) as error:
        return f"{source}: {error}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--scheduler", help="a cluster's address; by default one is started here")
    parser.add_argument("--workers", type=int, default=2, help="for a cluster that is started here")
    options = parser.parse_args()
    folder, output = options.input.resolve(), options.output.resolve()
    if not folder.is_dir() or folder == output:
        parser.error("input must be a folder, and output another one")
    files = [f for f in sorted(folder.iterdir()) if f.suffix.lower() in (".png", ".jpg", ".jpeg")]
    local = {"n_workers": options.workers, "host": "127.0.0.1", "dashboard_address": None}
    with Client(options.scheduler) if options.scheduler else Client(**local) as client:
        client.register_plugin(Gpu(), name="gpu")
        jobs = client.map(filter_file, files, [output / file.name for file in files], pure=False)
        failures = [failure for job in as_completed(jobs) if (failure := job.result())]
    print(f"Filtered {len(files) - len(failures)} of {len(files)} pictures into {output}")
    sys.exit("\n".join(failures) or None)
