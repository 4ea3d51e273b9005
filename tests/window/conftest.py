import pytest

from daxa_window import Window
from support.spy import Spy
from support.x11 import desktop  # noqa: F401


@pytest.fixture
def window(desktop):  # noqa: F811
    with Window(title="under test", size=(96, 64)) as made:
        desktop.uncover(made.info().handle)
        yield made


@pytest.fixture
def spy(monkeypatch):
    return Spy(monkeypatch)
