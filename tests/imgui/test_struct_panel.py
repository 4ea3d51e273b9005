"""The panel for a shared struct, driven by clicks and keys."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_imgui import edit_struct
from support.gui import User, in_corner
from support.shaders import shared

SOURCE = """
enum Shape { BALL, BOX = 5 };
struct Light { daxa_f32vec3 color; daxa_f32 power; };
struct Scene {
    daxa_f32 speed; daxa_f32 size; daxa_b32 lit; daxa_u8 small; daxa_i32 steps; daxa_u64 seed;
    daxa_f64 exact; daxa_f16 rough; Shape shape; daxa_u32vec2 grid; daxa_f32mat3x2 view;
    Light lights[2]; daxa_f32 weights[100]; daxa_ImageViewId sky; daxa_f32 secret;
};"""


@pytest.fixture
def scene(device):
    return shared(SOURCE).Scene(sky=device.create_image(format="R8_UNORM", size=(1, 1)))


@pytest.fixture
def user(device, monkeypatch, scene):
    widgets = {"speed": (0, 10), "steps": (-5, 5), "lights.power": (0, 1), "secret": None}
    widgets["shape"] = shared(SOURCE).Shape
    return User(
        device, monkeypatch, lambda: in_corner(lambda: edit_struct(scene, widgets), (600, 1200))
    )


def test_each_field_has_a_fitting_widget_and_looking_changes_nothing(user, scene):
    assert {label: user.kind(label) for label in user.places} == {
        **{"speed": "slider_float", "size": "drag_float", "lit": "checkbox", "small": "drag_int"},
        **{"steps": "slider_int", "seed": "input_text", "exact": "input_double"},
        **{"rough": "drag_float", "shape": "combo", "grid(0,)": "drag_int", "grid(1,)": "drag_int"},
        **dict.fromkeys(["view", "lights", "weights"], "tree_node"),
    }
    assert not any(user.results) and scene == type(scene)(sky=scene.sky)


def test_edits_reach_the_value_within_the_limits_of_each_type(user, scene):
    user.click("speed", 0.5)
    assert scene.speed == pytest.approx(5, abs=0.2) and sum(user.results) == 1
    user.click("lit", 0.5)
    typed = {"small": "300", "seed": str(2**64 - 2), "exact": "0.1", "rough": "1e9", "size": "-2.5"}
    for label, text in {**typed, "grid(1,)": "7"}.items():
        user.type(label, text)
    user.click("shape")
    _, _, below = user.places["shape"][0]
    user.click_at(20, below.y + 32)
    assert (scene.lit, scene.small, scene.seed, scene.exact) == (True, 255, 2**64 - 2, 0.1)
    assert (scene.rough, scene.size, scene.shape, *scene.grid) == (65504, -2.5, 5, 0, 7)


def test_matrices_structs_and_long_arrays_unfold(user, scene):
    user.click("view")
    user.type("[1](2,)", "3")
    assert scene.view.tolist() == [[0, 0, 0], [0, 0, 3]]
    for label in ("view", "lights", "[1]"):
        user.click(label)
    user.click("power", 0.999)
    user.type("color", "0.25")
    assert user.kind("color") == "color_edit3"
    assert [(*each.color, each.power) for each in scene.lights] == [(0,) * 4, (0.25, 0, 0, 1)]
    for label in ("lights", "weights", "[96 to 99]"):
        user.click(label)
    user.type("[98]", "4")
    assert np.flatnonzero(scene.weights).tolist() == [98]


def test_a_wrong_field_or_widget_is_named(gui, scene):
    for value, widgets, message in [
        (scene, {"sped": (0, 1)}, "no field 'sped'.*speed"),
        (scene, {"small": (0, 300)}, "slider for 'small'.*255"),
        (scene, {"speed": "color"}, "'speed' is f32"),
        (scene, {"sky": (0, 1)}, "'sky' is"),
        (type(scene), None, "value must be"),
    ]:
        with pytest.raises(daxa.UsageError, match=message), gui.frame((64, 64)):
            edit_struct(value, widgets)
    gui.close()
    with pytest.raises(daxa.UsageError, match="inside `with gui"):
        edit_struct(scene)
