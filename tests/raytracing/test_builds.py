"""Building again and refitting, and how long a structure's memory lives."""

import numpy as np
import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from support.intersector import Placed
from support.raytracing import Tracer, boxes, simple_scene, transforms, triangles
from support.shaders import held_back
from support.submits import Submits

BALLS = boxes(3)


@pytest.fixture(scope="module")
def tracer(shared_device):
    return Tracer(shared_device, corners=BALLS)


def used(device):
    device.wait_idle()
    return device.memory_report().used_bytes


@pytest.mark.parametrize("command", ["refit", "build"])
@pytest.mark.parametrize(
    ("kind", "before", "after"),
    [(rt.Triangles, triangles(1), triangles(2)), (rt.Boxes, boxes(4), BALLS)],
    ids=["triangles", "boxes"],
)
def test_a_refittable_scene_moves(shared_device, tracer, command, kind, before, after):
    device, at = shared_device, transforms(5, 2)
    blas = rt.create_blas(device, kind(before), refittable=True)
    tlas = rt.create_tlas(device, rt.Instances(blas, transforms(6, 2)), refittable=True)
    with device.record() as cmd:
        getattr(rt, f"{command}_blas")(cmd, blas, kind(after))
        cmd.barrier()
        getattr(rt, f"{command}_tlas")(cmd, tlas, rt.Instances(blas, at, custom_index=5))
        cmd.barrier()
        tracer.record(cmd, tlas)
    tracer.check(tracer.hits(), [Placed([after], each, 5) for each in at])


def test_a_reusable_list_refits_from_a_buffer(shared_device, tracer):
    device = shared_device
    vertices = device.create_buffer(data=triangles(0))
    geometry = rt.Triangles(vertices, np.arange(60))
    blas = rt.create_blas(device, geometry, refittable=True)
    tlas = rt.create_tlas(device, rt.Instances(blas))
    cmd = device.create_command_recorder()
    rt.refit_blas(cmd, blas, geometry)
    cmd.barrier()
    rt.build_tlas(cmd, tlas, rt.Instances(blas))
    commands = cmd.complete()
    del cmd
    for seed in (1, 2):
        device.write_buffer(vertices, triangles(seed))
        device.submit(commands)
        tracer.check(tracer.trace(tlas), [Placed([triangles(seed)])])
    device.destroy_buffer(vertices)
    with pytest.raises(daxa.InvalidIdError, match=r"buffer \d+, which has been destroyed"):
        device.submit(commands)


def test_a_build_may_be_smaller(shared_device, tracer):
    device, fewer = shared_device, triangles(2, 15)
    blas = rt.create_blas(device, rt.Triangles(triangles(1, 40)), name="rocks")
    tlas = rt.create_tlas(device, max_instances=3, name="world")
    for count in (3, 0, 1):
        at = transforms(count, count)
        with device.record() as cmd:
            rt.build_blas(cmd, blas, rt.Triangles(fewer))
            cmd.barrier()
            rt.build_tlas(cmd, tlas, rt.Instances(blas, at))
        tracer.check(tracer.trace(tlas), [Placed([fewer], each) for each in at])
    low, top = rt.info_blas(device, blas), rt.info_tlas(device, tlas)
    assert (low.name, low.max_primitives, low.refittable) == ("rocks", (40,), False)
    assert (top.name, top.max_instances, top.refittable) == ("world", 3, False)
    assert low.size > 40 * 36
    assert low.address % 256 == top.address % 256 == 0


def test_a_tlas_keeps_a_destroyed_blas_until_another_build_is_submitted(shared_device, tracer):
    device, shape = shared_device, triangles(1)
    blas, tlas = simple_scene(device, shape)
    size, before = rt.info_blas(device, blas).size, used(device)
    rt.destroy_blas(device, blas)
    assert not device.is_id_valid(blas)

    discarded = device.record()
    rt.build_tlas(discarded, tlas, [])
    discarded.discard()
    assert used(device) == before
    # This would take over the memory, had it been freed.
    other = rt.create_blas(device, rt.Triangles(triangles(2)))
    tracer.check(tracer.trace(tlas), [Placed([shape])])
    rt.destroy_blas(device, other)

    with device.record() as cmd:
        rt.build_tlas(cmd, tlas, [])
    assert used(device) <= before - size


def test_the_order_of_submission_decides_what_a_tlas_keeps(shared_device, tracer):
    device, shapes = shared_device, [triangles(1), triangles(2, 200)]
    tlas, lists, blases = rt.create_tlas(device, max_instances=1), [], []
    for shape in shapes:
        blases.append(rt.create_blas(device, rt.Triangles(shape)))
        cmd = device.create_command_recorder()
        rt.build_tlas(cmd, tlas, rt.Instances(blases[-1]))
        lists.append(cmd.complete())
    device.submit(lists[1], lists[0])
    small, large = (rt.info_blas(device, blas).size for blas in blases)
    for blas in blases:
        rt.destroy_blas(device, blas)
    with pytest.raises(daxa.InvalidIdError, match=r"blas \d+, which has been destroyed"):
        device.submit(lists[1])
    del cmd, lists
    tracer.check(tracer.trace(tlas), [Placed([shapes[0]])])
    before = used(device)
    rt.destroy_tlas(device, tlas)
    assert small <= before - used(device) < large


def test_destruction_waits_for_open_and_submitted_work(shared_device, tracer):
    device, shape = shared_device, triangles(7)
    before = used(device)
    blas, tlas = simple_scene(device, shape)
    release = held_back(device)
    with device.record() as cmd:
        tracer.record(cmd, tlas)
        rt.destroy_tlas(device, tlas)
        rt.destroy_blas(device, blas)
    later = simple_scene(device, triangles(8))
    assert later[1].index != tlas.index
    release()
    tracer.check(tracer.hits(), [Placed([shape])])
    rt.destroy_blas(device, later[0])
    rt.destroy_tlas(device, later[1])
    assert used(device) == before


def test_a_reused_slot_names_the_new_tlas_alone(shared_device, tracer):
    device = shared_device
    _, old = simple_scene(device, triangles(1))
    tracer.trace(old)
    rt.destroy_tlas(device, old)
    _, new = simple_scene(device, triangles(2))
    assert new.index == old.index
    tracer.check(tracer.trace(new), [Placed([triangles(2)])])
    with pytest.raises(daxa.InvalidIdError, match=r"tlas \d+, which has been destroyed"):
        tracer.trace(old)


@pytest.mark.daxa_features("acceleration_structure")
def test_creating_is_in_order_with_every_queue(device, monkeypatch):
    submits = Submits(monkeypatch)
    with daxa.create_device(validation=True) as watched:
        vertices = watched.create_buffer(36)
        with watched.record(queue="transfer") as cmd:
            cmd.clear_buffer(vertices, value=1.0)
        before = submits.last()
        rt.create_blas(watched, rt.Triangles(vertices))
        build = submits.last()
        with watched.record(queue="compute") as cmd:
            cmd.barrier()
        assert submits.ordered(before, build) and submits.ordered(build, submits.last())
