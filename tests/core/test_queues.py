"""Three queues, with the same rules whether or not the device has three."""

import contextlib

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core._gpu.driver.queue_places import choose_places, create_infos
from daxa_core.testing import skip_without
from support.shaders import ADD, add, glsl, struct
from support.submits import Submits

PICTURE = np.arange(256, dtype=np.uint8).reshape(8, 8, 4)
OTHERS = ["compute", "transfer"]


@pytest.fixture
def submits(monkeypatch):
    return Submits(monkeypatch)


@pytest.fixture
def watched(submits):
    with daxa.create_device(validation=True, force_staging=True) as device:
        yield device


def fill(device, buffer, queue, value=1, **semaphores):
    with device.record(queue=queue, **semaphores) as cmd:
        cmd.clear_buffer(buffer, value=value)
    return cmd.submission


def test_work_passes_through_all_three(device):
    numbers = np.arange(64, dtype=np.uint32)
    source = device.create_buffer(data=numbers, memory="host")
    middle, image = device.create_buffer(256), device.create_image(data=PICTURE)
    with device.record(queue="transfer") as upload:
        upload.copy_buffer_to_buffer(source, middle)
    cmd = device.create_command_recorder(queue=daxa.Queue.COMPUTE)
    with cmd.label("add"):
        add(cmd, device.create_compute_pipeline(ADD), middle, 5, 64)
    commands = cmd.complete()
    device.submit(commands, wait=upload.submission)
    added = device.submit(commands)
    with device.record(wait=[added]) as last:
        last.copy_buffer_to_image(middle, image)
    queues = upload.submission.queue, commands.queue, added.queue, last.queue
    assert [each.value for each in queues] == ["transfer", "compute", "compute", "main"]
    assert device.read_image(image).tobytes() == (numbers + 10).tobytes()


def refused_commands(device):
    """Each command, and the queues that must refuse it."""
    buffer, pipeline = device.create_buffer(1024), device.create_compute_pipeline(ADD)
    image, other = (device.create_image(data=PICTURE, mip_levels=2) for _ in range(2))
    depth = device.create_image(format="D32_SFLOAT", size=(8, 8))
    samples = [device.create_image(format="R8G8B8A8_UNORM", size=(8, 8), samples=4) for _ in "ab"]
    grey, clock = device.create_image(data=PICTURE[..., 0]), device.create_timestamp_query_pool(1)
    yield from (
        (OTHERS, command)
        for command in (
            lambda cmd: cmd.render_pass(color=[image]).end(),
            lambda cmd: cmd.blit_image_to_image(image, other),
            lambda cmd: cmd.generate_mips(image),
            lambda cmd: cmd.clear_image(depth, value=1),
            lambda cmd: cmd.copy_buffer_to_image(buffer, depth),
            lambda cmd: cmd.copy_image_to_buffer(depth, buffer),
            lambda cmd: cmd.copy_image_to_image(*samples),
            lambda cmd: cmd.barrier(dst="fragment_shader"),
        )
    )
    yield from (
        (["transfer"], command)
        for command in (
            lambda cmd: add(cmd, pipeline, buffer, 1),
            lambda cmd: cmd.push_constant(struct("daxa_u32 n;")(n=1)),
            lambda cmd: cmd.set_uniform_buffer(0, buffer),
            lambda cmd: cmd.clear_image(image),
            lambda cmd: cmd.write_timestamp(clock, 0),
            lambda cmd: cmd.copy_buffer_to_image(buffer, grey, buffer_offset=1),
            lambda cmd: cmd.barrier(src="compute_shader"),
            lambda cmd: cmd.native.recording(outside_pass="a build").__enter__(),
        )
    )
    yield [], lambda cmd: cmd.copy_image_to_image(image, other, src_offset=(1, 3), size=(3, 1))
    yield [], lambda cmd: cmd.barrier(src="transfer")


@pytest.mark.parametrize("queue", ["main", *OTHERS])
def test_a_queue_refuses_the_same_commands_on_every_device(device, queue):
    for refusing, command in refused_commands(device):
        with device.record(queue=queue) as cmd:
            if queue in refusing:
                with pytest.raises(daxa.UsageError, match=f'on the {queue} queue.*queue="main"'):
                    command(cmd)
            else:
                command(cmd)
        device.wait_idle()


def test_wrong_submissions_are_refused(device, daxa_instance):
    main, compute = (
        device.create_command_recorder(queue=q).complete() for q in ("main", "compute")
    )
    for lists, queue in (([main, compute], None), ([compute], "main")):
        with pytest.raises(daxa.UsageError, match="recorded for the compute queue"):
            device.submit(lists, queue=queue)
    with pytest.raises(daxa.UsageError, match="COMPUTE"):
        device.record(queue="compuet")
    with daxa_instance.create_device() as other, pytest.raises(daxa.UsageError, match="another"):
        device.submit(wait=other.submit())
    with device.record(wait=device.submit()) as cmd, pytest.raises(daxa.UsageError, match="submit"):
        cmd.complete()


@pytest.mark.parametrize("queue", OTHERS)
def test_only_waits_order_the_queues(watched, submits, queue):
    a, b = watched.create_buffer(4), watched.create_buffer(4)
    watched.submit()
    first, at_first = fill(watched, a, "main"), submits.last()
    fill(watched, b, queue)
    assert not submits.ordered(at_first, submits.last())
    fill(watched, a, queue, wait=first)
    at_second = submits.last()
    assert submits.ordered(at_first, at_second)
    watched.create_buffer(data=b"new data waits for no other queue")
    watched.submit()
    assert not submits.ordered(at_second, submits.last())


@pytest.mark.parametrize("queue", OTHERS)
def test_reads_and_writes_are_in_order_with_every_queue(watched, submits, queue):
    buffer = watched.create_buffer(8)
    fill(watched, buffer, queue)
    filled = submits.last()
    assert submits.all[filled - 1].has("vkCmdFillBuffer") and submits.ordered(filled - 1, filled)
    watched.write_buffer(buffer, np.uint32([2, 2]))
    with watched.record(queue=queue) as cmd:
        cmd.clear_buffer(buffer, value=3, size=4)
    result = watched.read_buffer(buffer, np.uint32)
    firsts = [each.commands[0][0][5:9] for each in submits.all[filled:]]
    assert firsts == ["Fill", "Upda", "Fill", "Copy"]
    assert all(submits.ordered(at, at + 1) for at in range(filled, filled + 3))
    assert result.tolist() == [3, 2]


@pytest.mark.parametrize("queue", OTHERS)
def test_a_busy_queue_holds_back_freeing_and_writing_in_place(daxa_instance, queue):
    with daxa_instance.create_device() as device:
        doomed, target = (device.create_buffer(data=np.uint32([n]), memory="host") for n in (7, 0))
        gate = device.create_timeline_semaphore()
        with device.record(queue=queue, wait=(gate, 1)) as cmd:
            cmd.copy_buffer_to_buffer(doomed, target)
        device.write_buffer(doomed, np.uint32([8]))
        device.destroy_buffer(doomed)
        assert device.create_buffer(data=np.uint32([9]), memory="host").index != doomed.index
        gate.signal(1)
        assert device.read_buffer(target, np.uint32)[0] == 7


@pytest.mark.daxa_features("execution")
def test_closing_ends_waits_for_the_host_on_every_queue(device):
    with device:
        buffer, gate = device.create_buffer(12, memory="host"), device.create_timeline_semaphore()
        view = device.host_array(buffer, np.uint32)
        for place, queue in enumerate([*OTHERS, "main"]):
            with device.record(queue=queue, wait=(gate, place + 1)) as cmd:
                cmd.clear_buffer(buffer, value=place + 1, offset=4 * place, size=4)
    assert view.tolist() == [1, 2, 3] or not device.features.execution


@pytest.mark.parametrize("queue", OTHERS)
def test_a_placed_image_takes_over_its_memory_after_every_queue(watched, submits, queue):
    options = {"format": "R8G8B8A8_UNORM", "size": (8, 8)}
    a, b = watched.image_memory_requirements(**options), watched.buffer_memory_requirements(4)
    both = daxa.MemoryRequirements(max(a.size, b.size), a.alignment, a[2] & b[2])
    block = watched.create_memory_block(both)
    fill(watched, watched.create_buffer(4, block=block), queue)
    filled = submits.last()
    watched.create_image(**options, block=block)
    watched.submit()
    assert submits.ordered(filled, filled + 1)


def test_a_signal_never_overtakes_the_last_use_of_its_semaphore(watched, submits):
    counter, flag = watched.create_timeline_semaphore(), watched.create_binary_semaphore()
    watched.submit(signal=(counter, 1))
    watched.submit(signal=(counter, 2), queue="compute")
    assert submits.ordered(submits.last() - 1, submits.last())
    watched.submit(signal=flag)
    watched.submit(wait=flag, queue="transfer")
    watched.submit(signal=flag)
    assert submits.ordered(submits.last() - 1, submits.last())


def test_a_wait_before_its_signal_is_refused_since_one_real_queue_would_hang(device):
    counter = device.create_timeline_semaphore()
    device.submit(wait=(counter, 1))
    for value in (1, 2):
        with pytest.raises(daxa.UsageError, match="Submit a signal before its wait"):
            device.submit(signal=(counter, value), queue="compute")


@pytest.mark.parametrize(
    ("families", "expected"),
    [
        pytest.param([(7, 1, 1)], [(0, 0), (0, 0), (0, 0)], id="one queue"),
        pytest.param([(7, 2, 1)], [(0, 0), (0, 1), (0, 1)], id="two of one family"),
        pytest.param(
            [(15, 16, 1), (44, 1, 1), (12, 2, 1), (14, 8, 1)],
            [(0, 0), (3, 0), (2, 0)],
            id="video before transfer",
        ),
        pytest.param(
            [(15, 1, 1), (14, 4, 1), (12, 2, 16)], [(0, 0), (1, 0), (1, 1)], id="coarse transfers"
        ),
    ],
)
def test_the_choice_of_real_queues(families, expected):
    places = choose_places([vk.QueueFamilyProperties(f, n, 64, (u, u, u)) for f, n, u in families])
    assert list(places.values()) == expected
    created = {(e.queueFamilyIndex, n) for e in create_infos(places) for n in range(e.queueCount)}
    assert created == set(expected)


def sharing_of_images(submits):
    modes = []
    submits.spy.watchers["vkCreateImage"] = lambda _, info, *rest: modes.append(
        vk.ImageCreateInfo.from_address(info).sharingMode
    )
    return modes


@pytest.mark.radv
def test_images_are_shared_between_families_only_once_a_program_uses_several(watched, submits):
    modes = sharing_of_images(submits)
    watched.create_image(data=PICTURE)
    watched.use_queues("compute")
    shared = watched.create_image(data=PICTURE)
    assert modes == [0, vk.SHARING_MODE_CONCURRENT]
    watched.submit()
    buffer = watched.create_buffer(256)
    for queue in ("main", *OTHERS):
        with watched.record(queue=queue) as cmd:
            cmd.copy_image_to_buffer(shared, buffer)
        watched.wait_idle()
    assert len({each.queue for each in submits.all}) == 3
    assert not any(each.handovers() for each in submits.all)


SAMPLE = """
layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_SAMPLED_IMAGE_BINDING)
uniform texture2D textures[];
shared vec4 sink;
void main() { sink = texelFetch(textures[1], ivec2(0), 0); }
"""


@pytest.mark.radv
@pytest.mark.parametrize("by_shader", [False, True])
def test_an_earlier_image_is_handed_over_and_back(watched, submits, by_shader):
    images = [watched.create_image(data=PICTURE) for _ in range(2)]
    with watched.record(queue="compute") as cmd:
        if by_shader:
            cmd.set_pipeline(watched.create_compute_pipeline(glsl(SAMPLE)))
            cmd.dispatch()
        else:
            cmd.clear_image(images[0])
    handles = [watched.native.handle_of(each) for each in images[: 1 + by_shader]]
    there, back = [(h, 0, 1) for h in handles], [(h, 1, 0) for h in handles]
    give, work, take_back = submits.all[-3:]
    assert (give.handovers(), work.handovers(), take_back.handovers()) == (
        there,
        there + back,
        back,
    )
    assert give.queue == take_back.queue == watched.native.queue != work.queue
    assert all(submits.ordered(at, at + 1) for at in (submits.last() - 2, submits.last() - 1))


@pytest.mark.radv
@pytest.mark.parametrize("failures", [1, 2, 3])
@pytest.mark.parametrize("step", range(3))
def test_a_handover_that_runs_out_of_memory_is_completed_before_later_work(
    watched, submits, step, failures
):
    image = watched.create_image(data=PICTURE)
    watched.submit()
    start = submits.last() + 1
    answers = iter([None] * step + [vk.Result.ERROR_OUT_OF_DEVICE_MEMORY] * failures)
    submits.spy.fail = lambda name: next(answers, None) if name == "vkQueueSubmit2" else None

    def clear(queue):
        with contextlib.suppress(daxa.OutOfMemoryError), watched.record(queue=queue) as cmd:
            cmd.clear_image(image)
        return cmd.submission

    # It raises only if the work itself was not taken.
    assert bool(clear("compute")) == (step == 2)
    assert any(clear("main") for _ in range(failures))
    made = submits.all[start:]
    there, back = [(watched.native.handle_of(image), *way) for way in ((0, 1), (1, 0))]
    expected = [[there], [there, back], [back]] if step else []
    assert [each.handovers() for each in made] == [*expected, []]
    assert sum(each.has("vkCmdClearColorImage") for each in made) == 1 + (step == 2)
    assert all(submits.ordered(at, at + 1) for at in range(start, submits.last()))


def test_closing_raises_a_semaphore_only_after_another_queue_has(watched, submits):
    skip_without(watched, "execution")
    gate, counter = watched.create_timeline_semaphore(), watched.create_timeline_semaphore()
    buffer, seen = watched.create_buffer(16 << 20), {}
    watched.submit().wait()
    fill(watched, buffer, "compute", wait=(gate, 1), signal=(counter, 5))
    watched.submit(wait=(counter, 10))

    def note_value(device, address):
        semaphore, value = vk.SemaphoreSignalInfo.from_address(address).semaphore, vk.u64()
        watched.native.functions.vkGetSemaphoreCounterValue(device, semaphore, value)
        seen[semaphore] = value.value

    submits.spy.watchers["vkSignalSemaphore"] = note_value
    watched.close()
    assert seen == {gate.native: 0, counter.native: 5}
