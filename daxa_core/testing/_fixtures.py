"""A validated device for each test, and skipping by feature."""

from __future__ import annotations

from collections.abc import Iterator

import pytest

from .._gpu.device import Device
from .._gpu.instance import Instance


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the option `--daxa-debug`."""
    parser.addoption(
        "--daxa-debug",
        action="store_true",
        help="turn Daxa's debugging on for every device, as DAXA_DEBUG=1 does",
    )


def pytest_configure(config: pytest.Config) -> None:
    """Register the `daxa_features` marker, and act on `--daxa-debug`."""
    if config.getoption("--daxa-debug", False):
        environment = pytest.MonkeyPatch()
        environment.setenv("DAXA_DEBUG", "1")
        config.add_cleanup(environment.undo)
    marker = "daxa_features(*names): skip where the device lacks one of these features"
    config.addinivalue_line("markers", marker)


def skip_without(device: Device, *features: str) -> None:
    """Skip the running test if the device lacks a feature. An unknown name fails it."""
    for name in features:
        if not getattr(device.features, name):
            pytest.skip(f"the driver lacks {name}")


@pytest.fixture(scope="session")
def daxa_instance() -> Iterator[Instance]:
    """An instance under the validation layer, on the driver that `DAXA_DRIVER` names."""
    with Instance(validation=True) as instance:
        yield instance


@pytest.fixture
def device(daxa_instance: Instance, request: pytest.FixtureRequest) -> Iterator[Device]:
    """A new device. Closing it after the test raises on any validation message or leak."""
    with daxa_instance.create_device(name=request.node.name) as made:
        for marker in request.node.iter_markers("daxa_features"):
            skip_without(made, *marker.args)
        yield made
