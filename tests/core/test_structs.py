"""Guarantee 5: fields take what people have."""

import copy
import pickle

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import shared, struct

TYPES = shared("""
struct Inner { daxa_u32 n; daxa_f32vec2 v; };
struct All {
    daxa_u8 small; daxa_i32 whole; daxa_u64 wide; daxa_f32 real; daxa_b32 flag;
    daxa_f32vec3 vector; daxa_f32mat2x3 matrix; daxa_i32 grid[2][2]; Inner inner; Inner list[2];
};
struct Ids {
    daxa_BufferPtr(daxa_f32) pointer; daxa_BufferId buffer; daxa_ImageViewId view;
    daxa_ImageViewIndex index; daxa_SamplerId sampler; daxa_u64 number;
};
""")
MATRIX = np.arange(6, dtype=np.float32).reshape(3, 2)
VALUES = {
    **{"small": 255, "whole": -(2**31), "wide": 2**64 - 1, "real": 1.5, "flag": True},
    **{"vector": (1, 2.5, 3), "matrix": MATRIX, "grid": [[1, 2], [3, 4]]},
    **{"inner": {"n": 1, "v": (2, 3)}, "list": [TYPES.Inner(n=4), {"v": [5, 6]}]},
}


def test_building_assigning_and_numpy_give_the_same_bytes():
    built, assigned = TYPES.All(**VALUES), TYPES.All()
    assert not any(bytes(assigned))
    for name, value in VALUES.items():
        setattr(assigned, name, value)
    record = np.zeros((), TYPES.All)
    for name in ("small", "whole", "wide", "real", "flag", "vector", "grid"):
        record[name] = VALUES[name]
    record["matrix"]["columns"] = MATRIX.T
    record["inner"], record["list"] = (1, (2, 3)), [(4, (0, 0)), (0, (5, 6))]
    assert bytes(built) == bytes(assigned) == record.tobytes()
    copies = TYPES.All.from_bytes(record), pickle.loads(pickle.dumps(built)), copy.copy(built)
    assert all(each == built for each in copies)


def test_attributes_are_views():
    value = TYPES.All(**VALUES)
    assert np.array_equal(value.matrix, MATRIX) and value.flag is True
    value.vector[1], value.matrix[2, 0], value.inner.n, value.list[1].v[0] = 9, 8, 7, 6
    record = np.asarray(value)
    assert (record["vector"][1], record["matrix"]["columns"][0, 2]) == (9, 8)
    assert (record["inner"]["n"], record["list"]["v"][1, 0]) == (7, 6)


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("small", 256, "from 0 to 255"),
        ("small", -1, "from 0 to 255"),
        ("whole", np.uint32(2**31), "from -2147483648"),
        ("wide", 2**64, "must be from"),
        ("whole", 1.0, "takes integers"),
        ("whole", np.float32(1), "takes integers"),
        ("grid", np.ones((2, 2)), "takes integers"),
        ("real", "1", "takes numbers"),
        ("real", None, "takes numbers"),
        ("real", 1e39, "too large"),
        ("vector", (1, 2), r"shape \(3,\)"),
        ("vector", (1, 2, 3, 4), r"shape \(3,\)"),
        ("vector", 1, r"shape \(3,\)"),
        ("matrix", MATRIX.T, r"\(rows, columns\)"),
        ("inner", 1, "takes a Inner"),
        ("list", [{}], "2 elements"),
    ],
)
def test_a_wrong_value_is_refused_and_changes_nothing(name, value, text):
    with pytest.raises(daxa.UsageError, match=f"'{name}' of All.*{text}"):
        TYPES.All(**{name: value})
    existing = TYPES.All(**VALUES)
    with pytest.raises(daxa.UsageError, match=text):
        setattr(existing, name, value)
    assert existing == TYPES.All(**VALUES)


def test_an_unknown_field():
    with pytest.raises(daxa.UsageError, match=r"no field 'vectr'. Did you mean 'vector'"):
        TYPES.All(vectr=1)
    with pytest.raises(daxa.UsageError, match="by name"):
        TYPES.Inner(1)
    with pytest.raises(AttributeError, match="vectr"):
        TYPES.All().vectr = 1


def test_fields_may_have_any_name():
    Push = struct("daxa_u32 lambda; daxa_u32 self; daxa_u32 dtype; daxa_u32 layout_;")
    value = Push(lambda_=1, self=2, dtype=3)
    assert (value.lambda_, value.self, value.dtype) == (1, 2, 3)
    assert np.zeros(2, Push).nbytes == 32


def test_pointers_and_views_take_ids(device):
    buffer, sampler = device.create_buffer(16), device.create_sampler()
    image = device.create_image(format="r8_unorm", size=(1, 1))
    address = device.get_buffer_device_address(buffer)
    for given in (buffer, int(buffer), np.uint64(buffer), address):
        assert np.asarray(TYPES.Ids(pointer=given))["pointer"] == address
    for view in (image, image.default_view()):
        record = np.asarray(TYPES.Ids(view=view, index=view))
        assert (record["view"], record["index"]) == (image, image.index)
    for name, wrong in [("pointer", image), ("pointer", sampler), ("buffer", image)]:
        for given in (wrong, int(wrong)):
            with pytest.raises(daxa.InvalidIdError, match=f"'{name}' of Ids"):
                TYPES.Ids(**{name: given})
    with pytest.raises(daxa.UsageError, match="Declare it as an id or a pointer"):
        TYPES.Ids(number=buffer)


def test_an_id_in_an_array_s_pointer_field_arrives_as_its_address(device):
    buffer = device.create_buffer(16)
    address = device.get_buffer_device_address(buffer)
    records = np.zeros(3, TYPES.Ids)
    records["pointer"], records["buffer"] = [buffer, address + 4, 0], buffer
    back = device.read_buffer(device.create_buffer(data=records), TYPES.Ids)
    assert back["pointer"].tolist() == [address, address + 4, 0]
    assert records["pointer"][0] == back["buffer"][0] == buffer
    device.destroy_buffer(buffer)
    for stale in (records, TYPES.Ids(pointer=buffer)):
        with pytest.raises(daxa.InvalidIdError, match=r"'pointer'.*destroyed"):
            device.create_buffer(data=stale)
