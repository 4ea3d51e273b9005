"""Tasks that are not static: what is kept from one execution to the next must not show."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_bindgroups import STORAGE_BUFFER, Layout
from daxa_core import vk
from daxa_taskgraph import TaskGraph
from support.shaders import glsl, shared

HEAD = """#include <daxa/utils/task_graph.inl>
DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Head)
DAXA_TH_BUFFER_ID(WRITE, target)
DAXA_DECL_TASK_HEAD_END
"""


def test_each_task_has_its_label_also_if_it_leaves_one_open(traced):
    (device, trace), labels, left_open = traced, [], []
    trace.spy.watchers["vkCmdBeginDebugUtilsLabelEXT"] = lambda _, label: labels.append(
        vk.DebugUtilsLabelEXT.from_address(label).pLabelName.decode()
    )
    trace.spy.watchers["vkCmdEndDebugUtilsLabelEXT"] = lambda _: labels.append("end")

    def careless(task):
        left_open.append(task.cmd.label("inner"))
        left_open[-1].__enter__()

    graph = TaskGraph(device)
    graph.add_task(careless)
    graph.add_task(lambda task: None, name="größe")
    for _ in range(2):
        graph.execute()
    assert labels == ["careless", "inner", "end", "end", "größe", "end"] * 2


def test_the_same_commands_are_refused_once_a_swap_makes_them_undeclared(graph):
    device = graph.device
    first, second = device.create_buffer(4), device.create_buffer(4)
    handle = graph.add_buffer(first, name="swapped")
    graph.add_clear(handle)
    graph.add_task(lambda task: task.cmd.clear_buffer(second), name="unaware")
    # The first swap cuts the lists anew, and the later ones do not.
    for buffer in (first, device.create_buffer(4), first):
        handle.set(buffer)
        graph.execute()
    handle.set(second)
    with pytest.raises(daxa.UsageError, match=r"task 'unaware'.*'swapped'.*did not declare"):
        graph.execute()


def test_a_blob_that_a_callback_changed_is_whole_again_the_next_time(graph):
    buffer, seen = graph.device.create_buffer(4), []

    def spoil(task):
        seen.append(task.blob.target)
        task.blob.target = None

    graph.add_task(spoil, head=shared(HEAD).Head(target=graph.add_buffer(buffer)))
    for _ in range(2):
        graph.execute()
    assert seen == [buffer, buffer]


def test_tasks_that_take_turns_at_pipelines_each_run_their_own(graph):
    device, table = graph.device, "layout(set = 0, binding = 0) buffer B { uint word; } all[];"
    push = "layout(push_constant) uniform P { uint at; };"
    pipelines = [
        device.create_compute_pipeline(glsl(f"{table} {push} void main() {{ all[at].word {op}; }}"))
        for op in ("+= 1", "*= 3")
    ]
    word = graph.add_buffer(device.create_buffer(4))
    for turn in (0, 0, 1, 0, 1, 1):

        def run(task, pipeline=pipelines[turn]):
            task.cmd.set_pipeline(pipeline)
            task.cmd.push_constant(np.uint32([task.id(word).index]))
            task.cmd.dispatch(1)

        graph.add_task(run, uses={word: "CS::READ_WRITE"})
    for _ in range(2):
        graph.execute()
    assert device.read_buffer(word.id, np.uint32)[0] == ((63 + 2) * 3 + 1) * 9


def test_the_table_is_bound_once_and_again_after_other_sets(traced):
    device, trace = traced
    table = "layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = 0) buffer B { uint word; } all[];"
    word = device.create_buffer(4)
    shader = glsl(f"{table} void main() {{ atomicAdd(all[{word.index}].word, 1); }}")
    plain = device.create_compute_pipeline(shader)
    moved = device.create_compute_pipeline(shader, layouts=[Layout(device, {0: STORAGE_BUFFER})])

    def binds(*steps):
        trace.spy.calls.clear()
        with device.record() as cmd:
            for step in steps:
                if step is None:
                    with cmd.native.recording():
                        continue
                cmd.set_pipeline(step)
                cmd.dispatch(1)
        return trace.spy.calls.count("vkCmdBindDescriptorSets")

    counts = binds(plain, plain, plain), binds(plain, moved, plain), binds(plain, None, plain)
    assert counts == (1, 3, 2) or device.debug
    assert device.read_buffer(word, np.uint32)[0] == 8
