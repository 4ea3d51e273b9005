"""Recording the commands that draw one frame. It knows nothing of ImGui's own objects."""

from __future__ import annotations

import contextlib
import functools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import (
    Attachment,
    Blend,
    CommandRecorder,
    Device,
    Format,
    ImageAspect,
    ImageId,
    ImageUsage,
    ImageViewId,
    ImageViewType,
    Memory,
    RasterPipeline,
    SamplerId,
    Shader,
    UsageError,
    load_shared,
)

from ._pictures import Picture, is_grey, is_linear, whole_image

_SHADER = Path(__file__).parent / "shaders" / "gui.glsl"
_FORMAT_FEATURE_FILTER_LINEAR = 0x1000


class Draw(NamedTuple):
    """Triangles that share a picture and a clipping rectangle: left, top, right and bottom."""

    picture: Picture
    clip: tuple[float, float, float, float]
    index_count: int
    first_index: int
    first_vertex: int


class Frame(NamedTuple):
    """All that a frame draws, in ImGui's units. `data` has the vertices, then the indices."""

    size: tuple[float, float]
    data: NDArray[np.uint8]
    index_offset: int
    index_type: str
    draws: list[Draw]


@functools.cache
def _shared() -> Any:
    return load_shared(_SHADER)


class Renderer:
    """The pipelines and samplers of one `Gui`, which also destroys the samplers."""

    def __init__(self, device: Device, sharp: SamplerId, smooth: SamplerId) -> None:
        self._device, self._sharp, self._smooth = device, sharp, smooth
        # Made on first use, by the kind of picture and by the target's format and samples.
        self._pipelines: dict[tuple[str, int, Format, int], RasterPipeline] = {}

    def draw(self, cmd: CommandRecorder, frame: Frame, attachment: Attachment) -> None:
        device = self._device
        image = whole_image(device, attachment.view, "the target")
        format = device.info_image_view(attachment.view).format
        samples = device.info_image(image).samples
        if "INT" in format.name or ImageAspect.COLOR not in format.aspects:
            raise UsageError(
                f"the target is {format.name}, on which nothing can be blended. Draw to a UNORM, "
                "SRGB or float image."
            )
        # What is destroyed here lives on until the commands have run.
        with contextlib.ExitStack() as cleanup:
            pictures = dict.fromkeys(draw.picture for draw in frame.draws)
            cmd.native.use([picture.image for picture in pictures], "the user interface")
            views = {each: self._view(cmd, each, image, cleanup) for each in pictures}
            pipelines = {each: self._pipeline(each, format, samples) for each in pictures}
            if frame.draws:
                buffer = device.create_buffer(data=frame.data, memory=Memory.UPLOAD, name="imgui")
                cleanup.callback(device.destroy_buffer, buffer)
            with cmd.render_pass(color=[attachment]) as rp:
                if not frame.draws:
                    return
                rp.set_index_buffer(buffer, frame.index_type, offset=frame.index_offset)
                across, down = rp.size[0] / frame.size[0], rp.size[1] / frame.size[1]
                current = None
                for picture, (left, top, right, bottom), count, first, vertex in frame.draws:
                    if picture is not current:
                        current, push = picture, self._push(picture, *views[picture], format)
                        push.scale, push.vertices = [2 / side for side in frame.size], buffer.index
                        rp.set_pipeline(pipelines[picture])
                        rp.push_constant(push)
                    x, y = round(left * across), round(top * down)
                    rp.set_scissor(x, y, round(right * across) - x, round(bottom * down) - y)
                    rp.draw_indexed(count, 1, first, vertex)

    def _view(
        self, cmd: CommandRecorder, picture: Picture, target: ImageId, cleanup: contextlib.ExitStack
    ) -> tuple[ImageId | ImageViewId, int]:
        """What the shader samples, and at which of its mip levels."""
        device, image, info = self._device, picture.image, picture.info
        mip, layer = picture.mip, picture.layer
        if image == target or not info.usage & ImageUsage.SHADER_SAMPLED:
            image, mip, layer = device.create_image(**_like(picture)), 0, 0
            cleanup.callback(device.destroy_image, image)
            cmd.barrier()
            cmd.copy_image_to_image(
                picture.image, image, src_mip=picture.mip, src_layers=picture.layer
            )
            cmd.barrier()
        kind = ImageViewType[f"REGULAR_{info.dimensions}D"]
        usual = device.info_image_view(image)
        if (usual.type, usual.format, usual.aspect) == (kind, picture.format, picture.aspect):
            return image, mip
        view = device.create_image_view(
            image, type=kind, format=picture.format, mips=mip, layers=layer, aspect=picture.aspect
        )
        cleanup.callback(device.destroy_image_view, view)
        return view, 0

    def _push(self, picture: Picture, view: ImageId | ImageViewId, mip: int, target: Format) -> Any:
        shared, features = _shared(), self._device.native.format_features(picture.format)
        smooth = picture.smooth and features & _FORMAT_FEATURE_FILTER_LINEAR
        return shared.Push(
            image=view,
            filtering=self._smooth if smooth else self._sharp,
            flags=shared.GREY * is_grey(picture.format)
            | shared.OPAQUE * picture.opaque
            | shared.LINEAR_TEXTURE * is_linear(picture.format)
            | shared.LINEAR_TARGET * is_linear(target),
            low=picture.low,
            gain=1 / (picture.high - picture.low),
            mip=mip,
            depth=(picture.depth + 0.5) / picture.info.mip_size(picture.mip)[2],
        )

    def _pipeline(self, picture: Picture, format: Format, samples: int) -> RasterPipeline:
        info = picture.info
        dimensions, shape = (0, "2DMS") if info.samples > 1 else (info.dimensions, "")
        texture = f"daxa_{picture.number_kind}sampler{shape or f'{dimensions}D'}"
        key = texture, dimensions, format, samples
        if key not in self._pipelines:
            self._pipelines[key] = self._device.create_raster_pipeline(
                vertex=_SHADER,
                fragment=Shader(_SHADER, defines={"TEXTURE": texture, "DIMENSIONS": dimensions}),
                color_formats=[format],
                samples=samples,
                blend=Blend.alpha(),
                name="imgui",
            )
        return self._pipelines[key]


def _like(picture: Picture) -> dict[str, Any]:
    """The options for an image that can hold a copy of the picture."""
    info = picture.info
    return {
        "format": picture.format,
        "size": info.mip_size(picture.mip)[: info.dimensions],
        "samples": info.samples,
        "name": f"imgui: a copy of {info.name or 'an image'}",
    }
