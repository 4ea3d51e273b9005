"""Random shaders with accesses in and out of bounds, against a model in numpy."""

import os

import numpy as np
import pytest

import daxa_core as daxa
from support.debugging import LANGUAGES, Program, needs_pointers

BUFFERS, ACCESSES, RUNS = 3, 5, 25
POINTER = "daxa_RWBufferPtr(daxa_u32)"
MEMBERS = (
    f"{POINTER} pushed[{BUFFERS}]; daxa_BufferId ids[{BUFFERS}]; daxa_BufferPtr(daxa_u64) listed;"
    f"{POINTER} seen; daxa_i32 at[{ACCESSES}];"
)
HELPER = f"{POINTER} moved({POINTER} p, int n) {{ return advance(p, n); }}"
BASES = (
    "push.pushed[{}]",
    POINTER + "(deref_i(push.listed, {}))",
    POINTER + "(daxa_id_to_address(push.ids[{}]))",
)
ELEMENTS = (
    "deref_i({}, {})",
    "deref(moved({}, {}))",
    "deref(" + POINTER + "(as_address({}) + 4 * int64_t({})))",
)
ADD = {"glsl": "atomicAdd", "hlsl": "InterlockedAdd"}


def random_shader(random, language):
    """A line for each access, and what it does to which buffer."""
    lines, accesses = [], []
    for n in range(ACCESSES):
        buffer, deed = random.integers(BUFFERS), random.choice(["read", "wrote", "changed"])
        element = random.choice(ELEMENTS).format(
            random.choice(BASES).format(buffer), f"push.at[{n}]"
        )
        statements = {
            "read": f"sum += {element} * {n + 1};",
            "wrote": f"{element} = {1000 + n};",
            "changed": f"{ADD[language]}({element}, {n + 1});",
        }
        lines.append(f"{statements[deed]} // access {n}")
        accesses.append((buffer, deed))
    return "\n".join(["uint sum = 0;", *lines, "deref(push.seen) = sum;"]), accesses


@needs_pointers
@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_SHADERS", "2"))))
def test_each_bad_access_is_reported_and_no_good_one(device, seed):
    random, language = np.random.default_rng(seed), LANGUAGES[seed % 2]
    body, accesses = random_shader(random, language)
    program = Program(device, language, MEMBERS, body, HELPER)
    # The shader is given only some of them.
    model = [random.integers(100, size=n, dtype=np.uint32) for n in (16, 64, 7, 1, 256)]
    buffers = [device.create_buffer(data=each) for each in model]
    addresses = [device.get_buffer_device_address(each) for each in buffers]
    seen, outcomes = device.create_buffer(4), set()
    for run in range(RUNS):
        given = random.permutation(len(buffers))[:BUFFERS]
        at, bad, total = [], {}, 0
        for n, (place, deed) in enumerate(accesses):
            which = given[place]
            leap = (addresses[random.integers(len(buffers))] - addresses[which]) // 4
            length, wild = len(model[which]), random.integers(-(2**31), 2**31)
            choices = [0, length - 1, *random.integers(length, size=6), length, -1, leap, wild]
            # The first run has only good accesses.
            at.append(index := int(random.choice(choices if run else choices[:-4])))
            if not 0 <= index < length:
                bad[n] = f"{deed} 4 bytes at offset {4 * index:,} of buffer {buffers[which].index}"
            elif deed == "read":
                total += int(model[which][index]) * (n + 1)
            else:
                model[which][index] = 1000 + n if deed == "wrote" else model[which][index] + n + 1
        reported = {}
        try:
            ids = [buffers[each] for each in given]
            listed = device.create_buffer(data=np.uint64([addresses[each] for each in given]))
            program(pushed=ids, ids=ids, listed=listed, seen=seen, at=at)
        except daxa.ShaderFaultError as error:
            reported = {int(each.source_line[-1]): each.message for each in error.diagnostics}
        assert reported.keys() == bad.keys()
        assert all(bad[n] in reported[n] for n in bad)
        assert device.read_buffer(seen, np.uint32)[0] == total
        for buffer, expected in zip(buffers, model, strict=True):
            np.testing.assert_array_equal(device.read_buffer(buffer, np.uint32), expected)
        outcomes.add(bool(bad))
    assert outcomes == {False, True}
