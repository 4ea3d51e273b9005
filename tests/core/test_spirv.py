"""The public module that reads, edits and writes SPIR-V."""

import ctypes
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import spirv
from daxa_core.spirv import Capability, Decoration, Module, Op, SpirvError
from daxa_glsl._glslang.locate import find_glslang
from support.debian import debian_file
from support.glsl import compile_glsl
from support.shaders import ADD, add

TRIPLE = (Path(__file__).parents[1] / "matrix/programs/triple.spv").read_bytes()
HEADER = (0x07230203, 0x10600, 0, 10, 0)


def capability_name(number):
    """As Khronos' disassembler in the slangpy wheel has it."""
    words, text = np.uint32([*HEADER, 2 << 16 | Op.Capability, number]), ctypes.c_char_p()
    disassemble = ctypes.CDLL(str(find_glslang())).glslang_disassembleSPIRVWithResult
    disassemble(words.tobytes(), len(words), ctypes.byref(text))
    return text.value.decode().partition("OpCapability")[2].split()[0]


def op_name(number):
    """The validator names an instruction that is cut short."""
    with pytest.raises(daxa.ShaderCompileError) as caught:
        daxa.validate_spirv(np.uint32([*HEADER, 2 << 16 | number]).tobytes())
    return re.search(r"decoding Op(\w+)", str(caught.value))[1]


@pytest.mark.once
def test_every_number_is_the_specifications():
    path = debian_file("include/spirv/unified1/spirv.json")
    known = {e["Name"]: e["Values"] for e in json.loads(path.read_text())["spv"]["enum"]}
    tables = [name for name in spirv.__all__ if name in known]
    assert len(tables) == 14
    for table in tables:
        ours = {k: v for k, v in vars(getattr(spirv, table)).items() if k[0] != "_"}
        theirs = {name.removeprefix("Op" * (table == "Op")): v for name, v in known[table].items()}
        if table in ("MemoryAccess", "ImageOperands"):
            theirs = {name: 1 << bit for name, bit in theirs.items()}
        if name_of := {"Op": op_name, "Capability": capability_name}.get(table):
            # Those that are newer than Debian's headers.
            theirs |= {name_of(v): v for name, v in ours.items() if name not in theirs}
        assert ours == {name: theirs[name] for name in ours}


def test_writing_loses_nothing():
    before = Module(TRIPLE)
    after = Module(bytes(before))
    assert (sorted(after.declarations), after.code) == (sorted(before.declarations), before.code)
    assert bytes(after) == bytes(before)
    (entry,) = after.entry_points()
    assert (entry.model, entry.name) == (spirv.ExecutionModel.GLCompute, "main")
    assert after.functions()[entry.function][0] is after.values()[entry.function]


def test_an_edited_module_runs(device):
    module = Module(daxa.compile_shader(ADD).spirv)
    assert "amount" in module.member_names().values()
    uint = module.declare_type(Op.TypeInt, 32, 0)
    seven = module.declare_constant(uint, 7777)
    assert module.declare_constant(uint, 7777) == seven
    module.add(Op.Name, seven, *spirv.string_words("sévens"))
    module.add_capability(Capability.ImageQuery)
    module.add_extension("SPV_KHR_storage_buffer_storage_class")
    for args in module.find_in_code(Op.IAdd):
        args[3] = seven
    assert Module(bytes(module)).names()[seven] == "sévens"
    buffer = device.create_buffer(data=np.ones(1, np.uint32))
    with device.record() as cmd:
        add(cmd, device.create_compute_pipeline(bytes(module)), buffer, 1)
    assert device.read_buffer(buffer, dtype=np.uint32).tolist() == [7778]
    module.drop_capability(Capability.ImageQuery)
    module.drop_extension("SPV_KHR_storage_buffer_storage_class")
    assert Capability.ImageQuery not in module.capabilities()
    assert "SPV_KHR_storage_buffer_storage_class" not in module.extensions()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("void main() {}", "a str, not bytes"),
        (TRIPLE[:-1], "whole words"),
        (b"#version 450\nvoid main(){}\n\n", "magic number"),
        (TRIPLE[:4] + bytes(4) + TRIPLE[8:], "version"),
        (TRIPLE[:12] + bytes(4) + TRIPLE[16:], "header is damaged"),
        (TRIPLE[:20] + bytes(4), "word 5 is cut short"),
        (TRIPLE[:20] + (1 << 16 | Op.Capability).to_bytes(4, "little"), "word 5 is cut short"),
        (TRIPLE[:-4], "last function"),
        (TRIPLE[:20], "memory model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_malformed_input_says_what_is_wrong(data, cause):
    with pytest.raises(SpirvError, match=f"not valid SPIR-V: .*{cause}") as caught:
        Module(data)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_non_uniform_reaches_the_accessed_operand_and_nothing_else():
    module = Module(
        compile_glsl("""
            layout(set = 1, binding = 0) uniform texture2D many[4];
            layout(set = 1, binding = 1) uniform sampler plain;
            layout(set = 1, binding = 2, r32ui) uniform uimage2D counts[4];
            layout(set = 1, binding = 3) buffer Out { vec4 color; } outs[4];
            vec4 look(texture2D t) { return textureLod(sampler2D(t, plain), vec2(0), 0); }
            void main() {
                uint i = gl_LocalInvocationID.x;
                outs[i].color = look(many[i]);
                imageAtomicAdd(counts[0], ivec2(0), 1u);
            }""").spirv
    )
    tables = [each for each, name in module.names().items() if name in ("many", "outs")]
    spirv.mark_non_uniform(module, tables)
    marked = {each for each, has in module.decorations().items() if Decoration.NonUniform in has}
    assert module.find_in_code(Op.ImageSampleExplicitLod)[0][2] in marked
    assert module.find_in_code(Op.Store)[-1][0] in marked
    assert module.find_in_code(Op.AtomicIAdd)[0][2] not in marked
    assert module.capabilities() - {Capability.Shader} == {
        Capability.ShaderNonUniform,
        Capability.SampledImageArrayNonUniformIndexing,
        Capability.StorageBufferArrayNonUniformIndexing,
    }
