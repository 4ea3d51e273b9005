import pytest

from daxa_core.testing import skip_without


@pytest.fixture(scope="module")
def shared_device(daxa_instance):
    """For quick tests: on lavapipe, each device's first build compiles the driver's own shaders."""
    with daxa_instance.create_device() as device:
        skip_without(device, "ray_query", "ray_tracing_pipeline")
        yield device
