"""A program that was written against a release keeps working."""

import json
from pathlib import Path

import pytest

import daxa_core as daxa
from support import interface

RELEASES = sorted(Path(__file__).parent.glob("*/interface.json"))

# A device has the limits of a feature only if it has the feature.
pytestmark = [pytest.mark.once, pytest.mark.daxa_features("mesh_shader", "ray_tracing_pipeline")]


def breaks(device):
    now = interface.describe(device)
    return [
        line for file in RELEASES for line in interface.breaks(json.loads(file.read_text()), now)
    ]


def test_nothing_released_is_gone_or_takes_less(device):
    assert RELEASES
    assert breaks(device) == []


def test_the_guard_notices_changed_code(device, monkeypatch):
    def create_device(*, required):
        pass

    def wait(self, *, timeout=None):
        pass

    create_device.__module__ = wait.__module__ = "daxa_core"
    changed = dict(interface.public_objects())
    changed["daxa_core.create_device"] = create_device
    del changed["daxa_window.PresentMode"]
    monkeypatch.setattr(interface, "public_objects", lambda: changed)
    monkeypatch.setattr(daxa.Submission, "wait", wait)
    monkeypatch.setattr(daxa.Blend, "_fields", (*daxa.Blend._fields, "more"))
    monkeypatch.delattr(daxa.Shader, "replace")
    found = "\n".join(breaks(device))
    for expected in (
        "daxa_core.create_device no longer takes validation=",
        "daxa_core.create_device now requires required",
        "daxa_core.Submission.wait no longer takes timeout at position 0",
        "daxa_core.Blend had the fields",
        "daxa_core.Shader.replace is gone",
        "daxa_window.PresentMode.FIFO is gone",
    ):
        assert expected in found


@pytest.mark.parametrize(
    ("path", "change", "message"),
    [
        ("daxa_core.Format.R8_UNORM", {"value": "10"}, "had the value 9"),
        ("daxa_core.UsageError", {"bases": ["Exception"]}, "has lost DaxaError"),
        ("daxa_core.Frontend", {"required": ["compile", "link"]}, "now requires link"),
        ("daxa_core.Shader.of", {"parameters": [["shader", "KEYWORD_ONLY", "0"]]}, "position 0"),
        ("daxa compile --stage", {"choices": ["compute"]}, "has lost vertex"),
        ("daxa compile", {"required": ["argument 1", "-o"]}, "now requires -o"),
        ("hook daxa_headers", {"offers": []}, "has lost language"),
        ("glsl macro deref_i", {"arguments": [3, 3]}, "no longer takes 2 arguments"),
        ("hlsl macro DAXA_ID_INDEX_BITS", {"value": "24"}, "had the value 20"),
    ],
)
def test_the_guard_notices_each_kind_of_break(path, change, message):
    released = json.loads(RELEASES[0].read_text())
    now = released | {path: released[path] | change}
    assert any(message in line for line in interface.breaks(released, now))
