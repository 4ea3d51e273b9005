"""Daxa for Python: bindless GPU compute and graphics on Vulkan."""

from ._cache import cache_dir
from ._errors import *
from ._hooks import PLUGIN_API, Command, Driver, Feature, Header, TableBinding, hookimpl
from ._ids import BufferId, Id, ImageId, ImageViewId, SamplerId
from ._plugins import PluginInfo, Plugins
from ._shaders.compiler import compile_shader
from ._shaders.frontend import CompileRequest, Frontend
from ._shaders.shader import CompiledShader, Shader
from ._shaders.sources import Dependency, Source
from ._shaders.spirv import Reflection
from ._shaders.stage import ShaderStage
