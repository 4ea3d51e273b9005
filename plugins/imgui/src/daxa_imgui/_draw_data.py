"""The images that ImGui asks for, such as its fonts', and the frame that it has drawn."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from imgui_bundle import imgui
from numpy.typing import NDArray

from daxa_core import Device, Format, ImageId, ImageUsage

from ._pictures import Picture
from ._renderer import Draw, Frame

_Status = imgui.ImTextureStatus


def update_textures(device: Device, fonts: dict[int, ImageId]) -> None:
    """Create, change and destroy images as the current context asks. `fonts` has them by index."""
    for texture in imgui.get_platform_io().textures:
        if texture.status == _Status.want_create:
            image = device.create_image(
                format=Format.R8G8B8A8_UNORM,
                data=_pixels(texture, 0, 0, texture.width, texture.height),
                usage=ImageUsage.SHADER_SAMPLED | ImageUsage.TRANSFER_DST,
                name="imgui: fonts",
            )
            fonts[image.index] = image
            texture.set_tex_id(image.index)
            texture.set_status(_Status.ok)
        elif texture.status == _Status.want_updates:
            box = texture.update_rect
            pixels = _pixels(texture, box.x, box.y, box.w, box.h)
            image = fonts[texture.get_tex_id()]
            device.write_image(image, pixels, offset=(box.x, box.y, 0), size=(box.w, box.h, 1))
            texture.set_status(_Status.ok)
        elif texture.status == _Status.want_destroy and texture.unused_frames:
            device.destroy_image(fonts.pop(texture.get_tex_id()))
            texture.set_tex_id(0)
            texture.set_status(_Status.destroyed)


def _pixels(texture: Any, x: int, y: int, width: int, height: int) -> NDArray[np.uint8]:
    """A part of a texture, as RGBA. One that has only alpha is white."""
    whole = texture.get_pixels_array().reshape(texture.height, texture.width, -1)
    rgba = np.full((height, width, 4), 255, np.uint8)
    rgba[..., -whole.shape[2] :] = whole[y : y + height, x : x + width]
    return rgba


def copy_frame(picture_of: Callable[[int], Picture]) -> Frame:
    """Copy what the current context has rendered, so that it can be drawn at any later time."""
    data = imgui.get_draw_data()
    width, height = data.display_size.x, data.display_size.y
    vertices, indices, draws = [], [], []
    first_vertex = first_index = 0
    for part in data.cmd_lists:
        for command in part.cmd_buffer:
            rect = command.clip_rect
            clip = max(rect.x, 0), max(rect.y, 0), min(rect.z, width), min(rect.w, height)
            if command.elem_count and clip[0] < clip[2] and clip[1] < clip[3]:
                place = first_index + command.idx_offset, first_vertex + command.vtx_offset
                picture = picture_of(command.get_tex_id())
                draws.append(Draw(picture, clip, command.elem_count, *place))
        vertices.append(_bytes_of(part.vtx_buffer, imgui.VERTEX_SIZE))
        indices.append(_bytes_of(part.idx_buffer, imgui.INDEX_SIZE))
        first_vertex += len(part.vtx_buffer)
        first_index += len(part.idx_buffer)
    joined = np.frombuffer(b"".join(vertices + indices), np.uint8)
    index_offset = first_vertex * imgui.VERTEX_SIZE
    return Frame((width, height), joined, index_offset, f"u{imgui.INDEX_SIZE}", draws)


def _bytes_of(vector: Any, item_size: int) -> bytes:
    return ctypes.string_at(vector.data_address(), len(vector) * item_size) if len(vector) else b""
