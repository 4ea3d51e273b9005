"""The examples that need no window, run as a user runs them, against numpy."""

import runpy
import sys

import numpy as np
import pytest
from PIL import Image

from support.programs import ROOT, run

EXAMPLES = ROOT / "examples"
pytestmark = [pytest.mark.once, pytest.mark.usefixtures("device")]


def example(name, *arguments, cwd, status=0):
    command = sys.executable, EXAMPLES / name, *arguments
    return run(*command, cwd=cwd, status=status, DAXA_VALIDATION=1)


def rendered(name, *arguments, cwd):
    example(name, *arguments, "--output", "out.png", cwd=cwd)
    with Image.open(cwd / "out.png") as picture:
        return np.asarray(picture).astype(int)


def blotches(seed=0):
    colors = np.random.default_rng(seed).integers(0, 256, (4, 6, 3), np.uint8)
    return colors.repeat(9, 0).repeat(7, 1)


def painted(pixels, radius=5):
    """The filter of image_filter.glsl."""
    height, width, _ = pixels.shape
    padded = np.pad(pixels[..., :3] / 255, [(8, 8), (8, 8), (0, 0)], "edge")

    def moved(x, y):
        return padded[8 + y : 8 + y + height, 8 + x : 8 + x + width]

    steps, signs = range(radius + 1), (-1, 1)
    squares = np.array(
        [[moved(a * x, b * y) for x in steps for y in steps] for a in signs for b in signs]
    )
    weights = (0.001 + squares.var(1).sum(-1, keepdims=True)) ** -3
    paint = (squares.mean(1) * weights).sum(0) / weights.sum(0)
    near = [(x, y) for x in range(-3, 4) for y in range(-3, 4)]
    slope = sum((x + 1j * y) * np.exp(-(x * x + y * y) / 4) * moved(x, y).mean(-1) for x, y in near)
    edge = np.clip((abs(slope) - 0.9) / 1.3, 0, 1)
    return 255 * paint * (1 - 0.6 * edge**2 * (3 - 2 * edge))[..., None]


@pytest.mark.daxa_features("shader_int64")
def test_scale(tmp_path):
    assert example("scale/scale.py", cwd=tmp_path) == f"{np.arange(1024, dtype='f4') * 2}\n"


def test_the_filter_matches_numpy_and_keeps_alpha(tmp_path):
    pixels = np.dstack([blotches(), blotches(1)[..., 0]])
    Image.fromarray(pixels).save(tmp_path / "mön tag.PNG")
    result = rendered("image_filter.py", "mön tag.PNG", cwd=tmp_path)
    np.testing.assert_allclose(result[..., :3], painted(pixels), atol=1)
    np.testing.assert_array_equal(result[..., 3], pixels[..., 3])


def test_the_filter_reads_pictures_as_a_viewer_shows_them(tmp_path):
    read = runpy.run_path(str(EXAMPLES / "image_filter.py"))["read_picture"]
    pixels, file = blotches(), tmp_path / "picture.png"
    Image.fromarray(pixels[..., 0].astype(np.uint16) * 257).save(file)
    np.testing.assert_array_equal(read(file)[..., 1], pixels[..., 0])
    Image.fromarray(pixels).quantize(24).save(file)
    np.testing.assert_array_equal(read(file)[..., :3], pixels)
    turned = Image.Exif()
    turned[0x0112] = 6
    Image.fromarray(pixels).convert("CMYK").save(file, "JPEG", exif=turned, quality=100)
    np.testing.assert_allclose(read(file)[..., :3], np.rot90(pixels, -1), atol=4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["notes.png"], "cannot identify"), (["notes.png", "-o", "notes.png"], "would replace")],
)
def test_the_filter_explains_a_mistake(tmp_path, arguments, words):
    (tmp_path / "notes.png").write_text("no picture")
    status = 2 if "-o" in arguments else 1
    said = example("image_filter.py", *arguments, cwd=tmp_path, status=status)
    assert words in said
    assert "Traceback" not in said
    assert (tmp_path / "notes.png").read_text() == "no picture"


def test_dask_filters_a_folder_and_names_the_bad_file(tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(6):
        Image.fromarray(blotches(seed)).save(tmp_path / f"in/{seed}.png")
    (tmp_path / "in/broken.jpg").write_bytes(b"\xff\xd8")
    said = example("filter_folder.py", "in", "out", cwd=tmp_path, status=1)
    assert "Filtered 6 of 7" in said
    assert "broken.jpg" in said
    assert "Traceback" not in said
    for seed in range(6):
        with Image.open(tmp_path / f"out/{seed}.png") as picture:
            result = np.asarray(picture)[..., :3]
        np.testing.assert_allclose(result, painted(blotches(seed)), atol=1)


def test_mandelbrot(tmp_path):
    black = ~rendered("mandelbrot/mandelbrot.py", cwd=tmp_path)[..., :3].any(-1)
    y, x = np.mgrid[-200:200, -320:320] * 0.006
    c = x - 0.7 + 1j * y
    z = np.zeros_like(c)
    for _ in range(399):
        z = np.where(abs(z) < 16, z * z + c, z)
    assert (black != (abs(z) < 16)).mean() < 0.001


@pytest.mark.daxa_features("shader_int64")
def test_each_of_many_textures_lands_on_its_tile(tmp_path):
    badge = runpy.run_path(str(EXAMPLES / "many_textures/many_textures.py"))["badge"]
    tiles = rendered("many_textures/many_textures.py", cwd=tmp_path).reshape(25, 16, 40, 16, 4)
    expected = [badge(number) for number in range(1000)]
    np.testing.assert_allclose(tiles.swapaxes(1, 2).reshape(-1, 16, 16, 4), expected, atol=1)


@pytest.mark.daxa_features("mesh_shader")
def test_the_sunflower_has_a_seed_at_each_golden_angle(tmp_path):
    red = rendered("mesh_shader/sunflower.py", cwd=tmp_path)[..., 0]
    seeds = np.arange(900)
    place = 200 * 0.93 * np.sqrt((seeds + 0.5) / 900) * np.exp(2j * np.pi * seeds * 0.381966)
    assert red[(200 + place.imag).astype(int), (320 + place.real).astype(int)].min() > 170
    assert red[:, :120].max() < 30
