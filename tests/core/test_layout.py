"""Generated structs: numpy, GLSL and HLSL agree on every offset, address and matrix product."""

import itertools
import random
import re

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import HEADER, run

pytestmark = pytest.mark.daxa_features(
    "shader_int64", "shader_float64", "shader_int16", "storage_push_constant16"
)
SEEDS = [*range(3), *(pytest.param(n, marks=pytest.mark.once) for n in range(3, 24))]
COUNT = 3
SCALARS = ["f32", "i32", "u32", "f64", "i64", "u64", "u16"]
ENTRY = {
    "glsl": "layout(local_size_x = 1) in; void main() { uint i = gl_GlobalInvocationID.x;",
    "hlsl": "[numthreads(1, 1, 1)] void main(uint i : SV_DispatchThreadID) {",
}
PRODUCT = {"glsl": "({} * {})", "hlsl": "mul({}, {})"}


def generate(rng, small):
    """Up to three structs, each of which may hold the earlier ones. The last is `S`."""
    structs = {}
    for name in ["A", "B", "S"][rng.randrange(3) :]:
        kinds = [
            lambda: f"daxa_{rng.choice(SCALARS)}",
            lambda: f"daxa_{rng.choice(SCALARS)}vec{rng.randint(2, 4)}",
            lambda: f"daxa_f{rng.choice([32, 32, 64])}mat{rng.randint(2, 4)}x{rng.randint(2, 4)}",
            lambda: "daxa_BufferPtr(daxa_u32)",
            *[lambda inner=inner: inner for inner in structs] * 2,
        ]
        shapes = [(), (), (), (2,)] if small else [(), (), (2,), (3,), (2, 2)]
        members = range(rng.randint(1, 3 if small else 4))
        structs[name] = [(f"m{n}", rng.choice(kinds)(), rng.choice(shapes)) for n in members]
    return structs


def declarations(structs):
    return HEADER + "".join(
        f"struct {name} {{"
        + "".join(f" {kind} {m}{''.join(f'[{n}]' for n in shape)};" for m, kind, shape in members)
        + f" }};\nDAXA_DECL_BUFFER_PTR({name})\n"
        for name, members in structs.items()
    )


def leaves(structs, name="S", path=""):
    """The path and the type of each number, vector, matrix and pointer."""
    for member, kind, shape in structs[name]:
        for index in np.ndindex(shape):
            inner = f"{path}.{member}{''.join(f'[{n}]' for n in index)}"
            yield from leaves(structs, kind, inner) if kind in structs else [(inner, kind)]


def choose(seed, small):
    rng = random.Random(seed)
    while True:
        structs = generate(rng, small)
        file = daxa.load_shared(source=declarations(structs))
        size, found = file.S.layout.size, list(leaves(structs))
        has_matrix = any("mat" in kind for _, kind in found)
        if size <= (112 if small else 2000) and 2 < len(found) < 40 and (has_matrix or seed % 2):
            return structs, file, found


def in_record(record, path):
    """A numpy view of a leaf in an array of one element. A matrix is (rows, columns)."""
    for name, index in re.findall(r"\.(\w+)|\[(\d+)\]", path):
        record = record[name] if name else record[:, int(index)]
    return record["columns"].swapaxes(1, 2) if record.dtype.names else record


def fill(device, file, found, count):
    """Records in which each number is different."""
    records, numbers = np.zeros(count, file.S), itertools.count(1)
    for index, (path, kind) in itertools.product(range(count), found):
        leaf = in_record(records[index : index + 1], path)
        if "Ptr" in kind:
            leaf[...] = device.create_buffer(data=np.uint32(next(numbers)))
        else:
            leaf[...] = np.reshape([next(numbers) for _ in range(leaf.size)], leaf.shape)
    return records


def probes(device, language, found, source, records):
    """Expressions that read each leaf in a shader, and what numpy says they are."""
    for path, kind in found:
        leaf, value = in_record(records, path), source + path
        if "Ptr" in kind:
            held = [device.read_buffer(int(id), np.uint32)[0] for id in leaf]
            yield f"deref({value})", held
        elif "mat" in kind:
            vector = [3, -5, 7, 2][: leaf.shape[2]]
            literal = f"{kind[:8]}vec{len(vector)}({str(vector)[1:-1]})"
            for row in range(leaf.shape[1]):
                yield f"{PRODUCT[language].format(value, literal)}[{row}]", (leaf @ vector)[:, row]
        elif "vec" in kind:
            yield from ((f"{value}[{n}]", leaf[:, n]) for n in range(leaf.shape[1]))
        else:
            yield value, leaf


def evaluate(device, language, structs, members, checks, count, more="", **fields):
    text = f"{declarations(structs)}struct Push {{ daxa_RWBufferPtr(daxa_f32) got; {members} }};\n"
    body = "".join(
        f"deref_i(push.got, i * {len(checks)} + {n}) = float({expression});\n"
        for n, (expression, _) in enumerate(checks)
    )
    source = f"{text}DAXA_DECL_PUSH_CONSTANT(Push, push)\n{ENTRY[language]}\n{body}{more}}}"
    shader = daxa.compile_shader(daxa.Shader(source=source, language=language))
    got, Push = device.create_buffer(4 * count * len(checks)), daxa.load_shared(source=text).Push
    run(device, shader, Push(got=got, **fields), count)
    results = device.read_buffer(got, np.float32).reshape(count, -1).T.tolist()
    for (expression, expected), result in zip(checks, results, strict=True):
        assert result == list(expected), f"{expression} in\n{text}"
    return shader.reflect(), Push


def numpy_offsets(dtype, start=0):
    """Where each leaf starts, with an array as its first element, as reflection lists them."""
    if not dtype.base.names or dtype.base.names == ("columns",):
        return [start]
    fields = (dtype.base.fields[name] for name in dtype.base.names)
    return [each for kind, offset in fields for each in numpy_offsets(kind, start + offset)]


@pytest.mark.parametrize("language", ENTRY)
@pytest.mark.parametrize("seed", SEEDS)
def test_in_push_constants(device, seed, language):
    structs, file, found = choose(seed, small=True)
    records = fill(device, file, found, 1)
    value = file.S.from_bytes(records[0])
    for path, kind in found:
        if "mat" in kind:
            assert np.array_equal(eval(f"value{path}"), in_record(records, path)[0])
    checks = [*probes(device, language, found, "push.s", records), ("push.last", [77])]
    members = "S s; daxa_u32 last;"
    needs, Push = evaluate(device, language, structs, members, checks, 1, s=value, last=77)
    assert [member.offset for member in needs.push_constants] == numpy_offsets(Push.dtype)


@pytest.mark.parametrize("language", ENTRY)
@pytest.mark.parametrize("seed", SEEDS)
def test_through_indexed_pointers(device, seed, language):
    structs, file, found = choose(seed, small=False)
    records = fill(device, file, found, COUNT)
    source, copy = device.create_buffer(data=records), device.create_buffer(records.nbytes)
    checks = list(probes(device, language, found, "deref_i(push.source, i)", records))
    steps = np.arange(COUNT) * records.strides[0]
    for moved in ("advance(push.source, i)", "push.source + i"):
        checks.append((f"uint(as_address({moved}) - as_address(push.source))", steps))
    members = "daxa_BufferPtr(S) source; daxa_RWBufferPtr(S) copy;"
    more = "deref_i(push.copy, i) = deref_i(push.source, i);"
    evaluate(device, language, structs, members, checks, COUNT, more, source=source, copy=copy)
    assert np.array_equal(device.read_buffer(copy), device.read_buffer(source))
