"""The macros and types that shared files rely on are there, and alike, in every language."""

import pytest

import daxa_core as daxa
from support import glsl, hlsl

pytestmark = pytest.mark.once

STAGES = """COMPUTE VERTEX TESSELATION_CONTROL TESSELATION_EVALUATION FRAGMENT TASK MESH
    RAYGEN ANY_HIT CLOSEST_HIT MISS INTERSECTION CALLABLE GEOMETRY"""
BINDINGS = """STORAGE_BUFFER STORAGE_IMAGE SAMPLED_IMAGE SAMPLER BUFFER_DEVICE_ADDRESS_BUFFER
    ACCELERATION_STRUCTURE"""
VALUES = {
    **{f"SHADER_STAGE_{name}": n for n, name in enumerate(STAGES.split())},
    **{f"{name}_BINDING": n for n, name in enumerate(BINDINGS.split())},
    **{f"UNIFORM_BUFFER_SLOT{n}": n for n in range(8)},
    **{"LANGUAGE_C": 0, "LANGUAGE_CPP": 0, "LANGUAGE_GLSL": 2, "LANGUAGE_SLANG": 3},
    **{"LANGUAGE_HLSL": 3, "SHADERLANG_GLSL": 1, "SHADERLANG_SLANG": 2, "SHADERLANG_HLSL": 2},
    "GPU_TABLE_SET_BINDING": 0,
}
OWN_VALUES = {
    "host": {"SHADER": 0, "LANGUAGE": 0},
    "glsl": {"SHADER": 1, "LANGUAGE": 2, "SHADERLANG": 1},
    "hlsl": {"SHADER": 1, "LANGUAGE": 3, "SHADERLANG": 2},
}
SCALARS = ["b32", "f16", "f32", "f64", *(sign + str(b) for sign in "iu" for b in (8, 16, 32, 64))]
TYPES = [
    *(name + tail for name in SCALARS for tail in ("", "vec1", "vec2", "vec3", "vec4")),
    *(f"{name}mat{c}x{r}" for name in ("f32", "f64") for c in "234" for r in "234"),
    *("BufferId", "ImageViewId", "SamplerId", "ImageViewIndex"),
]


@pytest.mark.parametrize("language", OWN_VALUES)
def test_values_and_types(tmp_path, language):
    text = glsl.DAXA
    for name, value in (VALUES | OWN_VALUES[language]).items():
        text += f"#if !defined(DAXA_{name}) || DAXA_{name} != {value}\n#error {name}\n#endif\n"
    spellings = ["daxa_{}", "daxa_BufferPtr(daxa_{})", "daxa_RWBufferPtr(daxa_{})"]
    spellings += [] if language == "glsl" else ["daxa::{}"]
    types = [spelling.format(name) for spelling in spellings for name in TYPES]
    text += f"struct All {{ {''.join(f'{kind} m{n};' for n, kind in enumerate(types))} }};\n"
    if language == "host":
        (tmp_path / "all.inl").write_text(text)
        assert len(daxa.load_shared(tmp_path / "all.inl").All.dtype.names) == len(types)
    else:
        text += {"glsl": glsl, "hlsl": hlsl}[language].workgroup("DAXA_LANGUAGE")
        shader = daxa.compile_shader(daxa.Shader(source=text, language=language))
        assert shader.reflect().local_size[0] == OWN_VALUES[language]["LANGUAGE"]
