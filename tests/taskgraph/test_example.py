"""The bloom example: its picture, its window, and its graph in the docs."""

import os
import runpy
import sys

import numpy as np
import pytest
from PIL import Image

import daxa_core as daxa
from daxa_window import Swapchain
from support.programs import ROOT, run

SCRIPT = ROOT / "examples/bloom/bloom.py"


def test_the_docs_show_its_graph_and_bloom_spreads_light(device):
    frame_class, format = runpy.run_path(str(SCRIPT))["Frame"], "R8G8B8A8_UNORM"
    pictures = []
    for strength in (0, 0.4):
        frame = frame_class(device, format, strength)
        # The second size resizes the transients.
        for size in ((3, 5), (160, 90)):
            image = device.create_image(format=format, size=size)
            frame.render(image, 0)
        pictures.append(device.read_image(image)[..., :3].max(-1))
    plain, glowing = ((picture > 40).mean() for picture in pictures)
    assert 0 < 2 * plain < glowing < 0.6
    drawing = frame.graph.report().to_mermaid()
    assert f"```mermaid\n{drawing}```" in (ROOT / "docs/taskgraph.md").read_text()


@pytest.mark.once
def test_it_matches_the_gallery_with_no_display(tmp_path):
    variables = {"DISPLAY": None, "WAYLAND_DISPLAY": None, "DAXA_VALIDATION": 1}
    run(sys.executable, SCRIPT, "--output", "out.png", cwd=tmp_path, **variables)
    with (
        Image.open(tmp_path / "out.png") as ours,
        Image.open(ROOT / "docs/images/bloom.jpg") as shown,
    ):
        assert abs(np.float32(ours) - np.float32(shown)).mean() < 2


@pytest.mark.once
@pytest.mark.skipif(not os.getenv("DISPLAY"), reason="there is no X display")
def test_it_presents_frames_in_a_window(monkeypatch):
    present, frames = Swapchain.present, []

    def look_and_present(swapchain):
        frames.append(swapchain.device.read_image(swapchain.acquire())[..., :3])
        present(swapchain)

    monkeypatch.setattr(Swapchain, "present", look_and_present)
    options = ["--size", "96", "64", "--frames", "3", "--no-controls"]
    monkeypatch.setattr(sys, "argv", ["bloom.py", *options])
    monkeypatch.setenv("DAXA_VALIDATION", "1")
    runpy.run_path(str(SCRIPT), run_name="__main__")
    assert [frame.shape for frame in frames] == [(64, 96, 3)] * 3
    assert all(frame[0, 0].max() < 80 and frame.max() > 200 for frame in frames)


@pytest.mark.radv
@pytest.mark.daxa_features("mesh_shader")  # Before RDNA2, no storage image is compressed.
def test_its_transients_keep_their_compression(device, monkeypatch, capfd):
    monkeypatch.setenv("RADV_DEBUG", "img")
    with daxa.create_device(validation=True) as telling:
        frame = runpy.run_path(str(SCRIPT))["Frame"](telling, "R8G8B8A8_UNORM")
        image = telling.create_image(format="R8G8B8A8_UNORM", size=(1920, 1080))
        capfd.readouterr()
        frame.render(image, 0)
    layouts = capfd.readouterr().err
    assert layouts.count("DCC:") == layouts.count("Surf:") >= 3
