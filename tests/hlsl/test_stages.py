"""Every stage, and the choice of the entry point."""

from pathlib import Path

import pytest

import daxa_core as daxa
from support.glsl import operands
from support.hlsl import compile_hlsl, main, refused

pytestmark = pytest.mark.once

ALL_STAGES = Path(__file__).with_name("all_stages.slang")
ENTRY_POINT = 15


def marked(name, size):
    return f'[shader("compute")]\n[numthreads({size}, 1, 1)]\nvoid {name}() {{}}\n'


def size_of(text, **options):
    return compile_hlsl(text, **options).reflect().local_size[0]


@pytest.mark.parametrize("stage", daxa.ShaderStage, ids=lambda stage: stage.name)
def test_one_file_serves_every_stage(stage):
    compiled = daxa.compile_shader(ALL_STAGES, stage=stage, cache=False)
    assert compiled.stage == stage
    assert len(operands(compiled, ENTRY_POINT)) == 1


def test_main_is_the_default_and_a_name_beats_it():
    text = marked("other", 2) + main(threads=3)
    assert size_of(text) == 3
    assert size_of(text, entry_point="other") == 2


def test_main_of_another_stage_is_passed_over():
    text = '[shader("pixel")] float4 main() : SV_Target { return 1; }\n' + marked("work", 5)
    assert size_of(text) == 5


def test_the_preprocessor_chooses_among_functions():
    text = f"#if FAST\n{marked('fast', 2)}#elif SLOW\n{marked('slow', 3)}#else\n{main()}#endif\n"
    assert size_of(text, defines={"FAST": 0, "SLOW": 1}) == 3


def test_a_macro_may_make_the_entry_point():
    text = '#define KERNEL(N) [shader("compute"), numthreads(N, 1, 1)] void run_##N() {}\nKERNEL(6)'
    assert size_of(text + '\nvoid say() { printf("void main() [shader"); }') == 6


def test_neither_a_method_nor_a_string_passes_for_main():
    text = 'struct Job { void main() { printf("} void main ("); } };\n'
    assert size_of(text + marked("work", 4)) == 4


def test_an_entry_point_in_a_namespace():
    text = f"namespace done {{}} namespace a::b {{ namespace c {{ {marked('work', 4)} }} }}"
    assert size_of(text) == size_of(text, entry_point="a::b::c::work") == 4
    assert "a::b::c::work (compute)" in str(refused(text, entry_point="work"))


def test_two_functions_of_a_stage_need_a_name():
    message = str(refused(marked("first", 1) + marked("second", 1)))
    assert "entry_point=" in message
    assert "first (compute), second (compute)" in message


@pytest.mark.parametrize("name", ["frist", "-o first"])
def test_an_unknown_name_lists_the_known_ones(name):
    message = str(refused(marked("first", 1), entry_point=name))
    assert f"no function '{name}'" in message
    assert "first (compute)" in message


def test_a_function_of_the_wrong_stage_is_refused():
    error = refused(marked("work", 1), "fragment", entry_point="work")
    assert "attribute that specifies the 'compute' stage" in str(error)
    assert "no entry point for this stage" in str(refused(marked("work", 1), "fragment"))
