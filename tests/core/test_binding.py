"""The handwritten binding against the Vulkan registry."""

import ctypes
import enum
import re
import sys
import types

import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.driver import feature_table
from daxa_core._gpu.values import formats
from daxa_core.vk._signatures import SIGNATURES
from support.registry import binding_faults, constants, registry

pytestmark = pytest.mark.once

PREFIXES = {
    vk.Result: "{}",
    daxa.Format: "FORMAT_{}",
    daxa.AddressMode: "SAMPLER_ADDRESS_MODE_{}",
    daxa.BlendFactor: "BLEND_FACTOR_{}",
    daxa.BlendOp: "BLEND_OP_{}",
    daxa.BorderColor: "BORDER_COLOR_{}",
    daxa.CompareOp: "COMPARE_OP_{}",
    daxa.CullMode: "CULL_MODE_{}",
    daxa.Filter: "FILTER_{}",
    daxa.FrontFace: "FRONT_FACE_{}",
    daxa.ImageAspect: "IMAGE_ASPECT_{}",
    daxa.ImageUsage: "IMAGE_USAGE_{}",
    daxa.ImageViewType: "IMAGE_VIEW_TYPE_{}",
    daxa.PipelineStage: "PIPELINE_STAGE_2_{}",
    daxa.PolygonMode: "POLYGON_MODE_{}",
    daxa.ReductionMode: "SAMPLER_REDUCTION_MODE_{}",
    daxa.StencilOp: "STENCIL_OP_{}",
    daxa.Topology: "PRIMITIVE_TOPOLOGY_{}",
}


def test_every_struct_constant_and_signature():
    assert len(SIGNATURES) > 80
    assert binding_faults(vk, SIGNATURES) == []


def test_the_check_finds_each_kind_of_slip():
    class Extent2D(vk.Struct):
        _fields_ = vk.fields(width=vk.u32, height=vk.i32)

    class SemaphoreCreateInfo(vk.Struct):
        STYPE = 8
        _fields_ = vk.chained(flags=vk.u32)

    module = types.SimpleNamespace(a=Extent2D, b=SemaphoreCreateInfo, OBJECT_TYPE_DEVICE=4)
    short = {"vkCmdDispatchIndirect": (None, vk.void_p, vk.handle, vk.u32)}
    assert binding_faults(module, short) == [
        "vkCmdDispatchIndirect: offset",
        "VkExtent2D.height",
        "VkSemaphoreCreateInfo: sType",
        "OBJECT_TYPE_DEVICE is 4, not 3",
    ]


def test_every_enum():
    public = (getattr(daxa, name) for name in daxa.__all__)
    numbered = {e for e in public if isinstance(e, enum.EnumMeta) and issubclass(e, int)}
    assert numbered - {daxa.ShaderStage} <= set(PREFIXES)
    for kind, pattern in PREFIXES.items():
        for name, member in kind.__members__.items():
            name = pattern.format(re.sub("^(REGULAR|SHADER)_", "", name))
            assert constants().get(name, constants().get(f"{name}_BIT")) == member, name


def test_shader_stage_bits():
    for stage in daxa.ShaderStage:
        names = [f"SHADER_STAGE_{stage.name}_BIT{suffix}" for suffix in ("", "_KHR", "_EXT")]
        assert stage.native in [constants().get(name) for name in names], stage


def test_texel_sizes():
    for format in daxa.Format:
        if len(format.aspects) == 1:
            known = registry().formats[f"VK_FORMAT_{format.name}"]
            texel = formats.texel(format, format.aspects[0])
            assert texel.size == known.blockSize, format
            assert list(map(str, texel.block)) == (known.blockExtent or ["1", "1"])[:2], format


def test_features_name_real_members_and_extensions():
    for feature in (*feature_table.REQUIRED, *feature_table.OPTIONAL):
        assert set(feature.extensions) <= set(registry().extensions)
        for struct, members in feature.members.items():
            assert set(members) <= {name for name, _ in struct._fields_}


def test_a_struct_keeps_what_it_points_to_and_refuses_a_misspelling():
    info = vk.SemaphoreCreateInfo().chain(vk.SemaphoreTypeCreateInfo(1, 77))
    filler = [vk.SemaphoreTypeCreateInfo(0, 5) for _ in range(100)]
    assert ctypes.addressof(filler[0]) != info.pNext
    assert vk.SemaphoreTypeCreateInfo.from_address(info.pNext).initialValue == 77
    with pytest.raises(TypeError, match="no member flag"):
        vk.SemaphoreCreateInfo(flag=1)


@pytest.mark.parametrize(
    ("platform", "expected"),
    [("win32", "vulkan-1.dll"), ("linux", "libvulkan.so.1"), ("darwin", "libMoltenVK.dylib")],
)
def test_where_the_loader_is_looked_for(platform, expected, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert expected in vk.loader_names()
