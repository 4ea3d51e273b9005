"""Errors name the task, the attachment and the remedy, and leave the graph usable."""

import copy

import numpy as np
import pytest

import daxa_core as daxa
from daxa_taskgraph import Access, TaskGraph
from support.graph_heads import one_head
from support.shaders import ADD

RGBA = {"format": "R8G8B8A8_UNORM", "size": (4, 4)}


def refused(*parts, kind=daxa.UsageError):
    return pytest.raises(kind, match=".*".join(parts))


def add(graph, callback=lambda task: None, **options):
    return graph.add_task(callback, name="blur", **options)


@pytest.fixture
def head():
    return one_head("DAXA_TH_BUFFER_ID(CS::READ, src) DAXA_TH_IMAGE_ID(CS::WRITE, REGULAR_2D, dst)")


@pytest.fixture
def buffer(device, graph):
    return graph.add_buffer(device.create_buffer(data=np.uint32([1]), name="data"))


@pytest.fixture
def image(device, graph):
    return graph.add_image(device.create_image(**RGBA, mip_levels=2, name="picture"))


def test_a_transient_read_before_any_write(graph, head):
    add(graph, head=head(src=graph.create_buffer(4, name="tmp"), dst=None))
    with refused("task 'blur', attachment 'src'", "'tmp'", "before any task writes", "add_clear"):
        graph.compile()


def test_a_read_of_a_level_that_no_task_wrote(graph):
    chain = graph.create_image(**RGBA, mip_levels=2, name="chain")
    graph.add_clear(chain.view(mips=0))
    add(graph, uses={chain: "FS::SAMPLE"})
    with refused("task 'blur', attachment 'chain'", "mip 1, layer 0", "narrow the read"):
        graph.execute()


def test_bad_declarations_add_no_task(device, graph, head, buffer, image):
    other = TaskGraph(device)
    foreign = other.create_buffer(4, name="theirs")
    for options, *parts in [
        ({"head": head(src=buffer)}, "'dst' of the head Head is missing", "Pass dst="),
        ({"head": head(src=buffer, dts=image)}, "no attachment 'dts'", "dst"),
        ({"head": head(src=image, dst=image)}, "attachment 'src'", "declares it as buffer"),
        ({"head": head(src=buffer.id, dst=image)}, "attachment 'src'", "add_buffer"),
        ({"head": head}, "called with its resources"),
        ({"uses": {foreign: "READ"}}, "attachment 'theirs'", "another graph", "Add the outside"),
        ({"uses": {buffer: "CS::RAED"}}, "attachment 'data'", "no access", "CS::READ"),
        ({"uses": {buffer: 3}}, "attachment 'data'", "must be text"),
        ({"uses": {buffer: "COLOR_ATTACHMENT"}}, "no buffer can be used as", "another access"),
        ({"uses": {graph.create_buffer(4): "HOST::READ"}}, "is transient", "Copy it"),
        ({"uses": [buffer]}, "uses"),
        ({"after": other.add_clear(foreign)}, "another graph"),
        ({"after": ["blur"]}, "from add_task"),
        ({"callback": None}, "must be a function"),
    ]:
        with refused("task 'blur'", *parts):
            add(graph, **options)
    assert graph.report().batches == []


def test_bad_resources(device, graph, buffer, image):
    with refused("takes a BufferId", kind=daxa.InvalidIdError):
        buffer.set(image.id)
    with refused(r"choose a range with view\(\)", kind=daxa.InvalidIdError):
        graph.add_image(device.create_image_view(image.id, mips=1))
    with device.instance.create_device() as second, refused("another device", kind=daxa.DaxaError):
        buffer.set(second.create_buffer(4))
    with refused("is transient", "add_buffer"):
        graph.create_buffer(4).set(buffer.id)
    with refused("lives outside", "set"):
        buffer.resize(8)
    with refused("step must be 1"):
        image.view(mips=range(0, 4, 2))
    with refused("cannot be copied"):
        copy.deepcopy(graph)
    add(graph, uses={image.view(mips=2): "CS::READ"})
    with refused("task 'blur', attachment 'picture'", "mip_levels=2", "smaller range"):
        graph.execute()


@pytest.mark.parametrize("swapped_in", [False, True])
def test_an_access_that_the_usage_forbids(device, graph, head, image, swapped_in):
    good = image.id
    add(graph, head=head(src=None, dst=image))
    if swapped_in:
        graph.execute()
    image.set(device.create_image(**RGBA, mip_levels=2, usage=daxa.ImageUsage.SHADER_SAMPLED))
    for _ in range(2):
        with refused("'blur', attachment 'dst'", "usage SHADER_STORAGE", "Create the image with"):
            graph.execute()
    image.set(good)
    graph.execute()


def test_a_stage_that_the_device_lacks():
    plugins = [name for name in daxa.Plugins().names() if name != "raytracing"]
    with daxa.Instance(plugins=plugins) as instance, instance.create_device() as device:
        graph = TaskGraph(device)
        with refused("task 'blur'", "ray_tracing_pipeline", kind=daxa.FeatureError):
            add(graph, uses={graph.create_buffer(4): "RT::WRITE"})


@pytest.mark.parametrize("static", [False, True])
def test_a_resource_that_the_task_did_not_declare(device, graph, buffer, image, static):
    view, actions = device.create_image_view(image.id, mips=1), []
    chain = graph.add_image(device.create_image(**RGBA, mip_levels=2, name="chain"))
    add(graph, lambda task: actions[-1](task), uses={chain.view(mips=0): "TF::W"}, static=static)
    push = one_head("DAXA_TH_IMAGE_ID(READ, REGULAR_2D, a)").Blob(a=view)
    for name, action in [
        ("data", lambda task: task.id(buffer)),
        ("data", lambda task: task.cmd.clear_buffer(buffer.id)),
        ("picture", lambda task: task.cmd.push_constant(push)),
        ("chain", lambda task: task.id(chain.view(mips=1))),
    ]:
        actions.append(action)
        with refused("task 'blur'", f"'{name}'", "did not declare", "uses= or head"):
            graph.execute()


@pytest.mark.parametrize("static", [False, True])
def test_a_destroyed_resource(device, graph, buffer, static):
    fill = lambda task: task.cmd.clear_buffer(task.id(buffer), value=9)  # noqa: E731
    add(graph, fill, uses={buffer: "TRANSFER::WRITE"}, static=static)
    graph.execute()
    device.destroy_buffer(buffer.id)
    for call in (graph.execute, graph.compile):
        with refused("'blur', attachment 'data'", "destroyed", "set", kind=daxa.InvalidIdError):
            call()
    buffer.set(device.create_buffer(4))
    graph.execute()
    assert device.read_buffer(buffer.id, np.uint32) == [9]


@pytest.mark.parametrize("others", [3, 1100])
def test_a_death_is_noticed_however_many_follow_it(device, graph, buffer, others):
    graph.add_clear(buffer)
    graph.execute()
    device.destroy_buffer(buffer.id)
    for _ in range(others):
        device.destroy_sampler(device.create_sampler())
    with refused("attachment 'data'", "destroyed", kind=daxa.InvalidIdError):
        graph.execute()


def test_a_handle_that_was_never_set(device, graph):
    late = graph.add_buffer(name="late")
    graph.add_clear(late, value=4)
    with refused("task 'clear late', attachment 'late'", r"set\(\) first"):
        graph.execute()
    late.set(device.create_buffer(4))
    graph.execute()
    assert device.read_buffer(late.id, np.uint32) == [4]


@pytest.mark.parametrize("static", [False, True])
def test_an_exception_submits_nothing_and_the_graph_stays_usable(device, graph, buffer, static):
    errors = [ZeroDivisionError(), KeyboardInterrupt()]

    def fail(task):
        task.scratch(b"1234")
        if errors:
            raise errors.pop()

    graph.add_clear(buffer, value=2)
    add(graph, fail, uses={buffer: "CS::READ"}, static=static)
    for kind in (KeyboardInterrupt, ZeroDivisionError):
        with pytest.raises(kind):
            graph.execute()
        assert device.read_buffer(buffer.id, np.uint32) == [1]
    graph.execute()
    assert device.read_buffer(buffer.id, np.uint32) == [2]


def test_what_a_callback_must_not_do(device, graph, buffer):
    pipeline, actions, kept = device.create_compute_pipeline(ADD), [], []
    graph.add_task(lambda task: task.cmd.set_pipeline(pipeline))
    add(graph, lambda task: actions[-1](task), uses={buffer: "TRANSFER::WRITE"})
    for action, *parts in [
        (lambda task: graph.execute(), "is executing"),
        (lambda task: graph.close(), "is executing"),
        (lambda task: buffer.set(buffer.id), "is executing"),
        (lambda task: task.blob, "no head", "head="),
        (lambda task: task.id("dta"), "no attachment 'dta'", "data"),
        (lambda task: task.cmd.dispatch(1), "set_pipeline"),
        (lambda task: task.cmd.complete(), "finished task.cmd"),
        (lambda task: task.cmd.discard(), "finished task.cmd"),
        (lambda task: kept.append(task.cmd.render_pass(size=(1, 1))), "left a render pass open"),
    ]:
        actions.append(action)
        with refused("task 'blur'", *parts):
            graph.execute()
    actions.append(kept.append)
    graph.execute()
    with refused("task 'blur' has returned"):
        kept[-1].id(buffer)


def test_a_closed_graph(graph, buffer):
    graph.close()
    graph.close()
    for call in (graph.execute, graph.report, lambda: graph.add_clear(buffer)):
        with refused("the graph 'frame' is closed"):
            call()


def yielding(task):
    yield


async def awaitable(task):
    pass


@pytest.mark.parametrize(
    ("callback", "cause"),
    [
        (lambda: None, "must take one argument"),
        (lambda task, more: None, "must take one argument.*'more'"),
        (yielding, "records nothing"),
        (awaitable, "records nothing"),
    ],
)
def test_a_callback_that_cannot_record(graph, callback, cause):
    add(graph, callback)
    with refused("task 'blur'", cause):
        graph.execute()


def test_a_type_error_inside_a_callback_stays_one(graph):
    add(graph, lambda task: len(task))
    with refused("has no len", kind=TypeError):
        graph.execute()


def test_a_copy_between_mip_ranges_that_overlap(device, graph):
    image = graph.add_image(device.create_image(**RGBA, mip_levels=3))
    twin = graph.add_image(image.id)
    graph.add_copy(image.view(mips=(0, 2)), twin.view(mips=(1, 2)), name="down")
    with refused("task 'down'", "overlap", "each mip level"):
        graph.execute()


def test_access_is_not_called_with_text():
    with refused("Pass the text itself"):
        Access("COMPUTE_SHADER::READ")
