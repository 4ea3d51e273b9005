"""Choosing, describing and closing a device."""

import copy
import types

import pytest

import daxa_core as daxa
from daxa_core import vk


def test_choosing_an_adapter(daxa_instance, device, monkeypatch):
    adapter = device.info().adapter
    assert adapter.usable and set(device.features) == adapter.features
    for choice in (adapter, daxa_instance.adapters().index(adapter), adapter.name[1:8].upper()):
        with daxa_instance.create_device(adapter=choice) as chosen:
            assert chosen.info().adapter == adapter
    monkeypatch.setenv("DAXA_DEVICE", "abacus")
    with pytest.raises(daxa.NoDeviceError, match=r"(?s)'abacus'.*0: .*Choose one that qualifies"):
        daxa_instance.create_device()


def test_an_unknown_driver_names_the_command():
    with pytest.raises(daxa.NoDeviceError, match="daxa drivers install abacus"):
        daxa.create_device(driver="abacus")


def test_defaults_features_and_limits(device):
    assert (device.info().max_buffers, device.info().max_images) == (10_000, 10_000)
    assert device.limits.max_push_constants_size >= 128
    assert device.limits.max_image_dimension_2d >= 4096
    with pytest.raises(AttributeError, match="Did you mean 'shader_int64'"):
        _ = device.features.shader_int46
    assert set(device.features.missing()).isdisjoint(device.features)


def test_a_validation_message_is_an_error(device):
    with device.native.locked():
        functions, handle = device.native.functions, vk.handle()
        functions.vkCreateSemaphore(device.native.handle, vk.SemaphoreCreateInfo(1), None, handle)
        functions.vkDestroySemaphore(device.native.handle, handle, None)
    with pytest.raises(daxa.ValidationError, match="VkSemaphoreCreateInfo"):
        device.wait_idle()


def test_all_that_a_closed_device_had_refuses():
    instance = daxa.Instance(validation=True)
    device = instance.create_device(name="first")
    buffer, cmd = device.create_buffer(4), device.record()
    semaphore, submission = device.create_timeline_semaphore(), device.submit()
    instance.close()
    for call in (
        lambda: device.create_buffer(4),
        lambda: device.read_buffer(buffer),
        lambda: device.destroy_buffer(buffer),
        lambda: cmd.clear_buffer(buffer),
        lambda: semaphore.value,
        cmd.dispatch,
        cmd.complete,
        submission.wait,
        device.record,
        device.wait_idle,
    ):
        with pytest.raises(daxa.UsageError, match="'first' is closed"):
            call()
    with pytest.raises(daxa.UsageError, match="instance is closed"):
        instance.create_device()
    device.close()


def test_the_second_of_two_equal_cards_can_be_chosen(monkeypatch):
    listing = vk.enumerate_all

    def twice(function, kind, *arguments):
        return listing(function, kind, *arguments) * (2 if kind is vk.void_p else 1)

    monkeypatch.setattr(vk, "enumerate_all", twice)
    with daxa.Instance(validation=True) as instance:
        usable = [adapter for adapter in instance.adapters() if adapter.usable]
        assert usable.count(usable[-1]) > 1
        assert instance.create_device(adapter=usable[-1]).info().adapter is usable[-1]


def test_a_portability_device_is_opened_with_all_that_it_has(device):
    subset, asked = vk.PhysicalDevicePortabilitySubsetFeaturesKHR, []
    physical = copy.copy(device._logical.physical)
    physical.adapter = physical.adapter._replace(features={"portability_subset"})
    physical._structs = {subset: subset(mutableComparisonSamplers=True)}

    def create(handle, info, allocator, result):
        link = info.pNext
        while link:
            if (struct := subset.from_address(link)).sType == subset.STYPE:
                asked.append((struct.mutableComparisonSamplers, struct.triangleFans))
            link = struct.pNext

    physical._functions = types.SimpleNamespace(vkCreateDevice=create)
    physical.open()
    assert asked == [(1, 0)]
