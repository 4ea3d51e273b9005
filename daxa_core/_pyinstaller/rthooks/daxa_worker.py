"""Runs before a frozen program's own code, none of which a compile worker may run."""

import os

if os.environ.pop("DAXA_IS_WORKER", None):
    from daxa_core._worker import child

    child.serve()
