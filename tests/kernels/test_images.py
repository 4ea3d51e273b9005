"""Images: from Pillow, through a kernel, and back."""

import io

import numpy as np
import pytest
from PIL import Image

import daxa_core as daxa
import daxa_kernels as dk
from support.kernels import kernel

PIXELS = np.random.default_rng(0).integers(0, 256, (5, 7, 4), np.uint8)
FIELDS = "daxa_ImageViewIndex source; daxa_ImageViewIndex target;"
INVERT = {
    "glsl": "ivec2 at = ivec2(thread); imageStore(daxa_image2D(push.target), at,"
    " 1 - texelFetch(daxa_texture2D(push.source), at, 0));",
    "hlsl": "daxa_RWTexture2D(float4, push.target)[thread.xy] ="
    " 1 - daxa_Texture2D(float4, push.source)[thread.xy];",
}


@pytest.mark.parametrize(
    ("mode", "shown"),
    [
        *((mode, mode) for mode in ("RGBA", "RGB", "L", "LA")),
        *(("P", "RGB"), ("PA", "RGBA"), ("1", "L"), ("CMYK", "RGB"), ("YCbCr", "RGB")),
    ],
)
def test_what_pillow_gives_comes_back_as_pillow_takes_it(device, mode, shown):
    given = Image.fromarray(PIXELS if "A" in mode else PIXELS[..., :3]).convert(mode)
    picture, expected = dk.image(given, device=device), given.convert(shown)
    assert picture.size == given.size
    for back in (
        Image.fromarray(picture.numpy()),
        picture.pillow(),
        Image.open(io.BytesIO(picture._repr_png_())),
    ):
        assert back.mode == shown and np.array_equal(back, expected)


@pytest.mark.parametrize("kind", ["PNG", "PPM", "TIFF"])
def test_a_file_of_16_bits_is_fractions_of_white(device, kind):
    deep, file = PIXELS[..., 0].astype(np.uint16) * 257, io.BytesIO()
    Image.fromarray(deep).save(file, kind)
    picture = dk.image(Image.open(file), device=device)
    assert picture.format.name == "R16_UNORM" and np.array_equal(picture, deep)


def test_a_copy_of_an_image_keeps_its_format(device):
    original = dk.image(PIXELS, format="R8G8B8A8_UINT", device=device)
    copy = dk.image(original, device=device)
    assert not device.info_image(copy.id).mutable_format, "it would lose its compression"
    assert copy.format is original.format and np.array_equal(copy, PIXELS)


def test_deep_pictures_keep_their_numbers_and_show_scaled(device):
    grey = PIXELS[..., 0]
    for pixels, format, shown in [
        (Image.fromarray(grey.astype(np.uint16) * 257), "R16_UNORM", grey),
        (Image.fromarray((grey / 255).astype(np.float32)), "R32_SFLOAT", grey),
        (Image.fromarray(grey.astype(np.int32) - 9), "R32_SINT", np.maximum(grey, 9) - 9),
        (PIXELS[..., :3] / 255, "R32G32B32A32_SFLOAT", PIXELS[..., :3]),
        (np.stack([PIXELS * 0, PIXELS, PIXELS * 0]), "R8G8B8A8_UNORM", PIXELS),
    ]:
        picture = dk.image(pixels, device=device)
        assert picture.format.name == format and format in repr(picture)
        assert np.array_equal(picture, np.asarray(pixels).astype(picture.dtype))
        assert np.array_equal(picture.pillow(), shown)
    mask = dk.image(grey > 99, device=device)
    assert np.array_equal(mask, (grey > 99) * 255)
    mask[...] = Image.fromarray(grey)
    assert np.array_equal(mask, grey)


@pytest.mark.parametrize("language", INVERT)
def test_an_image_field_takes_every_kind_of_picture(device, language):
    invert = kernel(device, FIELDS, INVERT[language], language, (4, 4, 1))
    rgb = PIXELS[..., :3]
    on_device = dk.image(rgb, device=device)
    for source in (rgb, Image.fromarray(rgb), on_device, on_device.id, on_device.id.default_view()):
        canvas = np.zeros((5, 14, 4), np.uint8)
        invert(source=source, target=canvas[:, ::2], threads=(7, 5))
        assert np.array_equal(canvas[:, ::2, :3], 255 - rgb) and not canvas[..., 3].any()
    target = dk.image(rgb, device=device)
    invert(source=on_device, target=target, threads=(6, 5))
    assert np.array_equal(target, np.hstack([255 - rgb[:, :6], rgb[:, 6:]]))
    for wrong, text in [
        (Image.fromarray(rgb), "'target' of k is read-only"),
        (
            rgb.astype(np.int32),
            "uses 'target' of k as image2D, and this R32.*SINT image can be iimage2D",
        ),
        (np.zeros((1, 5, 7, 4), np.uint8), "can be image3D or texture3D"),
        (device.create_image(data=PIXELS, usage="shader_sampled"), "can be texture2D\\."),
        (None, "'target' of k is null"),
        (dk.zeros(4, device=device), "takes an Image"),
        (device.create_buffer(4), "takes an Image"),
    ]:
        with pytest.raises(daxa.UsageError, match=text):
            invert(source=rgb, target=wrong, threads=(7, 5))


def test_the_hosts_pixels_get_the_format_that_the_shader_reads(device):
    body = """imageStore(daxa_uimage2D(push.target), ivec2(thread),
        texture(daxa_usampler2D(push.source, push.near), (vec2(thread) + 0.5) / vec2(7, 5)) / 2);"""
    halve = kernel(device, f"{FIELDS} daxa_SamplerIndex near;", body, size=(4, 4, 1))
    target, near = np.zeros_like(PIXELS), device.create_sampler(filter="nearest")
    halve(source=PIXELS, target=target, near=near, threads=(7, 5))
    assert np.array_equal(target, PIXELS // 2)
    with pytest.raises(daxa.UsageError, match="'near' of k takes a SamplerId"):
        halve(source=PIXELS, target=target, near=3, threads=(7, 5))


def test_mistakes(device):
    picture = dk.image(PIXELS, device=device)
    for attempt, text in [
        (lambda: dk.image("photo.png", device=device), "PIL.Image.open"),
        (lambda: dk.image(PIXELS.T, device=device), "1 to 4 channels"),
        (lambda: dk.image(PIXELS * 1j, device=device), "real numbers"),
        (lambda: dk.image(PIXELS, format="R8_UNORM", device=device), "shape"),
        (lambda: dk.image(PIXELS, format="BC1_RGB_UNORM_BLOCK", device=device), "create_image"),
        (lambda: picture.__setitem__(0, PIXELS[0]), "as a whole"),
        (lambda: picture.__setitem__(..., PIXELS[1:]), "do not fit"),
    ]:
        with pytest.raises(daxa.UsageError, match=text):
            attempt()


@pytest.mark.daxa_features("shader_storage_image_read_without_format")
def test_a_format_that_the_device_cannot_read_unstated_is_refused(device, monkeypatch):
    body = "ivec2 at = ivec2(thread); imageStore(IMAGE, at, 1 - imageLoad(IMAGE, at));"
    image = "#define IMAGE daxa_image2D(push.target)"
    invert = kernel(device, "daxa_ImageViewIndex target;", body, before=image)
    pixels = PIXELS.copy()
    invert(target=pixels, threads=(7, 5))
    assert np.array_equal(pixels, 255 - PIXELS)
    monkeypatch.setattr(device, "reads_without_format", lambda format: False)
    with pytest.raises(daxa.FeatureError, match="'target' of k as a storage image with no format"):
        invert(target=pixels, threads=(7, 5))
