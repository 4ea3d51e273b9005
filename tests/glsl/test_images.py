"""Every family of image macros, with ids that differ between invocations.

A device with no 64-bit integers runs the same shaders with indices.
"""

import numpy as np
import pytest

import daxa_core as daxa
from support.glsl import DAXA, KINDS, compile_glsl, filled, glsl, operands, run_with_ids

COUNT = 4
FORMATS = {"": "R32G32B32A32_SFLOAT", "i": "R32G32B32A32_SINT", "u": "R32G32B32A32_UINT"}
# The last texel of each kind of image: to fetch or store, and to sample.
LAST = {
    "1D": ("1", "0.75"),
    "1DArray": ("ivec2(1)", "vec2(0.75, 1)"),
    "2D": ("ivec2(1)", "vec2(0.75)"),
    "2DArray": ("ivec3(1)", "vec3(0.75, 0.75, 1)"),
    "3D": ("ivec3(1)", "vec3(0.75)"),
    "Cube": ("ivec3(1, 1, 5)", "vec3(-0.5, -0.5, -1)"),
    "CubeArray": ("ivec3(1, 1, 11)", "vec4(-0.5, -0.5, -1, 1)"),
    "2DMS": ("ivec2(1), 3", None),
    "2DMSArray": ("ivec3(1), 3", None),
}
# A texel for each of FORMATS and each invocation. Only the unsigned ones are all positive.
TEXELS = np.arange(3 * COUNT * 4).reshape(3, COUNT, 4) * [[[-0.5]], [[-3]], [[7]]]


def images_of(device, kind):
    """By format and invocation: images whose last texel, at least, is that of TEXELS."""
    images, views = [], []
    for format, texels in zip(FORMATS.values(), TEXELS, strict=True):
        values = (texels if "FLOAT" in format else texels.astype(int)).tolist()
        made, seen = filled(device, kind, format, values)
        for image in () if "MS" in kind else made:
            data = device.read_image(image)
            data.reshape(-1, 4)[:-1] = 999
            device.write_image(image, data)
        images.append(made)
        views.append(seen)
    return images, views


def fetches(kind):
    place = LAST[kind][0] if "MS" in kind else f"{LAST[kind][0]}, 0"
    return [f"texelFetch(daxa_{p}texture{kind}(VIEW({n})), {place})" for n, p in enumerate(FORMATS)]


def on_kinds(*features):
    def case(kind):
        needs = [*features, *(["shader_storage_image_multisample"] if "MS" in kind else [])]
        return pytest.param(kind, marks=pytest.mark.daxa_features(*needs))

    return pytest.mark.parametrize("kind", [case(kind) for kind in KINDS])


@pytest.mark.parametrize("kind", KINDS)
def test_textures_and_samplers(device, kind):
    _, views = images_of(device, kind)
    samplers = [device.create_sampler(filter="NEAREST", mip_filter="NEAREST")] * COUNT
    texel, position = LAST[kind]
    read = f"texelFetch(%s, {texel})" if "MS" in kind else f"textureLod(%s, {position}, 0)"
    reads = [] if "Cube" in kind else fetches(kind)  # GLSL fetches from no cube.
    for combine in (
        "daxa_{p}sampler{kind}(VIEW({n}), SAMPLER(3))",
        "{p}sampler{kind}(daxa_{p}texture{kind}(VIEW({n})), daxa_sampler(SAMPLER(3)))",
    ):
        reads += [read % combine.format(p=p, n=n, kind=kind) for n, p in enumerate(FORMATS)]
    found = run_with_ids(device, [*views, samplers], reads)
    assert (found.reshape(-1, *TEXELS.shape) == TEXELS).all()


@on_kinds("shader_storage_image_read_without_format")
def test_loads(device, kind):
    _, views = images_of(device, kind)
    loads = [
        f"imageLoad(daxa_{p}image{kind}(VIEW({n})), {LAST[kind][0]})" for n, p in enumerate(FORMATS)
    ]
    assert (run_with_ids(device, views, loads) == TEXELS).all()


@on_kinds()
def test_stores(device, kind):
    images, views = images_of(device, kind)
    body = "".join(
        f"imageStore(daxa_{p}image{kind}(VIEW({n})), {LAST[kind][0]}, {p}vec4(i, {n}, 5, 6));"
        for n, p in enumerate(FORMATS)
    )
    run_with_ids(device, views, body=body)
    if "MS" in kind:  # Only a shader can read those.
        last = run_with_ids(device, views, fetches(kind))
    else:
        texels = np.array([[device.read_image(i).reshape(-1, 4) for i in row] for row in images])
        assert (texels[:, :, :-1] == 999).all()
        last = texels[:, :, -1]
    assert last.tolist() == [[[i, n, 5, 6] for i in range(COUNT)] for n in range(3)]


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        ("1D", "vec3(0.5)"),
        ("1DArray", "vec3(0.5, 1, 0.5)"),
        ("2D", "vec3(0.5)"),
        ("2DArray", "vec4(0.5, 0.5, 1, 0.5)"),
        ("Cube", "vec4(1, 0, 0, 0.5)"),
        ("CubeArray", "vec4(1, 0, 0, 1), 0.5"),
    ],
)
def test_shadow_samplers(device, kind, arguments):
    if kind.startswith("1D"):
        try:
            device.describe_image(format="D32_SFLOAT", size=4)
        except daxa.FeatureError:
            pytest.skip("the driver lacks 1D depth images")
    _, views = filled(device, kind, "D32_SFLOAT", [0.25, 0.25, 0.75, 0.75])
    samplers = [device.create_sampler(compare=op) for op in ("LESS", "GREATER")] * 2
    reads = [
        f"texture(daxa_sampler{kind}Shadow(VIEW(0), SAMPLER(1)), {arguments})",
        f"texture(sampler{kind}Shadow(daxa_texture{kind}(VIEW(0)), "
        f"daxa_samplerShadow(SAMPLER(1))), {arguments})",
    ]
    assert run_with_ids(device, [views, samplers], reads)[..., 0].tolist() == [[0, 1, 1, 0]] * 2


@pytest.mark.parametrize(
    "wide", [False, pytest.param(True, marks=pytest.mark.daxa_features("shader_int64"))]
)
def test_samplers_that_differ_and_tables_of_ones_own(device, wide):
    device.destroy_image(device.create_image(format="R32_SFLOAT", size=(1, 1)))  # A new version.
    ramps = np.array([10, 20, 30, 40], np.float32) + np.arange(COUNT, dtype=np.float32)[:, None]
    views = [device.create_image(data=ramp[None, :, None]).default_view() for ramp in ramps]
    modes = ["REPEAT", "MIRRORED_REPEAT", "CLAMP_TO_EDGE", "CLAMP_TO_BORDER"]
    samplers = [device.create_sampler(filter="NEAREST", address_mode=mode) for mode in modes]
    declarations = """
        DAXA_SAMPLED_IMAGE_LAYOUT uniform texture2D textures[];
        DAXA_SAMPLER_LAYOUT uniform sampler samplers[];
        DAXA_STORAGE_IMAGE_LAYOUT uniform image2D images[];
        DAXA_STORAGE_IMAGE_LAYOUT_WITH_FORMAT(r32f) uniform image2D floats[];
        #define AT(TABLE) TABLE[nonuniformEXT(daxa_image_view_id_to_index(VIEW(0)))]
        vec4 far(texture2D t, sampler s) { return textureLod(sampler2D(t, s), vec2(1.3, 0.5), 0); }
    """
    reads = [
        "textureLod(daxa_sampler2D(VIEW(0), SAMPLER(1)), vec2(1.3, 0.5), 0)",
        "far(daxa_texture2D(VIEW(0)), daxa_sampler(SAMPLER(1)))",
        "far(AT(textures), samplers[nonuniformEXT(daxa_sampler_id_to_index(SAMPLER(1)))])",
        "imageLoad(AT(floats), ivec2(0))",
        "imageSize(AT(images)).x",
    ]
    found = run_with_ids(device, [views, samplers], reads, declarations=declarations, wide=wide)
    assert found[..., 0].tolist() == [*[[20, 31, 42, 0]] * 3, [10, 11, 12, 13], [4] * COUNT]


@pytest.mark.parametrize(
    "text",
    [
        "DAXA_DECL_PUSH_CONSTANT(daxa_ImageViewId, v) void main() { imageSize(daxa_image2D(v)); }",
        "DAXA_DECL_PUSH_CONSTANT(daxa_RWBufferPtr(int), p) void main() { deref(p) = 1; }",
    ],
    ids=["id", "pointer"],
)
def test_ids_and_pointers_need_64_bit_integers(device, text):
    if device.features.shader_int64:
        assert device.create_compute_pipeline(glsl(DAXA + text)).shaders
    else:
        with pytest.raises(daxa.FeatureError, match="shader_int64"):
            device.create_compute_pipeline(glsl(DAXA + text))


@pytest.mark.once
def test_64_bit_images_have_the_formats_that_atomics_need():
    """No software driver has them, so this goes only as far as the module."""
    body = "".join(
        f"imageAtomicMax(daxa_{p}64image{kind}(id), {LAST[kind][0]}, {number}64_t(1));"
        for kind in KINDS
        for p, number in (("i", "int"), ("u", "uint"))
    )
    text = f"{DAXA}DAXA_DECL_PUSH_CONSTANT(daxa_ImageViewId, id) void main() {{ {body} }}"
    images = operands(compile_glsl(text, defines={"DAXA_IMAGE_INT64": 1}), 25)
    assert sorted(image[7] for image in images) == [40] * len(KINDS) + [41] * len(KINDS)
