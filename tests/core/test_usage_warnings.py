"""A suspicious call warns once at the user's line, and raises with debugging on."""

import warnings

import pytest

import daxa_core as daxa


def test_a_warning_comes_once_for_a_line_and_key(device):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for number in range(3):
            device.native.warn(f"odd {number}", key="odd")
            device.native.warn(f"other {number % 2}")
        device.native.warn("odd again", key="odd")
    assert [str(each.message) for each in caught] == ["odd 0", "other 0", "other 1", "odd again"]
    assert {(each.category, each.filename) for each in caught} == {(daxa.UsageWarning, __file__)}


def test_the_switch(daxa_instance, monkeypatch):
    monkeypatch.setenv("DAXA_DEBUG", "1")
    with daxa_instance.create_device(debug=False) as device:
        assert not device.debug
    with daxa_instance.create_device() as device, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert device.debug
        for _ in range(2):
            with pytest.raises(daxa.UsageWarning, match="odd"):
                device.native.warn("odd")
    with pytest.raises(daxa.UsageError, match="debug"):
        daxa_instance.create_device(debug="yes")
