"""`daxa drivers`."""

from __future__ import annotations

import argparse
import os

from ._catalog import RECIPES
from ._radv import GPUS, RADV
from ._store import installed, store_dir


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(action=_list)
    actions = parser.add_subparsers(metavar="ACTION")
    actions.add_parser("list", help="show what is installed and what can be (the default)")
    install = actions.add_parser("install", help="unpack into the user's cache, with no root")
    install.add_argument("--force", action="store_true", help="fetch again what is installed")
    remove = actions.add_parser("remove", help="delete from the user's cache")
    for subparser, action in ((install, _install), (remove, _remove)):
        subparser.set_defaults(action=action)
        subparser.add_argument(
            "names",
            nargs="+",
            type=str.lower,
            choices=RECIPES,
            metavar="NAME",
            help=", ".join(RECIPES),
        )
    start = actions.add_parser("run", help="run a command on a driver: run DRIVER -- COMMAND")
    start.set_defaults(action=_run)
    start.add_argument("driver", type=str.lower, metavar="DRIVER", help=f"such as {RADV}:navi21")
    start.add_argument("command", nargs=argparse.REMAINDER, metavar="COMMAND")


def run(options: argparse.Namespace) -> int:
    options.action(options)
    return 0


def _list(options: argparse.Namespace) -> None:
    parts = installed()
    for name, recipe in RECIPES.items():
        state = f"installed, from {parts[name].origin}" if name in parts else "not installed"
        print(f"{name:12} {state}\n{'':12} {recipe.summary}")
        if name == RADV:
            print(f"{'':12} Use it with `daxa drivers run {RADV}:GPU -- COMMAND`, where GPU is:")
            print(*(f"{'':14} {gpu:10} {model}" for gpu, model in GPUS.items()), sep="\n")
    print(f"\nKept in {store_dir()}. Add one with `daxa drivers install NAME`.")


def _install(options: argparse.Namespace) -> None:
    from ._install import install

    install(options.names, options.force)


def _run(options: argparse.Namespace) -> None:
    from ._run import run_on

    # Whether argparse takes the `--` away depends on the version of Python.
    run_on(options.driver, options.command[options.command[:1] == ["--"] :])


def _remove(options: argparse.Namespace) -> None:
    from ._edit import editing, withdraw

    for name in options.names:
        if os.path.lexists(store_dir() / name):
            with editing():
                withdraw(name)
            print(f"Removed {name}")
        else:
            print(f"{name} is not installed")
