"""Settings for the whole suite."""

import os

from hypothesis import Phase, settings

import daxa_core
from support.no_execution import (  # noqa: F401
    ON_RADV,
    _note_results,
    pytest_collection_modifyitems,
    pytest_runtest_call,
)

# Tests move the shader cache at will; the drivers must stay where they were installed.
os.environ.setdefault("DAXA_DRIVERS_DIR", str(daxa_core.cache_dir() / "drivers"))

# A system Mesa's layer only reorders adapters, and writes to stderr where there is no desktop.
os.environ.setdefault("NODEVICE_SELECT", "1")

# Property tests are seeded and quick.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("unshrunk" if ON_RADV else "seeded")
