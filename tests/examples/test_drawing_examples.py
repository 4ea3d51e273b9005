"""The examples that draw, run as a user would, with and without a display."""

import colorsys
import contextlib
import os
import runpy
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image

from support.programs import ROOT, run
from support.x11 import Desktop, eventually

EXAMPLES = ROOT / "examples"
NIGHT = (0.006, 0.008, 0.012)
SMALL = 160, 100
FLAT = """#include "live.inl"
layout(location = 0) out vec4 pixel;
void main() {{ pixel = vec4(gl_FragCoord.xy / frame.size, {}, 1); }}
"""
needs_int64 = pytest.mark.daxa_features("shader_int64")


def script(name):
    return EXAMPLES / name / f"{name}.py"


def render(name, folder, *arguments):
    command = sys.executable, "-Werror", script(name), *arguments, "--output", "out.png"
    run(*command, cwd=folder, DAXA_VALIDATION=1, DISPLAY=None, WAYLAND_DISPLAY=None)
    with Image.open(folder / "out.png") as picture:
        return np.asarray(picture)


def srgb(linear):
    linear = np.clip(linear, 0, 1)
    return 255 * np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def centers(size):
    """The (x, y) of each pixel's centre."""
    return np.dstack(np.mgrid[: size[1], : size[0]][::-1]) + 0.5


def matches(picture, expected, share=0.999):
    """Drivers may round differently, and differ along edges."""
    return (np.abs(picture - expected).max(axis=-1) <= 3).mean() >= share


def triangle(size):
    corners = np.array([[0, -0.75, 1], [-0.55, 0.75, 1], [0.55, 0.75, 1]])
    places = np.dstack([centers(size) / size * 2 - 1, np.ones(size[::-1])])
    weights = places @ np.linalg.inv(corners)
    return srgb(np.where((weights >= 0).all(axis=-1, keepdims=True), weights, NIGHT))


def flat(size, blue):
    return srgb(np.dstack([centers(size) / size, np.full(size[::-1], blue)]))


def test_triangle(tmp_path):
    assert matches(render("triangle", tmp_path), triangle((640, 400)))


def test_four_slots(tmp_path):
    example = runpy.run_path(script("four_slots"))
    tiles, size = example["tiles"]()[..., :3] / 255, np.array([640, 400])
    *tint, rim_shade = example["SETTINGS"]
    at, expected = centers(size), tiles
    for *center, radius, power in example["LENSES"]:
        gap = np.linalg.norm(at - center, axis=-1, keepdims=True)
        bulge = np.sqrt(np.maximum(1 - (gap / radius) ** 2, 0))
        source = at - (at - center) * power * bulge - 0.5
        glass = 0
        for corner in np.floor(source) + np.reshape([0, 0, 0, 1, 1, 0, 1, 1], (4, 1, 1, 2)):
            x, y = np.clip(corner, 0, size - 1).astype(int).transpose(2, 0, 1)
            glass += tiles[y, x] * (1 - abs(source - corner)).prod(axis=-1, keepdims=True)
        glass = glass * (rim_shade + (1 - rim_shade) * bulge) + tint * bulge
        expected = expected + (glass - expected) * np.clip(radius - gap, 0, 1)
    assert matches(render("four_slots", tmp_path), np.minimum(expected, 1) * 255)


def check_scene(picture):
    """Cast rays at the balls: each that is hit first shows its own hue, lit from the sun's side."""
    example = runpy.run_path(script("textured_scene"))
    placed, size = example["objects"](), picture.shape[1::-1]
    eye, world_to_clip = example["camera"](0, size[0] / size[1])
    step = size[0] // 160
    picture, clip = picture[::step, ::step], (centers(size) / size * 2 - 1)[::step, ::step]
    rays = (
        np.dstack([clip, np.ones(clip.shape[:2])]) @ np.linalg.inv(world_to_clip[[0, 1, 3], :3]).T
    )
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    # A cube counts as the ball around it, which hides more than the cube does.
    radius = placed["radius"] * (placed["roundness"] + 3**0.5 * (1 - placed["roundness"]))
    along = rays @ (placed["center"] - eye).T
    chord = radius**2 + along**2 - ((placed["center"] - eye) ** 2).sum(axis=1)
    reach = np.where(chord > 0, along - np.sqrt(abs(chord)), 1e6)
    hit, reach = reach.argmin(axis=-1), reach.min(axis=-1, keepdims=True)
    normals = (eye + reach * rays - placed["center"][hit]) / radius[hit, None]
    assert np.median(picture[reach[..., 0] == 1e6]) == pytest.approx(srgb(0.004), abs=1)

    on_ball = (reach[..., 0] < 20) & (placed["roundness"][hit] == 1)
    on_ball &= (normals * rays).sum(axis=-1) < -0.7
    hue, _, value = np.transpose([colorsys.rgb_to_hsv(*each) for each in picture[on_ball] / 255])
    own_hue = [colorsys.rgb_to_hsv(*example["texture"](n)[0, 0, :3] / 255)[0] for n in range(400)]
    assert len(set(hit[on_ball])) > 60
    assert (abs((hue - np.take(own_hue, hit[on_ball]) + 0.5) % 1 - 0.5) < 0.03).mean() > 0.97
    sun = normals[on_ball] @ example["TO_SUN"]
    assert value[sun > 0.8].mean() > 1.4 * value[sun < 0.3].mean()


@needs_int64
def test_textured_scene(device, tmp_path):
    check_scene(render("textured_scene", tmp_path))


@needs_int64
def test_boids(device, tmp_path):
    example = runpy.run_path(script("boids"))
    rules, boids, seconds = example["shared"], example["scattered"](150), example["STEP_SECONDS"]
    position, velocity = boids["position"], boids["velocity"]
    world = np.array([rules.WIDTH, rules.HEIGHT])
    for _ in range(20):
        offset = (position - position[:, None] + world / 2) % world - world / 2
        gap = np.linalg.norm(offset, axis=-1, keepdims=True)
        weight = np.maximum(1 - gap / rules.SIGHT, 0)
        pull = rules.COHESION * offset + rules.ALIGNMENT * (velocity - velocity[:, None])
        push = rules.SEPARATION * np.maximum(1 - gap / rules.ROOM, 0) * offset / (gap + 1e-4)
        velocity = velocity + seconds * ((weight * pull).sum(1) / weight.sum(1) - push.sum(1))
        velocity *= rules.SPEED / np.linalg.norm(velocity, axis=-1, keepdims=True)
        position = (position + seconds * velocity) % world

    picture = render("boids", tmp_path, "--count", 150, "--steps", 20)
    pixels, heading = position / world * (960, 600), np.arctan2(*velocity.T[::-1])
    colors = srgb((0.6 + 0.4 * np.cos(heading[:, None] + (0, 2.1, 4.2))) ** 2)
    x, y = pixels.astype(int).T
    # A few lie under another.
    assert matches(picture[y, x], colors, 0.95)
    lit = centers((960, 600))[abs(picture - srgb(np.array(NIGHT))).max(axis=-1) > 3]
    assert np.linalg.norm(lit[:, None] - pixels, axis=-1).min(axis=1).max() < 0.014 * 600 + 1


def test_live_shader_shows_a_sunset(tmp_path):
    picture = render("live_shader", tmp_path)
    to_sun = np.linalg.norm(centers((960, 600)) - (620, 220), axis=-1)[:245, :, None] / 600
    height = np.clip((centers((960, 245))[..., 1:] / 600 + 0.15) / 0.7, 0, 1)
    haze = (0.95, 0.3, 0.14) + np.exp(-5 * to_sun) * (0.3, 0.3, 0.08)
    sky = (0.05, 0.04, 0.2) + (haze - (0.05, 0.04, 0.2)) * height**2 * (3 - 2 * height)
    sky += (0.5 * np.exp(-9 * to_sun) + (to_sun < 0.0625)) * (1, 0.75, 0.4)
    assert matches(picture[:245], srgb(sky), 0.99)
    assert matches(picture[-20:], srgb(np.array([0.012, 0.008, 0.035])))


@pytest.mark.once
def test_live_shader_takes_a_file_and_explains_a_bad_one(tmp_path):
    (tmp_path / "my shader.glsl").write_text(FLAT.format(0.25))
    assert matches(render("live_shader", tmp_path, "my shader.glsl"), flat((960, 600), 0.25))
    (tmp_path / "broken.glsl").write_text(FLAT.format("oops"))
    for name, cause in (("broken.glsl", "oops"), ("absent.glsl", "absent.glsl")):
        command = sys.executable, script("live_shader"), name, "--output", "none.png"
        said = run(*command, cwd=tmp_path, status=1)
        assert cause in said
        assert "Traceback" not in said


@pytest.fixture
def desktop():
    if not os.getenv("DISPLAY"):
        pytest.skip("there is no X display: scripts/steps/with_display.py gives one")
    with contextlib.closing(Desktop()) as made:
        yield made


@contextlib.contextmanager
def in_window(desktop, title, name, *arguments):
    """Yield its window, made small. Then close that, and expect a clean exit."""
    command = sys.executable, "-Werror", script(name), *arguments
    with subprocess.Popen(command, env={**os.environ, "DAXA_VALIDATION": "1"}) as process:
        try:
            eventually(lambda: process.poll() is not None or desktop.find(title))
            window = desktop.find(title)
            assert window
            # A window has its title before it is shown.
            eventually(lambda: desktop.is_shown(window))
            desktop.resize(window, SMALL)
            desktop.uncover(window)
            yield window
            desktop.ask_to_close(window)
            assert process.wait(20) == 0
        finally:
            process.kill()


def test_triangle_in_a_window(desktop):
    with in_window(desktop, "Triangle", "triangle") as window:
        eventually(lambda: matches(desktop.screenshot(window, SMALL), triangle(SMALL), 0.99))


@pytest.mark.once
def test_live_shader_follows_edits_in_a_window(desktop, tmp_path, capfd):
    shader = tmp_path / "edited.glsl"
    shader.write_text(FLAT.format(0))
    with in_window(desktop, shader.name, "live_shader", shader) as window:
        for blue, shown, title in (
            (0, 0, ""),
            (1, 1, ""),
            ("oops", 1, " (has errors)"),
            (0, 0, ""),
        ):
            (tmp_path / "saving").write_text(FLAT.format(blue))
            (tmp_path / "saving").replace(shader)
            eventually(lambda title=title: desktop.title(window) == shader.name + title)
            expected = flat(SMALL, shown)
            eventually(lambda want=expected: matches(desktop.screenshot(window, SMALL), want))
    assert "oops" in capfd.readouterr().out


@pytest.mark.once
@needs_int64
def test_the_scene_follows_a_resize_and_a_drag(device, desktop):
    def is_whole():
        with contextlib.suppress(AssertionError):
            check_scene(desktop.screenshot(window, SMALL))
            return True

    with in_window(desktop, "Textured scene", "textured_scene") as window:
        eventually(is_whole)
        before = desktop.screenshot(window, SMALL).astype(int)
        desktop.button(window, 1, True)
        for x in (10, 90):
            desktop.move_mouse(window, x, 50)
        eventually(lambda: not matches(desktop.screenshot(window, SMALL), before, 0.7))


@pytest.mark.once
@needs_int64
def test_boids_fly_until_paused(device, desktop):
    def moves():
        before = desktop.screenshot(window, SMALL)
        time.sleep(0.2)
        return not np.array_equal(before, desktop.screenshot(window, SMALL))

    with in_window(desktop, "Boids", "boids", "--count", "200") as window:
        for _ in range(2):
            eventually(moves)
        desktop.key(window, "space", True)
        eventually(lambda: not moves() and not moves())
