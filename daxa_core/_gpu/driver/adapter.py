"""A physical device: what it has, whether it can run Daxa, and opening it."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from ... import vk
from ..._hooks import Feature
from ..._ids import INDEX_MASK
from ..values.enums import Queue
from ..values.formats import Format, is_color
from . import feature_table as known
from . import quirks
from .connection import API_VERSION, Connection
from .cooperative_matrices import CooperativeMatrix, list_cooperative_matrices
from .features import Features, Limits
from .queue_places import choose_places, create_infos

S = TypeVar("S", bound=vk.Struct)

_KINDS = {2: "discrete", 1: "integrated", 3: "virtual", 0: "other", 4: "cpu"}
# Descriptors of each kind that the table leaves to a pipeline's other sets.
RESERVED_DESCRIPTORS = 1024


class Adapter(NamedTuple):
    """A GPU or a software driver.

    Attributes:
        name: Its name, any part of which `DAXA_DEVICE` takes.
        kind: "discrete", "integrated", "virtual", "cpu" or "other".
        driver: "system", or the name that `DAXA_DRIVER` takes for it.
        driver_info: The driver's own name and version.
        api_version: Its Vulkan version.
        missing: What it lacks to run Daxa. Empty if it qualifies.
        features: The optional features that a device on it would have.
    """

    name: str
    kind: str
    driver: str
    driver_info: str
    api_version: tuple[int, int, int]
    missing: tuple[str, ...]
    features: frozenset[str]

    @property
    def usable(self) -> bool:
        """Whether it can run Daxa."""
        return not self.missing

    def __str__(self) -> str:
        verdict = "qualifies" if self.usable else f"lacks {'; '.join(self.missing)}"
        if self.usable and "execution" not in self.features:
            verdict += ", but executes nothing"
        version = ".".join(map(str, self.api_version))
        return f"{self.name} ({self.kind}, {self.driver_info}, Vulkan {version}): {verdict}"


class PhysicalDevice:
    """Nothing changes after it is made, but for two caches of the driver's answers.

    Attributes:
        basics: Its `VkPhysicalDeviceProperties`.
        driver_id: Its `VkDriverId`, or 0 for an old driver.
        enabled: The features that a device on it gets.
        adapter: What users see of it.
        queue_places: The `VkQueue` behind each queue. `queue_families` lists their families, and
            `queue_family` is the main one's.
    """

    def __init__(self, connection: Connection, handle: int, added: Sequence[Feature]) -> None:
        self.connection = connection
        self.handle = handle
        self._functions = functions = connection.functions
        self._formats: dict[int, vk.FormatProperties3] = {}
        self._structs: dict[Any, Any] = {}
        self.basics = vk.PhysicalDeviceProperties()
        functions.vkGetPhysicalDeviceProperties(handle, self.basics)
        self._known = (
            *known.REQUIRED,
            *known.OPTIONAL,
            *known.SUBGROUP,
            known.TIMESTAMPS,
            known.EXECUTION,
            *added,
        )
        self.enabled: list[Feature] = []
        version = self.basics.apiVersion
        self.driver_id, driver_info = 0, "an old driver"
        if version >= API_VERSION - (1 << 12):
            driver = self.properties(vk.PhysicalDeviceDriverProperties)
            self.driver_id = driver.driverID
            driver_info = b" ".join((driver.driverName, driver.driverInfo)).decode(errors="replace")
        missing = ["Vulkan 1.3"] if version < API_VERSION else self._examine(added)
        self.adapter = Adapter(
            name=self.basics.deviceName.decode(errors="replace"),
            kind=_KINDS.get(self.basics.deviceType, "other"),
            driver=connection.driver,
            driver_info=driver_info.strip(),
            api_version=(version >> 22 & 0x7F, version >> 12 & 0x3FF, version & 0xFFF),
            missing=tuple(missing),
            features=frozenset(feature.name for feature in self.enabled),
        )

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: by kind, then by how much it can do."""
        return list(_KINDS.values()).index(self.adapter.kind), -len(self.enabled)

    @property
    def is_lavapipe(self) -> bool:
        return bool(self.basics.deviceName.startswith(b"llvmpipe"))

    def properties(self, kind: type[S]) -> S:
        struct = kind()
        query = vk.PhysicalDeviceProperties2().chain(struct)
        self._functions.vkGetPhysicalDeviceProperties2(self.handle, query)
        return struct

    def format_features(self, format: int) -> int:
        return int(self._format_properties(format).optimalTilingFeatures)

    def buffer_format_features(self, format: int) -> int:
        return int(self._format_properties(format).bufferFeatures)

    def cooperative_matrices(self) -> list[CooperativeMatrix]:
        if "cooperative_matrix" not in self.adapter.features:
            return []
        return list_cooperative_matrices(self._functions, self.handle)

    def _format_properties(self, format: int) -> vk.FormatProperties3:
        if format not in self._formats:
            struct = vk.FormatProperties3()
            query = vk.FormatProperties2().chain(struct)
            self._functions.vkGetPhysicalDeviceFormatProperties2(self.handle, format, query)
            self._formats[format] = struct
        return self._formats[format]

    def _examine(self, added: Sequence[Feature]) -> list[str]:
        functions = self._functions
        listing = functions.vkEnumerateDeviceExtensionProperties
        found = vk.enumerate_all(listing, vk.ExtensionProperties, self.handle, None)
        self._extensions = {each.extensionName.decode() for each in found}
        missing = [
            f"{feature.name.replace('_', ' ')} ({', '.join(lacking)})"
            for feature in known.REQUIRED
            if (lacking := self._lacking(feature))
        ]
        listing = functions.vkGetPhysicalDeviceQueueFamilyProperties
        families = vk.enumerate_all(listing, vk.QueueFamilyProperties, self.handle)
        self.queue_places = choose_places(families)
        if not self.queue_places:
            return [*missing, "a queue for graphics and compute"]
        self.queue_families = sorted({place.family for place in self.queue_places.values()})
        self.queue_family = self.queue_places[Queue.MAIN].family
        self.timestamp_bits = families[self.queue_family].timestampValidBits

        operations = self.properties(vk.PhysicalDeviceSubgroupProperties).supportedOperations
        self.enabled += [f for bit, f in enumerate(known.SUBGROUP) if operations >> bit & 1]
        self.enabled += [known.TIMESTAMPS] if self.timestamp_bits else []
        waiting = [f for f in (*known.REQUIRED, *known.OPTIONAL, *added) if not self._lacking(f)]
        if self.is_lavapipe:  # It crashes on a sparse read of an image that is not sparse.
            waiting = [each for each in waiting if each.name != "shader_resource_residency"]
        while ready := [f for f in waiting if {e.name for e in self.enabled}.issuperset(f.needs)]:
            self.enabled += ready
            waiting = [feature for feature in waiting if feature not in ready]
        self.enabled += [known.EXECUTION] if quirks.executes(self.basics.vendorID) else []
        self._allow_formatless_reads()
        return missing

    def _allow_formatless_reads(self) -> None:
        """Many Intel GPUs report this for each format, and not as a feature."""
        name = "shader_storage_image_read_without_format"
        absent = all(feature.name != name for feature in self.enabled)
        if absent and any(map(self.reads_without_format, filter(is_color, Format))):
            self.enabled.append(Feature(name))

    def reads_without_format(self, format: int) -> bool:
        bit = vk.FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT
        return bool(self.format_features(format) & bit)

    @functools.cached_property
    def reads_all_without_format(self) -> bool:
        storage = vk.FORMAT_FEATURE_STORAGE_IMAGE_BIT
        stored = (each for each in Format if self.format_features(each) & storage)
        return all(map(self.reads_without_format, stored))

    def _lacking(self, feature: Feature) -> list[str]:
        lacking = [name for name in feature.extensions if name not in self._extensions]
        lacking += [e for e in feature.instance_extensions if e not in self.connection.extensions]
        # An extension's struct may be queried only where the extension exists.
        return lacking or [
            member
            for kind, members in feature.members.items()
            for member in members
            if not getattr(self._supported(kind), member)
        ]

    def _supported(self, kind: Any) -> Any:
        if kind not in self._structs:
            query = vk.PhysicalDeviceFeatures2()
            self._structs[kind] = query.features if kind is vk.PhysicalDeviceFeatures else kind()
            if kind is not vk.PhysicalDeviceFeatures:
                query.chain(self._structs[kind])
            self._functions.vkGetPhysicalDeviceFeatures2(self.handle, query)
        return self._structs[kind]

    def features(self) -> Features:
        advice = quirks.feature_advice(self.basics.vendorID)
        return Features(self.adapter.features, self._known, self.adapter.name, advice)

    def limits(self) -> Limits:
        indexing = self.properties(vk.PhysicalDeviceDescriptorIndexingProperties)
        structs = [
            self.basics.limits,
            indexing,
            self.properties(vk.PhysicalDeviceSubgroupProperties),
            self.properties(vk.PhysicalDeviceSubgroupSizeControlProperties),
            self.properties(vk.PhysicalDeviceMaintenance3Properties),
            self.properties(vk.PhysicalDeviceMaintenance4Properties),
        ]
        structs += [self.properties(kind) for each in self.enabled for kind in each.limits]

        def room(*kinds: str) -> int:
            scopes = ("maxPerStageDescriptor", "maxDescriptorSet")
            most: int = min(
                getattr(indexing, f"{s}UpdateAfterBind{k}") for s in scopes for k in kinds
            )
            return min(most - min(RESERVED_DESCRIPTORS, most // 8), INDEX_MASK)

        own = {
            "max_buffers": room("StorageBuffers"),
            "max_images": room("SampledImages", "StorageImages"),
            "max_samplers": min(room("Samplers"), self.basics.limits.maxSamplerAllocationCount),
        }
        return Limits(structs, own)

    def share(self, info: vk.BufferCreateInfo | vk.ImageCreateInfo) -> None:
        """Let all the queues use a resource, with no transfer of ownership."""
        if len(self.queue_families) > 1:
            info.sharingMode = vk.SHARING_MODE_CONCURRENT
            info.queueFamilyIndexCount = len(self.queue_families)
            info.pQueueFamilyIndices = vk.array(vk.u32, self.queue_families)

    def open(self) -> int:
        """Create the `VkDevice`, with every feature that the adapter has."""
        root = vk.PhysicalDeviceFeatures2()
        # By `sType`, since two plugins may each declare one struct.
        structs: dict[int | None, Any] = {None: root.features}
        for feature in self.enabled:
            for kind, members in feature.members.items():
                if kind.STYPE not in structs:
                    root.chain(structs.setdefault(kind.STYPE, kind()))
                for member in members:
                    setattr(structs[kind.STYPE], member, True)
        if "portability_subset" in self.adapter.features:
            # On such a device even plain things, like shadow samplers, are off until asked for.
            subset = vk.PhysicalDevicePortabilitySubsetFeaturesKHR
            root.chain(subset.from_buffer_copy(self._supported(subset)))
        extensions = sorted({name.encode() for each in self.enabled for name in each.extensions})
        queues = create_infos(self.queue_places)
        info = vk.DeviceCreateInfo(
            queueCreateInfoCount=len(queues),
            pQueueCreateInfos=vk.array(vk.DeviceQueueCreateInfo, queues),
            enabledExtensionCount=len(extensions),
            ppEnabledExtensionNames=vk.array(vk.string, extensions),
        ).chain(root)
        handle = vk.void_p()
        self._functions.vkCreateDevice(self.handle, info, None, handle)
        return handle.value or 0
