import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
from daxa_core import vk
from support.leaks import leak_test
from support.spy import Spy


def bound_groups(device):
    layout, sampler = bg.Layout(device, {0: bg.SAMPLER}), device.create_sampler()
    with device.record() as cmd:
        for _ in range(20):
            bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: sampler}))
    device.destroy_sampler(sampler)


def texel_buffer(device):
    layout, buffer = bg.Layout(device, {0: bg.UNIFORM_TEXEL_BUFFER}), device.create_buffer(4)
    with device.record() as cmd:
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: bg.TexelBuffer(buffer, "R32_UINT")}))
    device.destroy_buffer(buffer)


MAKERS = {
    bg.TexelBuffer: texel_buffer,
    bg.Layout: lambda device: bg.Layout(device, {0: bg.SAMPLER}),
    bg.BindGroup: bound_groups,
}
test_no_leak = leak_test(MAKERS)


def test_the_sets_of_dropped_groups_are_reused(device):
    layout, sampler = bg.Layout(device, {0: bg.SAMPLER}), device.create_sampler()
    assert len({bg.BindGroup(layout, {0: sampler}).native for _ in range(1000)}) == 1


def test_a_list_that_can_still_run_keeps_the_set_of_a_dropped_group(device):
    layout, sampler = bg.Layout(device, {0: bg.SAMPLER}), device.create_sampler()
    cmd, group = device.create_command_recorder(), bg.BindGroup(layout, {0: sampler})
    bg.set_bindings(cmd, 0, group)
    bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: sampler}))
    commands, bound = cmd.complete(), group.native
    del cmd, group
    for _ in range(2):
        device.submit(commands).wait()
        device.collect_garbage()
        assert bg.BindGroup(layout, {0: sampler}).native != bound


@pytest.mark.parametrize(
    "function",
    ["vkCreateDescriptorSetLayout", "vkCreateDescriptorPool", "vkAllocateDescriptorSets"],
)
def test_out_of_memory_leaves_nothing_half_made(monkeypatch, function):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        before = spy.objects().get("DescriptorPool")
        spy.fail = lambda name: name == function and vk.Result.ERROR_OUT_OF_DEVICE_MEMORY
        with pytest.raises(daxa.OutOfMemoryError):
            bound_groups(device)
        assert spy.objects().get("DescriptorPool") == before
        spy.fail = lambda name: None
        bound_groups(device)
    assert spy.objects() == {}
