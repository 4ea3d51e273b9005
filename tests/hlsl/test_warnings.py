"""What Slang's warnings reach the user, and what becomes of `daxa_BufferPtr`."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core.spirv import Decoration, Module, Op
from support.hlsl import DAXA, compile_hlsl, main, pushed, run


def warnings_of(text, stage=None, **options):
    with pytest.warns(daxa.ShaderWarning):
        return compile_hlsl(text, stage, **options).warnings


@pytest.mark.once
def test_an_ignored_attribute_warns_at_its_line():
    text = "\n[[vk::made_up]] RWStructuredBuffer<uint> cells;\n" + main("cells[0] = 1;")
    (warning,) = warnings_of(text)
    assert warning[:2] == ("<source>", 2)
    assert "made_up" in warning.message and "ignored" in warning.message
    text = 'float4 main([[vk::builtin("DrawIndex")]] uint n : N) : SV_Position { return n; }'
    assert "SV_DrawIndex" in warnings_of(text, "vertex")[0].message


@pytest.mark.once
def test_routine_code_and_our_headers_give_no_warning():
    text = f"""{DAXA}#include <daxa/utils/task_graph.inl>
        #if NEVER_DEFINED
        #endif
        struct Base {{ float x; }}; struct Derived : Base {{ float y; }};
        RWStructuredBuffer<int> cells : register(u0, space2);
    """
    body = "float x = i; int n = x * 0.5; double wide = x; if (wide) cells[0] = WaveActiveSum(n);"
    assert compile_hlsl(text + main(body)).warnings == ()


@pytest.mark.once
def test_a_shader_record_in_the_spelling_of_dxc():
    text = """struct Paint { float k; };
        [[vk::shader_record_ext]] ConstantBuffer<Paint> paint;
        void main(inout Paint ray) { ray = paint; }"""
    assert compile_hlsl(text, "miss").reflect().bindings == ()


POINTERS = f"""{DAXA}
struct Row {{ float4x4 matrix; float cells[3]; daxa_BufferPtr(float) next; }};
namespace inner {{ struct Links {{ daxa_BufferPtr(Row) rows, both[2]; float* result; }}; }}
struct Push {{ inner::Links links; daxa_RWBufferPtr(Row) rows; }};
DAXA_DECL_PUSH_CONSTANT(Push, push)
float cell(Row* row, uint n) {{ return row.cells[n]; }}
void clear(float* cell) {{ *cell = 0; }}
"""


def loads(body):
    """How many loads from addresses the driver is told are read-only, and how many there are."""
    module = Module(compile_hlsl(POINTERS + main(body)).spirv)
    values, types, marks = module.values(), module.types(), module.member_decorations()

    def is_marked(pointer):
        chain = values[pointer]
        struct = chain.op == Op.AccessChain and types[values[chain.args[2]].args[0]].args[2]
        return Decoration.NonWritable in marks[struct, 0]

    pointers = [args[2] for args in module.find_in_code(Op.Load) if args[3:]]
    return sum(map(is_marked, pointers)), len(pointers)


@pytest.mark.once
@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("cell(push.links.rows + i, i) + push.links.both[i].cells[0]", (2, 2)),
        ("*push.links.rows.next + push.rows.cells[0]", (2, 3)),
        ("cell(push.links.rows, i) + cell(push.rows, i)", (0, 1)),
        ("(i > 3 ? push.links.rows : push.rows).cells[0]", (0, 1)),
    ],
)
def test_only_loads_that_surely_come_from_a_buffer_ptr_are_read_only(value, expected):
    assert loads(f"push.links.result[i] = {value};") == expected


@pytest.mark.once
def test_a_field_that_is_written_through_is_not_read_only():
    with pytest.warns(daxa.ShaderWarning, match=r"inner\.Links\.rows") as caught:
        assert loads(
            "clear(&push.links.rows.cells[0]); *push.links.result = cell(push.links.rows, i);"
        ) == (0, 1)
    assert "<source>:8" in str(caught[0].message)


@pytest.mark.daxa_features("shader_int64")
def test_a_write_through_a_buffer_ptr_warns_and_works(device):
    text = pushed("daxa_BufferPtr(daxa_f32mat4x4) matrix; daxa_BufferPtr(daxa_f32vec4) rows;")
    text += main("\nderef_i(push.rows, i) = deref(push.matrix)[i];", threads=4)
    matrix = np.arange(16, dtype=np.float32).reshape(4, 4)
    buffers = device.create_buffer(data=matrix.T.copy()), device.create_buffer(64)
    with pytest.warns(daxa.ShaderWarning, match=r"<source>:5: .*Push\.rows.*daxa_RWBufferPtr"):
        run(device, text, [device.get_buffer_device_address(each) for each in buffers])
    assert (device.read_buffer(buffers[1], np.float32).reshape(4, 4) == matrix).all()
