"""Runs before a frozen program's own code, none of which a compile worker may run."""

import os

if "DAXA_IS_WORKER" in os.environ:
    import daxa_core  # noqa: F401 (the import serves, and never returns)
