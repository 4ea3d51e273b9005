"""Accessors, with ids that differ between invocations."""

import numpy as np
import pytest

import daxa_core as daxa
from support.glsl import DAXA, compile_glsl, filled, operands, refusal, run_with_ids, workgroup
from support.hlsl import constant

DECORATE = 71
RESTRICT, COHERENT, NON_WRITABLE, NON_READABLE = 19, 23, 24, 25


def test_atomics_from_many_invocations(device):
    images, views = filled(device, "2DArray", "R32_UINT", [100, 200, 300])
    run_with_ids(
        device,
        [views * 8],
        declarations="DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(uimage2DArray, r32ui, , Sum)",
        body="imageAtomicAdd(daxa_access(Sum, VIEW(0)), ivec3(1), i);",
    )
    for n, image in enumerate(images):
        start = 100 * (n + 1)
        assert device.read_image(image).ravel().tolist() == [start] * 7 + [
            start + sum(range(n, 24, 3))
        ]


def test_a_read_with_a_format_and_a_write_with_none(device):
    texels = np.random.default_rng(0).integers(0, 256, (4, 1, 1, 4), np.uint8)
    sources = [device.create_image(format="R8G8B8A8_UNORM", data=each) for each in texels]
    targets, views = filled(device, "3D", "R32G32B32A32_SINT", [0] * 4)
    run_with_ids(
        device,
        [[each.default_view() for each in sources], views],
        declarations="""
            DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(image2D, rgba8, readonly restrict, In)
            DAXA_DECL_IMAGE_ACCESSOR(iimage3D, writeonly coherent, Out)""",
        body="""vec4 color = imageLoad(daxa_access(In, VIEW(0)), ivec2(0));
            imageStore(daxa_access(Out, VIEW(1)), ivec3(1), -ivec4(round(color * 255)));""",
    )
    found = [device.read_image(each)[1, 1, 1] for each in targets]
    assert (found == -texels.reshape(4, 4).astype(int)).all()


@pytest.mark.parametrize(
    ("qualifiers", "marks"),
    [
        ("", set()),
        ("coherent restrict", {COHERENT, RESTRICT}),
        ("readonly", {NON_WRITABLE}),
        ("writeonly", {NON_READABLE}),
    ],
)
def test_the_driver_is_told_the_qualifiers(qualifiers, marks):
    shader = compile_glsl(
        f"{DAXA}DAXA_DECL_IMAGE_ACCESSOR(image2D, {qualifiers}, A)\n"
        "void main() { imageSize(daxa_access(A, daxa_ImageViewIndex(1))); }"
    )
    told = {each[1] for each in operands(shader, DECORATE)}
    assert told & {RESTRICT, COHERENT, NON_WRITABLE, NON_READABLE} == marks


def test_a_write_through_a_read_only_accessor_is_refused():
    error = refusal(
        f"{DAXA}DAXA_DECL_IMAGE_ACCESSOR(image2D, readonly, A)\n"
        "void main() { imageStore(daxa_access(A, daxa_ImageViewIndex(1)), ivec2(0), vec4(0)); }"
    )
    assert (error.diagnostics[0].line, "readonly" in error.diagnostics[0].message) == (3, True)


@pytest.mark.once
def test_a_shared_file_may_declare_them(tmp_path):
    text = f"""{DAXA}
        DAXA_DECL_IMAGE_ACCESSOR(image2D, coherent restrict, A)
        DAXA_DECL_IMAGE_ACCESSOR_WITH_FORMAT(uimage2D, r32ui, , B)
        struct After {{ daxa_u32 a[3]; }};\n"""
    (tmp_path / "a.inl").write_text(text)
    assert daxa.load_shared(tmp_path / "a.inl").After.dtype.itemsize == 12
    assert constant(text, "sizeof(After)") == 12
    size = "After(uint[](0, 0, 0)).a.length() * 4"
    assert compile_glsl(text + workgroup(size)).reflect().local_size[0] == 12
