"""Every way to reach a texture, with an id that differs between invocations."""

import numpy as np
import pytest

import daxa_core as daxa
from support.glsl import KINDS, filled
from support.hlsl import main, pushed, run

COUNT = 4
needs_ids = pytest.mark.daxa_features("shader_int64")
PUSH = pushed("daxa::BufferId views; daxa::BufferId samplers; daxa::BufferId result;")
FETCH_IDS = """
    let view = daxa_StructuredBuffer(daxa::ImageViewId, push.views)[i];
    let sampler = daxa_StructuredBuffer(daxa::SamplerId, push.samplers)[i];
    daxa::ImageViewIndex index = {view.index()};
"""

# A place within each kind of image.
PLACES = {
    **{"1D": "1", "1DArray": "int2(1)", "2D": "int2(1)", "2DArray": "int3(1)", "3D": "int3(1)"},
    **{"Cube": "float3(1, 0, 0)", "CubeArray": "float4(1, 0, 0, 1)"},
    **{"2DMS": "int2(1)", "2DMSArray": "int3(1)"},
}


def ways_to_reach(texture, texel):
    """The macro, the static getters and the typed handles' getters, each by id and by index."""
    ways = []
    for name, kind in (("view", "Id"), ("index", "Index")):
        ways.append(f"daxa_{texture}({texel}, {name})")
        for getter in ("get", "get_coherent", "get_formatted"):
            ways.append(f"{texture}<{texel}>::{getter}({name})")
            ways.append(f"daxa::{texture}{kind}<{texel}>({name}).{getter}()")
    return ways


def results(device, body, views, dtype, shape, samplers=None):
    samplers = samplers or [device.create_sampler()] * COUNT
    ids = [device.create_buffer(data=np.array(each, np.uint64)) for each in (views, samplers)]
    result = device.create_buffer(data=np.zeros(shape, dtype))
    run(device, PUSH + main(FETCH_IDS + body, COUNT), [*ids, result])
    return device.read_buffer(result, dtype).reshape(shape)


def store(texel, expressions):
    return "".join(
        f"daxa_RWStructuredBuffer({texel}, push.result)[{n * COUNT} + i] = {expression};\n"
        for n, expression in enumerate(expressions)
    )


@needs_ids
@pytest.mark.parametrize("kind", KINDS)
def test_sampled_textures(device, kind):
    colors = np.arange(COUNT * 4, dtype=np.float32).reshape(COUNT, 4)
    _, views = filled(device, kind, daxa.Format.R16G16B16A16_SFLOAT, colors.tolist())
    place = PLACES[kind]
    read = f".Load({place}, 3)" if "MS" in kind else f".SampleLevel(sampler, {place}, 0)"
    reads = [way + read for way in ways_to_reach(f"Texture{kind}", "float4")]
    found = results(device, store("float4", reads), views, np.float32, (len(reads), COUNT, 4))
    assert (found == colors).all()


@needs_ids
@pytest.mark.parametrize("kind", ["1D", "1DArray", "2D", "2DArray", "3D"])
def test_storage_textures(device, kind):
    starts = np.array([100, 200, 300, 400])
    images, views = filled(device, kind, daxa.Format.R32_UINT, starts.tolist())
    place, ways = PLACES[kind], ways_to_reach(f"RWTexture{kind}", "uint")
    body = store("uint", [f"{way}[{place}]" for way in ways])
    for way in ways:
        add = "InterlockedAdd({}[{}], 1);" if "formatted" in way else "{}[{}] += 1;"
        body += "AllMemoryBarrier();" + add.format(way, place)
    assert (results(device, body, views, np.uint32, (len(ways), COUNT)) == starts).all()
    for image, start in zip(images, starts, strict=True):
        *others, last = device.read_image(image, layer=int("Array" in kind)).ravel()
        assert (set(others), last) == ({start}, start + len(ways))


@needs_ids
@pytest.mark.parametrize(
    ("texel", "format", "dtype", "channels"),
    [
        ("float", daxa.Format.R32_SFLOAT, np.float32, 1),
        ("int2", daxa.Format.R32G32_SINT, np.int32, 2),
        ("daxa_u32vec3", daxa.Format.R8G8B8A8_UINT, np.uint32, 3),
    ],
)
def test_any_texel_type_and_textures_in_locals(device, texel, format, dtype, channels):
    colors = np.arange(COUNT * 4).reshape(COUNT, 4)
    _, views = filled(device, "2D", format, colors.tolist())
    body = f"Texture2D<{texel}> held = daxa_Texture2D({texel}, view);"
    body += store(texel, ["held[thread.yz]"])
    assert (results(device, body, views, dtype, (COUNT, channels)) == colors[:, :channels]).all()


@needs_ids
def test_samplers(device):
    ramp = np.array([[[10], [20], [30], [40]]], np.float32)
    view = device.create_image(format=daxa.Format.R32_SFLOAT, data=ramp).default_view()
    modes = list(daxa.AddressMode)[:COUNT]  # Repeat, mirror, edge, border.
    samplers = [device.create_sampler(filter=daxa.Filter.NEAREST, address_mode=m) for m in modes]
    ways = ["sampler", "sampler.get()", "daxa_SamplerState(sampler)", "SamplerState::get(sampler)"]
    ways += ["held", "slot", "slot.get()"]
    body = "SamplerState held = sampler; daxa::SamplerIndex slot = {sampler.index()};"
    reads = [f"daxa_Texture2D(float, view).SampleLevel({way}, float2(1.3, 0.5), 0)" for way in ways]
    shape = (len(ways), COUNT)
    found = results(
        device, body + store("float", reads), [view] * COUNT, np.float32, shape, samplers
    )
    assert (found == [20, 30, 40, 0]).all()


@needs_ids
def test_comparison_samplers(device):
    _, views = filled(device, "2D", daxa.Format.D32_SFLOAT, [0.25, 0.25, 0.75, 0.75])
    less, greater = (device.create_sampler(compare=op) for op in ("LESS", "GREATER"))
    read = "daxa_Texture2D(float, view).SampleCmpLevelZero(sampler, float2(0.5), 0.5)"
    found = results(device, store("float", [read]), views, np.float32, COUNT, [less, greater] * 2)
    assert found.tolist() == [0, 1, 1, 0]


def test_typed_handles_in_a_shared_struct_need_no_64_bits(device, tmp_path):
    text = pushed(
        "daxa::Texture2DIndex<daxa_f32vec4> sources[4]; daxa::SamplerIndex filtering;"
        "daxa::RWTexture2DIndex<daxa_f32vec4> target;"
    )
    (tmp_path / "push.inl").write_text(text)
    rgba, colors = daxa.Format.R32G32B32A32_SFLOAT, np.arange(COUNT * 4.0).reshape(COUNT, 4)
    sources, _ = filled(device, "2D", rgba, colors.tolist())
    target = device.create_image(format=rgba, size=(COUNT, 1))
    push = daxa.load_shared(tmp_path / "push.inl").Push(
        sources=sources, filtering=device.create_sampler(), target=target
    )
    # Vulkan lets only a uniform index into push constants, hence the copy.
    body = "var sources = push.sources; sources[0] = push.sources[0];"
    body += "push.target.get()[thread.xy] = sources[i].get().SampleLevel(push.filtering, 0, 0);"
    run(device, text + main(body, COUNT), push)
    assert (device.read_image(target)[0] == colors).all()
