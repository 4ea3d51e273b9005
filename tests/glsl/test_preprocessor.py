"""Macros and conditions mean what they mean in C, and in glslang's own preprocessor."""

import random
import re

import pytest

from daxa_glsl._preprocessor.conditions import evaluate
from daxa_glsl._preprocessor.macros import Macros
from daxa_glsl._preprocessor.tokens import TOKEN, split
from support.glsl import compile_glsl, workgroup

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    ("definitions", "text", "expected"),
    [
        ("A B + A; B A", "A", "A + A"),
        ("F(x) x + F(x)", "F(F(1))", "1 + F(1) + F(1 + F(1))"),
        ("F(x) [x]; G F", "G (1) G + F", "[1] F + F"),
        ("F(x) x * G; G(x) F(x)", "F(2)(9)", "2 * 9 * G"),
        ("J(a, b) a##b; K(a, b) J(a, b); N 3", "J(N, N) K(N, N) J(, N) J(,)", "NN 33 3"),
        ("J(a, b, c) x a##b##c y", "J(1,,2) J(,,2) J(1 2, 3 4, 5)", "x 12 y x 2 y x 1 23 45 y"),
        ("S(x) #x; N 3", r'S(N + "\n")', r'"N + \"\\n\""'),
        ("V(a, ...) a(__VA_ARGS__)", "V(f) V(g, 1, (2, 3))", "f() g(1, (2, 3))"),
        ("E; F() 1; P (x)", "E F() P E", "1 (x)"),
        ("L __LINE__; F(x) x", "F(a\n) L\nL", "a\n1\n2"),
        ("N 3", "N.xx 1.0e-3lf 0xE+N a<<=N", "3 .xx 1.0e-3lf 0xE + 3 a <<= 3"),
    ],
)
def test_expansion(definitions, text, expected):
    macros = Macros()
    for definition in definitions.split("; "):
        macros.define(definition)
    assert macros.expand(TOKEN.findall(text)) == TOKEN.findall(expected)


def test_comments_and_splices_keep_the_lines():
    text = (
        'a/**/b // c \\\nd\n#define A 1 /* e\n*/ + 2\nlo\\\nng "//" /*\n*/ f\n # include <a//b>\n'
    )
    run, definition, second, include, _ = split(text)
    assert [token for token in run.tokens if token != "\n"] == ["a", "b"]
    assert (definition.line, definition.text.split()) == (3, ["A", "1", "+", "2"])
    assert second == (5, ["long", "\n", '"//"', "\n", "f", "\n"])
    assert include == (8, "include", "<a//b>")


def test_random_conditions_have_the_value_that_glslang_folds_them_to():
    rng = random.Random(12)

    def expression(depth):
        if not depth:
            return rng.choice(["0", "1", "7", "010", "0x1F", "2147483647"])
        left, right = expression(depth - 1), expression(rng.randrange(depth))
        return rng.choice(
            [
                f"{left} {rng.choice('+-*&|^')} {right}",
                f"{rng.choice('-~')}({left})",
                f"({left}) / {rng.choice(['3', '-5'])}",
                f"(({left}) {rng.choice(['<<', '>>'])} 3)",
                f"int(({left}) {rng.choice(['<', '>=', '==', '!='])} ({right}))",
            ]
        )

    cases = [expression(4) for _ in range(200)]
    values = [evaluate(TOKEN.findall(each.replace("int", "")), int) for each in cases]
    wrong = " + ".join(
        f"int(({c}) != int({v % 2**32}u))" for c, v in zip(cases, values, strict=True)
    )
    assert compile_glsl(workgroup(f"1 + {wrong}")).reflect().local_size[0] == 1


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("defined A && !defined(B) && D && UNKNOWN == 0", True),
        ("0 && 1 / 0 || (1 ? -7 % 3 : 1 % 0) == -1", True),
        ("VULKAN == 100 && GL_COMPUTE_SHADER && defined GL_EXT_buffer_reference", True),
        ("defined GL_FRAGMENT_SHADER || defined GL_ES", False),
    ],
)
def test_conditions(condition, holds):
    text = f"""#define A
        #define D defined(A)
        #if 0
        # if it's dead, 1 / 0
        # else
        #  error
        # endif
        #elif {condition}
        #define N 2
        #elif 1
        #define N 1
        #else
        #error
        #endif
    """
    assert compile_glsl(text + workgroup("N")).reflect().local_size[0] == 1 + holds


def test_only_what_is_reached_counts():
    doubling = "".join(f"#define R{n + 1}(x) R{n}(x) R{n}(x)\n" for n in range(40))
    twice = (
        "#ifdef __cplusplus\n#pragma once\n#endif\n#ifdef SEEN\n#define N 3\n#endif\n#define SEEN"
    )
    text = f"#define R0(x) x\n{doubling}#define NAME <a.h>\n#include NAME\n#include NAME\n"
    shader = compile_glsl(text + workgroup("N R2(+ 1)"), virtual_files={"a.h": twice})
    assert shader.reflect().local_size[0] == 7


def test_a_place_in_the_source_can_be_named():
    text = "#extension GL_EXT_debug_printf : require\nvoid main() { debugPrintfEXT(__FILE__); }"
    assert re.search(b"my name\0", compile_glsl(text, name="my name").spirv)
