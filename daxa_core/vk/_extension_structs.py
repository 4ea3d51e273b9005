"""Structs of optional abilities of shaders and of drawing."""

from ._base import Struct, bool32, chained, each, enum, f32, u32


class PhysicalDeviceShaderAtomicFloat2FeaturesEXT(Struct):
    STYPE = 1000273000
    _fields_ = chained(
        **each(
            bool32,
            "shaderBufferFloat16Atomics shaderBufferFloat16AtomicAdd"
            " shaderBufferFloat16AtomicMinMax shaderBufferFloat32AtomicMinMax"
            " shaderBufferFloat64AtomicMinMax shaderSharedFloat16Atomics"
            " shaderSharedFloat16AtomicAdd shaderSharedFloat16AtomicMinMax"
            " shaderSharedFloat32AtomicMinMax shaderSharedFloat64AtomicMinMax"
            " shaderImageFloat32AtomicMinMax sparseImageFloat32AtomicMinMax",
        )
    )


class PhysicalDeviceShaderClockFeaturesKHR(Struct):
    STYPE = 1000181000
    _fields_ = chained(shaderSubgroupClock=bool32, shaderDeviceClock=bool32)


class PhysicalDeviceCooperativeMatrixFeaturesKHR(Struct):
    STYPE = 1000506000
    _fields_ = chained(cooperativeMatrix=bool32, cooperativeMatrixRobustBufferAccess=bool32)


class PhysicalDeviceCooperativeMatrixPropertiesKHR(Struct):
    STYPE = 1000506002
    _fields_ = chained(cooperativeMatrixSupportedStages=u32)


class CooperativeMatrixPropertiesKHR(Struct):
    STYPE = 1000506001
    _fields_ = chained(
        **each(u32, "MSize NSize KSize"),
        **each(enum, "AType BType CType ResultType"),
        saturatingAccumulation=bool32,
        scope=enum,
    )


class PhysicalDeviceShaderBfloat16FeaturesKHR(Struct):
    STYPE = 1000141000
    _fields_ = chained(
        **each(
            bool32, "shaderBFloat16Type shaderBFloat16DotProduct shaderBFloat16CooperativeMatrix"
        )
    )


class PhysicalDeviceFragmentShaderBarycentricFeaturesKHR(Struct):
    STYPE = 1000203000
    _fields_ = chained(fragmentShaderBarycentric=bool32)


class PhysicalDeviceFragmentShaderInterlockFeaturesEXT(Struct):
    STYPE = 1000251000
    _fields_ = chained(
        fragmentShaderSampleInterlock=bool32,
        fragmentShaderPixelInterlock=bool32,
        fragmentShaderShadingRateInterlock=bool32,
    )


class PhysicalDeviceComputeShaderDerivativesFeaturesKHR(Struct):
    STYPE = 1000201000
    _fields_ = chained(computeDerivativeGroupQuads=bool32, computeDerivativeGroupLinear=bool32)


class PhysicalDeviceFragmentShadingRateFeaturesKHR(Struct):
    STYPE = 1000226003
    _fields_ = chained(
        pipelineFragmentShadingRate=bool32,
        primitiveFragmentShadingRate=bool32,
        attachmentFragmentShadingRate=bool32,
    )


class PhysicalDeviceShaderSubgroupRotateFeatures(Struct):
    STYPE = 1000416000
    _fields_ = chained(shaderSubgroupRotate=bool32, shaderSubgroupRotateClustered=bool32)


class PhysicalDeviceShaderMaximalReconvergenceFeaturesKHR(Struct):
    STYPE = 1000434000
    _fields_ = chained(shaderMaximalReconvergence=bool32)


class PhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR(Struct):
    STYPE = 1000323000
    _fields_ = chained(shaderSubgroupUniformControlFlow=bool32)


class PhysicalDeviceShaderQuadControlFeaturesKHR(Struct):
    STYPE = 1000235000
    _fields_ = chained(shaderQuadControl=bool32)


class PhysicalDeviceShaderExpectAssumeFeatures(Struct):
    STYPE = 1000544000
    _fields_ = chained(shaderExpectAssume=bool32)


class PhysicalDeviceMultiviewProperties(Struct):
    STYPE = 1000053002
    _fields_ = chained(maxMultiviewViewCount=u32, maxMultiviewInstanceIndex=u32)


class PhysicalDeviceConservativeRasterizationPropertiesEXT(Struct):
    STYPE = 1000101000
    _fields_ = chained(
        primitiveOverestimationSize=f32,
        maxExtraPrimitiveOverestimationSize=f32,
        extraPrimitiveOverestimationSizeGranularity=f32,
        **each(
            bool32,
            "primitiveUnderestimation conservativePointAndLineRasterization"
            " degenerateTrianglesRasterized degenerateLinesRasterized"
            " fullyCoveredFragmentShaderInputVariable conservativeRasterizationPostDepthCoverage",
        ),
    )


class PipelineRasterizationConservativeStateCreateInfoEXT(Struct):
    STYPE = 1000101001
    _fields_ = chained(
        flags=u32, conservativeRasterizationMode=enum, extraPrimitiveOverestimationSize=f32
    )


class PhysicalDevicePipelineRobustnessFeatures(Struct):
    STYPE = 1000068001
    _fields_ = chained(pipelineRobustness=bool32)


class PipelineRobustnessCreateInfo(Struct):
    STYPE = 1000068000
    _fields_ = chained(**each(enum, "storageBuffers uniformBuffers vertexInputs images"))
