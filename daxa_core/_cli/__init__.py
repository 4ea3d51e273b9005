"""The `daxa` command."""

from __future__ import annotations

import argparse
import io
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from .._errors import DaxaError
from .._plugins import resolve_plugins
from .builtin import COMMANDS


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """With no Python file and line, which would be our own."""
    print(f"daxa: warning: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(prog="daxa", description="Tools of Daxa for Python.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    try:
        added = resolve_plugins(None).commands()
        for command in (*COMMANDS, *added):
            if command.name in subparsers.choices:
                print(f"daxa: a plugin's command '{command.name}' is ignored", file=sys.stderr)
                continue
            subparser = subparsers.add_parser(
                command.name, help=command.help, description=command.help
            )
            command.configure(subparser)
            subparser.set_defaults(run=command.run)
        words = sys.argv[1:] if arguments is None else arguments
        options = parser.parse_args(words or ["--help"])
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(options.run(options) or 0)
    except (DaxaError, OSError) as error:
        print(f"daxa: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
