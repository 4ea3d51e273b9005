"""pytest support. Turn it on with `-p daxa_core.testing`, or in `pytest_plugins`.

`device` is a new device under the validation layer: any message fails the test, and so does a
missing driver or layer. `@pytest.mark.daxa_features("shader_int64")` skips a test where the
driver lacks a feature. `FrontendConformance` is a suite for any shader frontend.
`--daxa-debug` turns debugging on for every device, so that a fault in a shader fails its test.
"""

import pytest

pytest.register_assert_rewrite("daxa_core.testing._conformance")

from ..pickling import name_publicly  # noqa: E402
from ._conformance import FrontendConformance  # noqa: E402
from ._fixtures import daxa_instance, device, pytest_addoption, pytest_configure, skip_without  # noqa: E402

__all__ = [
    "FrontendConformance",
    "daxa_instance",
    "device",
    "pytest_addoption",
    "pytest_configure",
    "skip_without",
]

name_publicly(__name__)
