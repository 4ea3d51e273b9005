"""Specialization constants across reloads."""

import daxa_core as daxa

DECLARATIONS = {"glsl": "layout(constant_id = 1) const", "hlsl": "[[vk::constant_id(1)]] const"}


def test_a_reload_keeps_the_values(each_language):
    project = each_language
    declare = DECLARATIONS[project.language]
    project.write_main(f"{declare} uint STEP = 1;", "STEP + push.add")
    shader = daxa.Shader(project.main, constants={"STEP": 20})
    project.pipeline = project.manager.add_compute_pipeline(shader)
    assert project.run() == 20

    project.write_main(f"{declare} uint PACE = 1;", "PACE + push.add")
    (error,) = project.errors()
    assert "no specialization constant 'STEP'" in str(error)
    assert project.run() == 20

    project.write_main(f"{declare} uint STEP = 1;", "3 * STEP + push.add")
    assert project.errors() == [None]
    assert project.run() == 60
