"""Whatever is passed, the answer is a result or one of Daxa's errors."""

import itertools

import numpy as np
import pytest

import daxa_core as daxa
import daxa_kernels as dk
from support.kernels import kernel
from support.random_calls import JUNK
from support.shaders import ADD

INNER = "struct Inner { daxa_SamplerId linear; daxa_i32 number; };"
FIELDS = """daxa_RWBufferPtr(daxa_f32) pointer; daxa_BufferId whole; daxa_ImageViewId picture;
    Inner inner[1]; daxa_f32vec2 vector; daxa_u64 wide;"""


@pytest.mark.once
@pytest.mark.daxa_features("shader_int64")
def test_each_argument_gets_all_the_junk(device, monkeypatch):
    monkeypatch.setattr("daxa_kernels._device._default", device)
    idle = kernel(device, FIELDS, "if (push.wide == 0) return;", before=INNER)
    pixels = np.zeros((2, 2), np.uint8)
    values, picture = dk.zeros((2, 2)), dk.image(pixels)
    inner = {"linear": None, "number": 1}
    fields = {"pointer": values, "whole": None, "picture": picture, "inner": [inner]}
    fields |= {"vector": (1, 2), "wide": 1, "defines": None, "constants": None}
    common = {"device": device, "name": "a"}

    def record(recorder, **options):
        with device.record() as cmd:
            idle.record(cmd if recorder is None else recorder, **fields, threads=0, **options)

    calls = [
        (lambda **changes: idle(**fields | changes), {**fields, "threads": 1}),
        (lambda **changes: idle(**fields | {"inner": [changes]}, threads=1), inner),
        (lambda groups: idle(**fields, groups=groups), {"groups": 0}),
        (record, {"recorder": None, "barrier": True}),
        (dk.Kernel, {"shader": ADD, "defines": None, "constants": None, **common}),
        (dk.array, {"data": pixels, "dtype": None, **common}),
        (lambda data: dk.array(data, np.int32), {"data": 1}),
        (dk.zeros, {"shape": 1, "dtype": "f4", **common}),
        (dk.image, {"pixels": pixels, "format": None, **common}),
        (lambda key: values[key], {"key": 0}),
        *(
            (lambda key, to, x=x: x.__setitem__(key, to), {"key": ..., "to": pixels})
            for x in (values, picture)
        ),
    ]
    faults = {}
    for function, sound in calls:
        function(**sound)
        for name, junk in itertools.product(sound, [*JUNK, values, picture]):
            is_count = name in ("threads", "groups", "shape")
            if is_count and isinstance(junk, int) and 1 << 20 < junk < 1 << 40:
                continue  # Sound, and only slow.
            try:
                function(**sound | {name: junk})
            except Exception as error:
                if isinstance(error, daxa.ValidationError) or not isinstance(error, daxa.DaxaError):
                    faults.setdefault((name, repr(error)[:200]), junk)
    assert faults == {}
