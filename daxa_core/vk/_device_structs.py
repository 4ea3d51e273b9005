"""Structs of instances, adapters and devices."""

from ._base import (
    Struct,
    bool32,
    chained,
    char,
    each,
    enum,
    f32,
    fields,
    i32,
    ptr,
    size_t,
    string,
    u8,
    u32,
    u64,
    void_p,
)
from ._resource_structs import Extent3D


class ApplicationInfo(Struct):
    STYPE = 0
    _fields_ = chained(
        pApplicationName=string,
        applicationVersion=u32,
        pEngineName=string,
        engineVersion=u32,
        apiVersion=u32,
    )


class InstanceCreateInfo(Struct):
    STYPE = 1
    _fields_ = chained(
        flags=u32,
        pApplicationInfo=ptr(ApplicationInfo),
        enabledLayerCount=u32,
        ppEnabledLayerNames=ptr(string),
        enabledExtensionCount=u32,
        ppEnabledExtensionNames=ptr(string),
    )


class ExtensionProperties(Struct):
    _fields_ = fields(extensionName=char * 256, specVersion=u32)


class LayerProperties(Struct):
    _fields_ = fields(
        layerName=char * 256, specVersion=u32, implementationVersion=u32, description=char * 256
    )


class DebugUtilsMessengerCreateInfoEXT(Struct):
    STYPE = 1000128004
    _fields_ = chained(
        flags=u32, messageSeverity=u32, messageType=u32, pfnUserCallback=void_p, pUserData=void_p
    )


class DebugUtilsLabelEXT(Struct):
    STYPE = 1000128002
    _fields_ = chained(pLabelName=string, color=f32 * 4)


class DebugUtilsObjectNameInfoEXT(Struct):
    STYPE = 1000128000
    _fields_ = chained(objectType=enum, objectHandle=u64, pObjectName=string)


class DebugUtilsMessengerCallbackDataEXT(Struct):
    STYPE = 1000128003
    _fields_ = chained(
        flags=u32,
        pMessageIdName=string,
        messageIdNumber=i32,
        pMessage=string,
        queueLabelCount=u32,
        pQueueLabels=ptr(DebugUtilsLabelEXT),
        cmdBufLabelCount=u32,
        pCmdBufLabels=ptr(DebugUtilsLabelEXT),
        objectCount=u32,
        pObjects=ptr(DebugUtilsObjectNameInfoEXT),
    )


class PhysicalDeviceLimits(Struct):
    _fields_ = fields(
        **each(
            u32,
            "maxImageDimension1D maxImageDimension2D maxImageDimension3D maxImageDimensionCube"
            " maxImageArrayLayers maxTexelBufferElements maxUniformBufferRange"
            " maxStorageBufferRange maxPushConstantsSize maxMemoryAllocationCount"
            " maxSamplerAllocationCount",
        ),
        bufferImageGranularity=u64,
        sparseAddressSpaceSize=u64,
        **each(
            u32,
            "maxBoundDescriptorSets maxPerStageDescriptorSamplers"
            " maxPerStageDescriptorUniformBuffers maxPerStageDescriptorStorageBuffers"
            " maxPerStageDescriptorSampledImages maxPerStageDescriptorStorageImages"
            " maxPerStageDescriptorInputAttachments maxPerStageResources"
            " maxDescriptorSetSamplers maxDescriptorSetUniformBuffers"
            " maxDescriptorSetUniformBuffersDynamic maxDescriptorSetStorageBuffers"
            " maxDescriptorSetStorageBuffersDynamic maxDescriptorSetSampledImages"
            " maxDescriptorSetStorageImages maxDescriptorSetInputAttachments"
            " maxVertexInputAttributes maxVertexInputBindings maxVertexInputAttributeOffset"
            " maxVertexInputBindingStride maxVertexOutputComponents"
            " maxTessellationGenerationLevel maxTessellationPatchSize"
            " maxTessellationControlPerVertexInputComponents"
            " maxTessellationControlPerVertexOutputComponents"
            " maxTessellationControlPerPatchOutputComponents"
            " maxTessellationControlTotalOutputComponents"
            " maxTessellationEvaluationInputComponents maxTessellationEvaluationOutputComponents"
            " maxGeometryShaderInvocations maxGeometryInputComponents"
            " maxGeometryOutputComponents maxGeometryOutputVertices"
            " maxGeometryTotalOutputComponents maxFragmentInputComponents"
            " maxFragmentOutputAttachments maxFragmentDualSrcAttachments"
            " maxFragmentCombinedOutputResources maxComputeSharedMemorySize",
        ),
        maxComputeWorkGroupCount=u32 * 3,
        maxComputeWorkGroupInvocations=u32,
        maxComputeWorkGroupSize=u32 * 3,
        **each(
            u32,
            "subPixelPrecisionBits subTexelPrecisionBits mipmapPrecisionBits"
            " maxDrawIndexedIndexValue maxDrawIndirectCount",
        ),
        maxSamplerLodBias=f32,
        maxSamplerAnisotropy=f32,
        maxViewports=u32,
        maxViewportDimensions=u32 * 2,
        viewportBoundsRange=f32 * 2,
        viewportSubPixelBits=u32,
        minMemoryMapAlignment=size_t,
        minTexelBufferOffsetAlignment=u64,
        minUniformBufferOffsetAlignment=u64,
        minStorageBufferOffsetAlignment=u64,
        minTexelOffset=i32,
        maxTexelOffset=u32,
        minTexelGatherOffset=i32,
        maxTexelGatherOffset=u32,
        minInterpolationOffset=f32,
        maxInterpolationOffset=f32,
        **each(
            u32,
            "subPixelInterpolationOffsetBits maxFramebufferWidth maxFramebufferHeight"
            " maxFramebufferLayers framebufferColorSampleCounts framebufferDepthSampleCounts"
            " framebufferStencilSampleCounts framebufferNoAttachmentsSampleCounts"
            " maxColorAttachments sampledImageColorSampleCounts sampledImageIntegerSampleCounts"
            " sampledImageDepthSampleCounts sampledImageStencilSampleCounts"
            " storageImageSampleCounts maxSampleMaskWords",
        ),
        timestampComputeAndGraphics=bool32,
        timestampPeriod=f32,
        maxClipDistances=u32,
        maxCullDistances=u32,
        maxCombinedClipAndCullDistances=u32,
        discreteQueuePriorities=u32,
        pointSizeRange=f32 * 2,
        lineWidthRange=f32 * 2,
        pointSizeGranularity=f32,
        lineWidthGranularity=f32,
        strictLines=bool32,
        standardSampleLocations=bool32,
        optimalBufferCopyOffsetAlignment=u64,
        optimalBufferCopyRowPitchAlignment=u64,
        nonCoherentAtomSize=u64,
    )


class PhysicalDeviceSparseProperties(Struct):
    _fields_ = fields(
        **each(
            bool32,
            "residencyStandard2DBlockShape residencyStandard2DMultisampleBlockShape"
            " residencyStandard3DBlockShape residencyAlignedMipSize residencyNonResidentStrict",
        )
    )


class PhysicalDeviceProperties(Struct):
    _fields_ = fields(
        apiVersion=u32,
        driverVersion=u32,
        vendorID=u32,
        deviceID=u32,
        deviceType=enum,
        deviceName=char * 256,
        pipelineCacheUUID=u8 * 16,
        limits=PhysicalDeviceLimits,
        sparseProperties=PhysicalDeviceSparseProperties,
    )


class PhysicalDeviceProperties2(Struct):
    STYPE = 1000059001
    _fields_ = chained(properties=PhysicalDeviceProperties)


class ConformanceVersion(Struct):
    _fields_ = fields(major=u8, minor=u8, subminor=u8, patch=u8)


class PhysicalDeviceDriverProperties(Struct):
    STYPE = 1000196000
    _fields_ = chained(
        driverID=enum,
        driverName=char * 256,
        driverInfo=char * 256,
        conformanceVersion=ConformanceVersion,
    )


class PhysicalDeviceSubgroupSizeControlProperties(Struct):
    STYPE = 1000225000
    _fields_ = chained(
        minSubgroupSize=u32,
        maxSubgroupSize=u32,
        maxComputeWorkgroupSubgroups=u32,
        requiredSubgroupSizeStages=u32,
    )


class PhysicalDeviceSubgroupProperties(Struct):
    STYPE = 1000094000
    _fields_ = chained(
        subgroupSize=u32,
        supportedStages=u32,
        supportedOperations=u32,
        quadOperationsInAllStages=bool32,
    )


class PhysicalDeviceMaintenance3Properties(Struct):
    STYPE = 1000168000
    _fields_ = chained(maxPerSetDescriptors=u32, maxMemoryAllocationSize=u64)


class PhysicalDeviceMaintenance4Properties(Struct):
    STYPE = 1000413001
    _fields_ = chained(maxBufferSize=u64)


class PhysicalDeviceDescriptorIndexingProperties(Struct):
    STYPE = 1000161002
    _fields_ = chained(
        maxUpdateAfterBindDescriptorsInAllPools=u32,
        **each(
            bool32,
            "shaderUniformBufferArrayNonUniformIndexingNative"
            " shaderSampledImageArrayNonUniformIndexingNative"
            " shaderStorageBufferArrayNonUniformIndexingNative"
            " shaderStorageImageArrayNonUniformIndexingNative"
            " shaderInputAttachmentArrayNonUniformIndexingNative"
            " robustBufferAccessUpdateAfterBind quadDivergentImplicitLod",
        ),
        **each(
            u32,
            "maxPerStageDescriptorUpdateAfterBindSamplers"
            " maxPerStageDescriptorUpdateAfterBindUniformBuffers"
            " maxPerStageDescriptorUpdateAfterBindStorageBuffers"
            " maxPerStageDescriptorUpdateAfterBindSampledImages"
            " maxPerStageDescriptorUpdateAfterBindStorageImages"
            " maxPerStageDescriptorUpdateAfterBindInputAttachments"
            " maxPerStageUpdateAfterBindResources maxDescriptorSetUpdateAfterBindSamplers"
            " maxDescriptorSetUpdateAfterBindUniformBuffers"
            " maxDescriptorSetUpdateAfterBindUniformBuffersDynamic"
            " maxDescriptorSetUpdateAfterBindStorageBuffers"
            " maxDescriptorSetUpdateAfterBindStorageBuffersDynamic"
            " maxDescriptorSetUpdateAfterBindSampledImages"
            " maxDescriptorSetUpdateAfterBindStorageImages"
            " maxDescriptorSetUpdateAfterBindInputAttachments",
        ),
    )


class PhysicalDeviceMeshShaderPropertiesEXT(Struct):
    STYPE = 1000328001
    _fields_ = chained(
        maxTaskWorkGroupTotalCount=u32,
        maxTaskWorkGroupCount=u32 * 3,
        maxTaskWorkGroupInvocations=u32,
        maxTaskWorkGroupSize=u32 * 3,
        maxTaskPayloadSize=u32,
        maxTaskSharedMemorySize=u32,
        maxTaskPayloadAndSharedMemorySize=u32,
        maxMeshWorkGroupTotalCount=u32,
        maxMeshWorkGroupCount=u32 * 3,
        maxMeshWorkGroupInvocations=u32,
        maxMeshWorkGroupSize=u32 * 3,
        **each(
            u32,
            "maxMeshSharedMemorySize maxMeshPayloadAndSharedMemorySize maxMeshOutputMemorySize"
            " maxMeshPayloadAndOutputMemorySize maxMeshOutputComponents maxMeshOutputVertices"
            " maxMeshOutputPrimitives maxMeshOutputLayers maxMeshMultiviewViewCount"
            " meshOutputPerVertexGranularity meshOutputPerPrimitiveGranularity"
            " maxPreferredTaskWorkGroupInvocations maxPreferredMeshWorkGroupInvocations",
        ),
        prefersLocalInvocationVertexOutput=bool32,
        prefersLocalInvocationPrimitiveOutput=bool32,
        prefersCompactVertexOutput=bool32,
        prefersCompactPrimitiveOutput=bool32,
    )


class MemoryType(Struct):
    _fields_ = fields(propertyFlags=u32, heapIndex=u32)


class MemoryHeap(Struct):
    _fields_ = fields(size=u64, flags=u32)


class PhysicalDeviceMemoryProperties(Struct):
    _fields_ = fields(
        memoryTypeCount=u32,
        memoryTypes=MemoryType * 32,
        memoryHeapCount=u32,
        memoryHeaps=MemoryHeap * 16,
    )


class QueueFamilyProperties(Struct):
    _fields_ = fields(
        queueFlags=u32, queueCount=u32, timestampValidBits=u32, minImageTransferGranularity=Extent3D
    )


class FormatProperties(Struct):
    _fields_ = fields(linearTilingFeatures=u32, optimalTilingFeatures=u32, bufferFeatures=u32)


class FormatProperties2(Struct):
    STYPE = 1000059002
    _fields_ = chained(formatProperties=FormatProperties)


class FormatProperties3(Struct):
    STYPE = 1000360000
    _fields_ = chained(linearTilingFeatures=u64, optimalTilingFeatures=u64, bufferFeatures=u64)


class ImageFormatProperties(Struct):
    _fields_ = fields(
        maxExtent=Extent3D,
        maxMipLevels=u32,
        maxArrayLayers=u32,
        sampleCounts=u32,
        maxResourceSize=u64,
    )


class PhysicalDeviceFeatures(Struct):
    _fields_ = fields(
        **each(
            bool32,
            "robustBufferAccess fullDrawIndexUint32 imageCubeArray independentBlend"
            " geometryShader tessellationShader sampleRateShading dualSrcBlend logicOp"
            " multiDrawIndirect drawIndirectFirstInstance depthClamp depthBiasClamp"
            " fillModeNonSolid depthBounds wideLines largePoints alphaToOne multiViewport"
            " samplerAnisotropy textureCompressionETC2 textureCompressionASTC_LDR"
            " textureCompressionBC occlusionQueryPrecise pipelineStatisticsQuery"
            " vertexPipelineStoresAndAtomics fragmentStoresAndAtomics"
            " shaderTessellationAndGeometryPointSize shaderImageGatherExtended"
            " shaderStorageImageExtendedFormats shaderStorageImageMultisample"
            " shaderStorageImageReadWithoutFormat shaderStorageImageWriteWithoutFormat"
            " shaderUniformBufferArrayDynamicIndexing shaderSampledImageArrayDynamicIndexing"
            " shaderStorageBufferArrayDynamicIndexing shaderStorageImageArrayDynamicIndexing"
            " shaderClipDistance shaderCullDistance shaderFloat64 shaderInt64 shaderInt16"
            " shaderResourceResidency shaderResourceMinLod sparseBinding sparseResidencyBuffer"
            " sparseResidencyImage2D sparseResidencyImage3D sparseResidency2Samples"
            " sparseResidency4Samples sparseResidency8Samples sparseResidency16Samples"
            " sparseResidencyAliased variableMultisampleRate inheritedQueries",
        )
    )


class PhysicalDeviceFeatures2(Struct):
    STYPE = 1000059000
    _fields_ = chained(features=PhysicalDeviceFeatures)


class PhysicalDeviceVulkan11Features(Struct):
    STYPE = 49
    _fields_ = chained(
        **each(
            bool32,
            "storageBuffer16BitAccess uniformAndStorageBuffer16BitAccess storagePushConstant16"
            " storageInputOutput16 multiview multiviewGeometryShader multiviewTessellationShader"
            " variablePointersStorageBuffer variablePointers protectedMemory"
            " samplerYcbcrConversion shaderDrawParameters",
        )
    )


class PhysicalDeviceVulkan12Features(Struct):
    STYPE = 51
    _fields_ = chained(
        **each(
            bool32,
            "samplerMirrorClampToEdge drawIndirectCount storageBuffer8BitAccess"
            " uniformAndStorageBuffer8BitAccess storagePushConstant8 shaderBufferInt64Atomics"
            " shaderSharedInt64Atomics shaderFloat16 shaderInt8 descriptorIndexing"
            " shaderInputAttachmentArrayDynamicIndexing"
            " shaderUniformTexelBufferArrayDynamicIndexing"
            " shaderStorageTexelBufferArrayDynamicIndexing"
            " shaderUniformBufferArrayNonUniformIndexing"
            " shaderSampledImageArrayNonUniformIndexing"
            " shaderStorageBufferArrayNonUniformIndexing"
            " shaderStorageImageArrayNonUniformIndexing"
            " shaderInputAttachmentArrayNonUniformIndexing"
            " shaderUniformTexelBufferArrayNonUniformIndexing"
            " shaderStorageTexelBufferArrayNonUniformIndexing"
            " descriptorBindingUniformBufferUpdateAfterBind"
            " descriptorBindingSampledImageUpdateAfterBind"
            " descriptorBindingStorageImageUpdateAfterBind"
            " descriptorBindingStorageBufferUpdateAfterBind"
            " descriptorBindingUniformTexelBufferUpdateAfterBind"
            " descriptorBindingStorageTexelBufferUpdateAfterBind"
            " descriptorBindingUpdateUnusedWhilePending descriptorBindingPartiallyBound"
            " descriptorBindingVariableDescriptorCount runtimeDescriptorArray"
            " samplerFilterMinmax scalarBlockLayout imagelessFramebuffer"
            " uniformBufferStandardLayout shaderSubgroupExtendedTypes"
            " separateDepthStencilLayouts hostQueryReset timelineSemaphore bufferDeviceAddress"
            " bufferDeviceAddressCaptureReplay bufferDeviceAddressMultiDevice vulkanMemoryModel"
            " vulkanMemoryModelDeviceScope vulkanMemoryModelAvailabilityVisibilityChains"
            " shaderOutputViewportIndex shaderOutputLayer subgroupBroadcastDynamicId",
        )
    )


class PhysicalDeviceVulkan13Features(Struct):
    STYPE = 53
    _fields_ = chained(
        **each(
            bool32,
            "robustImageAccess inlineUniformBlock"
            " descriptorBindingInlineUniformBlockUpdateAfterBind pipelineCreationCacheControl"
            " privateData shaderDemoteToHelperInvocation shaderTerminateInvocation"
            " subgroupSizeControl computeFullSubgroups synchronization2"
            " textureCompressionASTC_HDR shaderZeroInitializeWorkgroupMemory dynamicRendering"
            " shaderIntegerDotProduct maintenance4",
        )
    )


class PhysicalDevicePortabilitySubsetFeaturesKHR(Struct):
    STYPE = 1000163000
    _fields_ = chained(
        **each(
            bool32,
            "constantAlphaColorBlendFactors events imageViewFormatReinterpretation"
            " imageViewFormatSwizzle imageView2DOn3DImage multisampleArrayImage"
            " mutableComparisonSamplers pointPolygons samplerMipLodBias separateStencilMaskRef"
            " shaderSampleRateInterpolationFunctions tessellationIsolines tessellationPointMode"
            " triangleFans vertexAttributeAccessBeyondStride",
        )
    )


class PhysicalDeviceMeshShaderFeaturesEXT(Struct):
    STYPE = 1000328000
    _fields_ = chained(
        **each(
            bool32,
            "taskShader meshShader multiviewMeshShader primitiveFragmentShadingRateMeshShader"
            " meshShaderQueries",
        )
    )


class PhysicalDeviceRobustness2FeaturesKHR(Struct):
    STYPE = 1000286000
    _fields_ = chained(**each(bool32, "robustBufferAccess2 robustImageAccess2 nullDescriptor"))


class PhysicalDeviceShaderImageAtomicInt64FeaturesEXT(Struct):
    STYPE = 1000234000
    _fields_ = chained(shaderImageInt64Atomics=bool32, sparseImageInt64Atomics=bool32)


class PhysicalDeviceShaderAtomicFloatFeaturesEXT(Struct):
    STYPE = 1000260000
    _fields_ = chained(
        **each(
            bool32,
            "shaderBufferFloat32Atomics shaderBufferFloat32AtomicAdd shaderBufferFloat64Atomics"
            " shaderBufferFloat64AtomicAdd shaderSharedFloat32Atomics"
            " shaderSharedFloat32AtomicAdd shaderSharedFloat64Atomics"
            " shaderSharedFloat64AtomicAdd shaderImageFloat32Atomics shaderImageFloat32AtomicAdd"
            " sparseImageFloat32Atomics sparseImageFloat32AtomicAdd",
        )
    )


class DeviceQueueCreateInfo(Struct):
    STYPE = 2
    _fields_ = chained(flags=u32, queueFamilyIndex=u32, queueCount=u32, pQueuePriorities=ptr(f32))


class DeviceCreateInfo(Struct):
    STYPE = 3
    _fields_ = chained(
        flags=u32,
        queueCreateInfoCount=u32,
        pQueueCreateInfos=ptr(DeviceQueueCreateInfo),
        enabledLayerCount=u32,
        ppEnabledLayerNames=ptr(string),
        enabledExtensionCount=u32,
        ppEnabledExtensionNames=ptr(string),
        pEnabledFeatures=ptr(PhysicalDeviceFeatures),
    )
