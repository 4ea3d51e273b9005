"""What ImGui draws, against numpy: shapes, text, and images of every kind."""

import numpy as np
import pytest
from imgui_bundle import imgui

import daxa_core as daxa
from daxa_imgui import Gui
from daxa_taskgraph import TaskGraph
from support.gui import drawn, in_corner, picture
from support.spy import Spy

RGBA = "R8G8B8A8_UNORM"
NOISE = np.random.default_rng(0).integers(0, 256, (6, 8, 8, 4), np.uint8)
NOISE[..., 3] = 255


def to_srgb(light):
    return np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def rectangles():
    canvas = imgui.get_window_draw_list()
    canvas.add_rect_filled((2, 3), (12, 9), 0xFF2080C0)
    canvas.push_clip_rect((4, 0), (8, 20), True)
    canvas.add_rect_filled((0, 10), (16, 14), 0x80FFFFFF)
    canvas.pop_clip_rect()


@pytest.mark.parametrize("scale", [1, 2])
def test_shapes_are_placed_blended_clipped_and_scaled(device, scale):
    expected = np.zeros((16, 16, 3))
    expected[3:9, 2:12], expected[10:14, 4:8] = (0xC0, 0x80, 0x20), 0x80
    found = picture(Gui(device, scale=scale), rectangles, (16 * scale, 16 * scale))
    assert abs(found[..., :3] - expected.repeat(scale, 0).repeat(scale, 1)).max() <= 1


def test_a_colour_looks_the_same_on_every_kind_of_target(gui):
    color = np.float32([0xC0, 0x80, 0x20])
    assert abs(picture(gui, rectangles, format="B8G8R8A8_SRGB")[5, 5, 2::-1] - color).max() <= 1
    light = picture(gui, rectangles, format="R16G16B16A16_SFLOAT")[5, 5, :3]
    assert abs(to_srgb(light) * 255 - color).max() <= 1
    target = gui.device.create_image(format=RGBA, size=(32, 32))
    samples = gui.device.create_image(format=RGBA, size=(32, 32), samples=4)
    with gui.device.record() as cmd:
        gui.draw(cmd, daxa.Attachment(samples, clear=0, resolve=target))
    assert abs(gui.device.read_image(target)[5, 5, :3] - color).max() <= 1


def test_text_is_right_while_the_font_image_changes_and_grows(gui):
    def text(size, letters):
        imgui.push_font(None, size)
        imgui.text(letters)
        imgui.pop_font()

    def fonts():
        return set(gui._fonts.values())

    expected = picture(Gui(gui.device), lambda: text(24, "Wg"))
    assert 0.05 < (expected[..., 0] > 128).mean() < 0.5
    picture(gui, lambda: text(24, "ab"))
    first = fonts()
    assert np.array_equal(picture(gui, lambda: text(24, "Wg")), expected)
    assert fonts() == first
    for size in (200, 220, 240, 24):
        picture(gui, lambda size=size: [text(size, letter) for letter in "MW"])
    assert abs(picture(gui, lambda: text(24, "Wg")) - expected).max() <= 2
    assert not any(gui.device.is_id_valid(id) for id in first)


def test_several_lists_with_more_vertices_than_16_bits_can_index(gui):
    with gui.frame((32, 32)):
        for _ in range(17_000):
            imgui.get_background_draw_list().add_rect_filled((0, 0), (1, 1), 0xFF0000FF)
        imgui.get_background_draw_list().add_rect_filled((4, 0), (5, 1), 0xFF00FF00)
        imgui.get_foreground_draw_list().add_rect_filled((8, 0), (9, 1), 0xFFFF0000)
    found = drawn(gui, gui.device.create_image(format=RGBA, size=(32, 32)))
    assert found[0, :12:4, :3].tolist() == (255 * np.eye(3)).tolist()


def shown(gui, image, **options):
    return picture(gui, lambda: gui.image(image, (8, 8), **options))[:8, :8, :3]


def test_layers_faces_slices_mip_levels_and_views_are_shown(gui):
    device, rgb = gui.device, NOISE[..., :3]
    for options in ({"array_layers": 6}, {"cube": True}, {"size": (8, 8, 6)}):
        image = device.create_image(**{"format": RGBA, "size": (8, 8), **options}, data=NOISE)
        assert abs(shown(gui, image, layer=4) - rgb[4]).max() <= 1, options
    image = device.create_image(format=RGBA, size=(16, 16), mip_levels=2, array_layers=3)
    device.write_image(image, NOISE[0], mip=1, layer=2)
    assert abs(shown(gui, image, mip=1, layer=2) - rgb[0]).max() <= 1
    view = device.create_image_view(image, mips=1, layers=range(1, 3))
    assert abs(shown(gui, view, layer=1) - rgb[0]).max() <= 1
    line = device.create_image(format=RGBA, size=8, data=NOISE[0, 0])
    assert abs(shown(gui, line) - rgb[0, 0]).max() <= 1
    small = device.create_image(format=RGBA, data=NOISE[0, :4, :4])
    blocks = rgb[0, :4, :4].repeat(2, 0).repeat(2, 1)
    assert np.array_equal(shown(gui, small, smooth=False), blocks)
    assert abs(shown(gui, small) - blocks).max() > 20


def test_every_kind_of_format_is_shown(gui):
    device, rgb, red = gui.device, NOISE[0, ..., :3], NOISE[0, ..., 0]
    light = np.float32(NOISE[0] / 255)
    for format, data, options, expected in [
        ("R8G8B8A8_SRGB", NOISE[0], {}, rgb),
        ("R32G32B32A32_SFLOAT", light, {}, to_srgb(light[..., :3]) * 255),
        ("R32_SFLOAT", np.float32(red) - 100, {"values": (-100, 155)}, red[..., None]),
        ("R8G8B8A8_UINT", NOISE[0] * np.uint8([1, 1, 1, 0]), {}, rgb),
        ("R32_SINT", -np.int32(red), {"values": (0, -255)}, red[..., None]),
        ("D32_SFLOAT", np.float32(red / 255), {}, red[..., None]),
        (RGBA, NOISE[0] * np.uint8([1, 1, 1, 0]), {}, 0),
        (RGBA, NOISE[0] * np.uint8([1, 1, 1, 0]), {"opaque": True}, rgb),
    ]:
        image = device.create_image(format=format, data=data)
        assert abs(shown(gui, image, **options) - expected).max() <= 1.5, format
    samples = device.create_image(format=RGBA, size=(8, 8), samples=4)
    with device.record() as cmd:
        cmd.clear_image(samples, value=(1, 0, 1, 1))
    assert (shown(gui, samples) == (255, 0, 255)).all()


def test_an_image_that_cannot_be_sampled_and_the_target_itself_are_shown(gui):
    device, usage = gui.device, daxa.ImageUsage
    image = device.create_image(
        format=RGBA, data=NOISE[0], usage=usage.TRANSFER_SRC | usage.TRANSFER_DST
    )
    assert abs(shown(gui, image) - NOISE[0, ..., :3]).max() <= 1
    target = device.create_image(format=RGBA, data=NOISE[1])
    with gui.frame((8, 8)):
        # Any of ImGui's functions takes a texture. This call mirrors it.
        in_corner(lambda: imgui.image(gui.texture(target), (8, 8), (1, 0), (0, 1)))
    assert abs(np.int16(drawn(gui, target, None)) - NOISE[1, :, ::-1]).max() <= 1


def test_the_copy_of_a_target_that_shows_itself_has_a_barrier_on_each_side(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device, Gui(device) as gui:
        target = device.create_image(format=RGBA, data=NOISE[1])
        with gui.frame((8, 8)):
            in_corner(lambda: gui.image(target))
        drawn(gui, target, None)
    commands = [name for name in spy.calls if name.startswith("vkCmd")]
    at = commands.index("vkCmdCopyImage")
    assert commands[at - 1] == commands[at + 1] == "vkCmdPipelineBarrier2"


def test_as_a_task_it_follows_the_writers_of_what_it_shows(gui):
    device, graph = gui.device, TaskGraph(gui.device)
    target = graph.add_image(device.create_image(format=RGBA, size=(16, 16)))
    inset = graph.add_image(device.create_image(format=RGBA, size=(8, 8)))
    graph.add_clear(target, value=(0, 0, 1, 1))
    graph.add_clear(inset)
    graph.add_clear(inset, value=(0, 1, 0, 1))
    gui.add_task(graph, target, shows=[inset])
    graph.execute()
    assert graph.report().batches[2] == ["imgui"]
    with gui.frame((16, 16)):
        in_corner(lambda: gui.image(inset.id))
    graph.execute()
    assert device.read_image(target.id)[4, 4::8, :3].tolist() == [[0, 255, 0], [0, 0, 255]]
    gui.add_task(graph, target, name="forgetful")
    with pytest.raises(daxa.UsageError, match=r"task 'forgetful'.*did not declare"):
        graph.execute()


def test_slips_raise_and_leave_it_usable(gui):
    device = gui.device
    target = device.create_image(format=RGBA, size=(32, 32))
    with pytest.raises(daxa.UsageError, match="nothing to draw"):
        drawn(gui, target)
    imgui.slider_float("outside", 0, 0, 1)
    with pytest.raises(daxa.UsageError, match="widget was called outside"), gui.frame((8, 8)):
        pass
    with pytest.raises(daxa.UsageError, match=r"Missing End"), gui.frame((8, 8)):
        imgui.begin("left open")
    with pytest.raises(ZeroDivisionError), gui.frame((8, 8)):
        in_corner(lambda: imgui.begin_table("t", 1) / 0)
    with pytest.raises(daxa.UsageError, match="after the block"), gui.frame((8, 8)):
        drawn(gui, target)
    with pytest.raises(daxa.UsageError, match="has no window"), gui.frame():
        pass
    with pytest.raises(daxa.UsageError, match="inside `with"):
        gui.image(target)
    hidden = device.create_image(format=RGBA, size=(8, 8), usage=daxa.ImageUsage.COLOR_ATTACHMENT)
    for image, options, message in [
        (device.create_buffer(4), {}, "no live image"),
        (np.zeros((4, 4)), {}, "no live image"),
        (hidden, {}, "SHADER_SAMPLED"),
        (target, {"mip": 1}, "mip"),
        (target, {"layer": 1}, "layer"),
        (target, {"values": (1, 1)}, "two that differ"),
    ]:
        with pytest.raises(daxa.DaxaError, match=message):
            shown(gui, image, **options)
    with gui.frame((8, 8)):
        stale = gui.texture(target)
    with pytest.raises(daxa.UsageError, match="in each frame"):
        picture(gui, lambda: imgui.image(stale, (8, 8)))
    with pytest.raises(daxa.UsageError, match="nothing can be blended"):
        picture(gui, rectangles, format="R32_UINT")
    assert picture(gui, rectangles)[5, 5, 0] == 0xC0
    with gui.frame((0, 0)):
        rectangles()
    assert not drawn(gui, target)[..., :3].any()
    gui.close()
    with pytest.raises(daxa.UsageError, match="is closed"):
        drawn(gui, target)


def test_windows_keep_their_places_only_in_a_named_file(device, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file in (None, tmp_path / "größe.ini"):
        with Gui(device, settings_file=file) as gui, gui.frame((64, 64)):
            imgui.set_next_window_pos((7, 9))
            imgui.begin("kept")
            imgui.end()
    assert [each.name for each in tmp_path.glob("*.ini")] == ["größe.ini"]
    with Gui(device, settings_file=file) as gui, gui.frame((640, 640)):
        imgui.begin("kept")
        assert tuple(imgui.get_window_pos()) == (7, 9)
        imgui.end()
