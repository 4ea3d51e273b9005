"""Images, views and samplers. Guarantee 4: no layouts, and both descriptors for each view."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import Format, ImageUsage
from daxa_core._gpu.values.formats import texel
from support.shaders import kernel, run, struct

RGBA = Format.R8G8B8A8_UNORM


def noise(*shape, dtype=np.uint8):
    return np.random.default_rng(shape).integers(0, 250, shape).astype(dtype)


@pytest.mark.parametrize(
    ("shape", "options", "size", "layers", "view"),
    [
        ((5, 4), {"format": RGBA}, (5, 1, 1), 1, "REGULAR_1D"),
        ((3, 5, 4), {}, (5, 3, 1), 1, "REGULAR_2D"),
        ((2, 3, 5, 4), {}, (5, 3, 2), 1, "REGULAR_3D"),
        ((2, 3, 5, 4), {"array_layers": 2}, (5, 3, 1), 2, "REGULAR_2D_ARRAY"),
        ((6, 4, 4, 4), {"cube": True}, (4, 4, 1), 6, "CUBE"),
        ((12, 4, 4, 4), {"cube": True}, (4, 4, 1), 12, "CUBE_ARRAY"),
    ],
)
def test_shapes(device, shape, options, size, layers, view):
    data = noise(*shape)
    image = device.create_image(data=data, **options)
    info = device.info_image(image)
    assert (info.size, info.array_layers, info.format) == (size, layers, RGBA)
    assert device.info_image_view(image).type.name == view
    assert np.array_equal(device.read_image(image).reshape(shape), data)
    if layers > 1:
        assert np.array_equal(device.read_image(image, layer=1), data[1])


def test_every_format_that_the_device_has_keeps_its_texels(device):
    tried = 0
    for format in Format:
        try:
            image = device.create_image(format=format, size=(12, 12))
        except daxa.FeatureError:
            continue
        for aspect in format.aspects:
            unit = texel(format, aspect)
            blocks = [-(-12 // side) for side in unit.block[::-1]]
            data = noise(*blocks, unit.channels) // 2
            data = (data / 128 if unit.dtype.kind == "f" else data).astype(unit.dtype)
            device.write_image(image, data, aspect=aspect)
            assert np.array_equal(device.read_image(image, aspect=aspect), data), format
        device.destroy_image(image)
        tried += 1
    assert tried > 60


def test_strided_and_swapped_texels_and_regions(device):
    data = noise(6, 8, 2, dtype=">f4")[::-1, ::2]
    image = device.create_image(data=data, mip_levels=2)
    device.write_image(image, np.ones((2, 3, 2)), offset=(1, 2), size=(3, 2))
    expected = data.astype(np.float32)
    expected[2:4, 1:4] = 1
    assert np.array_equal(device.read_image(image), expected)
    assert np.array_equal(device.read_image(image, offset=(2, 3)), expected[3:, 2:])
    assert np.array_equal(device.read_image(image, mip=1), np.zeros((3, 2, 2)))


def test_one_view_is_written_sampled_and_copied_with_no_transition(device):
    image = device.create_image(format=Format.R32_SFLOAT, size=(4, 1), mip_levels=2)
    view, out = device.create_image_view(image, mips=1), device.create_buffer(8)
    members = "daxa_ImageViewIndex view; daxa_u32 result;"
    push = struct(members)(view=view, result=out.index)
    run(device, kernel(members, "imageStore(daxa_image2D(push.view), ivec2(i, 0), vec4(i + 5));"),
        push, 2)  # fmt: skip
    body = "buffers[push.result].words[i] = uint(texelFetch(daxa_texture2D(push.view), ivec2(i, 0), 0).x);"  # noqa: E501
    run(device, kernel(members, body), push, 2)
    assert device.read_buffer(out, np.uint32).tolist() == [5, 6]
    assert device.read_image(image, mip=1).ravel().tolist() == [5, 6]


def test_a_view_in_another_format_decodes_as_that(device):
    members = "daxa_ImageViewIndex view; daxa_u32 result;"
    fetch = kernel(
        members,
        "vec4 v = texelFetch(daxa_texture2D(push.view), ivec2(0), 0);"
        "buffers[push.result].words[i] = floatBitsToUint(v[i]);",
    )
    out = device.create_buffer(16)

    def fetched(view):
        run(device, fetch, struct(members)(view=view, result=out.index), 4)
        return device.read_buffer(out, np.float32)

    image = device.create_image(data=np.full((1, 1, 4), 128, np.uint8))
    linear = ((128 / 255 + 0.055) / 1.055) ** 2.4
    view = device.create_image_view(image, format=Format.R8G8B8A8_SRGB)
    assert fetched(view) == pytest.approx([linear] * 3 + [128 / 255], abs=0.004)
    assert ImageUsage.SHADER_SAMPLED in device.info_image_view(view).usage


def test_clear_copy_and_blit(device):
    data = noise(4, 4, 4)
    source = device.create_image(data=data)
    target = device.create_image(format=RGBA, size=(8, 8), array_layers=2)
    buffer = device.create_buffer(data=data)
    with device.record() as cmd:
        cmd.clear_image(target, value=(1, 0, 0.2), layers=0)
        cmd.blit_image_to_image(source, target, dst_layers=1, filter="nearest")
        cmd.barrier()
        cmd.copy_image_to_image(source, target, dst_layers=0, src_offset=(2, 1), dst_offset=(5, 0))
        cmd.copy_buffer_to_image(buffer, target, layers=0, offset=(0, 4), size=(4, 4))
    expected = np.empty((2, 8, 8, 4), np.uint8)
    expected[0] = 255, 0, 51, 255
    expected[0, :3, 5:7], expected[0, 4:, :4] = data[1:, 2:], data
    expected[1] = data.repeat(2, 0).repeat(2, 1)
    assert np.array_equal(device.read_image(target), expected)


def test_mips_are_averages(device):
    level = noise(8, 8, 4, dtype=np.float32)
    image = device.create_image(data=level, mip_levels="all")
    with device.record() as cmd:
        cmd.generate_mips(image)
    for mip in (1, 2, 3):
        level = level.reshape(8 >> mip, 2, 8 >> mip, 2, 4).mean((1, 3))
        assert np.allclose(device.read_image(image, mip=mip), level, atol=1e-3)


def test_images_that_share_a_block(device):
    options = {"format": RGBA, "size": (8, 8)}
    block = device.create_memory_block(device.image_memory_requirements(**options))
    used = device.memory_report().used_bytes
    first, second = (device.create_image(**options, block=block) for _ in range(2))
    assert device.memory_report().used_bytes == used
    with pytest.raises(daxa.UsageError, match="do not fit"):
        device.create_image(format=RGBA, size=(64, 64), block=block)
    del block
    for image, value in ((first, 0.2), (second, 1.0)):
        with device.record() as cmd:
            cmd.barrier(discard=[image])
            cmd.clear_image(image, value=value)
        assert (device.read_image(image) == 255 * value).all()


def test_refusals(device):
    image = device.create_image(format=RGBA, size=(4, 4), usage=ImageUsage.SHADER_SAMPLED)
    full = device.create_image(format=RGBA, size=(4, 4))
    many = device.create_image(format=RGBA, size=(4, 4), samples=4)
    create = device.create_image
    for call, text in [
        (lambda: create(format=RGBA, size=(0, 4)), "each side"),
        (lambda: create(format=RGBA, size=(1 << 20, 1)), "over the limit"),
        (lambda: create(format=RGBA, size=(4, 4), mip_levels=4), "mip_levels"),
        (lambda: create(format=RGBA, size=(4, 2), cube=True), "square"),
        (lambda: create(format=RGBA, size=(4, 4, 4), array_layers=2), "3D"),
        (lambda: create(format=RGBA, data=noise(2, 2, 3)), "alpha channel"),
        (lambda: create(format=RGBA, data=noise(2, 2, 4) / 255), "Scale and convert"),
        (lambda: create(format=RGBA, data=np.full((2, 2, 4), 256)), "outside 0 to 255"),
        (lambda: device.read_image(image), "needs the usage TRANSFER_SRC"),
        (lambda: device.read_image(many), "multisampled"),
        (lambda: device.read_image(full, mip=1), "mip of image"),
        (lambda: device.write_image(full, noise(4, 3, 4)), r"takes \(4, 4, 4\)"),
        (lambda: device.create_image_view(full, type="cube"), "six"),
        (lambda: device.create_image_view(full, format=Format.R8_UNORM), "same size"),
        (lambda: device.create_sampler(filter="cubic"), "NEAREST, LINEAR"),
        (lambda: device.create_sampler(min_lod=2, max_lod=1), "max_lod"),
    ]:
        with pytest.raises(daxa.UsageError, match=text):
            call()
    with pytest.raises(daxa.FeatureError, match="COLOR_ATTACHMENT"):
        create(format=Format.D32_SFLOAT, size=(4, 4), usage=ImageUsage.COLOR_ATTACHMENT)
    assert device.memory_report().ids["image"] == 3


@pytest.mark.parametrize(
    "options",
    [
        {"format": RGBA, "usage": ImageUsage.TRANSFER_SRC | ImageUsage.SHADER_STORAGE},
        pytest.param(
            {"format": Format.BC1_RGB_UNORM_BLOCK, "usage": ImageUsage.TRANSFER_SRC},
            marks=pytest.mark.daxa_features("texture_compression_bc"),
        ),
    ],
)
def test_an_image_in_used_memory_starts_as_zeros_whatever_its_usage(device, options):
    used = device.create_image(data=np.full((256, 256, 4), 200, np.uint8))
    device.wait_idle()
    device.destroy_image(used)
    image = device.create_image(size=(64, 64), mip_levels=2, **options)
    assert not any(device.read_image(image, mip=mip).any() for mip in (0, 1))


@pytest.mark.parametrize(
    ("format", "fits", "texel", "too_much"),
    [
        (Format.R8_UINT, 255, [255], 256),
        (Format.R16G16_SINT, (-32768, 32767), [-32768, 32767], (0, 32768)),
        (Format.A2B10G10R10_UINT_PACK32, (1023, 0, 0, 3), [0xC00003FF], (0, 0, 0, 4)),
    ],
)
def test_an_integer_clear_must_fit_its_channel(device, format, fits, texel, too_much):
    image = device.create_image(format=format, size=(1, 1))
    with device.record() as cmd:
        cmd.clear_image(image, value=fits)
        with pytest.raises(daxa.UsageError, match="each channel"):
            cmd.clear_image(image, value=too_much)
    assert device.read_image(image).ravel().tolist() == texel


def test_an_image_like_an_earlier_one_is_checked_and_filled_like_it(device):
    pixels = np.arange(128, dtype=np.uint8).reshape(4, 8, 4)
    options = {"format": "R8G8B8A8_UNORM", "size": (4, 4), "mip_levels": 1}
    for name, data in (("left", pixels[:, :4]), ("right", pixels[:, 4:]), ("", pixels[:, ::2])):
        image = device.create_image(data=data, name=name, **options)
        assert np.array_equal(device.read_image(image), data)
        assert device.info_image(image).name == name
        assert device.info_image_view(image)[:2] == (name, image)
    for wrong in ({"size": (4.0, 4)}, {"mip_levels": 1.0}, {"data": pixels}):
        with pytest.raises(daxa.UsageError):
            device.create_image(**{"data": pixels[:, :4], **options, **wrong})
    device.create_image(data=pixels[:, :4].astype(np.int32), **options)
    with pytest.raises(daxa.UsageError, match="outside 0 to 255"):
        device.create_image(data=pixels[:, :4].astype(np.int32) * 9, **options)
