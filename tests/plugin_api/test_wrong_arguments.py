"""Guarantee 6 for the plugins: every parameter of every public call gets all the junk.

A scene makes some calls with sound arguments, through `call`. It runs again for each argument of
each call with junk in that place, and so also shows junk that is accepted and fails later.
"""

import contextlib
import inspect
import itertools
import sys

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
import daxa_raytracing as rt
from daxa_core.testing import skip_without
from daxa_hot_reload import PipelineManager
from daxa_taskgraph import Access, TaskGraph
from daxa_window import Surface, Swapchain
from support.random_calls import JUNK
from support.raytracing import BOX, TRIANGLE
from support.shaders import glsl, shared

pytestmark = pytest.mark.once
IMAGE = {"format": "R8G8B8A8_UNORM", "size": (4, 4)}
HEAD = """#include <daxa/utils/task_graph.inl>
DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Head)
DAXA_TH_IMAGE_INDEX(SAMPLE, REGULAR_2D, picture)
DAXA_DECL_TASK_HEAD_END
"""


def entry(key, value):
    return {key: value} if key.__hash__ and not isinstance(key, slice) else {}


def pair(first, second):
    return first, second


def graph_resources(call, device, ids):
    with call(TaskGraph, device) as graph:
        outside = call(graph.add_buffer, ids["buffer"]), call(graph.add_image, ids["image"])
        transients = call(graph.create_buffer, 64), call(graph.create_image, **IMAGE)
        call(outside[0].set, ids["buffer"])
        call(outside[1].set, ids["image"])
        call(transients[0].resize, 32)
        call(transients[1].resize, (2, 2))
        call(graph.add_tlas)
        call(graph.add_blas)
        part = call(outside[1].view)
        for each in (outside[0], part, *transients):
            graph.add_clear(each)
        graph.execute()


def graph_tasks(call, device, ids):
    def callback(task):
        call(task.id, buffer)
        call(task.size, "picture")
        call(task.scratch, b"1234")
        assert task.blob is not None

    with TaskGraph(device) as graph:
        buffer, image = graph.add_buffer(ids["buffer"]), graph.add_image(ids["image"])
        call(graph.add_clear, buffer)
        call(graph.add_clear, image)
        call(graph.add_copy, image, buffer)
        call(graph.add_task, lambda task: None)
        uses = call(entry, buffer, call(Access.NONE.__or__, "CS::READ"))
        head = call(lambda picture: shared(HEAD).Head(picture=picture), image)
        task = graph.add_task(callback, uses=uses, head=head)
        call(graph.add_snapshot, image, after=task)
        call(lambda timed: setattr(graph, "timed", timed), False)
        call(graph.execute)
        assert str(graph.report()) + graph.report().to_dot() + graph.report().to_mermaid()


def presenting(call, device, ids):
    skip_without(device, "headless_surface")
    with call(Surface, "headless", size=(4, 4)) as surface, call(Swapchain, device, surface) as sc:
        call(lambda size: setattr(surface, "size", size), (8, 8))
        call(lambda value: setattr(surface, "should_close", value), False)
        call(lambda mode: setattr(sc, "present_mode", mode), "fifo")
        call(sc.frames)
        with TaskGraph(device) as graph:
            call(graph.add_present, graph.add_image(call(sc.acquire)), sc)
            graph.execute()


def interface(call, device, ids):
    if sys.version_info < (3, 11):
        return
    import support.gui  # noqa: F401
    from daxa_imgui import GraphViewer, Gui, edit_struct

    value = shared("struct S { float a; };").S()
    with call(Gui, device, settings_file=None) as gui, TaskGraph(device) as graph:
        target = graph.create_image(**IMAGE)
        task, viewer = graph.add_clear(target), call(GraphViewer, gui, graph)
        call(viewer.choose, task)
        call(gui.add_task, graph, target)
        with call(gui.frame, (4, 4)):
            call(gui.image, ids["image"])
            call(gui.texture, ids["image"])
            call(edit_struct, value, call(entry, "a", call(pair, 0, 1)))
            call(viewer.show)
        cmd = device.create_command_recorder()
        try:
            call(gui.draw, cmd, ids["image"])
        finally:
            cmd.discard()


def bind_groups(call, device, ids):
    slots = call(entry, 0, call(bg.Slot, bg.STORAGE_BUFFER))
    slots |= {1: bg.COMBINED_IMAGE_SAMPLER, 2: bg.STORAGE_IMAGE, 4: bg.Slot(bg.SAMPLER, count=2)}
    resources = call(entry, 0, call(bg.BufferRange, ids["buffer"]))
    resources |= call(entry, 1, call(pair, ids["image"], ids["sampler"]))
    resources |= call(entry, 2, ids["image"]) | call(entry, 4, [ids["sampler"]] * 2)
    group = call(bg.BindGroup, call(bg.Layout, device, slots), resources)
    with device.record() as cmd:
        call(bg.set_bindings, cmd, 0, group)


def hot_reload(call, device, ids):
    manager = call(PipelineManager, device)
    manager.add_virtual_file("a.glsl", "void main() {}")
    pipeline = call(manager.add_compute_pipeline, "a.glsl")
    call(manager.add_virtual_file, "a.glsl", "void main() { }")
    call(manager.reload_all)
    call(manager.remove, pipeline)


def geometry(call, device, ids):
    skip_without(device, "acceleration_structure")
    triangles = [call(rt.Triangles, TRIANGLE), call(rt.Triangles, ids["buffer"], count=3)]
    for shapes in (triangles, [call(rt.Boxes, BOX), call(rt.Boxes, ids["buffer"])]):
        rt.destroy_blas(device, rt.create_blas(device, shapes))


def structures(call, device, ids):
    skip_without(device, "acceleration_structure")

    def destroy(function, id):
        try:
            call(function, device, id)
        finally:
            if device.is_id_valid(id):
                function(device, id)

    with contextlib.ExitStack() as made, device.record() as cmd:
        blas = call(rt.create_blas, device, shape := rt.Triangles(TRIANGLE), refittable=True)
        made.callback(destroy, rt.destroy_blas, blas)
        instances = call(rt.Instances, blas)
        tlas = call(rt.create_tlas, device, instances, refittable=True)
        made.callback(destroy, rt.destroy_tlas, tlas)
        for function in (rt.build_blas, rt.refit_blas):
            call(function, cmd, blas, shape)
            cmd.barrier()
        for function in (rt.build_tlas, rt.refit_tlas):
            call(function, cmd, tlas, instances)
            cmd.barrier()
        call(rt.info_blas, device, blas)
        call(rt.info_tlas, device, tlas)


def tracing(call, device, ids):
    skip_without(device, "ray_tracing_pipeline")
    shader = glsl("#extension GL_EXT_ray_tracing : require\nvoid main() {}")
    group = call(rt.HitGroup)
    pipeline = call(rt.create_ray_tracing_pipeline, device, raygen=shader, hit_groups=group)
    cmd = device.record()
    try:
        cmd.set_pipeline(pipeline)
        call(rt.trace_rays, cmd, 1)
        call(rt.trace_rays_indirect, cmd, ids["buffer"])
    finally:
        cmd.discard()


def spoiling(place, junk, seen):
    """A `call` that puts junk at a place, and lists all places in `seen`."""
    numbers = itertools.count()

    def call(function, /, *arguments, **options):
        number, signature = next(numbers), inspect.signature(function)
        given = signature.bind(*arguments, **options)
        for name, parameter in signature.parameters.items():
            if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
                seen.append((number, function.__qualname__, name))
                if seen[-1] == place:
                    given.apply_defaults()
                    given.arguments[name] = junk
        return function(*given.args, **given.kwargs)

    return call


SCENES = [graph_resources, graph_tasks, presenting, interface, bind_groups, hot_reload]


@pytest.mark.parametrize("scene", [*SCENES, geometry, structures, tracing])
def test_each_parameter(device, scene, tmp_path, monkeypatch):
    # Junk may be taken for the name of a file to write.
    monkeypatch.chdir(tmp_path)
    ids = {"buffer": device.create_buffer(256), "image": device.create_image(**IMAGE)}
    ids["sampler"] = device.create_sampler()
    dead, stranger = device.create_buffer(4), TaskGraph(device).create_image(**IMAGE)
    device.destroy_buffer(dead)
    places, faults = [], {}
    scene(spoiling(None, None, places), device, ids)
    more = [*ids.values(), dead, stranger, stranger.view(), rt.BlasId(7), np.ones((3, 4))]
    for place, junk in itertools.product(places, [*JUNK, *more]):
        try:
            scene(spoiling(place, junk, []), device, ids)
        except Exception as error:
            if isinstance(error, daxa.ValidationError) or not isinstance(error, daxa.DaxaError):
                faults.setdefault((*place, repr(error)[:200]), junk)
    assert faults == {}
