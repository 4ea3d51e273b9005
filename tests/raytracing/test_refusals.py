"""Input that would crash a driver, or mean nothing, is refused with its cause."""

import numpy as np
import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from support.raytracing import BOX, TRIANGLE, Tracer, simple_scene, triangles

BLAS = rt.BlasId(1)
MOVED = np.eye(4) + np.eye(4, k=3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.Triangles(TRIANGLE, [0, 1, 3]), "name vertex 3, and there are 3"),
        (lambda: rt.Triangles(TRIANGLE, [0, -1, 2]), r"indices\[1\] is -1"),
        (lambda: rt.Triangles(TRIANGLE, np.int8([0, 1, -1])), r"indices\[2\] is -1"),
        (lambda: rt.Triangles(TRIANGLE, [0, 1, 2**32]), r"indices\[2\] is 4294967296"),
        (lambda: rt.Triangles(TRIANGLE, [0.0, 1, 2]), "indices must be an integer or an array"),
        (lambda: rt.Triangles(TRIANGLE, [[0, 1, 2, 0]] * 3), r"shape \(n, 3\)"),
        (lambda: rt.Triangles(TRIANGLE, 0), r"shape \(n, 3\)"),
        (lambda: rt.Triangles(TRIANGLE, daxa.BufferId(1)), "indices must be an array"),
        (lambda: rt.Triangles(TRIANGLE * [1, np.nan, 1]), r"vertices\[0, 0, 1\] is nan"),
        (lambda: rt.Triangles(TRIANGLE * [1e300, 1, 1]), "finite as a float32"),
        (lambda: rt.Triangles(np.zeros((4, 3))), "4 vertices are no whole number"),
        (lambda: rt.Triangles(np.zeros((3, 4))), r"not \(3, 4\)"),
        (lambda: rt.Triangles([[0, 0, 0], [1]]), "vertices must be an array of numbers"),
        (lambda: rt.Triangles("mesh.obj"), "vertices must be an array of numbers"),
        (lambda: rt.Triangles(daxa.ImageId(1)), "not ImageId"),
        (lambda: rt.Triangles(TRIANGLE, stride=16), "are for a buffer"),
        (lambda: rt.Triangles(TRIANGLE, opaque="no"), "opaque must be True or False"),
        (lambda: rt.Triangles(daxa.BufferId(1), offset=2), "offset is 2.*multiple of 4"),
        (lambda: rt.Triangles(daxa.BufferId(1), stride=8), "stride is 8.*from 12"),
        (lambda: rt.Boxes(daxa.BufferId(1), stride=28), "stride is 28.*multiple of 8"),
        (lambda: rt.Boxes(daxa.BufferId(1), offset=4), "offset is 4.*multiple of 8"),
        (lambda: rt.Boxes([BOX[0], BOX[0, ::-1]]), "box 1 goes from"),
        (lambda: rt.Boxes(BOX * np.inf), "finite"),
        (lambda: rt.Instances(BLAS, MOVED * np.nan), r"transform\[0, 0\] is nan"),
        (lambda: rt.Instances(BLAS, [MOVED, MOVED.T]), "last row of transform 1.*transpose"),
        (lambda: rt.Instances(BLAS, np.diag([1, 0, 1, 1])), "cannot be inverted.*mask=0"),
        (lambda: rt.Instances(BLAS, np.arange(12).reshape(3, 4) / 7), "cannot be inverted"),
        (lambda: rt.Instances(BLAS, np.eye(3, 4) * 1e-20), "cannot be inverted"),
        (lambda: rt.Instances(BLAS, np.eye(3)), r"shape \(n, 3, 4\) or \(n, 4, 4\)"),
        (lambda: rt.Instances(BLAS, custom_index=2**24), "custom_index is 16777216"),
        (lambda: rt.Instances(BLAS, mask=[1, 256]), r"mask\[1\] is 256"),
        (lambda: rt.Instances(BLAS, mask=[[1]]), "one integer or a row"),
        (lambda: rt.Instances(BLAS, hit_group=4096), "hit_group is 4096.*4095"),
        (lambda: rt.Instances([BLAS] * 2, [MOVED] * 3), "blas has 2, transform has 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_descriptions(make, message):
    with pytest.raises(daxa.UsageError, match=message):
        make()


@pytest.mark.once
class TestOnADevice:
    @pytest.fixture
    def device(self, shared_device):
        return shared_device

    def test_a_refused_create_leaves_nothing(self, device, monkeypatch):
        buffer, (blas, _) = device.create_buffer(36, name="few"), simple_scene(device)
        two, flat = rt.Instances([blas] * 2), rt.Triangles(TRIANGLE)
        device.wait_idle()
        before = device.memory_report()
        for limit in ("max_primitive_count", "max_instance_count", "max_geometry_count"):
            monkeypatch.setattr(device.limits, limit, 2)
        for create, given, options, message in (
            (rt.create_blas, TRIANGLE, {}, "geometry must be Triangles"),
            (rt.create_blas, [], {}, "at least one"),
            (rt.create_blas, [flat, rt.Boxes(BOX)], {}, "either Triangles or Boxes"),
            (rt.create_blas, rt.Triangles(buffer, count=6), {}, "'few'.*hold 3 .*needs 6"),
            (rt.create_blas, rt.Triangles(buffer, offset=400), {}, "hold 0"),
            (rt.create_blas, rt.Triangles(buffer, [0, 1, 2], stride=16), {}, "there are 2"),
            (rt.create_blas, rt.Triangles(triangles(1)), {}, "20 triangles.*allows 2"),
            (rt.create_blas, [flat] * 3, {}, "3 geometries.*allows 2"),
            (rt.create_blas, flat, {"name": 3}, "name must be a string"),
            (rt.create_tlas, [blas], {}, "instances must be Instances"),
            (rt.create_tlas, [two, two], {}, "number of instances is 4"),
            (rt.create_tlas, two, {"max_instances": 1}, "max_instances is 1"),
            (rt.create_tlas, (), {"max_instances": 2, "refittable": True}, "keeps its number"),
        ):
            with pytest.raises(daxa.UsageError, match=message):
                create(device, given, **options)
        assert device.memory_report() == before

    def test_a_build_must_fit_its_structure(self, device):
        shape, order = triangles(1, 2), np.arange(6)
        fixed = rt.create_blas(device, rt.Triangles(shape, order), refittable=True, name="cloth")
        plain, small = simple_scene(device, shape)
        steady = rt.create_tlas(device, rt.Instances(plain), refittable=True)
        with device.record() as cmd:
            for command, id, given, message in (
                (rt.refit_blas, plain, rt.Triangles(shape), "refittable=True"),
                (rt.refit_blas, fixed, rt.Triangles(shape, order[::-1]), "'cloth'.*other indices"),
                (rt.build_blas, fixed, rt.Triangles(shape, order[:3]), "keeps its counts"),
                (rt.refit_blas, fixed, rt.Triangles(triangles(1, 3), order), "6 vertices"),
                (rt.build_blas, plain, rt.Triangles(triangles(1, 3)), "cannot grow"),
                (rt.build_blas, plain, rt.Triangles(shape, opaque=False), "has non-opaque"),
                (rt.build_blas, plain, rt.Triangles(shape, order), "with indices"),
                (rt.build_blas, plain, rt.Boxes(BOX), "has opaque boxes"),
                (rt.build_blas, plain, [rt.Triangles(shape)] * 2, "got 2"),
                (rt.refit_tlas, small, rt.Instances(plain), "refittable=True"),
                (rt.build_tlas, small, rt.Instances([plain] * 2), "larger max_instances"),
                (rt.build_tlas, steady, [], "keeps its 1 instances"),
            ):
                with pytest.raises(daxa.UsageError, match=message):
                    command(cmd, id, given)
            with cmd.render_pass(size=(1, 1)) as rp:
                for recorder in (cmd, rp):
                    with pytest.raises(daxa.UsageError, match="render pass"):
                        rt.build_tlas(recorder, small, [])
        with pytest.raises(daxa.UsageError, match="finished"):
            rt.build_tlas(cmd, small, [])
        with pytest.raises(daxa.UsageError, match="takes a CommandRecorder"):
            rt.build_tlas(device, small, [])

    def test_ids_are_checked(self, device, daxa_instance):
        blas, tlas = simple_scene(device)
        dead_blas, dead_tlas = simple_scene(device, name="gone")
        rt.destroy_blas(device, dead_blas)
        rt.destroy_tlas(device, dead_tlas)
        buffer, tracer = device.create_buffer(36), Tracer(device)
        device.destroy_buffer(buffer)
        with daxa_instance.create_device() as other, device.record() as cmd:
            foreign = rt.create_tlas(other)
            for call, message in (
                (lambda: rt.destroy_blas(device, dead_blas), "'gone', which has been destroyed"),
                (lambda: rt.build_tlas(cmd, dead_tlas, []), "'gone', which has been destroyed"),
                (lambda: rt.build_tlas(cmd, tlas, rt.Instances(dead_blas)), "destroyed"),
                (lambda: rt.create_blas(device, rt.Triangles(buffer)), "destroyed"),
                (lambda: rt.create_tlas(other, rt.Instances(blas)), "another device"),
                (lambda: tracer.record(cmd, foreign), "field 'tlas'.*another device"),
                (lambda: rt.create_tlas(device, rt.Instances(np.uint64([tlas]))), "id of tlas"),
                (lambda: rt.create_tlas(device, rt.Instances(0)), "empty blas id"),
                (lambda: rt.Instances(tlas), "must be a BlasId"),
                (lambda: rt.info_tlas(device, blas), "must be a TlasId"),
                (lambda: rt.info_blas(device, None), "must be a BlasId"),
                (lambda: device.destroy_buffer(tlas), "must be a BufferId"),
            ):
                with pytest.raises(daxa.InvalidIdError, match=message):
                    call()
        with pytest.raises(daxa.UsageError, match="closed"):
            rt.info_tlas(other, foreign)
