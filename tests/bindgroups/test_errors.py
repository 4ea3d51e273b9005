"""Each misfit is an error that names the slot, and none reaches the driver."""

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
from daxa_bindgroups import _fit, _vulkan
from support.glsl import glsl
from support.registry import binding_faults

READS_UNIFORM = (
    "layout(binding = 5) uniform Block { vec4 v[2]; }; shared vec4 s; void main() { s = v[1]; }"
)


def image(device, format="R8G8B8A8_UNORM", **options):
    return device.create_image(format=format, size=(2, 2), **options)


def one_slot(device, kind, value):
    layout = bg.Layout(device, {5: kind}, name="layout")
    return layout, bg.BindGroup(layout, {5: value}, name="group")


@pytest.mark.parametrize(
    "slot",
    [
        7,
        "texture",
        None,
        bg.Slot(bg.SAMPLER, count=0),
        bg.Slot(bg.SAMPLER, count=1.5),
        bg.Slot(bg.SAMPLER, stages=[]),
        bg.Slot(bg.SAMPLER, stages="pixel"),
        bg.Slot(bg.SAMPLER, stages=32),
    ],
    ids=str,
)
def test_a_wrong_slot(device, slot):
    with pytest.raises(daxa.UsageError, match="slot 5"):
        bg.Layout(device, {5: slot})


def test_wrong_layouts(device):
    too_many = bg.Slot(bg.SAMPLER, count=2**31)
    for slots in ([bg.SAMPLER], {-1: bg.SAMPLER}, {"a": bg.SAMPLER}, {0: too_many}):
        with pytest.raises(daxa.UsageError):
            bg.Layout(device, slots)
    with pytest.raises(daxa.UsageError, match="must be a Device"):
        bg.Layout(None, {})


def test_a_group_that_does_not_fit_its_layout(device):
    buffer, picture, sampler = device.create_buffer(1024), image(device), device.create_sampler()
    copy_only = image(device, usage=daxa.ImageUsage.TRANSFER_DST)
    dead = device.create_buffer(4)
    device.destroy_buffer(dead)
    usage, invalid = daxa.UsageError, daxa.InvalidIdError
    for kind, value, error, cause in [
        (bg.UNIFORM_BUFFER, picture, invalid, "must be a BufferId"),
        (bg.UNIFORM_BUFFER, None, invalid, "must be a BufferId"),
        (bg.UNIFORM_BUFFER, [buffer, buffer], invalid, "must be a BufferId"),
        (bg.STORAGE_BUFFER, dead, invalid, "destroyed"),
        (bg.STORAGE_IMAGE, buffer, invalid, "must be a"),
        (bg.SAMPLER, picture, invalid, "must be a SamplerId"),
        (bg.COMBINED_IMAGE_SAMPLER, (sampler, picture), invalid, "must be a"),
        (bg.COMBINED_IMAGE_SAMPLER, picture, usage, r"\(image, sampler\)"),
        (bg.STORAGE_IMAGE, copy_only, usage, "SHADER_STORAGE"),
        (bg.SAMPLED_IMAGE, copy_only, usage, "SHADER_SAMPLED"),
        (bg.UNIFORM_BUFFER, bg.BufferRange(buffer, offset=2), usage, "multiple of"),
        (bg.STORAGE_BUFFER, bg.BufferRange(buffer, offset=1024), usage, "from 0 to 1023"),
        (bg.STORAGE_BUFFER, bg.BufferRange(buffer, offset=512, size=513), usage, "1 to 512"),
        (bg.STORAGE_BUFFER, bg.BufferRange(buffer, size=0), usage, "1 to 1024"),
        (bg.Slot(bg.SAMPLER, count=2), sampler, usage, "must be a list"),
        (bg.Slot(bg.SAMPLER, count=2), [sampler] * 3, usage, "2 elements"),
        (bg.Slot(bg.SAMPLER, count=2), [sampler, buffer], invalid, "element 1"),
        (
            bg.COMBINED_IMAGE_SAMPLER,
            (image(device, "R8G8B8A8_UINT"), device.create_sampler(compare="less")),
            daxa.FeatureError,
            "compare=",
        ),
    ]:
        with pytest.raises(error, match=cause) as caught:
            one_slot(device, kind, value)
        assert "slot 5 of BindGroup('group')" in str(caught.value)
    layout = bg.Layout(device, {5: bg.SAMPLER})
    with pytest.raises(usage, match=r"leaves slot 5 \(SAMPLER\)"):
        bg.BindGroup(layout, {})
    with pytest.raises(usage, match="fills slot 6"):
        bg.BindGroup(layout, {5: sampler, 6: sampler})
    with pytest.raises(usage, match="must be a Layout"):
        bg.BindGroup(device, {})


def test_a_buffer_beyond_a_descriptors_reach(device, monkeypatch):
    # On a GPU the range can be that of the largest buffer.
    reach = min(device.limits.max_uniform_buffer_range, 1 << 16)
    monkeypatch.setattr(device.limits, "max_uniform_buffer_range", reach)
    buffer = device.create_buffer(reach + 16)
    one_slot(device, bg.UNIFORM_BUFFER, buffer)
    monkeypatch.setattr(device.limits, "max_storage_buffer_range", 1024)
    with pytest.raises(daxa.UsageError, match=r"slot 5.*reaches 1,024"):
        one_slot(device, bg.STORAGE_BUFFER, buffer)


def test_a_format_that_cannot_be_filtered(device, monkeypatch):
    picture = image(device)
    monkeypatch.setattr(device.native, "format_features", lambda format: 1)
    one_slot(device, bg.COMBINED_IMAGE_SAMPLER, (picture, device.create_sampler(filter="nearest")))
    with pytest.raises(daxa.FeatureError, match=r"slot 5.*nearest"):
        one_slot(device, bg.COMBINED_IMAGE_SAMPLER, (picture, device.create_sampler()))


@pytest.mark.parametrize(
    ("slots", "cause"),
    [
        ({4: bg.UNIFORM_BUFFER}, "lacks"),
        ({5: bg.STORAGE_BUFFER}, "has a storage buffer"),
        ({5: bg.Slot(bg.UNIFORM_BUFFER, stages="vertex")}, "hides from COMPUTE"),
        (None, "pass layouts="),
    ],
)
def test_a_layout_that_does_not_fit_its_shader(device, slots, cause):
    layouts = [bg.Layout(device, slots)] if slots else []
    with pytest.raises(daxa.UsageError, match=f"slot 5.*{cause}"):
        device.create_compute_pipeline(glsl(READS_UNIFORM), layouts=layouts)


def test_an_array_that_is_too_short_for_its_shader(device):
    shader = "layout(binding = 5) buffer B { int x; } b[3]; void main() { b[2].x = 1; }"
    layout = bg.Layout(device, {5: bg.Slot(bg.STORAGE_BUFFER, count=2)})
    with pytest.raises(daxa.UsageError, match="slot 5 with 3 elements"):
        device.create_compute_pipeline(glsl(shader), layouts=[layout])


@pytest.mark.parametrize(
    ("declared", "options", "cause"),
    [
        ("rgba8) uniform image2D", {"array_layers": 2}, "is a 2D image.*holds a 2DArray"),
        ("rgba8) uniform image2D", {"format": "R8G8B8A8_UINT"}, "has floats.*unsigned"),
        ("r32i) uniform iimage2D", {"format": "R32_UINT"}, "has signed.*unsigned"),
        ("rgba8) uniform image2D", {"format": "R32_SFLOAT"}, "R8G8B8A8_UNORM.*R32_SFLOAT"),
    ],
)
def test_an_image_that_does_not_fit_its_shader(device, declared, options, cause):
    layout, group = one_slot(device, bg.STORAGE_IMAGE, image(device, **options))
    shader = (
        f"layout(binding = 5, {declared} t; shared int s; void main() {{ s = imageSize(t).x; }}"
    )
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(glsl(shader), layouts=[layout]))
        bg.set_bindings(cmd, 0, group)
        for _ in range(2):
            with pytest.raises(daxa.UsageError, match=cause) as caught:
                cmd.dispatch()
            assert "slot 5" in str(caught.value)


def test_what_is_bound_must_suit_the_pipeline(device):
    layout, small = one_slot(device, bg.UNIFORM_BUFFER, device.create_buffer(31))
    _, other = one_slot(device, bg.STORAGE_BUFFER, device.create_buffer(32))
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(glsl(READS_UNIFORM), layouts=[layout]))
        for index, group, cause in (
            (1, small, "set 0, slot 5, and that set is not bound"),
            (0, other, "differs at slot 5"),
            (0, small, "takes 32 bytes, and slot 5 .* has 31"),
        ):
            bg.set_bindings(cmd, index, group)
            with pytest.raises(daxa.UsageError, match=cause):
                cmd.dispatch()
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {5: device.create_buffer(32)}))
        cmd.dispatch()


@pytest.mark.parametrize("victim", ["image", "view", "sampler"])
def test_a_group_that_holds_a_destroyed_resource(device, victim):
    picture, sampler = image(device), device.create_sampler()
    view = device.create_image_view(picture)
    _, group = one_slot(device, bg.COMBINED_IMAGE_SAMPLER, (view, sampler))
    {
        "image": lambda: device.destroy_image(picture),
        "view": lambda: device.destroy_image_view(view),
        "sampler": lambda: device.destroy_sampler(sampler),
    }[victim]()
    with (
        device.record() as cmd,
        pytest.raises(daxa.InvalidIdError, match=r"slot 5 of BindGroup\('group'\).*destroyed"),
    ):
        bg.set_bindings(cmd, 0, group)


def test_a_resource_may_be_destroyed_once_its_use_is_recorded(device):
    layout = bg.Layout(device, {0: bg.STORAGE_BUFFER, 1: bg.STORAGE_BUFFER})
    shader = """layout(binding = 0) buffer A { int a; }; layout(binding = 1) buffer B { int b; };
        void main() { b = a; }"""
    source, out = device.create_buffer(data=np.int32([8])), device.create_buffer(4)
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(glsl(shader), layouts=[layout]))
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: source, 1: out}))
        cmd.dispatch()
        device.destroy_buffer(source)
        device.create_buffer(data=np.int32([9]))
    assert device.read_buffer(out, np.int32) == 8


def test_wrong_binding(daxa_instance, device):
    sampler = device.create_sampler()
    layout, group = one_slot(device, bg.SAMPLER, sampler)
    with device.record() as cmd:
        for arguments in ((device, 0, group), (cmd, -1, group), (cmd, 99, group), (cmd, 0, layout)):
            with pytest.raises(daxa.UsageError):
                bg.set_bindings(*arguments)
    with pytest.raises(daxa.UsageError, match="finished"):
        bg.set_bindings(cmd, 0, group)
    with daxa_instance.create_device() as other:
        with pytest.raises(daxa.UsageError, match="another device"):
            bg.set_bindings(other.record(), 0, group)
        with pytest.raises(daxa.InvalidIdError, match=r"slot 5.*another device"):
            one_slot(other, bg.SAMPLER, sampler)
    device.close()
    for use in (lambda: bg.BindGroup(layout, {5: sampler}), lambda: bg.Layout(device, {})):
        with pytest.raises(daxa.UsageError, match="closed"):
            use()


@pytest.mark.once
def test_the_constants_agree_with_the_registry():
    assert binding_faults(_vulkan, _vulkan.SIGNATURES) == []


@pytest.mark.once
def test_the_storage_formats_agree_with_the_compiler():
    lines = []
    for slot, format in _fit.STORAGE_FORMATS.items():
        layout, kind = format.name.split("_")[:2]
        bits = layout[1:].split("G")[0]
        suffix = {"SFLOAT": "f", "UNORM": "", "SNORM": "_snorm", "SINT": "i", "UINT": "ui"}
        name = "".join(filter(str.isalpha, layout)).lower() + bits + suffix.get(kind, "")
        packed = {"B10G11R11": "r11f_g11f_b10f", "A2B10G10R10": "rgb10_a2" + suffix.get(kind, "")}
        prefix = {"SINT": "i", "UINT": "u"}.get(kind, "") + "64" * (bits == "64")
        name = packed.get(layout, name)
        lines.append(f"layout(binding = {slot}, {name}) uniform {prefix}image1D t{slot};")
    uses = "".join(f"s += imageSize(t{slot});" for slot in _fit.STORAGE_FORMATS)
    lines = ["#extension GL_EXT_shader_image_int64 : require", *lines, "shared int s;"]
    shader = daxa.compile_shader(glsl("\n".join([*lines, f"void main() {{ {uses} }}"])))
    found = {each.binding: each.image_format for each in shader.reflect().bindings}
    assert found == {number: number for number in range(1, 42)}
