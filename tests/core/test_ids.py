"""Guarantees 1 and 2: two kinds of object, and every id is checked."""

import gc
import pickle
import weakref

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import ADD, kernel, run, shared, struct

RGBA = {"format": daxa.Format.R8G8B8A8_UNORM, "size": (4, 4)}
KINDS = {
    "buffer": (daxa.BufferId, lambda d: d.create_buffer(16, name="it")),
    "image": (daxa.ImageId, lambda d: d.create_image(**RGBA, name="it")),
    "image_view": (
        daxa.ImageViewId,
        lambda d: d.create_image_view(d.create_image(**RGBA), name="it"),
    ),
    "sampler": (daxa.SamplerId, lambda d: d.create_sampler(name="it")),
}
FIELDS = {"buffer": "BufferId", "image": "ImageViewId", "image_view": "ImageViewId"}
each_kind = pytest.mark.parametrize("kind", KINDS)


@each_kind
def test_an_id_is_a_typed_integer(device, kind):
    id = KINDS[kind][1](device)
    assert type(id) is KINDS[kind][0]
    assert int(id) == id.version << 20 | id.index
    assert 0 < id.index < 1 << 20 and 0 < id.version < 1 << 44
    assert pickle.loads(pickle.dumps(id)) == id
    assert device.is_id_valid(id) and not device.is_id_valid(type(id)(0))
    assert getattr(device, f"info_{kind}")(id).name == "it"


@each_kind
def test_a_destroyed_id_stays_dead_when_its_slot_is_reused(device, kind):
    create, destroy = KINDS[kind][1], getattr(device, f"destroy_{kind}")
    old = create(device)
    destroy(old)
    new = device.create_image(**RGBA).default_view() if kind == "image_view" else create(device)
    assert new.index == old.index and new != old
    assert device.is_id_valid(new) and not device.is_id_valid(old)
    for call in (destroy, getattr(device, f"info_{kind}")):
        with pytest.raises(daxa.InvalidIdError, match=r"'it', which has been destroyed"):
            call(old)


@each_kind
def test_a_foreign_id_or_another_kind_is_refused(device, daxa_instance, kind):
    info = getattr(device, f"info_{kind}")
    KINDS[kind][1](device)
    with daxa_instance.create_device() as other:
        foreign = KINDS[kind][1](other)
        with pytest.raises(daxa.InvalidIdError, match="another device"):
            info(foreign)
    wrong = device.create_buffer(4) if kind == "sampler" else device.create_sampler()
    for value in (wrong, int(wrong), 0, 1, -1, None, "it", 1.5):
        with pytest.raises(daxa.InvalidIdError):
            info(value)


@each_kind
@pytest.mark.parametrize("nested", [False, True])
def test_a_push_checks_its_ids(device, daxa_instance, kind, nested):
    field = f"daxa_{FIELDS.get(kind, 'SamplerId')}"
    types = shared(f"struct In {{ {field} ids[2]; }}; struct A {{ {field} id; }};"
                   "struct B { daxa_u32 n; In inner; };")  # fmt: skip

    def holding(id):
        return types.B(inner={"ids": [None, id]}) if nested else types.A(id=id)

    path = r"inner\.ids\[1\]" if nested else "id"
    id = KINDS[kind][1](device)
    value = holding(id)
    with device.record() as cmd, daxa_instance.create_device() as other:
        cmd.push_constant(value)
        getattr(device, f"destroy_{kind}")(id)
        KINDS[kind][1](device)
        for stale in (value, holding(id), type(value).from_bytes(bytes(value)), np.asarray(value)):
            with pytest.raises(daxa.InvalidIdError, match="has been destroyed"):
                cmd.push_constant(stale)
        with pytest.raises(daxa.InvalidIdError, match=f"field '{path}' of .* another device"):
            cmd.push_constant(holding(KINDS[kind][1](other)))


def test_an_image_stands_for_its_default_view(device):
    image = device.create_image(**RGBA, mip_levels=3)
    view = image.default_view()
    assert type(view) is daxa.ImageViewId
    assert device.info_image_view(view) == device.info_image_view(image)
    assert (device.info_image_view(view).image, device.info_image_view(view).mips) == (
        image,
        range(3),
    )
    with pytest.raises(daxa.UsageError, match="default view"):
        device.destroy_image_view(view)
    extra = device.create_image_view(image, mips=1)
    device.destroy_image(image)
    assert not device.is_id_valid(view) and not device.is_id_valid(extra)
    with pytest.raises(daxa.InvalidIdError, match="destroyed with its image"):
        device.info_image_view(extra)
    device.destroy_image_view(extra)


def test_a_handle_has_info_and_keeps_its_device_alive(daxa_instance):
    device = daxa_instance.create_device()
    recorder = device.create_command_recorder(name="it")
    handles = [
        device.create_compute_pipeline(ADD, name="it"),
        device.create_binary_semaphore(name="it"),
        device.create_timestamp_query_pool(1, name="it"),
        device.create_memory_block(device.buffer_memory_requirements(4), name="it"),
        recorder,
        recorder.complete(),
        device.create_timeline_semaphore(5, name="it"),
    ]
    assert {handle.info().name for handle in handles} == {"it"}
    alive, last = weakref.ref(device), handles[-1]
    del device, recorder, handles
    gc.collect()
    assert last.value == 5
    del last
    assert alive() is None


@pytest.mark.parametrize(
    ("option", "kind"),
    [("max_buffers", "buffer"), ("max_images", "image"), ("max_samplers", "sampler")],
)
def test_a_full_table_names_its_option(daxa_instance, option, kind):
    with daxa_instance.create_device(**{option: 3}) as device:
        ids = [KINDS[kind][1](device) for _ in range(3)]
        with pytest.raises(daxa.OutOfMemoryError, match=f"{option}="):
            KINDS[kind][1](device)
        with device.record():
            pass
        getattr(device, f"destroy_{kind}")(ids[1])
        assert KINDS[kind][1](device).index == ids[1].index
    with pytest.raises(daxa.UsageError, match=option):
        daxa_instance.create_device(**{option: 1 << 20})


@pytest.mark.once
def test_room_for_100000_buffers_and_images(daxa_instance):
    count = 100_000
    with daxa_instance.create_device(max_buffers=count, max_images=count) as device:
        assert device.info().max_images == count
        last = [device.create_buffer(4) for _ in range(count)][-1]
        assert last.index == count
        assert device.memory_report().allocations < 8
        members = "daxa_BufferId id;"
        body = "deref(daxa_RWBufferPtr(uint)(daxa_id_to_address(push.id))) = 3u;"
        body += f"buffers[{count}].words[0] += 4u;"
        run(device, kernel(members, body), struct(members)(id=last))
        assert device.read_buffer(last, np.uint32)[0] == 7
