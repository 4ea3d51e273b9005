import pytest

import daxa_core as daxa
from daxa_taskgraph import TaskGraph
from support.graph_trace import Trace


@pytest.fixture
def graph(device):
    return TaskGraph(device, name="frame")


@pytest.fixture
def traced(monkeypatch):
    """A validated device, and the trace of what it hands the driver."""
    trace = Trace(monkeypatch)
    with daxa.create_device(validation=True) as device:
        yield trace.watch(device), trace
