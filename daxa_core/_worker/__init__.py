"""Calling functions in worker processes, so that a compiler cannot take Python down with it."""

import os
import sys

# Tells a frozen program, which is its own interpreter, to be a worker.
FROZEN_VARIABLE = "DAXA_IS_WORKER"


def refuse_to_be_a_worker() -> None:
    """End a frozen program that was started as a worker, and runs its own code all the same.

    Our hook for PyInstaller serves before that code. No worker can serve from inside this import,
    whose lock its threads would wait for. The parent then compiles by itself.
    """
    if getattr(sys, "frozen", False) and FROZEN_VARIABLE in os.environ:
        os.write(2, b"Only a program that PyInstaller has frozen can be its own worker.")
        os._exit(1)
