"""Calling functions in worker processes, so that a compiler cannot take Python down with it."""

import importlib
import os
import sys

# Tells a frozen program, which is its own interpreter, to be a worker.
FROZEN_VARIABLE = "DAXA_IS_WORKER"


def serve_if_asked() -> None:
    """In a frozen program that was started as a worker, never return."""
    if getattr(sys, "frozen", False) and os.environ.pop(FROZEN_VARIABLE, None):
        importlib.import_module(f"{__name__}.child").serve()
