"""The suite on RADV with no GPU, which compiles and validates, and executes nothing.

There a test runs as far as it can. If it fails after it has asked for a result, it counts as
skipped for the feature `execution`, unless the failure is Daxa's own error or a validation message.
A test marked `radv` runs only there, and is never excused.
"""

import functools
import os
import subprocess

import pytest

import daxa_core as daxa

ON_RADV = os.environ.get("DAXA_DRIVER", "").startswith("radv:")
GPU = os.environ["DAXA_DRIVER"].removeprefix("radv:") if ON_RADV else None

_ASKED = pytest.StashKey[bool]()
_WAYS_TO_A_RESULT = (
    (daxa.Device, "read_buffer"),
    (daxa.Device, "read_image"),
    (daxa.Device, "wait_idle"),
    (daxa.Submission, "wait"),
    (daxa.TimelineSemaphore, "wait"),
    (daxa.TimelineSemaphore, "value"),
    (daxa.TimestampQueryPool, "read"),
    (daxa.OcclusionQueryPool, "read"),
    (daxa.StatisticsQueryPool, "read"),
    (subprocess, "run"),
)


def pytest_collection_modifyitems(config, items):
    """tox.ini gives each GPU a share of the tests, which holds unless paths are named."""
    named = config.args_source is pytest.Config.ArgsSource.ARGS
    share = [] if named else os.environ.get("MATRIX_SHARE", "").split()

    def runs(item):
        if item.get_closest_marker("radv"):
            return ON_RADV
        return not share or item.nodeid.removeprefix("tests/").startswith(tuple(share))

    config.hook.pytest_deselected(items=[item for item in items if not runs(item)])
    items[:] = filter(runs, items)


@pytest.fixture(autouse=ON_RADV)
def _note_results(request):
    def noting(function):
        if isinstance(function, property):
            return property(noting(function.fget))

        @functools.wraps(function)
        def noted(*arguments, **options):
            request.node.stash[_ASKED] = True
            return function(*arguments, **options)

        return noted

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in () if request.node.get_closest_marker("radv") else _WAYS_TO_A_RESULT:
            patch.setattr(owner, name, noting(getattr(owner, name)))
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    try:
        return (yield)
    except (Exception, pytest.fail.Exception) as error:
        # numpy warns when it converts the leftovers that stand in for a result.
        warned = isinstance(error, Warning) and type(error) is not RuntimeWarning
        own = warned or isinstance(error, daxa.DaxaError) or "VUID" in str(error)
        if own or not item.stash.get(_ASKED, False):
            raise
    pytest.skip("the driver lacks execution")
