"""Samplers."""

from __future__ import annotations

from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import INDEX_MASK, SamplerId
from ..driver.logical import LogicalDevice
from ..values.enums import AddressMode, BorderColor, CompareOp, Filter, ReductionMode
from . import table
from .id_pool import IdPool, PoolParts, Slots
from .registry import Resource


class SamplerInfo(NamedTuple):
    """What `Device.info_sampler` returns: the arguments of `create_sampler`, resolved."""

    name: str
    mag_filter: Filter
    min_filter: Filter
    mip_filter: Filter
    address_mode: tuple[AddressMode, ...]
    border_color: BorderColor
    max_anisotropy: float
    compare: CompareOp | None
    reduction: ReductionMode
    lod_bias: float
    min_lod: float
    max_lod: float


class Sampler(Resource):
    __slots__ = ("handle", "info", "pool")
    handle: int
    info: SamplerInfo
    pool: Samplers

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        info = vk.DescriptorImageInfo(self.handle)
        return [self.pool.table.entry(table.SAMPLERS, self.id & INDEX_MASK, info)]

    def free(self) -> None:
        self.pool.logical.destroy("vkDestroySampler", self.handle)
        self.pool.free_slot(self)


def _checked(logical: LogicalDevice, asked: Any) -> SamplerInfo:
    limits, require = logical.limits, logical.features.require
    modes = asked.address_mode
    if isinstance(modes, AddressMode | str):
        modes = [modes]
    modes = [
        checks.member(m, AddressMode, "address_mode")
        for m in checks.items(modes, "address_mode", 1, 3)
    ]
    bias, min_lod = limits.max_sampler_lod_bias, checks.number(asked.min_lod, "min_lod")
    info = SamplerInfo(
        name=checks.text(asked.name),
        mag_filter=checks.member(asked.mag_filter, Filter, "the filter"),
        min_filter=checks.member(asked.min_filter, Filter, "the filter"),
        mip_filter=checks.member(asked.mip_filter, Filter, "the filter"),
        address_mode=(*modes, modes[-1], modes[-1])[:3],
        border_color=checks.member(asked.border_color, BorderColor, "border_color"),
        max_anisotropy=min(
            checks.number(asked.max_anisotropy, "max_anisotropy", 1), limits.max_sampler_anisotropy
        ),
        compare=None
        if asked.compare is None
        else checks.member(asked.compare, CompareOp, "compare"),
        reduction=checks.member(asked.reduction, ReductionMode, "reduction"),
        lod_bias=checks.number(asked.lod_bias, "lod_bias", -bias, bias),
        min_lod=min_lod,
        max_lod=checks.number(asked.max_lod, "max_lod", min_lod),
    )
    if asked.max_anisotropy > 1:
        require("sampler_anisotropy", "max_anisotropy")
    if AddressMode.MIRROR_CLAMP_TO_EDGE in info.address_mode:
        require("sampler_mirror_clamp_to_edge", "MIRROR_CLAMP_TO_EDGE")
    if info.reduction:
        require("sampler_filter_minmax", "reduction")
        if info.compare is not None:
            raise UsageError("a sampler takes compare= or reduction=, and not both.")
    return info


class Samplers(IdPool[Sampler]):
    def __init__(self, parts: PoolParts, capacity: int) -> None:
        full = "samplers are in use. Share them, or raise create_device(max_samplers=)."
        super().__init__(parts, SamplerId, Slots(capacity, full, parts.reclaim))

    def create(self, asked: Any) -> SamplerId:
        """From a `SamplerInfo` whose fields are not yet checked."""
        logical = self.logical
        info = _checked(logical, asked)
        native = vk.SamplerCreateInfo(
            0,
            *(info.mag_filter, info.min_filter, info.mip_filter, *info.address_mode),
            mipLodBias=info.lod_bias,
            anisotropyEnable=info.max_anisotropy > 1,
            maxAnisotropy=info.max_anisotropy,
            compareEnable=info.compare is not None,
            compareOp=info.compare or 0,
            minLod=info.min_lod,
            maxLod=info.max_lod,
            borderColor=info.border_color,
        )
        if info.reduction:
            native.chain(vk.SamplerReductionModeCreateInfo(info.reduction))
        sampler = Sampler()
        sampler.pool, sampler.name, sampler.info = self, info.name, info
        with self.slots.taking() as index:
            sampler.handle = logical.create("vkCreateSampler", native)
        logical.set_name(vk.OBJECT_TYPE_SAMPLER, sampler.handle, info.name)
        return SamplerId(self.add(sampler, index))
