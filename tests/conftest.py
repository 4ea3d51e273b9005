"""Settings for the whole suite."""

import os

import daxa_core

# Tests move the shader cache at will; the drivers must stay where they were installed.
os.environ.setdefault("DAXA_DRIVERS_DIR", str(daxa_core.cache_dir() / "drivers"))
