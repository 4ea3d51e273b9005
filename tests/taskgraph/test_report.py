"""Batches, the masks of barriers, and how a graph is printed, drawn and timed."""

import time

import pytest

import daxa_core as daxa
from daxa_taskgraph import Access, TaskGraph
from support.shaders import kernel, struct

WRITTEN = "COMPUTE_SHADER (SHADER_STORAGE_WRITE)"
READ = "(UNIFORM_READ|SHADER_STORAGE_READ)"
COLOR = "COLOR_ATTACHMENT_OUTPUT"
TESTS = "EARLY_FRAGMENT_TESTS|LATE_FRAGMENT_TESTS"


def nothing(task):
    pass


def report_of(graph, resource, *accesses):
    """Executing has the validation layer check that stages and access bits go together."""
    for number, access in enumerate(accesses):
        graph.add_task(nothing, uses={resource: access}, name=f"t{number}")
    graph.execute()
    return graph.report()


def test_reads_share_a_batch_and_so_do_concurrent_writes(device, graph):
    accesses = (
        "CS::W",
        "CS::R",
        "VS::R",
        "CS::WRITE_CONCURRENT",
        "FS::RWC",
        "NONE",
        "CS::W",
        "CS::W",
    )
    report = report_of(graph, graph.add_buffer(device.create_buffer(4)), *accesses)
    assert report.batches == [["t0", "t5"], ["t1", "t2"], ["t3", "t4"], ["t6"], ["t7"]]
    assert report.barrier_count == 4


@pytest.mark.parametrize(
    ("format", "before", "after", "barrier"),
    [
        (None, "CS::WRITE", "VS::READ", f"{WRITTEN} -> VERTEX_SHADER {READ}"),
        (None, "CS::WRITE", "ICR", f"{WRITTEN} -> DRAW_INDIRECT (INDIRECT_COMMAND_READ)"),
        (None, "CS::WRITE", "INDEX_READ", f"{WRITTEN} -> INDEX_INPUT (INDEX_READ)"),
        (None, "FS::READ", "TRANSFER::WRITE", "FRAGMENT_SHADER -> TRANSFER"),
        (
            "R8G8B8A8_UNORM",
            Access.COLOR_ATTACHMENT,
            Access.FRAGMENT_SHADER.SAMPLE,
            f"{COLOR} (COLOR_ATTACHMENT_WRITE) -> FRAGMENT_SHADER (SHADER_SAMPLED_READ)",
        ),
        (
            "D32_SFLOAT",
            "DEPTH_ATTACHMENT",
            "CS::SAMPLE",
            f"{TESTS} (DEPTH_STENCIL_ATTACHMENT_WRITE) -> COMPUTE_SHADER (SHADER_SAMPLED_READ)",
        ),
    ],
)
def test_masks_are_no_wider_than_needed(device, graph, format, before, after, barrier):
    if format:
        resource = graph.add_image(device.create_image(format=format, size=(4, 4)))
    else:
        resource = graph.add_buffer(device.create_buffer(4))
    assert report_of(graph, resource, before, after).barriers == [[], [barrier]]


def test_every_access_that_the_device_has_makes_valid_barriers(device, graph):
    resources = [graph.add_buffer(device.create_buffer(4))] + [
        graph.add_image(device.create_image(format=format, size=(4, 4)))
        for format in ("R32_UINT", "D32_SFLOAT")
    ]
    constants = [getattr(Access, name) for name in dir(Access) if name.isupper()]
    accesses = [each for each in constants if isinstance(each, Access)]
    accesses += [a for each in constants for a in vars(each).values() if isinstance(a, Access)]
    taken = set()
    for access in accesses:
        for resource in resources[: 3 if "ATTACHMENT" in str(access) else 2]:
            if "ATTACHMENT" in str(access) and ("COLOR" in str(access)) == (
                resource is resources[2]
            ):
                continue
            try:
                graph.add_task(nothing, uses={resource: access})
            except (daxa.UsageError, daxa.FeatureError):
                continue
            taken.add(access)
            graph.add_task(nothing, uses={resource: "TRANSFER::WRITE"})
    graph.execute()
    assert graph.report().barrier_count > len(taken) > 60


def test_ranges_that_do_not_meet_need_no_order(graph):
    image = graph.create_image(format="R8_UNORM", size=(4, 4), mip_levels=2, array_layers=2)
    graph.add_clear(image.view(mips=0), name="top")
    graph.add_clear(image.view(mips=1, layers=0), name="corner")
    graph.add_clear(image.view(layers=1), name="side")
    assert graph.report().batches == [["top", "corner"], ["side"]]


@pytest.fixture
def small(device, graph):
    tmp, out = graph.create_buffer(4096, name="tmp"), graph.add_buffer(device.create_buffer(4))
    graph.add_clear(tmp)
    graph.add_task(nothing, uses={tmp: "CS::READ"}, name='say "a\\b"')
    other = graph.add_task(nothing, uses={out: "CS::WRITE"})
    graph.add_task(nothing, uses={tmp: "CS::WRITE"}, after=other)
    return graph.report()


def test_printing(small):
    assert str(small).splitlines() == [
        "frame: 4 tasks in 3 batches, 2 barriers, 4,096 transient bytes (0 saved by aliasing)",
        "batch 0: clear tmp, nothing",
        f"    TRANSFER (TRANSFER_WRITE) -> COMPUTE_SHADER {READ}",
        'batch 1: say "a\\b"',
        "    ALL_COMMANDS (MEMORY_WRITE) -> ALL_COMMANDS (MEMORY_READ|MEMORY_WRITE)",
        "batch 2: nothing 2",
        "transient tmp: batches 0 to 2, 4,096 bytes at 0 of block 0",
    ]


def test_drawing(small):
    assert [line.strip() for line in small.to_mermaid().splitlines()] == [
        "flowchart TD",
        *('subgraph b0["batch 0"]', 't0["clear tmp"]', 't2["nothing"]', "end"),
        *('t1["say #34;a#92;b#34;"]', 't3["nothing 2"]'),
        *('t0 -->|"tmp"| t1', 't1 -.->|"tmp"| t3', 't2 -.->|"after"| t3'),
    ]
    assert [line.strip() for line in small.to_dot().splitlines()] == [
        *('digraph "frame" {', "node [shape=box];"),
        '{ rank=same; t0 [label="clear tmp"]; t2 [label="nothing"]; }',
        r'{ rank=same; t1 [label="say \"a\\b\""]; }',
        '{ rank=same; t3 [label="nothing 2"]; }',
        't0 -> t1 [label="tmp"];',
        't1 -> t3 [label="tmp", style=dotted];',
        't2 -> t3 [label="after", style=dotted];',
        "}",
    ]


@pytest.mark.daxa_features("timestamps", "execution")
def test_timings_are_seconds_by_task(device, graph):
    with pytest.raises(daxa.UsageError, match="timed=True"):
        graph.timings()
    members = "daxa_u32 target;"
    body = "buffers[push.target].words[i] = i;"
    pipeline, graph = (
        device.create_compute_pipeline(kernel(members, body)),
        TaskGraph(device, timed=True),
    )
    buffer = graph.create_buffer(4096)

    def busy(task):
        task.cmd.set_pipeline(pipeline)
        task.cmd.push_constant(struct(members)(target=task.id(buffer).index))
        task.cmd.dispatch(64)

    graph.add_task(busy, uses={buffer: "CS::WRITE"}, static=True)
    graph.add_task(nothing, uses={buffer: "CS::READ"})
    with pytest.raises(daxa.UsageError, match="Execute it first"):
        graph.timings()
    start = time.perf_counter()
    graph.execute()
    graph.execute()
    timings = graph.timings()
    assert list(timings) == ["busy", "nothing"]
    assert timings["busy"] > 0 and timings["nothing"] >= 0
    assert sum(timings.values()) <= time.perf_counter() - start
