"""Pointers on the device, against numpy."""

import numpy as np
import pytest

import daxa_core as daxa
from support import hlsl
from support.glsl import DAXA, glsl, run

pytestmark = pytest.mark.daxa_features("shader_int64")

COUNT = 4
STEPS = {
    "glsl": ["deref_i(P, N)", "deref(advance(P, N))", "deref(P + N)", "deref(P[N])"],
    "hlsl": ["deref_i(P, N)", "deref(advance(P, N))", "deref(P + N)", "P[N]"],
}
# Each has a stride that is not its size rounded up to 4, or is one that glslang stores in parts.
STRUCTS = """
struct Padded { daxa_u64 a; daxa_u32 b; };
DAXA_DECL_BUFFER_PTR(Padded)
struct Nested { Padded i; daxa_u32 c; Padded items[2]; daxa_u32 d; };
DAXA_DECL_BUFFER_PTR(Nested)
struct Small { daxa_u16 a; daxa_u8 b[3]; };
DAXA_DECL_BUFFER_PTR(Small)
struct Overaligned { daxa_f32vec3 a; };
DAXA_DECL_BUFFER_PTR_ALIGN(Overaligned, 16);
struct Flagged { daxa_b32 on; daxa_f32vec3 a; daxa_f32vec4 b; daxa_f32mat3x2 m; daxa_u32 c; };
DAXA_DECL_BUFFER_PTR(Flagged)
"""
POINTEES = ["Padded", "Nested", "Small", "Overaligned", "Flagged"]
POINTEES += ["daxa_u8", "daxa_f16vec3", "daxa_f64vec3", "daxa_f32mat3x3", "daxa_ImageViewIndex"]


def dispatch(device, tmp_path, text, body, language="glsl"):
    """The declarations of `text`, and a function that runs `body` with its `Push`."""
    (tmp_path / "shared.inl").write_text(DAXA + text)
    shared = daxa.load_shared(tmp_path / "shared.inl")
    head = f"{DAXA}{text}\nDAXA_DECL_PUSH_CONSTANT(Push, push)\n"
    main = f"layout(local_size_x = {COUNT}) in; void main() {{ uint i = gl_LocalInvocationID.x;"
    if language == "glsl":
        shader = glsl(f"{head}{main}{body} }}")
    else:
        shader = hlsl.hlsl(head + hlsl.main(body, COUNT))
    return shared, lambda **fields: run(device, shader, shared.Push(**fields))


def numbered(dtype, count):
    """An array in which each number differs from its neighbours."""
    array = np.zeros(count, dtype)

    def fill(part, name):
        for inner in part.dtype.names or ():
            fill(part[inner], inner)
        if not part.dtype.names:
            part[...] = np.arange(1, part.size + 1).reshape(part.shape) % (
                2 if name == "on" else 251
            )

    fill(array, "")
    return array


@pytest.mark.daxa_features("storage_buffer_8bit_access", "shader_float16", "shader_float64")
@pytest.mark.parametrize("language", STEPS)
def test_every_step_is_numpys_stride(device, tmp_path, language):
    """Invocation `i` copies from a pointer that it steps forwards, to one that it steps back."""
    text, body, total = STRUCTS, "", COUNT * len(STEPS[language])
    for n, pointee in enumerate(POINTEES):
        text += f"struct Holder{n} {{ {pointee} held; }};\n"
        for row, step in enumerate(STEPS[language]):
            source = f"daxa_BufferPtr({pointee})(push.sources[{n}])"
            end = f"advance(daxa_RWBufferPtr({pointee})(push.targets[{n}]), {total})"
            body += step.replace("N", f"(-int(i) - {row * COUNT + 1})").replace("P", end) + " = "
            body += step.replace("N", f"(i + {row * COUNT})").replace("P", source) + ";\n"
    arrays = f"sources[{len(POINTEES)}], targets[{len(POINTEES)}]"
    text += f"struct Push {{ daxa_DeviceAddress {arrays}; }};"
    shared, go = dispatch(device, tmp_path, text, body, language)
    data = [numbered(getattr(shared, f"Holder{n}").dtype, total) for n in range(len(POINTEES))]
    targets = [device.create_buffer(size=each.nbytes) for each in data]
    go(sources=[device.create_buffer(data=each) for each in data], targets=targets)
    for pointee, target, sent in zip(POINTEES, targets, data, strict=True):
        assert (device.read_buffer(target, sent.dtype) == sent[::-1]).all(), pointee


@pytest.mark.parametrize("language", STEPS)
def test_a_linked_list_from_ids_and_addresses(device, tmp_path, language):
    text = """
        DAXA_FWD_DECL_BUFFER_PTR(Node)
        struct Node { daxa_BufferPtr(Node) next; daxa_BufferPtr(daxa_u32) number; };
        DAXA_DECL_BUFFER_PTR(Node)
        struct Push { daxa_BufferPtr(daxa_BufferId) heads; daxa_RWBufferPtr(daxa_u64vec3) found; };
    """
    body = """
        daxa_BufferId id = deref_i(push.heads, i);
        daxa_BufferPtr(Node) node = daxa_BufferPtr(Node)(daxa_id_to_address(id));
        deref_i(push.found, i).x = as_address(node);
        deref_i(push.found, i).y = daxa_buffer_id_to_index(id);
        for (; as_address(node) != 0; node = deref(node).next)
            deref_i(push.found, i).z += deref(deref(node).number);"""
    shared, go = dispatch(device, tmp_path, text, body, language)
    nodes = []
    for n in range(COUNT):
        number = device.create_buffer(data=np.array([10**n], np.uint32))
        node = shared.Node(next=nodes[-1] if nodes else 0, number=number)
        nodes.append(device.create_buffer(data=node))
    found = device.create_buffer(data=np.zeros((COUNT, 3), np.uint64))
    go(heads=device.create_buffer(data=np.array(nodes, np.uint64)), found=found)
    assert device.read_buffer(found, np.uint64).reshape(COUNT, 3).tolist() == [
        [device.get_buffer_device_address(node), node % 2**20, total]
        for node, total in zip(nodes, (1, 11, 111, 1111), strict=True)
    ]


def test_a_reference_with_qualifiers_and_an_unsized_array(device, tmp_path):
    text = """
        #if DAXA_SHADER
        DAXA_DECL_BUFFER_REFERENCE List { coherent daxa_u32 count; daxa_u32 items[]; };
        #endif
        DAXA_DECL_BUFFER_REFERENCE_ALIGN(16) Tint { daxa_u32vec4 color; };
        struct Push { Tint tint; daxa_DeviceAddress list; };
    """
    body = "List list = List(push.list); list.items[atomicAdd(list.count, 1)] = push.tint.color[i];"
    shared, go = dispatch(device, tmp_path, text, body)
    items = device.create_buffer(data=np.zeros(1 + COUNT, np.uint32))
    go(tint=device.create_buffer(data=shared.Tint(color=(5, 6, 7, 8))), list=items)
    count, *found = device.read_buffer(items, np.uint32)
    assert (count, sorted(found)) == (COUNT, [5, 6, 7, 8])


@pytest.mark.parametrize(("language", "add"), [("glsl", "atomicAdd"), ("hlsl", "InterlockedAdd")])
def test_a_write_through_a_read_only_pointer_works_as_in_daxa(device, tmp_path, language, add):
    text = "struct Push { daxa_BufferPtr(daxa_u32) numbers; };"
    body = "deref_i(push.numbers, i + 1) = 7;"
    body += f"{add}(deref(push.numbers), deref_i(push.numbers, i + 1));"
    numbers = device.create_buffer(data=np.zeros(1 + COUNT, np.uint32))
    with pytest.warns(daxa.ShaderWarning, match="daxa_RWBufferPtr"):
        dispatch(device, tmp_path, text, body, language)[1](numbers=numbers)
    assert device.read_buffer(numbers, np.uint32).tolist() == [28, 7, 7, 7, 7]


def test_a_function_takes_either_kind_of_pointer(device, tmp_path):
    text = """
        struct Pair { daxa_u32 both[2]; };
        DAXA_DECL_BUFFER_PTR(Pair)
        struct Push { daxa_RWBufferPtr(Pair) pair; daxa_RWBufferPtr(daxa_u32) numbers; };
        #if DAXA_SHADER
        uint first(daxa_BufferPtr(Pair) pointer) { return deref(pointer).both[0]; }
        uint second(const daxa_BufferPtr(daxa_u32) pointer) { return deref_i(pointer, 1); }
        #endif
    """
    body = "deref_i(push.numbers, 2 + i) = first(push.pair) * i + second(push.numbers);"
    numbers = device.create_buffer(data=np.uint32([10, 3, 0, 0, 0, 0]))
    dispatch(device, tmp_path, text, body)[1](pair=numbers, numbers=numbers)
    assert device.read_buffer(numbers, np.uint32).tolist() == [10, 3, 3, 13, 23, 33]
