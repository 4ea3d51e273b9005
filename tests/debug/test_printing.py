"""Printing from shaders, and `daxa_assert`."""

import re

import pytest

import daxa_core as daxa
from daxa_core.spirv import Module, Op
from support.debugging import Program, compute_shader, fault, in_both_languages, needs_pointers

PRINT = "#define PRINT debugPrintfEXT", "#define PRINT printf"


@in_both_languages
def test_prints_come_in_the_order_of_commands_and_invocations(device, language, capsys):
    body = (
        'PRINT("%u: %d %5.2f %v2f %v3u 0x%x 100%% ü\\n", i, push.n, i / 4.0,'
        " daxa_f32vec2(i, -0.5), daxa_u32vec3(1, 2, i), 255); "
        'PRINT("done");'
    )
    show = Program(device, language, "daxa_i32 n;", body, PRINT, size=2)
    with device.record() as cmd:
        for n in (-1, -2):
            show.record(cmd, 2, n=n)
    assert capsys.readouterr().out == ""
    device.wait_idle()
    assert capsys.readouterr().out == "".join(
        f"{i}: {n} {i / 4:5.2f} {i:f}, -0.500000 1, 2, {i} 0xff 100% ü\ndone\n"
        for n in (-1, -2)
        for i in range(4)
    )


@needs_pointers
@pytest.mark.daxa_features("shader_float64", "shader_float16", "shader_int8")
@in_both_languages
def test_numbers_of_every_width(device, language, capsys):
    body = (
        'PRINT("%lu %ld %lx %.12f %v2lu %g %d", push.big, -int64_t(push.big >> 1), push.big,'
        " push.third, daxa_u64vec2(push.big, 1), float16_t(push.third * 1.5), int8_t(i - 3));"
    )
    big = 2**63 + 5
    Program(device, language, "daxa_u64 big; daxa_f64 third;", body, PRINT)(big=big, third=1 / 3)
    assert capsys.readouterr().out == f"{big} {-(big >> 1)} {big:x} {1 / 3:.12f} {big}, 1 0.5 -3\n"


def test_a_format_that_does_not_fit_its_arguments_still_prints(device, capsys):
    Program(device, "glsl", "", 'PRINT("%d %f %q %d %s", 0.5, 3); PRINT("none", i);', PRINT)()
    assert capsys.readouterr().out == "0.5 3.000000 %q %d %s\nnone\n"


def test_output_is_bounded_and_says_how_much_was_dropped(device, capsys):
    flood = Program(device, "glsl", "", 'PRINT("%u", i);', PRINT, size=64)
    flood(1000)
    *lines, last = capsys.readouterr().out.splitlines()
    dropped = re.fullmatch(r"\[([\d,]+) more prints were dropped\..*\]", last)
    assert 1000 < len(set(lines)) == len(lines) < 20_000
    assert len(lines) + int(dropped[1].replace(",", "")) == 64_000
    flood(1)
    assert capsys.readouterr().out.split() == [str(i) for i in range(64)]


@in_both_languages
def test_a_failed_assertion(device, language, capsys):
    check = Program(device, language, "daxa_u32 n;", "daxa_assert(i != push.n);", size=8)
    check(n=8)
    said = fault(check, n=5)
    assert re.match(r"<source>:\d+ failed daxa_assert\.\n +\d+ \| daxa_assert\(i != push.n\)", said)
    assert "invocation (5, 0, 0)" in said
    assert capsys.readouterr().out == ""


@in_both_languages
def test_with_debugging_off_an_assertion_is_not_evaluated(language):
    shader = compute_shader(language, "daxa_u32 n;", "daxa_assert(i < push.n);")
    for debug in (False, True):
        module = Module(daxa.compile_shader(shader, debug=debug).spirv)
        assert len(module.find_in_code(Op.ULessThan, Op.ExtInst)) == 2 * debug


@in_both_languages
def test_with_debugging_off_a_print_warns_once_and_shows_nothing(daxa_instance, language, capfd):
    with daxa_instance.create_device(debug=False) as device:
        with pytest.warns(daxa.UsageWarning, match="prints.*debug=True.*DAXA_DEBUG=1") as caught:
            for _ in range(2):
                Program(device, language, "", 'PRINT("%u", i);', PRINT)()
        assert len(caught) == 1
    assert capfd.readouterr().out == ""
