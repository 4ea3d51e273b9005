"""Nothing stays behind, also when the driver fails half way."""

import itertools

import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from daxa_core import vk
from daxa_core.testing import skip_without
from support.leaks import leak_test
from support.raytracing import TRIANGLE
from support.shaders import glsl
from support.spy import Spy


def blas(device):
    skip_without(device, "acceleration_structure")
    made = rt.create_blas(device, rt.Triangles(TRIANGLE, [0, 1, 2]), refittable=True)
    try:
        with device.record() as cmd:
            rt.refit_blas(cmd, made, rt.Triangles(2 * TRIANGLE, [0, 1, 2]))
    finally:
        rt.destroy_blas(device, made)


def tlas(device):
    skip_without(device, "acceleration_structure")
    placed = rt.create_blas(device, rt.Triangles(TRIANGLE))
    try:
        made = rt.create_tlas(device, rt.Instances(placed))
    finally:
        rt.destroy_blas(device, placed)
    rt.destroy_tlas(device, made)


def pipeline(device):
    skip_without(device, "ray_tracing_pipeline")
    with device.record() as cmd:
        cmd.set_pipeline(rt.create_ray_tracing_pipeline(device, raygen=glsl("void main() {}")))
        rt.trace_rays(cmd, 1)


MAKERS = {rt.BlasId: blas, rt.TlasId: tlas, rt.RayTracingPipeline: pipeline}
test_no_leak = leak_test(MAKERS)


@pytest.mark.once
def test_running_out_of_memory_at_any_call_leaves_nothing(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:

        def held():
            device.wait_idle()
            device.collect_garbage()
            return {**spy.objects(), "CommandPool": 0}, device.memory_report()

        def fail(name):
            risky = name.startswith(("vkCreate", "vkBind", "vkQueueSubmit", "vkGetRayTracing"))
            return risky and next(calls) == failing and vk.Result.ERROR_OUT_OF_DEVICE_MEMORY

        for make in MAKERS.values():
            spy.fail = lambda name: None
            make(device)
            before, spy.fail = held(), fail
            for failing in itertools.count():
                calls = itertools.count()
                try:
                    make(device)
                    break
                except daxa.OutOfMemoryError:
                    pass
                assert held() == before, (make, failing)
            assert failing > 4


@pytest.mark.once
@pytest.mark.daxa_features("acceleration_structure")
def test_a_full_table_recovers(device, monkeypatch):
    monkeypatch.setattr("daxa_raytracing._features._MAX_TLASES", 2)
    first, _ = rt.create_tlas(device), rt.create_tlas(device)
    with pytest.raises(daxa.OutOfMemoryError, match="all 2 slots for TlasId"):
        rt.create_tlas(device)
    rt.destroy_tlas(device, first)
    assert rt.create_tlas(device).index == first.index
