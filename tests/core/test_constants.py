"""Specialization constants."""

import pickle
import struct

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import spirv
from support import drawing
from support.shaders import HEADER, glsl, kernel, run

DECLARED = {
    "glsl": """
        layout(constant_id = 0) const int SHIFT = 1;
        layout(constant_id = 3) const float SCALE = 2;
        layout(constant_id = 7) const bool FLIP = false;
        layout(constant_id = 8) const uint WIDTH = 1;
        layout(push_constant) uniform Push { daxa_ImageViewIndex target; };
        layout(local_size_x_id = 8) in;
        shared float values[WIDTH * 2 + 1];
        void main() {
            int i = int(gl_LocalInvocationID.x);
            values[2 * i] = (i + SHIFT) * SCALE;
            barrier();
            float value = values[2 * (FLIP ? WIDTH - 1 - i : i)];
            imageStore(daxa_image2D(target), ivec2(i, 0), vec4(value));
        }""",
    "hlsl": """
        [[vk::constant_id(0)]] const int SHIFT = 1;
        [[vk::constant_id(3)]] const float SCALE = 2;
        [[vk::constant_id(7)]] const bool FLIP = false;
        [[vk::constant_id(8)]] const uint WIDTH = 1;
        struct Push { daxa_ImageViewIndex target; };
        [[vk::push_constant]] Push push;
        groupshared float values[WIDTH * 2 + 1];
        [numthreads(WIDTH, 1, 1)] void main(uint i : SV_GroupThreadID) {
            values[2 * i] = (int(i) + SHIFT) * SCALE;
            GroupMemoryBarrierWithGroupSync();
            float value = values[2 * (FLIP ? WIDTH - 1 - i : i)];
            daxa_RWTexture2D(float, push.target)[uint2(i, 0)] = value;
        }""",
}
BY_NAME = {"SHIFT": -3, "SCALE": 0.5, "FLIP": True, "WIDTH": 6}
BY_ID = {0: np.int16(-3), 3: np.float32(0.5), 7: np.True_, 8: 6}
EXPECTED = [*(np.arange(6)[::-1] - 3) * 0.5, 0, 0]


def shader(constants, language="glsl"):
    return daxa.Shader(source=HEADER + DECLARED[language], language=language, constants=constants)


def results(device, shader):
    target = device.create_image(format="R32_SFLOAT", size=(8, 1))
    run(device, shader, np.uint32(target.index))
    return device.read_image(target).ravel().tolist()


@pytest.mark.parametrize("language", DECLARED)
def test_values_reach_the_code_the_workgroup_and_shared_memory(device, language):
    needs = daxa.compile_shader(shader(BY_NAME, language)).reflect()
    assert (needs.local_size, needs.shared_memory_size) == ((6, 1, 1), 13 * 4)
    assert results(device, shader(BY_NAME, language)) == EXPECTED
    assert results(device, shader(BY_ID, language)) == EXPECTED
    assert results(device, shader({}, language)) == [2, 0, 0, 0, 0, 0, 0, 0]


def test_ready_made_and_pickled_shaders_take_them(device, tmp_path):
    (tmp_path / "a.spv").write_bytes(daxa.compile_shader(shader({"WIDTH": 2})).spirv)
    ready = daxa.Shader(tmp_path / "a.spv", constants=BY_NAME)
    assert results(device, ready) == EXPECTED
    assert results(device, pickle.loads(pickle.dumps(daxa.compile_shader(ready)))) == EXPECTED


def test_other_values_need_no_new_compile(tmp_path, monkeypatch):
    monkeypatch.setenv("DAXA_CACHE_DIR", str(tmp_path))

    def entries():
        return {path: path.stat().st_ino for path in tmp_path.rglob("*") if path.is_file()}

    first, cached = daxa.compile_shader(shader(BY_NAME)), entries()
    assert daxa.compile_shader(shader({"WIDTH": 2})).reflect().local_size[0] == 2
    assert daxa.compile_shader(shader(BY_ID)).spirv == first.spirv
    assert cached and entries() == cached


def test_each_stage_of_a_draw_has_its_own(device):
    source = """
        layout(constant_id = 0) const float VALUE = 0;
        #if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
        void main() {
            gl_Position = vec4(gl_VertexIndex % 2 * 9 + VALUE, gl_VertexIndex / 2 * 9 - 1, 0, 1);
        }
        #else
        layout(location = 0) out vec4 pixel;
        void main() { pixel = vec4(VALUE); }
        #endif"""
    pipeline = device.create_raster_pipeline(
        vertex=glsl(source, constants={0: 0.5}),
        fragment=glsl(source, constants={"VALUE": 7}),
        color_formats=[drawing.COLOR],
    )
    picture = drawing.render(device, pipeline, device.create_buffer(16), lambda rp: rp.draw(3))
    assert (picture == 7 * drawing.covered([(0.5, -1), (9.5, -1), (0.5, 8)])).all()


@pytest.mark.parametrize(
    ("constants", "message"),
    [
        ({"SCAEL": 1}, r"constant 'SCAEL'.* 3 \('SCALE'\).*Did you mean 'SCALE'"),
        ({1: 1}, "no specialization constant 1"),
        ({"SHIFT": 1, 0: 1}, "twice, as 'SHIFT' and as 0"),
        ({"SHIFT": 1.0}, "constant 'SHIFT' of .* must be an integer"),
        ({"SHIFT": 2**31}, "must be from -2147483648 to 2147483647"),
        ({"WIDTH": -1}, "must be from 0 to"),
        ({"SCALE": True}, "is a number, and got True"),
        ({"SCALE": 1e39}, "must be from -3.4"),
        ({"FLIP": 0.5}, "is a bool, and got 0.5"),
        ({"FLIP": 2}, "must be True or False"),
        ({"WIDTH": 0}, r"workgroups of \(0, 1, 1\)"),
        ({"WIDTH": 1 << 20}, r"workgroups of \(1048576, 1, 1\)"),
    ],
)
def test_mistakes(device, constants, message):
    with pytest.raises(daxa.UsageError, match=message):
        device.create_compute_pipeline(shader(constants))


def test_the_lengths_of_arrays_are_checked(device):
    sized = kernel(
        "",
        "room[i] = first[i] + last[i];",
        """layout(constant_id = 0) const int ROOM = 1;
        layout(constant_id = 1) const int FIRST = 2;
        layout(constant_id = 2) const int LAST = 2;
        shared float room[ROOM - 1 + ROOM];
        layout(push_constant) uniform Push { float first[FIRST]; float last[LAST + 1]; };""",
    )
    longer = device.create_compute_pipeline(sized.replace(constants={"FIRST": 1, "LAST": 5}))
    assert longer.info().push_constant_size == 8 + 6 * 4
    for constants, message in (
        ({"ROOM": 0}, "an array of -1 elements"),
        ({"ROOM": 1 << 20}, "8,388,604 bytes of shared memory"),
        ({"FIRST": 3}, "runs into what follows it"),
        ({"LAST": 1000}, "4012 bytes of push constants"),
    ):
        with pytest.raises(daxa.UsageError, match=message):
            device.create_compute_pipeline(sized.replace(constants=constants))


@pytest.mark.daxa_features("shader_int64", "shader_float64", "shader_int16", "shader_float16")
def test_narrow_and_wide_numbers(device):
    wide = kernel(
        "daxa_u32 target;",
        """uvec2 a = unpack32(uint64_t(BIG)), b = unpackDouble2x32(FINE);
        uint words[] = uint[](a.x, a.y, b.x, b.y, uint(int(SHORT)), floatBitsToUint(float(HALF)));
        buffers[push.target].words[i] = words[i];""",
        """layout(constant_id = 0) const int64_t BIG = 0;
        layout(constant_id = 1) const double FINE = 0;
        layout(constant_id = 2) const int16_t SHORT = int16_t(0);
        layout(constant_id = 3) const float16_t HALF = float16_t(0);""",
    )
    values, buffer = (-(2**40) - 1, 0.1, -5, 1.5), device.create_buffer(24)
    run(device, wide.replace(constants=dict(enumerate(values))), np.uint32(buffer.index), 6)
    assert device.read_buffer(buffer).tobytes() == struct.pack("<qdif", *values)


EXPRESSIONS = [
    *("A + B", "A - B", "A * B", "-A", "~A", "A / B", "A >> (B & 31)", "A << (B & 31)", "A & B"),
    *("A | B", "A ^ B", "U / V", "U % V", "U >> (V & 31)", "(A & 255) % (B & 15 | 1)"),
    *("A < B ? A : B", "U < V ? 3 : 4", "A >= B ? 1 : 2", "A == B ? 5 : 6", "ivec2(A, B).yx.x"),
]


@pytest.mark.once
def test_computed_constants_agree_with_the_driver(device):
    listed = [f"const uint E{n} = uint({each});" for n, each in enumerate(EXPRESSIONS)]
    source = kernel(
        "daxa_u32 target;",
        "".join(f"buffers[push.target].words[{n}] = E{n};" for n in range(len(listed))),
        "layout(constant_id = 0) const int A = 1; layout(constant_id = 1) const int B = 1;"
        "layout(constant_id = 2) const uint U = 1; layout(constant_id = 3) const uint V = 1;"
        + "".join(listed),
    )
    buffer, random = device.create_buffer(4 * len(listed)), np.random.default_rng(0)
    for a, b in [(-7, 2), (7, -2), (3, 3), *random.integers(-(2**31), 2**31, (5, 2)).tolist()]:
        compiled = daxa.compile_shader(
            source.replace(constants={0: a, 1: b, 2: a % 2**32, 3: b % 2**32})
        )
        module = spirv.Module(compiled.spirv)
        values = spirv.constant_values(module)
        ours = {name: values.get(id) for id, name in module.names().items()}
        run(device, compiled, np.uint32(buffer.index))
        theirs = device.read_buffer(buffer, np.uint32).tolist()
        assert [ours[f"E{n}"] for n in range(len(listed))] == theirs
