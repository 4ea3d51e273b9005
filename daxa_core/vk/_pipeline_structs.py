"""Structs of pipelines."""

from ._base import (
    Struct,
    bool32,
    chained,
    each,
    enum,
    f32,
    fields,
    handle,
    i32,
    ptr,
    size_t,
    string,
    u32,
    void_p,
)
from ._resource_structs import Rect2D


class ShaderModuleCreateInfo(Struct):
    STYPE = 16
    _fields_ = chained(flags=u32, codeSize=size_t, pCode=void_p)


class PushConstantRange(Struct):
    _fields_ = fields(stageFlags=u32, offset=u32, size=u32)


class PipelineLayoutCreateInfo(Struct):
    STYPE = 30
    _fields_ = chained(
        flags=u32,
        setLayoutCount=u32,
        pSetLayouts=ptr(handle),
        pushConstantRangeCount=u32,
        pPushConstantRanges=ptr(PushConstantRange),
    )


class PipelineShaderStageRequiredSubgroupSizeCreateInfo(Struct):
    STYPE = 1000225001
    _fields_ = chained(requiredSubgroupSize=u32)


class PipelineShaderStageCreateInfo(Struct):
    STYPE = 18
    _fields_ = chained(
        flags=u32, stage=u32, module=handle, pName=string, pSpecializationInfo=void_p
    )


class ComputePipelineCreateInfo(Struct):
    STYPE = 29
    _fields_ = chained(
        flags=u32,
        stage=PipelineShaderStageCreateInfo,
        layout=handle,
        basePipelineHandle=handle,
        basePipelineIndex=i32,
    )


class VertexInputBindingDescription(Struct):
    _fields_ = fields(binding=u32, stride=u32, inputRate=enum)


class VertexInputAttributeDescription(Struct):
    _fields_ = fields(location=u32, binding=u32, format=enum, offset=u32)


class PipelineVertexInputStateCreateInfo(Struct):
    STYPE = 19
    _fields_ = chained(
        flags=u32,
        vertexBindingDescriptionCount=u32,
        pVertexBindingDescriptions=ptr(VertexInputBindingDescription),
        vertexAttributeDescriptionCount=u32,
        pVertexAttributeDescriptions=ptr(VertexInputAttributeDescription),
    )


class PipelineInputAssemblyStateCreateInfo(Struct):
    STYPE = 20
    _fields_ = chained(flags=u32, topology=enum, primitiveRestartEnable=bool32)


class PipelineTessellationStateCreateInfo(Struct):
    STYPE = 21
    _fields_ = chained(flags=u32, patchControlPoints=u32)


class Viewport(Struct):
    _fields_ = fields(**each(f32, "x y width height minDepth maxDepth"))


class PipelineViewportStateCreateInfo(Struct):
    STYPE = 22
    _fields_ = chained(
        flags=u32,
        viewportCount=u32,
        pViewports=ptr(Viewport),
        scissorCount=u32,
        pScissors=ptr(Rect2D),
    )


class PipelineRasterizationStateCreateInfo(Struct):
    STYPE = 23
    _fields_ = chained(
        flags=u32,
        depthClampEnable=bool32,
        rasterizerDiscardEnable=bool32,
        polygonMode=enum,
        cullMode=u32,
        frontFace=enum,
        depthBiasEnable=bool32,
        depthBiasConstantFactor=f32,
        depthBiasClamp=f32,
        depthBiasSlopeFactor=f32,
        lineWidth=f32,
    )


class PipelineMultisampleStateCreateInfo(Struct):
    STYPE = 24
    _fields_ = chained(
        flags=u32,
        rasterizationSamples=u32,
        sampleShadingEnable=bool32,
        minSampleShading=f32,
        pSampleMask=ptr(u32),
        alphaToCoverageEnable=bool32,
        alphaToOneEnable=bool32,
    )


class StencilOpState(Struct):
    _fields_ = fields(
        failOp=enum,
        passOp=enum,
        depthFailOp=enum,
        compareOp=enum,
        compareMask=u32,
        writeMask=u32,
        reference=u32,
    )


class PipelineDepthStencilStateCreateInfo(Struct):
    STYPE = 25
    _fields_ = chained(
        flags=u32,
        depthTestEnable=bool32,
        depthWriteEnable=bool32,
        depthCompareOp=enum,
        depthBoundsTestEnable=bool32,
        stencilTestEnable=bool32,
        front=StencilOpState,
        back=StencilOpState,
        minDepthBounds=f32,
        maxDepthBounds=f32,
    )


class PipelineColorBlendAttachmentState(Struct):
    _fields_ = fields(
        blendEnable=bool32,
        **each(
            enum,
            "srcColorBlendFactor dstColorBlendFactor colorBlendOp srcAlphaBlendFactor"
            " dstAlphaBlendFactor alphaBlendOp",
        ),
        colorWriteMask=u32,
    )


class PipelineColorBlendStateCreateInfo(Struct):
    STYPE = 26
    _fields_ = chained(
        flags=u32,
        logicOpEnable=bool32,
        logicOp=enum,
        attachmentCount=u32,
        pAttachments=ptr(PipelineColorBlendAttachmentState),
        blendConstants=f32 * 4,
    )


class PipelineDynamicStateCreateInfo(Struct):
    STYPE = 27
    _fields_ = chained(flags=u32, dynamicStateCount=u32, pDynamicStates=ptr(enum))


class PipelineRenderingCreateInfo(Struct):
    STYPE = 1000044002
    _fields_ = chained(
        viewMask=u32,
        colorAttachmentCount=u32,
        pColorAttachmentFormats=ptr(enum),
        depthAttachmentFormat=enum,
        stencilAttachmentFormat=enum,
    )


class GraphicsPipelineCreateInfo(Struct):
    STYPE = 28
    _fields_ = chained(
        flags=u32,
        stageCount=u32,
        pStages=ptr(PipelineShaderStageCreateInfo),
        pVertexInputState=ptr(PipelineVertexInputStateCreateInfo),
        pInputAssemblyState=ptr(PipelineInputAssemblyStateCreateInfo),
        pTessellationState=ptr(PipelineTessellationStateCreateInfo),
        pViewportState=ptr(PipelineViewportStateCreateInfo),
        pRasterizationState=ptr(PipelineRasterizationStateCreateInfo),
        pMultisampleState=ptr(PipelineMultisampleStateCreateInfo),
        pDepthStencilState=ptr(PipelineDepthStencilStateCreateInfo),
        pColorBlendState=ptr(PipelineColorBlendStateCreateInfo),
        pDynamicState=ptr(PipelineDynamicStateCreateInfo),
        layout=handle,
        renderPass=handle,
        subpass=u32,
        basePipelineHandle=handle,
        basePipelineIndex=i32,
    )
