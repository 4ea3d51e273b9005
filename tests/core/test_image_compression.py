"""What decides whether a GPU compresses an image: its usage, and the formats of its views."""

import numpy as np
import pytest

import daxa_core as daxa
from support.no_execution import GPU

RGBA = {"format": "R8G8B8A8_UNORM", "size": (1024, 512)}
Usage = daxa.ImageUsage


@pytest.fixture
def layout_of(monkeypatch, capfd):
    """What RADV says of an image that it lays out."""
    monkeypatch.setenv("RADV_DEBUG", "img")
    with daxa.create_device(validation=True) as device:

        def layout(**options):
            capfd.readouterr()
            device.create_image(**options)
            return capfd.readouterr().err

        yield layout


@pytest.mark.radv
def test_depth_is_compressed_unless_storage_is_asked_for(layout_of):
    depth = {"format": "D32_SFLOAT", "size": (512, 512)}
    assert "HTile:" in layout_of(**depth)
    stored = layout_of(**depth, usage=Usage.DEPTH_STENCIL_ATTACHMENT | Usage.SHADER_STORAGE)
    assert "Surf:" in stored and "HTile:" not in stored
    # RADV has no 1D depth image, whatever its usage.
    with pytest.raises(daxa.FeatureError, match="2D image with a height of 1"):
        layout_of(format="D32_SFLOAT", size=64)
    assert "Surf:" in layout_of(format="D32_SFLOAT", size=(64, 1))


@pytest.mark.radv
def test_a_list_of_view_formats_keeps_colour_compressed(layout_of):
    usage = None if GPU == "navi21" else Usage.COLOR_ATTACHMENT | Usage.SHADER_SAMPLED
    for formats in ((), ["R8G8B8A8_SRGB"]):
        assert "DCC:" in layout_of(**RGBA, usage=usage, view_formats=formats)
    assert "DCC:" not in layout_of(**RGBA, usage=usage)


@pytest.mark.parametrize("formats", [None, "R32_UINT", [daxa.Format.R32_UINT, "R8G8B8A8_UNORM"]])
def test_a_view_in_a_listed_format_works(device, formats):
    image = device.create_image(format="R8G8B8A8_UNORM", size=(2, 2), view_formats=formats)
    view = device.create_image_view(image, format="R32_UINT")
    with device.record() as cmd, cmd.render_pass(color=[daxa.Attachment(view, clear=0x04030201)]):
        pass
    assert np.array_equal(device.read_image(image), np.tile([1, 2, 3, 4], (2, 2, 1)))


def test_other_views_and_wrong_lists_are_refused(device):
    listed = device.create_image(**RGBA, view_formats=["R8G8B8A8_SRGB"], name="target")
    with pytest.raises(
        daxa.UsageError, match=r"'target' can be viewed as R8G8B8A8_UNORM, R8.*SRGB"
    ):
        device.create_image_view(listed, format="R32_UINT")
    plain = device.create_image(**RGBA, view_formats=())
    assert device.info_image(listed).mutable_format and not device.info_image(plain).mutable_format
    with pytest.raises(daxa.UsageError, match="view_formats="):
        device.create_image_view(plain, format="R32_UINT")
    for options, text in (
        ({"view_formats": ["R8_UNORM"]}, "cannot be viewed as R8_UNORM"),
        ({"view_formats": ["R32_UNIT"]}, "each of view_formats"),
        ({"view_formats": True}, "view_formats"),
        ({"view_formats": ["R32_UINT"], "mutable_format": False}, "mutable_format=True"),
    ):
        with pytest.raises(daxa.UsageError, match=text):
            device.create_image(**RGBA, **options)
