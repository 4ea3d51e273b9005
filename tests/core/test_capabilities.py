"""Optional abilities of shaders, and the errors for those that a device lacks."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import spirv
from daxa_core._gpu.driver import feature_table
from daxa_core.spirv import Capability
from support import drawing
from support.registry import registry
from support.shaders import ADD, glsl, kernel, run, struct

ATOMICS = "#extension GL_EXT_shader_atomic_float2 : require\n"
ATOMICS += "#extension GL_EXT_shader_atomic_float : require\n"
MATRICES = """
    #extension GL_KHR_cooperative_matrix : require
    layout(local_size_x = 64) in;
    layout(constant_id = 0) const int SIDE = 16;
    layout(scalar, binding = DAXA_STORAGE_BUFFER_BINDING)
    buffer Halves { float16_t at[]; } halves[];
    layout(push_constant) uniform Push { uint target; };
    #define ROWS gl_CooperativeMatrixLayoutRowMajor
    #define MATRIX(USE) coopmat<float16_t, gl_ScopeSubgroup, SIDE, SIDE, gl_MatrixUse##USE>
    void main() {
        MATRIX(A) a; MATRIX(B) b;
        coopMatLoad(a, halves[target].at, 0, SIDE, ROWS);
        coopMatLoad(b, halves[target].at, SIDE * SIDE, SIDE, ROWS);
        MATRIX(Accumulator) c = coopMatMulAdd(a, b, MATRIX(Accumulator)(0));
        coopMatStore(c, halves[target].at, 2 * SIDE * SIDE, SIDE, ROWS);
    }"""


def declaring(capability, extension="SPV_EXAMPLE_newer"):
    module = spirv.Module(daxa.compile_shader(ADD).spirv)
    module.add_capability(capability)
    module.add_extension(extension)
    return bytes(module)


def words(device, shader, data, groups=1):
    """Run a shader that is pushed the index of a buffer, and return what that then holds."""
    buffer = device.create_buffer(data=data)
    run(device, shader, np.uint32(buffer.index), groups)
    return device.read_buffer(buffer, data.dtype)


def atomics(number, body):
    block = f"""layout(scalar, binding = DAXA_STORAGE_BUFFER_BINDING)
        buffer Numbers {{ {number} at[]; }} numbers[]; shared {number} local;"""
    value = f"{number} value = {number}(int(i * 7 % 16) - 20) / 4;"
    body = value + body.replace("AT", "numbers[push.target].at")
    return kernel("daxa_u32 target;", body, ATOMICS + block, size=16)


@pytest.mark.parametrize("bits", [32, 64])
def test_float_atomics(device, bits):
    number, values = f"float{bits}_t", (np.arange(16) * 7 % 16 - 20) / 4
    start = np.array([99, -99, 0], f"f{bits // 8}")
    for feature, body, expected in (
        ("atomic_min_max", "atomicMin(AT[0], value); atomicMax(AT[1], value);", [-5, -1.25, 0]),
        ("atomics", "atomicAdd(AT[2], value);", [99, -99, values.sum()]),
    ):
        if getattr(device.features, f"shader_buffer_float{bits}_{feature}"):
            assert words(device, atomics(number, body), start).tolist() == expected
        else:
            with pytest.raises(daxa.FeatureError, match=f"shader_buffer_float{bits}_{feature}"):
                words(device, atomics(number, body), start)


@pytest.mark.daxa_features(
    "shader_shared_float32_atomic_min_max", "shader_image_float32_atomic_min_max"
)
def test_the_maximum_in_shared_memory_and_in_an_image(device):
    image = (
        "DAXA_STORAGE_IMAGE_LAYOUT_WITH_FORMAT(r32f) uniform image2D images[]; shared float most;"
    )
    body = """if (i == 0) most = -99; barrier(); atomicMax(most, -1.0 - i); barrier();
        imageAtomicMax(images[push.target], ivec2(0), most * 2 - i);"""
    target = device.create_image(data=np.float32([[-99]]))
    run(device, kernel("daxa_u32 target;", body, ATOMICS + image, 8), np.uint32(target.index))
    assert device.read_image(target).item() == -2


@pytest.fixture
def device_without(device, monkeypatch):
    """Opens another device, which lacks one feature of the driver."""

    def create(name):
        kept = [each for each in feature_table.OPTIONAL if each.name != name]
        lacking = daxa.Feature(name, extensions=("VK_EXAMPLE_absent",))
        monkeypatch.setattr(feature_table, "OPTIONAL", (*kept, lacking))
        return daxa.create_device(validation=True)

    return create


@pytest.mark.daxa_features("shader_buffer_float32_atomic_min_max")
def test_atomics_are_judged_by_their_kind_of_memory(device_without):
    with device_without("shader_shared_float32_atomic_min_max") as lesser:
        lesser.create_compute_pipeline(atomics("float", "atomicMax(AT[0], value);"))
        with pytest.raises(daxa.FeatureError, match="shader_shared_float32_atomic_min_max"):
            lesser.create_compute_pipeline(atomics("float", "atomicMax(local, value);"))


def clock(extension, function):
    body = f"""uvec2 start = {function}(); uint n = push.target;
        for (int k = 0; k < 20000; k++) atomicAdd(buffers[n].words[4], 1);
        uvec2 end = {function}();
        for (int k = 0; k < 4; k++) buffers[n].words[k] = uvec4(start, end)[k];"""
    return kernel("daxa_u32 target;", body, f"#extension {extension} : require")


@pytest.mark.daxa_features("shader_subgroup_clock", "shader_device_clock")
def test_clocks_advance(device, device_without):
    clocks = (
        clock("GL_ARB_shader_clock", "clock2x32ARB"),
        clock("GL_EXT_shader_realtime_clock", "clockRealtime2x32EXT"),
    )
    with device_without("shader_device_clock") as lesser:
        lesser.create_compute_pipeline(clocks[0])
        with pytest.raises(daxa.FeatureError, match="shader_device_clock"):
            lesser.create_compute_pipeline(clocks[1])
    for start, end, count in [words(device, each, np.zeros(3, np.uint64)) for each in clocks]:
        assert start != end and count == 20000


def test_derivatives_in_a_compute_shader(device):
    body = "buffers[push.target].words[i] = uint(dFdxFine(float(i * i)));"
    before = """#extension GL_NV_compute_shader_derivatives : require
        layout(local_size_x = 8, derivative_group_linearNV) in;"""
    shader, start = kernel("daxa_u32 target;", body, before, size=8), np.zeros(8, np.uint32)
    if not {"compute_derivatives_linear", "compute_derivatives_nv_linear"} & {*device.features}:
        with pytest.raises(daxa.FeatureError, match="ComputeDerivativeGroupLinearKHR"):
            words(device, shader, start)
        return
    squares = np.arange(8) ** 2
    assert np.array_equal(words(device, shader, start), np.repeat(squares[1::2] - squares[::2], 2))


def test_cooperative_matrices(device):
    sizes = device.cooperative_matrices()
    if not device.features.cooperative_matrix:
        assert sizes == []
        with pytest.raises(daxa.FeatureError, match="cooperative_matrix"):
            device.create_compute_pipeline(glsl(MATRICES))
        return
    assert daxa.CooperativeMatrix(16, 16, 16, *["float16"] * 4, False, "subgroup") in sizes
    with pytest.raises(daxa.FeatureError, match=r"of 5 by 5 float16 .*cooperative_matrices\(\)"):
        device.create_compute_pipeline(glsl(MATRICES, constants={"SIDE": 5}))
    data = np.random.default_rng(0).integers(-4, 5, (3, 16, 16)).astype(np.float16)
    product = words(device, glsl(MATRICES), data)[512:]
    print("multiplied 16 by 16")  # tests/radv looks for this.
    if device.features.execution:
        assert np.array_equal(product, (data[0] @ data[1]).ravel())


CORNERS = np.array([(-1, -1), (3, -1), (-1, 3)])
ACROSS = (np.arange(drawing.SIZE) + 0.5) / (2 * drawing.SIZE)
FRAGMENTS = {
    "fragment_shader_barycentric": (
        "GL_EXT_fragment_shader_barycentric",
        "void main() { pixel = gl_BaryCoordEXT.yyyy; }",
        ACROSS[:, None],
    ),
    "fragment_shader_pixel_interlock": (
        "GL_ARB_fragment_shader_interlock",
        """layout(pixel_interlock_ordered) in;
        void main() {
            beginInvocationInterlockARB(); pixel = vec4(2); endInvocationInterlockARB();
        }""",
        2,
    ),
    "post_depth_coverage": (
        "GL_ARB_post_depth_coverage",
        "layout(post_depth_coverage) in; void main() { pixel = vec4(gl_SampleMaskIn[0]); }",
        1,
    ),
    "pipeline_fragment_shading_rate": (
        "GL_EXT_fragment_shading_rate",
        "void main() { pixel = vec4(gl_ShadingRateEXT + 3); }",
        3,
    ),
}


@pytest.mark.parametrize("feature", FRAGMENTS)
def test_abilities_of_fragment_shaders(device, feature):
    extension, code, expected = FRAGMENTS[feature]
    source = f"#extension {extension} : require\nlayout(location = 0) out vec4 pixel;\n{code}"
    options = {"vertex": drawing.shader(), "color_formats": [drawing.COLOR]}
    if not getattr(device.features, feature):
        with pytest.raises(daxa.FeatureError, match=f"needs the feature {feature}"):
            device.create_raster_pipeline(fragment=glsl(source), **options)
        return
    pipeline = device.create_raster_pipeline(fragment=glsl(source), **options)
    vertices = drawing.vertex_buffer(device, drawing.triangle(CORNERS, [0] * 4))
    picture = drawing.render(device, pipeline, vertices, lambda rp: rp.draw(3))
    assert np.allclose(picture, expected, atol=1e-3)


@pytest.mark.daxa_features("shader_stencil_export")
def test_a_shader_writes_the_stencil(device):
    source = """#extension GL_ARB_shader_stencil_export : require
        void main() { gl_FragStencilRefARB = int(gl_FragCoord.x); }"""
    format, size = "D32_SFLOAT_S8_UINT", (drawing.SIZE, drawing.SIZE)
    pipeline = device.create_raster_pipeline(
        vertex=drawing.shader(),
        fragment=glsl(source),
        color_formats=[drawing.COLOR],
        depth_format=format,
        stencil=daxa.Stencil(on_pass="replace"),
    )
    depth = device.create_image(format=format, size=size)
    vertices = drawing.vertex_buffer(device, drawing.triangle(CORNERS, [0] * 4))
    drawing.render(device, pipeline, vertices, lambda rp: rp.draw(3), depth=depth)
    assert (device.read_image(depth, aspect="stencil").reshape(size) == range(drawing.SIZE)).all()


def test_every_texel_is_resident(device):
    body = """vec4 texel; int code = sparseTexelFetchARB(sampler2D(daxa_texture2D(push.image),
        daxa_sampler(push.sampling)), ivec2(i, 0), 0, texel);
        buffers[push.target].words[i] = sparseTexelsResidentARB(code) ? uint(texel.x) : 99;"""
    members = "daxa_u32 target; daxa_ImageViewIndex image; daxa_SamplerIndex sampling;"
    shader = kernel(members, body, "#extension GL_ARB_sparse_texture2 : require")
    target, image = device.create_buffer(8), device.create_image(data=np.float32([[4, 7]]))
    push = struct(members)(target=target.index, image=image, sampling=device.create_sampler())
    if device.features.shader_resource_residency:
        run(device, shader, push, 2)
        assert device.read_buffer(target, np.uint32).tolist() == [4, 7]
    else:
        with pytest.raises(daxa.FeatureError, match="SparseResidency"):
            run(device, shader, push, 2)


def test_bfloat16_is_named_or_rounds(device):
    body = """float n = buffers[push.target].words[0];
        buffers[push.target].words[0] = uint(float(bfloat16_t(n)));"""
    shader = kernel("daxa_u32 target;", body, "#extension GL_EXT_bfloat16 : require")
    if device.features.shader_bfloat16:
        assert words(device, shader, np.uint32([1025])) == 1024
    else:
        with pytest.raises(daxa.FeatureError, match=r"BFloat16TypeKHR,.* feature shader_bf"):
            device.create_compute_pipeline(shader)


@pytest.mark.daxa_features("shader_subgroup_rotate")
def test_rotating_within_a_subgroup(device):
    body = "i = gl_SubgroupInvocationID; buffers[push.target].words[i] = subgroupRotate(i, 1);"
    size = device.limits.subgroup_size
    shader = kernel(
        "daxa_u32 target;", body, "#extension GL_KHR_shader_subgroup_rotate : require", size
    )
    assert np.array_equal(words(device, shader, np.zeros(size, "u4")), np.roll(range(size), -1))


# For each feature: GLSL's extension, an attribute of main, and what it makes of n, the word 5.
SMALL_ABILITIES = {
    "shader_maximal_reconvergence": ("EXT_maximal_reconvergence", "[[maximally_reconverges]]", "n"),
    "shader_subgroup_uniform_control_flow": (
        "EXT_subgroup_uniform_control_flow",
        "[[subgroup_uniform_control_flow]]",
        "n",
    ),
    "shader_quad_control": ("EXT_shader_quad_control", "", "uint(subgroupQuadAll(n == 5)) * 5"),
    "shader_expect_assume": ("EXT_expect_assume", "", "expectEXT(n, 1u)"),
    "amd_shader_trinary_minmax": ("AMD_shader_trinary_minmax", "", "mid3(n, 2u, 9u)"),
}


@pytest.mark.parametrize("feature", SMALL_ABILITIES)
def test_small_abilities_run_or_are_named(device, feature):
    extension, attribute, value = SMALL_ABILITIES[feature]
    shader = glsl(
        f"""#extension GL_{extension} : require
        #extension GL_KHR_shader_subgroup_vote : require
        layout(local_size_x = 4) in;
        layout(binding = DAXA_STORAGE_BUFFER_BINDING) buffer Words {{ uint at[]; }} words[];
        layout(push_constant) uniform Push {{ uint target; }};
        void main() {attribute} {{
            uint i = gl_LocalInvocationIndex, n = words[target].at[i];
            words[target].at[i] = {value} + i;
        }}"""
    )
    if feature in device.features:
        assert words(device, shader, np.full(4, 5, "u4")).tolist() == [5, 6, 7, 8]
    else:
        with pytest.raises(daxa.FeatureError, match=f"needs the feature {feature}"):
            device.create_compute_pipeline(shader)


def test_an_extension_with_no_capability_needs_its_feature(device_without):
    extension, feature = "SPV_KHR_maximal_reconvergence", "shader_maximal_reconvergence"
    with (
        device_without(feature) as lesser,
        pytest.raises(daxa.FeatureError, match=f"{extension}, needs the feature {feature}"),
    ):
        lesser.create_compute_pipeline(declaring(Capability.Shader, extension))


def test_an_error_names_the_capability_and_who_could_give_it(device):
    for capability, message in (
        (Capability.TransformFeedback, "TransformFeedback, which Daxa does not support"),
        (60000, r"number 60000 \(its extensions are .*SPV_EXAMPLE_newer"),
    ):
        with pytest.raises(daxa.FeatureError, match=message):
            device.create_compute_pipeline(declaring(capability))
    with (
        daxa.create_device(plugins=daxa.Plugins(exclude=["raytracing"])) as bare,
        pytest.raises(daxa.FeatureError, match=r"RayQueryKHR\. The distribution daxa-raytracing"),
    ):
        bare.create_compute_pipeline(declaring(Capability.RayQueryKHR))


@pytest.mark.once
def test_each_feature_allows_what_the_registry_says():
    ways = {}
    for each in registry().spirv:
        names = {name for way in each.enable for name in (way.feature, way.extension)}
        ways.setdefault(getattr(Capability, each.name, None), set()).update(names)
    # Pointers are deliberately tied to 64-bit integers, and the rest is in Vulkan 1.3 itself.
    unusual = {Capability.PhysicalStorageBufferAddresses, Capability.ShaderNonUniform}
    for feature in (*feature_table.REQUIRED, *feature_table.OPTIONAL, *daxa.Plugins().features()):
        names = {*feature.extensions, *(m for each in feature.members.values() for m in each)}
        for capability in set(feature.capabilities) - unusual:
            assert names & ways[capability], (feature.name, capability)
