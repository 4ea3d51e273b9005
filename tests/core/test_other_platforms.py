"""What only other drivers and systems would show, with their properties faked."""

import ctypes
import sys
import types

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.driver import quirks
from daxa_core._gpu.driver.adapter import PhysicalDevice
from daxa_core._gpu.resources.image_info import format_usage
from daxa_core.spirv import ACCESS_CHAINS, Module, Op
from support import kernels
from support.fakes import fake_adapter, fake_formatless_reads
from support.shaders import ADD, glsl, kernel, struct
from support.spy import Spy

INTEL, NVIDIA, MOLTENVK = 0x8086, 0x10DE, 14
UNSUPPORTED = "VUID-vkCreateDescriptorSetLayout-support-09582"


@pytest.mark.parametrize(
    ("driver_id", "message", "raises"),
    [(MOLTENVK, UNSUPPORTED, False), (MOLTENVK, "VUID-other", True), (None, UNSUPPORTED, True)],
)
def test_only_moltenvks_false_alarm_is_dropped(monkeypatch, driver_id, message, raises):
    fake_adapter(monkeypatch, driver_id=driver_id)
    spy = Spy(monkeypatch)
    with daxa.Instance(validation=True) as instance:

        def report(device, info, *_):
            if vk.DescriptorSetLayoutCreateInfo.from_address(info).flags:
                data = vk.DebugUtilsMessengerCallbackDataEXT(pMessageIdName=message.encode())
                instance._connections[0]._callback(0, 0, data, None)

        spy.watchers["vkCreateDescriptorSetLayout"] = report
        device = instance.create_device()
        if raises:
            with pytest.raises(daxa.ValidationError, match=message):
                device.wait_idle()
        device.close()


@pytest.mark.parametrize(
    ("vendor", "advice"), [(INTEL, "Intel's current"), (NVIDIA, "DAXA_DEVICE")]
)
def test_the_advice_for_no_64_bit_integers(monkeypatch, vendor, advice):
    fake_adapter(monkeypatch, vendor=vendor, without=["shader_int64"])
    shader = glsl("shared uint64_t n; void main() { n = n * 3 + 1; }")
    with daxa.create_device() as device, pytest.raises(daxa.FeatureError, match=advice):
        device.create_compute_pipeline(shader)


@pytest.mark.parametrize("administrator", [0, 1])
def test_windows_is_asked_for_elevation(monkeypatch, administrator):
    shell = types.SimpleNamespace(IsUserAnAdmin=lambda: administrator)
    monkeypatch.setattr(ctypes, "windll", types.SimpleNamespace(shell32=shell), raising=False)
    monkeypatch.setattr(quirks, "sys", types.SimpleNamespace(platform="win32"))
    assert quirks.is_elevated() == administrator


def test_an_elevated_process_does_not_take_the_systems_adapters_for_a_named_driver(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(quirks, "is_elevated", lambda: True)
    spy, manifest = Spy(monkeypatch), tmp_path / "driver.json"
    manifest.touch()
    with pytest.raises(daxa.NoDeviceError, match="not an administrator's"):
        daxa.create_device(driver=str(manifest))
    assert "vkCreateInstance" not in spy.calls


def test_a_python_with_no_gil_is_refused(monkeypatch):
    monkeypatch.setattr(sys, "_is_gil_enabled", lambda: False, raising=False)
    with pytest.raises(daxa.UsageError, match="PYTHON_GIL=1"):
        daxa.create_device()


def test_statistics_name_the_feature_and_where_to_get_it(monkeypatch):
    fake_adapter(monkeypatch, without=["pipeline_executable_info"])
    with daxa.create_device() as device, pytest.raises(daxa.FeatureError, match="radv:navi21"):
        device.create_compute_pipeline(ADD).statistics()


@pytest.mark.daxa_features("shader_storage_image_read_without_format")
@pytest.mark.usefixtures("device")
@pytest.mark.parametrize("kind", ["daxa_ImageViewId", "daxa_ImageViewIndex"])
def test_a_read_with_no_format_is_judged_by_the_views_format(monkeypatch, kind):
    fake_formatless_reads(monkeypatch, [daxa.Format.R32G32B32A32_SFLOAT])
    members = f"{kind} source; {kind} target;"
    texel = "imageLoad(daxa_image2D(push.source), ivec2(0))"
    shader = kernel(members, f"imageStore(daxa_image2D(push.target), ivec2(0), {texel});")
    with daxa.create_device(validation=True) as device:
        assert device.reads_without_format("R32G32B32A32_SFLOAT")
        floats = device.create_image(data=np.ones((1, 1, 4), np.float32))
        colours = device.create_image(format="R8G8B8A8_UNORM", size=(1, 1), name="colours")
        with device.record() as cmd:
            cmd.set_pipeline(device.create_compute_pipeline(shader))
            for _ in range(2):
                cmd.push_constant(struct(members)(source=floats, target=colours))
                cmd.dispatch()
                cmd.barrier()
            cmd.push_constant(struct(members)(source=colours, target=floats))
            with pytest.raises(daxa.UsageError, match=r"'source'.*'colours'.*R8G8B8A8_UNORM"):
                cmd.dispatch()
        assert device.read_image(colours).tolist() == [[[255] * 4]]


@pytest.mark.once
@pytest.mark.parametrize(
    ("language", "body"),
    [
        (
            "glsl",
            "textureLod(daxa_sampler2DShadow(push.depth, push.by), vec3(0), 0)"
            " * textureLod(daxa_sampler2D(push.colour, push.by), vec2(0), 0)",
        ),
        (
            "hlsl",
            "daxa_Texture2D(float, push.depth)"
            ".SampleCmpLevelZero(daxa_SamplerComparisonState(push.by), float2(0), 0)"
            " * daxa_Texture2D(float4, push.colour)"
            ".SampleLevel(daxa_SamplerState(push.by), float2(0), 0)",
        ),
    ],
)
def test_for_metal_a_compared_texture_comes_from_an_array_of_its_own(language, body):
    """SPIRV-Cross gives a whole array the depth type, if one of its textures is compared."""
    ids = "daxa_ImageViewId depth; daxa_ImageViewId colour; daxa_SamplerId by;"
    members = f"{ids} daxa_RWBufferPtr(daxa_f32vec4) result;"
    shader = kernels.shader(members, f"deref(push.result) = {body};", language)
    module = Module(daxa.compile_shader(shader).spirv)
    values = module.values()

    def array_read_by(op):
        (sample,) = module.find_in_code(op)
        source = values[sample[2]]
        while source.op in (Op.SampledImage, Op.CopyObject, Op.Load, *ACCESS_CHAINS):
            source = values[source.args[2]]
        assert source.op == Op.Variable
        return source.args[1]

    assert array_read_by(Op.ImageSampleDrefExplicitLod) != array_read_by(Op.ImageSampleExplicitLod)


@pytest.mark.parametrize("allowed", [False, True], ids=["most GPUs", "Apple and Arc"])
def test_storage_in_srgb_is_the_devices_choice(monkeypatch, allowed):
    real, bit = PhysicalDevice.format_features, vk.FORMAT_FEATURE_STORAGE_IMAGE_BIT
    monkeypatch.setattr(
        PhysicalDevice, "format_features", lambda p, format: real(p, format) & ~bit | bit * allowed
    )
    with daxa.create_device(validation=False) as device:
        usage = format_usage(device._logical, daxa.Format.R8G8B8A8_SRGB)
    assert (daxa.ImageUsage.SHADER_STORAGE in usage) == allowed
