"""The core's tables for `pickling.name_publicly`."""

# Pickles hold these too. When one moves, change its path here, and keep its key.
PRIVATE = {
    "_Array": "_shared.layout.Array",
    "_Number": "_shared.layout.Number",
    "_Reference": "_shared.layout.Reference",
    "_UnknownNameError": "_shared.loader.UnknownNameError",
    "_restore_shared_file": "_shared.loader._restore",
    "_restore_struct": "_shared.struct._restore",
    "_struct_class": "_shared.struct.struct_class",
}

# Where release 0.1.0 had its names. This table never changes.
RELEASED = {
    "_cache": "cache_dir",
    "_checks": "checks.boolean checks.instance checks.integer checks.items checks.mapping "
    "checks.member checks.number checks.path checks.show checks.suggestion checks.text",
    "_errors": "DaxaError DeviceLostError Diagnostic FeatureError InvalidIdError NoDeviceError "
    "OutOfMemoryError PluginError PluginWarning ShaderCompileError SharedFileError UsageError "
    "ValidationError",
    "_gpu.adapter": "Adapter",
    "_gpu.attachments": "Attachment",
    "_gpu.buffers": "BufferInfo",
    "_gpu.device": "Device DeviceInfo MemoryReport",
    "_gpu.enums": "AddressMode BlendFactor BlendOp BorderColor CompareOp CullMode Filter FrontFace "
    "ImageAspect ImageUsage ImageViewType Memory PipelineStage PolygonMode ReductionMode "
    "StencilOp Topology",
    "_gpu.features": "Features Limits",
    "_gpu.formats": "Format",
    "_gpu.handle": "native.Handle",
    "_gpu.image_info": "ImageInfo ImageViewInfo",
    "_gpu.instance": "Instance create_device",
    "_gpu.lifetime": "native.Owned",
    "_gpu.memory_block": "MemoryBlock MemoryBlockInfo MemoryRequirements",
    "_gpu.native": "native.IdTable native.NativeBuffer native.NativeCommands native.NativeDevice",
    "_gpu.pipeline": "ComputePipeline Pipeline PipelineInfo native.Program",
    "_gpu.raster_pipeline": "RasterPipeline",
    "_gpu.raster_state": "Blend Stencil",
    "_gpu.recorder": "CommandList CommandRecorder CommandsInfo",
    "_gpu.render_pass": "RenderPass",
    "_gpu.samplers": "SamplerInfo",
    "_gpu.set_layout": "native.SetBinding native.SetLayout",
    "_gpu.sync": "BinarySemaphore QueryPoolInfo SemaphoreInfo Submission TimelineSemaphore "
    "TimestampQueryPool",
    "_hooks": "Command Driver Feature Header TableBinding",
    "_ids": "BufferId Id ImageId ImageViewId SamplerId",
    "_plugins": "PluginInfo Plugins",
    "_shaders.compiler": "compile_shader",
    "_shaders.frontend": "CompileRequest Frontend",
    "_shaders.shader": "CompiledShader Shader",
    "_shaders.sources": "Dependency Source",
    "_shaders.spirv": "Reflection",
    "_shaders.spirv_types": "Binding Member",
    "_shaders.stage": "ShaderStage",
    "_shared.changes": "LayoutChange changed_layouts",
    "_shared.layout": "Attribute Field StructLayout Array=_Array Number=_Number "
    "Reference=_Reference",
    "_shared.loader": "SharedFile load_shared UnknownNameError=_UnknownNameError "
    "_restore=_restore_shared_file",
    "_shared.struct": "Struct struct_class=_struct_class _restore=_restore_struct",
}
