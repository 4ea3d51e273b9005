"""Settings for the whole suite."""

import os

from hypothesis import settings

import daxa_core

# Tests move the shader cache at will; the drivers must stay where they were installed.
os.environ.setdefault("DAXA_DRIVERS_DIR", str(daxa_core.cache_dir() / "drivers"))

# A system Mesa's layer only reorders adapters, and writes to stderr where there is no desktop.
os.environ.setdefault("NODEVICE_SELECT", "1")

# Property tests are seeded and quick.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
