import os

import pytest

from daxa_window import Window
from support.spy import Spy
from support.x11 import Desktop


@pytest.fixture
def desktop():
    if not os.getenv("DISPLAY"):
        pytest.skip("there is no X display: scripts/steps/with_display.py gives one")
    made = Desktop()
    yield made
    made.close()


@pytest.fixture
def window(desktop):
    with Window(title="under test", size=(96, 64)) as made:
        desktop.uncover(made.info().handle)
        yield made


@pytest.fixture
def spy(monkeypatch):
    return Spy(monkeypatch)
