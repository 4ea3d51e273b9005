"""What a device must have, what it may have, and how users ask about both."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ... import _checks as checks
from ... import vk
from ..._errors import FeatureError
from ..._hooks import Feature

_V10, _V11 = vk.PhysicalDeviceFeatures, vk.PhysicalDeviceVulkan11Features
_V12, _V13 = vk.PhysicalDeviceVulkan12Features, vk.PhysicalDeviceVulkan13Features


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


REQUIRED = (
    _feature(
        "descriptor_indexing",
        _V12,
        "runtimeDescriptorArray descriptorBindingPartiallyBound"
        " descriptorBindingUpdateUnusedWhilePending descriptorBindingSampledImageUpdateAfterBind"
        " descriptorBindingStorageImageUpdateAfterBind"
        " descriptorBindingStorageBufferUpdateAfterBind shaderSampledImageArrayNonUniformIndexing",
        *(5301, 5302, 5307),
    ),
    *_simple(_V12, bufferDeviceAddress=(), scalarBlockLayout=(), timelineSemaphore=()),
    *_simple(_V12, hostQueryReset=()),
    *_simple(_V13, synchronization2=(), dynamicRendering=(), maintenance4=()),
)

# The numbers are the SPIR-V capabilities that each feature allows.
OPTIONAL = (
    *_simple(
        _V10,
        fullDrawIndexUint32=(),
        imageCubeArray=(34, 45),
        independentBlend=(),
        geometryShader=(2,),
        tessellationShader=(3,),
        sampleRateShading=(35, 52),
        multiDrawIndirect=(),
        drawIndirectFirstInstance=(),
        depthClamp=(),
        fillModeNonSolid=(),
        wideLines=(),
        largePoints=(),
        samplerAnisotropy=(),
        textureCompressionETC2=(),
        textureCompressionASTC_LDR=(),
        textureCompressionBC=(),
        vertexPipelineStoresAndAtomics=(),
        fragmentStoresAndAtomics=(),
        shaderTessellationAndGeometryPointSize=(23, 24),
        shaderImageGatherExtended=(25,),
        shaderStorageImageMultisample=(27, 48),
        shaderStorageImageReadWithoutFormat=(55,),
        shaderStorageImageWriteWithoutFormat=(56,),
        shaderUniformBufferArrayDynamicIndexing=(28,),
        shaderSampledImageArrayDynamicIndexing=(29,),
        shaderStorageBufferArrayDynamicIndexing=(30,),
        shaderStorageImageArrayDynamicIndexing=(31,),
        shaderClipDistance=(32,),
        shaderCullDistance=(33,),
        shaderFloat64=(10,),
        # Pointers (5347) too: the one known driver with no 64-bit integers crashes on them.
        shaderInt64=(11, 5347),
        shaderInt16=(22,),
        shaderResourceMinLod=(42,),
    ),
    *_simple(
        _V11,
        storageBuffer16BitAccess=(4433,),
        uniformAndStorageBuffer16BitAccess=(4434,),
        storagePushConstant16=(4435,),
        storageInputOutput16=(4436,),
        variablePointersStorageBuffer=(4441,),
        variablePointers=(4442,),
        shaderDrawParameters=(4427,),
    ),
    *_simple(
        _V12,
        samplerMirrorClampToEdge=(),
        drawIndirectCount=(),
        storageBuffer8BitAccess=(4448,),
        uniformAndStorageBuffer8BitAccess=(4449,),
        storagePushConstant8=(4450,),
        shaderBufferInt64Atomics=(12,),
        shaderSharedInt64Atomics=(12,),
        shaderFloat16=(9,),
        shaderInt8=(39,),
        shaderUniformBufferArrayNonUniformIndexing=(5306,),
        shaderStorageBufferArrayNonUniformIndexing=(5308,),
        shaderStorageImageArrayNonUniformIndexing=(5309,),
        samplerFilterMinmax=(),
        shaderSubgroupExtendedTypes=(),
        shaderOutputLayer=(69,),
        subgroupBroadcastDynamicId=(),
    ),
    _feature(
        "vulkan_memory_model", _V12, "vulkanMemoryModel vulkanMemoryModelDeviceScope", 5345, 5346
    ),
    *_simple(
        _V13,
        shaderDemoteToHelperInvocation=(5379,),
        shaderTerminateInvocation=(),
        shaderZeroInitializeWorkgroupMemory=(),
        shaderIntegerDotProduct=(6016, 6017, 6018, 6019),
    ),
    _feature(
        "shader_image_int64_atomics",
        vk.PhysicalDeviceShaderImageAtomicInt64FeaturesEXT,
        "shaderImageInt64Atomics",
        *(5016, 12),
        extensions=("VK_EXT_shader_image_atomic_int64",),
    ),
    *(
        _feature(
            f"shader_{place.lower()}_float32_atomics",
            vk.PhysicalDeviceShaderAtomicFloatFeaturesEXT,
            f"shader{place}Float32Atomics shader{place}Float32AtomicAdd",
            6033,
            extensions=("VK_EXT_shader_atomic_float",),
        )
        for place in ("Buffer", "Shared", "Image")
    ),
    _feature(
        "mesh_shader",
        vk.PhysicalDeviceMeshShaderFeaturesEXT,
        "meshShader taskShader",
        5283,
        extensions=("VK_EXT_mesh_shader",),
        limits=(vk.PhysicalDeviceMeshShaderPropertiesEXT,),
    ),
    _feature(
        "null_descriptor",
        vk.PhysicalDeviceRobustness2FeaturesKHR,
        "nullDescriptor",
        extensions=("VK_EXT_robustness2",),
    ),
    # The specification demands this extension wherever it is offered.
    Feature("portability_subset", extensions=("VK_KHR_portability_subset",)),
)

# In the order of their bits in `supportedOperations`.
SUBGROUP = tuple(
    Feature(f"subgroup_{name}", capabilities=(61 + bit,))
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

# Matrix, Shader, 1D and buffer images, extended formats, queries, derivatives, device groups.
ALWAYS_ALLOWED = frozenset((0, 1, 43, 44, 46, 47, 49, 50, 51, 4437))


class Features:
    """The optional features that a device has: `features.shader_int64`, or `"..." in features`."""

    def __init__(self, enabled: Iterable[str], known: Iterable[Feature], adapter: str) -> None:
        self._enabled = frozenset(enabled)
        self._known = {feature.name: feature for feature in known}
        self._adapter = adapter

    def __contains__(self, name: object) -> bool:
        return name in self._enabled

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._enabled))

    def __getattr__(self, name: str) -> bool:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._known:
            raise AttributeError(
                f"there is no feature '{name}'.{checks.suggestion(name, self._known)}"
            )
        return name in self._enabled

    def __repr__(self) -> str:
        return f"Features({', '.join(self)})"

    def missing(self) -> list[str]:
        """The features that the core or a plugin knows, and this device lacks."""
        return sorted(self._known.keys() - self._enabled)

    def require(self, name: str, purpose: str) -> None:
        """Raise a `FeatureError` that says `purpose` needs this feature, unless it is there."""
        if checks.text(name) in self._enabled:
            return
        feature = self._known.get(name, Feature(name))
        native = [*feature.extensions, *(m for each in feature.members.values() for m in each)]
        spelled = f"{name} ({', '.join(native)})" if native else name
        raise FeatureError(
            f"{purpose} needs the feature {spelled}, "
            f"which {self._adapter} lacks. Check device.features first, or choose another "
            "device with DAXA_DEVICE or DAXA_DRIVER."
        )

    def _require_capabilities(self, capabilities: frozenset[int], shader: str) -> None:
        lacking: dict[str, None] = {}
        for capability in sorted(capabilities - ALWAYS_ALLOWED):
            givers = [f.name for f in self._known.values() if capability in f.capabilities]
            if not givers:
                raise FeatureError(
                    f"{shader} declares SPIR-V capability {capability}, which neither the core "
                    "nor an installed plugin turns on. Install the plugin for it (such as "
                    "daxa-raytracing), or add a Feature through the daxa_features hook."
                )
            if self._enabled.isdisjoint(givers):
                lacking[givers[0]] = None
        if lacking:
            *others, last = lacking
            self.require(last, f"{shader}, besides {', '.join(others)}," if others else shader)


class Limits:
    """A device's limits, under Vulkan's names in snake case: `limits.max_push_constants_size`.

    `max_buffers`, `max_images` and `max_samplers` are the most that a table can be asked to hold.
    """

    def __init__(self, structs: Iterable[vk.Struct], own: Mapping[str, int]) -> None:
        self._structs = tuple(structs)
        vars(self).update(own)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            wanted = name.replace("_", "")
            for struct in self._structs:
                for member, *_ in struct._fields_:
                    if member.lower() == wanted:
                        value = getattr(struct, member)
                        vars(self)[name] = value if isinstance(value, int | float) else tuple(value)
                        return vars(self)[name]
            raise AttributeError(f"there is no limit '{name}'.{checks.suggestion(name, dir(self))}")
        raise AttributeError(name)

    def __dir__(self) -> list[str]:
        members = {snake_case(field[0]) for struct in self._structs for field in struct._fields_}
        return sorted(members.union(vars(self)) - {"s_type", "p_next", "_structs"})

    def __repr__(self) -> str:
        return f"Limits({', '.join(f'{name}={getattr(self, name)}' for name in dir(self))})"
