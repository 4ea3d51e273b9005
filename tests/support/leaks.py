"""Leak tests. Each area's `test_leaks.py` has `MAKERS`, from an object type to a function.

The function takes a device, creates and uses such an object, and then destroys or drops it.
tests/core/test_leaks.py fails if a public type is in no `MAKERS`.
"""

import gc

import pytest

import daxa_core as daxa
from daxa_core.native import Handle
from support.spy import Spy


def object_types(package):
    """The public classes whose values stand for something on a device."""
    classes = [c for name in package.__all__ if isinstance(c := getattr(package, name), type)]
    return {
        each
        for each in classes
        if each not in (daxa.Id, daxa.Pipeline)
        and (issubclass(each, daxa.Id | Handle) or hasattr(each, "__exit__"))
    }


def leak_test(makers):
    @pytest.mark.parametrize("kind", makers, ids=lambda kind: kind.__name__)
    def test(kind, monkeypatch):
        spy = Spy(monkeypatch)
        with daxa.create_device(validation=True) as device:

            def held_after(rounds):
                for _ in range(rounds):
                    makers[kind](device)
                gc.collect()
                device.wait_idle()
                device.collect_garbage()
                # Command pools are kept for reuse, up to a limit.
                return {**spy.objects(), "CommandPool": 0}, device.memory_report()

            settled = held_after(1)
            assert held_after(3) == settled
        assert spy.objects() == {}

    return test
