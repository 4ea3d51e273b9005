"""What a device must have, and what Daxa turns on where a device has it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import Any

from ... import vk
from ..._hooks import Feature
from ...spirv import Capability

_C = Capability
_V10, _V11 = vk.PhysicalDeviceFeatures, vk.PhysicalDeviceVulkan11Features
_V12, _V13 = vk.PhysicalDeviceVulkan12Features, vk.PhysicalDeviceVulkan13Features
_OF_AMD = (
    "gcn_shader",
    "shader_ballot",
    "shader_explicit_vertex_parameter",
    "shader_trinary_minmax",
)

# The SPIR-V extensions that have no capability to show their use, and the feature for each.
WITHOUT_CAPABILITY = {
    "SPV_KHR_maximal_reconvergence": "shader_maximal_reconvergence",
    "SPV_KHR_subgroup_uniform_control_flow": "shader_subgroup_uniform_control_flow",
    **{f"SPV_AMD_{name}": f"amd_{name}" for name in _OF_AMD},
}


def snake_case(name: str) -> str:
    """`maxImageDimension2D` as `max_image_dimension_2d`, `shaderInt64` as `shader_int64`."""
    name = re.sub(r"(\d+)(D$|Bit)", lambda found: "_" + found[0].lower(), name)
    return re.sub(r"(?<=[a-z\d])(?=[A-Z])", "_", name).lower()


def _feature(name: str, struct: Any, members: str, *capabilities: int, **more: Any) -> Feature:
    return Feature(
        name, members={struct: tuple(members.split())}, capabilities=capabilities, **more
    )


def _simple(struct: Any, **members: tuple[int, ...]) -> Iterator[Feature]:
    for member, capabilities in members.items():
        yield _feature(snake_case(member), struct, member, *capabilities)


def _extension(extension: str, struct: Any, **members: tuple[int, ...]) -> Iterator[Feature]:
    for feature in _simple(struct, **members):
        yield feature._replace(extensions=(extension,))


def _float_atomics() -> Iterator[Feature]:
    """Adding, and the minimum and maximum, for each width of float in each kind of memory."""
    first, second = (
        vk.PhysicalDeviceShaderAtomicFloatFeaturesEXT,
        vk.PhysicalDeviceShaderAtomicFloat2FeaturesEXT,
    )
    of_first = {name for name, *_ in first._fields_}
    for place, bits in (*itertools.product(("Buffer", "Shared"), (32, 64, 16)), ("Image", 32)):
        for suffix, operation in (("atomics", "Add"), ("atomic_min_max", "MinMax")):
            members: dict[Any, tuple[str, ...]] = {}
            for ending in ("s", operation):
                member = f"shader{place}Float{bits}Atomic{ending}"
                struct = first if member in of_first else second
                members[struct] = (*members.get(struct, ()), member)
            extensions = ("VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2")
            yield Feature(
                f"shader_{place.lower()}_float{bits}_{suffix}",
                extensions=extensions[: 1 + (second in members)],
                members=members,
                capabilities=(getattr(_C, f"AtomicFloat{bits}{operation}EXT"),),
            )


def _compute_derivatives(name: str, author: str) -> Iterator[Feature]:
    extensions = (f"VK_{author}_compute_shader_derivatives",)
    struct = vk.PhysicalDeviceComputeShaderDerivativesFeaturesKHR
    yield Feature(name, extensions=extensions)
    for group in ("Quads", "Linear"):
        yield _feature(
            f"{name}_{group.lower()}",
            struct,
            f"computeDerivativeGroup{group}",
            getattr(_C, f"ComputeDerivativeGroup{group}KHR"),
            extensions=extensions,
        )


REQUIRED = (
    _feature(
        "descriptor_indexing",
        _V12,
        "runtimeDescriptorArray descriptorBindingPartiallyBound"
        " descriptorBindingUpdateUnusedWhilePending descriptorBindingSampledImageUpdateAfterBind"
        " descriptorBindingStorageImageUpdateAfterBind"
        " descriptorBindingStorageBufferUpdateAfterBind shaderSampledImageArrayNonUniformIndexing",
        *(_C.ShaderNonUniform, _C.RuntimeDescriptorArray, _C.SampledImageArrayNonUniformIndexing),
    ),
    *_simple(_V12, bufferDeviceAddress=(), scalarBlockLayout=(), timelineSemaphore=()),
    *_simple(_V12, hostQueryReset=()),
    *_simple(_V13, synchronization2=(), dynamicRendering=(), maintenance4=()),
)

# Each with the SPIR-V capabilities that it allows.
OPTIONAL = (
    *_simple(
        _V10,
        fullDrawIndexUint32=(),
        imageCubeArray=(_C.ImageCubeArray, _C.SampledCubeArray),
        independentBlend=(),
        geometryShader=(_C.Geometry,),
        tessellationShader=(_C.Tessellation,),
        sampleRateShading=(_C.SampleRateShading, _C.InterpolationFunction),
        multiDrawIndirect=(),
        drawIndirectFirstInstance=(),
        depthClamp=(),
        depthBiasClamp=(),
        multiViewport=(_C.MultiViewport,),
        occlusionQueryPrecise=(),
        pipelineStatisticsQuery=(),
        fillModeNonSolid=(),
        wideLines=(),
        largePoints=(),
        samplerAnisotropy=(),
        textureCompressionETC2=(),
        textureCompressionASTC_LDR=(),
        textureCompressionBC=(),
        vertexPipelineStoresAndAtomics=(),
        fragmentStoresAndAtomics=(),
        shaderTessellationAndGeometryPointSize=(_C.TessellationPointSize, _C.GeometryPointSize),
        shaderImageGatherExtended=(_C.ImageGatherExtended,),
        shaderStorageImageMultisample=(_C.StorageImageMultisample, _C.ImageMSArray),
        shaderStorageImageReadWithoutFormat=(_C.StorageImageReadWithoutFormat,),
        shaderStorageImageWriteWithoutFormat=(_C.StorageImageWriteWithoutFormat,),
        shaderUniformBufferArrayDynamicIndexing=(_C.UniformBufferArrayDynamicIndexing,),
        shaderSampledImageArrayDynamicIndexing=(_C.SampledImageArrayDynamicIndexing,),
        shaderStorageBufferArrayDynamicIndexing=(_C.StorageBufferArrayDynamicIndexing,),
        shaderStorageImageArrayDynamicIndexing=(_C.StorageImageArrayDynamicIndexing,),
        shaderClipDistance=(_C.ClipDistance,),
        shaderCullDistance=(_C.CullDistance,),
        shaderFloat64=(_C.Float64,),
        # Pointers too: the one known driver with no 64-bit integers crashes on them.
        shaderInt64=(_C.Int64, _C.PhysicalStorageBufferAddresses),
        shaderInt16=(_C.Int16,),
        shaderResourceResidency=(_C.SparseResidency,),
        shaderResourceMinLod=(_C.MinLod,),
    ),
    *_simple(
        _V11,
        storageBuffer16BitAccess=(_C.StorageBuffer16BitAccess,),
        uniformAndStorageBuffer16BitAccess=(_C.UniformAndStorageBuffer16BitAccess,),
        storagePushConstant16=(_C.StoragePushConstant16,),
        storageInputOutput16=(_C.StorageInputOutput16,),
        variablePointersStorageBuffer=(_C.VariablePointersStorageBuffer,),
        variablePointers=(_C.VariablePointers,),
        multiviewGeometryShader=(),
        multiviewTessellationShader=(),
        shaderDrawParameters=(_C.DrawParameters,),
    ),
    *_simple(
        _V12,
        samplerMirrorClampToEdge=(),
        drawIndirectCount=(),
        storageBuffer8BitAccess=(_C.StorageBuffer8BitAccess,),
        uniformAndStorageBuffer8BitAccess=(_C.UniformAndStorageBuffer8BitAccess,),
        storagePushConstant8=(_C.StoragePushConstant8,),
        shaderBufferInt64Atomics=(_C.Int64Atomics,),
        shaderSharedInt64Atomics=(_C.Int64Atomics,),
        shaderFloat16=(_C.Float16,),
        shaderInt8=(_C.Int8,),
        shaderUniformBufferArrayNonUniformIndexing=(_C.UniformBufferArrayNonUniformIndexing,),
        shaderStorageBufferArrayNonUniformIndexing=(_C.StorageBufferArrayNonUniformIndexing,),
        shaderStorageImageArrayNonUniformIndexing=(_C.StorageImageArrayNonUniformIndexing,),
        shaderUniformTexelBufferArrayDynamicIndexing=(_C.UniformTexelBufferArrayDynamicIndexing,),
        shaderStorageTexelBufferArrayDynamicIndexing=(_C.StorageTexelBufferArrayDynamicIndexing,),
        shaderUniformTexelBufferArrayNonUniformIndexing=(
            _C.UniformTexelBufferArrayNonUniformIndexing,
        ),
        shaderStorageTexelBufferArrayNonUniformIndexing=(
            _C.StorageTexelBufferArrayNonUniformIndexing,
        ),
        samplerFilterMinmax=(),
        shaderSubgroupExtendedTypes=(),
        shaderOutputViewportIndex=(_C.ShaderViewportIndex,),
        shaderOutputLayer=(_C.ShaderLayer,),
        subgroupBroadcastDynamicId=(),
    ),
    _feature(
        "vulkan_memory_model",
        _V12,
        "vulkanMemoryModel vulkanMemoryModelDeviceScope",
        _C.VulkanMemoryModel,
        5346,
    ),
    *_simple(
        _V13,
        shaderDemoteToHelperInvocation=(_C.DemoteToHelperInvocation,),
        shaderTerminateInvocation=(),
        subgroupSizeControl=(),
        shaderZeroInitializeWorkgroupMemory=(),
        shaderIntegerDotProduct=(
            _C.DotProductInputAll,
            _C.DotProductInput4x8Bit,
            _C.DotProductInput4x8BitPacked,
            _C.DotProduct,
        ),
    ),
    _feature(
        "shader_image_int64_atomics",
        vk.PhysicalDeviceShaderImageAtomicInt64FeaturesEXT,
        "shaderImageInt64Atomics",
        *(_C.Int64ImageEXT, _C.Int64Atomics),
        extensions=("VK_EXT_shader_image_atomic_int64",),
    ),
    *_float_atomics(),
    _feature(
        "mesh_shader",
        vk.PhysicalDeviceMeshShaderFeaturesEXT,
        "meshShader taskShader",
        _C.MeshShadingEXT,
        extensions=("VK_EXT_mesh_shader",),
        limits=(vk.PhysicalDeviceMeshShaderPropertiesEXT,),
    ),
    _feature(
        "multiview", _V11, "multiview", _C.MultiView, limits=(vk.PhysicalDeviceMultiviewProperties,)
    ),
    _feature(
        "multiview_mesh_shader",
        vk.PhysicalDeviceMeshShaderFeaturesEXT,
        "multiviewMeshShader",
        extensions=("VK_EXT_mesh_shader",),
        needs=("mesh_shader", "multiview"),
    ),
    Feature(
        "conservative_rasterization",
        extensions=("VK_EXT_conservative_rasterization",),
        limits=(vk.PhysicalDeviceConservativeRasterizationPropertiesEXT,),
    ),
    *_extension(
        "VK_EXT_pipeline_robustness",
        vk.PhysicalDevicePipelineRobustnessFeatures,
        pipelineRobustness=(),
    ),
    *_extension(
        "VK_KHR_shader_clock",
        vk.PhysicalDeviceShaderClockFeaturesKHR,
        shaderSubgroupClock=(_C.ShaderClockKHR,),
        shaderDeviceClock=(_C.ShaderClockKHR,),
    ),
    _feature(
        "cooperative_matrix",
        vk.PhysicalDeviceCooperativeMatrixFeaturesKHR,
        "cooperativeMatrix",
        _C.CooperativeMatrixKHR,
        extensions=("VK_KHR_cooperative_matrix",),
        limits=(vk.PhysicalDeviceCooperativeMatrixPropertiesKHR,),
    ),
    *(
        _feature(
            name,
            vk.PhysicalDeviceShaderBfloat16FeaturesKHR,
            f"shaderBFloat16{part}",
            getattr(_C, f"BFloat16{part}KHR"),
            extensions=("VK_KHR_shader_bfloat16",),
        )
        for name, part in (
            ("shader_bfloat16", "Type"),
            ("shader_bfloat16_dot_product", "DotProduct"),
            ("shader_bfloat16_cooperative_matrix", "CooperativeMatrix"),
        )
    ),
    *_extension(
        "VK_KHR_fragment_shader_barycentric",
        vk.PhysicalDeviceFragmentShaderBarycentricFeaturesKHR,
        fragmentShaderBarycentric=(_C.FragmentBarycentricKHR,),
    ),
    *_extension(
        "VK_EXT_fragment_shader_interlock",
        vk.PhysicalDeviceFragmentShaderInterlockFeaturesEXT,
        fragmentShaderPixelInterlock=(_C.FragmentShaderPixelInterlockEXT,),
        fragmentShaderSampleInterlock=(_C.FragmentShaderSampleInterlockEXT,),
    ),
    *_extension(
        "VK_KHR_fragment_shading_rate",
        vk.PhysicalDeviceFragmentShadingRateFeaturesKHR,
        pipelineFragmentShadingRate=(_C.FragmentShadingRateKHR,),
    ),
    *_extension(
        "VK_KHR_shader_subgroup_rotate",
        vk.PhysicalDeviceShaderSubgroupRotateFeatures,
        shaderSubgroupRotate=(_C.GroupNonUniformRotateKHR,),
        shaderSubgroupRotateClustered=(),
    ),
    *_extension(
        "VK_KHR_shader_maximal_reconvergence",
        vk.PhysicalDeviceShaderMaximalReconvergenceFeaturesKHR,
        shaderMaximalReconvergence=(),
    ),
    *_extension(
        "VK_KHR_shader_subgroup_uniform_control_flow",
        vk.PhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR,
        shaderSubgroupUniformControlFlow=(),
    ),
    _feature(
        "shader_quad_control",
        vk.PhysicalDeviceShaderQuadControlFeaturesKHR,
        "shaderQuadControl",
        _C.QuadControlKHR,
        extensions=("VK_KHR_shader_quad_control",),
        needs=("shader_maximal_reconvergence",),
    ),
    *_extension(
        "VK_KHR_shader_expect_assume",
        vk.PhysicalDeviceShaderExpectAssumeFeatures,
        shaderExpectAssume=(_C.ExpectAssumeKHR,),
    ),
    *(Feature(f"amd_{name}", extensions=(f"VK_AMD_{name}",)) for name in _OF_AMD),
    *_compute_derivatives("compute_derivatives", "KHR"),
    *_compute_derivatives("compute_derivatives_nv", "NV"),
    *(
        Feature(name, extensions=(f"VK_EXT_{name}",), capabilities=(capability,))
        for name, capability in (
            ("shader_viewport_index_layer", _C.ShaderViewportIndexLayerEXT),
            ("shader_stencil_export", _C.StencilExportEXT),
            ("post_depth_coverage", _C.SampleMaskPostDepthCoverage),
            ("shader_subgroup_ballot", _C.SubgroupBallotKHR),
            ("shader_subgroup_vote", _C.SubgroupVoteKHR),
        )
    ),
    _feature(
        "null_descriptor",
        vk.PhysicalDeviceRobustness2FeaturesKHR,
        "nullDescriptor",
        extensions=("VK_EXT_robustness2",),
    ),
    Feature("memory_budget", extensions=("VK_EXT_memory_budget",)),
    _feature(
        "pipeline_executable_info",
        vk.PhysicalDevicePipelineExecutablePropertiesFeaturesKHR,
        "pipelineExecutableInfo",
        extensions=("VK_KHR_pipeline_executable_properties",),
    ),
    # The specification demands this extension wherever it is offered.
    Feature("portability_subset", extensions=("VK_KHR_portability_subset",)),
)

# In the order of their bits in `supportedOperations`.
SUBGROUP = tuple(
    Feature(f"subgroup_{name}", capabilities=(_C.GroupNonUniform + bit,))
    for bit, name in enumerate(
        (
            "basic",
            "vote",
            "arithmetic",
            "ballot",
            "shuffle",
            "shuffle_relative",
            "clustered",
            "quad",
        )
    )
)
TIMESTAMPS = Feature("timestamps")
# Whether submitted work is carried out. Only a driver that runs with no GPU behind it lacks this.
EXECUTION = Feature("execution")

ALWAYS_ALLOWED = frozenset(
    (
        _C.Matrix,
        _C.Shader,
        _C.Sampled1D,
        _C.Image1D,
        _C.SampledBuffer,
        _C.ImageBuffer,
        _C.StorageImageExtendedFormats,
        _C.ImageQuery,
        _C.DerivativeControl,
        _C.DeviceGroup,
    )
)
