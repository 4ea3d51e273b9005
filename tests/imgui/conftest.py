import sys

import pytest

import daxa_imgui
from support.x11 import desktop  # noqa: F401

# imgui-bundle has no wheels for Python 3.10, so daxa-imgui does not bring it there.
collect_ignore_glob = ["test_*.py"] if sys.version_info < (3, 11) else []
if not collect_ignore_glob:
    import support.gui  # noqa: F401


@pytest.fixture
def gui(device):
    with daxa_imgui.Gui(device) as made:
        yield made
