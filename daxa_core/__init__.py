"""Daxa for Python: bindless GPU compute and graphics on Vulkan."""

from . import _pickled
from ._cache import cache_dir
from ._compiler import compile_shader, compile_shaders
from ._errors import (
    DaxaError,
    DeviceLostError,
    Diagnostic,
    FeatureError,
    InvalidIdError,
    NoDeviceError,
    OutOfMemoryError,
    PluginError,
    PluginWarning,
    ShaderCompileError,
    ShaderFaultError,
    ShaderWarning,
    SharedFileError,
    UsageError,
    UsageWarning,
    ValidationError,
)
from ._gpu.commands.attachments import Attachment
from ._gpu.commands.command_list import CommandList, CommandsInfo
from ._gpu.commands.recorder import CommandRecorder
from ._gpu.commands.render_pass import RenderPass
from ._gpu.device import Device, DeviceInfo, MemoryReport
from ._gpu.driver.adapter import Adapter
from ._gpu.driver.cooperative_matrices import CooperativeMatrix
from ._gpu.driver.features import Features, Limits
from ._gpu.instance import Instance, create_device
from ._gpu.memory.heaps import MemoryHeap, MemoryLocation
from ._gpu.pipelines.pipeline import ComputePipeline, Pipeline, PipelineInfo
from ._gpu.pipelines.raster_pipeline import RasterPipeline
from ._gpu.pipelines.statistics import ShaderStatistics
from ._gpu.pipelines.vertex_input import VertexInput
from ._gpu.queue.query_pools import (
    OcclusionQueryPool,
    QueryPoolInfo,
    StatisticsQueryPool,
    TimestampQueryPool,
)
from ._gpu.queue.semaphores import BinarySemaphore, SemaphoreInfo, TimelineSemaphore
from ._gpu.queue.submission import Submission
from ._gpu.resources.buffers import BufferInfo
from ._gpu.resources.image_info import ImageInfo, ImageViewInfo
from ._gpu.resources.memory_block import MemoryBlock, MemoryBlockInfo, MemoryRequirements
from ._gpu.resources.pools import ResourceInfo
from ._gpu.resources.samplers import SamplerInfo
from ._gpu.values.enums import (
    AddressMode,
    BlendFactor,
    BlendOp,
    BorderColor,
    CompareOp,
    CullMode,
    Filter,
    FrontFace,
    ImageAspect,
    ImageUsage,
    ImageViewType,
    Memory,
    PipelineStage,
    PolygonMode,
    Queue,
    ReductionMode,
    StencilOp,
    Topology,
)
from ._gpu.values.formats import Format
from ._gpu.values.raster_state import Blend, Stencil
from ._hooks import PLUGIN_API, Command, Driver, Feature, TableBinding, hookimpl
from ._ids import BufferId, Id, ImageId, ImageViewId, SamplerId
from ._plugins import PluginInfo, Plugins
from ._shaders.block_fields import BlockField
from ._shaders.field_use import FieldUse
from ._shaders.frontend import CompileRequest, Frontend
from ._shaders.header import Header
from ._shaders.push_block import PushBlock
from ._shaders.shader import CompiledShader, Shader
from ._shaders.sources import Dependency, Source
from ._shaders.spirv import Reflection
from ._shaders.spirv_types import Binding, Member
from ._shaders.stage import ShaderStage
from ._shaders.validator import validate_spirv
from ._shared.changes import LayoutChange, changed_layouts
from ._shared.layout import Attribute, Field, StructLayout
from ._shared.loader import SharedFile, load_shared
from ._shared.struct import Struct
from ._worker import refuse_to_be_a_worker as _refuse_to_be_a_worker
from .pickling import name_publicly as _name_publicly

__version__ = "0.2.0"

__all__ = [
    "Instance",
    "create_device",
    "Adapter",
    "Device",
    "DeviceInfo",
    "MemoryReport",
    "MemoryHeap",
    "MemoryLocation",
    "ResourceInfo",
    "Features",
    "Limits",
    "CooperativeMatrix",
    "Id",
    "BufferId",
    "ImageId",
    "ImageViewId",
    "SamplerId",
    "BufferInfo",
    "ImageInfo",
    "ImageViewInfo",
    "SamplerInfo",
    "MemoryBlock",
    "MemoryBlockInfo",
    "MemoryRequirements",
    "Format",
    "AddressMode",
    "BlendFactor",
    "BlendOp",
    "BorderColor",
    "CompareOp",
    "CullMode",
    "Filter",
    "FrontFace",
    "ImageAspect",
    "ImageUsage",
    "ImageViewType",
    "Memory",
    "PipelineStage",
    "PolygonMode",
    "ReductionMode",
    "StencilOp",
    "Topology",
    "Shader",
    "CompiledShader",
    "compile_shader",
    "compile_shaders",
    "validate_spirv",
    "ShaderStage",
    "Reflection",
    "Binding",
    "Member",
    "PushBlock",
    "BlockField",
    "FieldUse",
    "cache_dir",
    "load_shared",
    "SharedFile",
    "changed_layouts",
    "LayoutChange",
    "Struct",
    "StructLayout",
    "Field",
    "Attribute",
    "Pipeline",
    "ComputePipeline",
    "PipelineInfo",
    "ShaderStatistics",
    "RasterPipeline",
    "VertexInput",
    "Blend",
    "Stencil",
    "CommandRecorder",
    "CommandList",
    "CommandsInfo",
    "RenderPass",
    "Attachment",
    "Queue",
    "Submission",
    "BinarySemaphore",
    "TimelineSemaphore",
    "SemaphoreInfo",
    "TimestampQueryPool",
    "OcclusionQueryPool",
    "StatisticsQueryPool",
    "QueryPoolInfo",
    "Plugins",
    "PluginInfo",
    "PLUGIN_API",
    "hookimpl",
    "Command",
    "Driver",
    "Feature",
    "Header",
    "TableBinding",
    "Frontend",
    "CompileRequest",
    "Source",
    "Dependency",
    "DaxaError",
    "NoDeviceError",
    "FeatureError",
    "InvalidIdError",
    "UsageError",
    "ShaderCompileError",
    "ShaderFaultError",
    "SharedFileError",
    "OutOfMemoryError",
    "DeviceLostError",
    "PluginError",
    "ValidationError",
    "PluginWarning",
    "ShaderWarning",
    "UsageWarning",
    "Diagnostic",
]

_name_publicly(__name__, private=_pickled.PRIVATE, released=_pickled.RELEASED)
_refuse_to_be_a_worker()
