"""Blending and stencil tests, as users describe them and as Vulkan takes them."""

from __future__ import annotations

from typing import NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from .enums import BlendFactor, BlendOp, CompareOp, StencilOp


class Blend(NamedTuple):
    """How a colour target combines what is drawn (`src`) with what it holds (`dst`).

    The alpha settings default to the colour's. `write` lists the channels that change.
    """

    src: BlendFactor | str = BlendFactor.ONE
    dst: BlendFactor | str = BlendFactor.ZERO
    op: BlendOp | str = BlendOp.ADD
    src_alpha: BlendFactor | str | None = None
    dst_alpha: BlendFactor | str | None = None
    op_alpha: BlendOp | str | None = None
    write: str = "rgba"

    @staticmethod
    def alpha() -> Blend:
        """Draw over, by the source's alpha."""
        return Blend(
            BlendFactor.SRC_ALPHA, BlendFactor.ONE_MINUS_SRC_ALPHA, src_alpha=BlendFactor.ONE
        )

    @staticmethod
    def premultiplied() -> Blend:
        """Draw over, with colours that are already multiplied by their alpha."""
        return Blend(BlendFactor.ONE, BlendFactor.ONE_MINUS_SRC_ALPHA)

    @staticmethod
    def additive() -> Blend:
        """Add to the target."""
        return Blend(BlendFactor.ONE, BlendFactor.ONE)


class Stencil(NamedTuple):
    """A stencil test. The reference value is set with `RenderPass.set_stencil_reference`."""

    compare: CompareOp | str = CompareOp.ALWAYS
    on_pass: StencilOp | str = StencilOp.KEEP
    on_fail: StencilOp | str = StencilOp.KEEP
    on_depth_fail: StencilOp | str = StencilOp.KEEP
    compare_mask: int = 0xFF
    write_mask: int = 0xFF


def blend_state(blend: Blend | None) -> vk.PipelineColorBlendAttachmentState:
    blend = Blend() if blend is None else checks.instance(blend, Blend, "blend")
    alpha = (
        color if own is None else own for color, own in zip(blend[:3], blend[3:6], strict=True)
    )
    kinds = (BlendFactor, BlendFactor, BlendOp) * 2
    settings = [
        checks.member(value, kind, f"{name} of a Blend")
        for value, kind, name in zip((*blend[:3], *alpha), kinds, Blend._fields, strict=False)
    ]
    channels = set(checks.text(blend.write, "write").lower())
    if not channels <= set("rgba"):
        raise UsageError(f"write is '{blend.write}', but may hold only r, g, b and a.")
    mask = sum(1 << "rgba".index(channel) for channel in channels)
    return vk.PipelineColorBlendAttachmentState(settings != [*Blend()[:3]] * 2, *settings, mask)


def stencil_state(stencil: Stencil | None) -> vk.StencilOpState:
    stencil = Stencil() if stencil is None else checks.instance(stencil, Stencil, "stencil")
    return vk.StencilOpState(
        failOp=checks.member(stencil.on_fail, StencilOp, "on_fail"),
        passOp=checks.member(stencil.on_pass, StencilOp, "on_pass"),
        depthFailOp=checks.member(stencil.on_depth_fail, StencilOp, "on_depth_fail"),
        compareOp=checks.member(stencil.compare, CompareOp, "compare"),
        compareMask=checks.integer(stencil.compare_mask, "compare_mask", 0, 255),
        writeMask=checks.integer(stencil.write_mask, "write_mask", 0, 255),
    )
