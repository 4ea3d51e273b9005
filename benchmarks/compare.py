"""Run the same work on Daxa, wgpu, slangpy and bare ctypes, on one Vulkan driver.

Each has a process of its own, and they take turns sample by sample. DAXA_DRIVER and DAXA_DEVICE
choose the driver and the adapter for all.
"""

import argparse
import contextlib
import gc
import importlib
import multiprocessing
import os
import platform
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

import table
import work
from rows import ON_ONE_CORE, PEERS, ROWS, Results, is_steady

_WARM_UP = 2
# A row whose times and ratio disagree runs on, up to this many times its rounds.
_MOST_REPEATS = 4
_running: dict[str, work.Samples] = {}


def _begin(contender: str, row: str) -> list[str]:
    if row in ON_ONE_CORE and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    importlib.import_module(f"contenders.with_{contender}")
    _running.update({name: start() for (its, name), start in work.WAYS.items() if its == row})
    return list(_running)


def _sample(way: str) -> float:
    gc.collect()
    return next(_running[way])


def measure(row: str, rounds: int) -> Results:
    """New processes for each row, so that none inherits another's heap."""
    spawn = multiprocessing.get_context("spawn")
    with contextlib.ExitStack() as stack:
        workers = {
            who: stack.enter_context(ProcessPoolExecutor(1, spawn))
            for who in ("daxa", *PEERS, "floor")
        }
        begun = {who: worker.submit(_begin, who, row) for who, worker in workers.items()}
        results: Results = {(who, way): [] for who in workers for way in begun[who].result()}
        for turn in range(_WARM_UP + rounds * _MOST_REPEATS):
            if turn == _WARM_UP:
                results = {key: [] for key in results}
            if turn >= _WARM_UP + rounds and is_steady(row, results):
                break
            for who, way in list(results)[:: 1 if turn % 2 else -1]:
                sample = workers[who].submit(_sample, way)
                if error := sample.exception():
                    raise RuntimeError(f"{who} failed at '{row}' {way}") from error
                results[who, way].append(sample.result())
        for worker in workers.values():
            worker.submit(_end).result()
    return results


def _end() -> None:
    _running.clear()


def share_driver() -> str:
    """Give the peers, through the environment, the driver that Daxa picks. Returns its name."""
    import daxa_core as daxa

    with daxa.create_device(validation=False) as device:
        adapter, parts = device.info().adapter, device.plugins.drivers()
    used = [part for part in parts if part.name == adapter.driver or part.kind == "loader"]
    folders = [str(Path(file).parent) for part in used for file in (part.path, *part.preload)]
    for part in used:
        if part.kind == "driver":
            os.environ["VK_DRIVER_FILES"] = os.environ["VK_ICD_FILENAMES"] = str(part.path)
            os.environ["DAXA_DRIVER"] = "system"
    if adapter.driver != "system":
        searched = [*dict.fromkeys(folders), os.environ.get("LD_LIBRARY_PATH")]
        os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, searched))
    os.environ["BENCH_ADAPTER"] = os.environ["DAXA_DEVICE"] = adapter.name
    return f"{adapter.name} ({adapter.kind}, {adapter.driver_info})"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"by default all of: {', '.join(ROWS)}")
    parser.add_argument("--rounds", type=int, default=15, help="samples of each way (15)")
    parser.add_argument("--chart", type=Path, help="a PNG or SVG file to draw the ratios to")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no row is called {', '.join(unknown)}. The rows: {', '.join(ROWS)}")
    if options.rounds < 2:
        parser.error("a spread takes 2 rounds or more")

    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", *PEERS))
    print(
        f"{share_driver()}, {os.cpu_count()} cores, Python {platform.python_version()}, {versions}"
    )
    measured = {}
    with tempfile.TemporaryDirectory() as cache:
        os.environ["BENCH_CACHE"] = cache
        # An installed package has its bytecode.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        try:
            for row in options.rows or ROWS:
                measured[row] = measure(row, options.rounds)
                print(ROWS[row].title, file=sys.stderr)
                for (who, way), samples in measured[row].items():
                    print(f"  {who:8} {way:14} {table.show_time(samples)}", file=sys.stderr)
        finally:
            # A row that fails must not cost the minutes that the others took.
            print(f"\n{table.tables(measured)}")
    if not options.rows:
        sys.stdout.flush()
        subprocess.run([sys.executable, work.HERE / "graph_compile.py"], check=True)
    if options.chart:
        table.draw_chart(measured, options.chart)


if __name__ == "__main__":
    main()
