"""One of everything that can be pickled, and a way to tell whether a copy is whole."""

import enum
import pickletools
from pathlib import PurePath
from types import FunctionType

import numpy as np

import daxa_bindgroups
import daxa_core as daxa
import daxa_raytracing
import daxa_taskgraph
import daxa_window
from daxa_core import native, vk
from support.interface import is_ours, public_objects

SHARED = """
#include <daxa/utils/task_graph.inl>
#define COUNT 4
enum Shape { ROUND, SQUARE = 3 };
struct Light { daxa_f32vec3 color; daxa_f32mat3x3 turn; daxa_b32 on; daxa_u32 power = 7; };
struct Scene { Light lights[2]; daxa_BufferPtr(Light) more; daxa_ImageViewIndex sky; };
struct Ids { daxa_BufferId buffer; daxa_ImageViewId view; daxa_SamplerId filter; };
struct Push { daxa_u32 factor; };
DAXA_DECL_TASK_HEAD_BEGIN(Head)
DAXA_TH_IMAGE_ID(COMPUTE_SHADER::WRITE, REGULAR_2D, target)
DAXA_DECL_TASK_HEAD_END
"""
SCALE = """
#include "factor.glsl"
layout(binding = 0) buffer Values { uint values[]; };
void main() { values[gl_GlobalInvocationID.x] *= factor + EXTRA; }
"""


def samples(device):
    """Objects by package. Every public class and function is among them too."""
    found = {
        "daxa_core": _core(device),
        "daxa_bindgroups": _bindgroups(device),
        "daxa_raytracing": _raytracing(),
        "daxa_taskgraph": _taskgraph(device),
        "daxa_window": {"mode": daxa_window.PresentMode.FIFO},
    }
    for path, value in public_objects().items():
        named = isinstance(value, type | FunctionType) and path.endswith(f".{value.__name__}")
        if named and is_ours(value):
            own = found.setdefault(path.partition(".")[0], {})
            own[path] = value
            if isinstance(value, type):
                own[f"instances of {path}"] = _instances(value)
    return found


def _instances(cls):
    if issubclass(cls, enum.Enum):
        return list(cls)
    if issubclass(cls, daxa.Id):
        return [cls((9 << 20) + 5)]
    if hasattr(cls, "_fields"):
        return [cls._make(range(len(cls._fields)))]
    if issubclass(cls, Exception) and not is_ours(cls.__init__):
        return [cls("a message")]
    return []


def _raised(call):
    try:
        call()
    except daxa.DaxaError as error:
        return error
    raise AssertionError("it raised nothing")


def _core(device):
    factor = {"factor.glsl": "layout(push_constant) uniform Push { uint factor; };"}
    shader = daxa.Shader(source=SCALE, language="glsl", defines={"EXTRA": 1}, virtual_files=factor)
    compiled = daxa.compile_shader(shader)
    shared = daxa.load_shared(source=SHARED, defines={"MORE": 2.5})
    light = shared.Light(color=(1, 2, 3), turn=np.arange(9).reshape(3, 3), on=True)
    buffer = device.create_buffer(64, name="heights")
    image = device.create_image(size=(8, 4), format="R8G8B8A8_UNORM")
    sampler = device.create_sampler()
    broken = daxa.Shader(source="void main() { nothing; }", language="glsl")
    return {
        "shader": shader,
        "shader of a file": daxa.Shader(
            "/shaders/blur.hlsl", entry_point="go", include_dirs=["/a"]
        ),
        "compiled": compiled,
        "reflection": compiled.reflect(),
        "shared file": shared,
        "struct classes": [daxa.Struct, shared.Light, shared.Scene, shared.Ids],
        "layout": shared.Scene.layout,
        "push": shared.Push(factor=2),
        "nested value": shared.Scene(lights=[light, {}], more=4096, sky=3),
        "value with ids": shared.Ids(buffer=buffer, view=image, filter=sampler),
        "array": np.zeros(2, shared.Light),
        "flags": daxa.ImageUsage.SHADER_SAMPLED | daxa.ImageUsage.TRANSFER_SRC,
        "infos": [
            device.info(),
            device.memory_report(),
            device.info_buffer(buffer),
            device.info_image(image),
            device.info_image_view(image.default_view()),
            device.info_sampler(sampler),
        ],
        "states": [daxa.Blend(), daxa.Stencil(), daxa.Attachment(image, clear=(0, 0, 1, 1))],
        "errors": [_raised(lambda: daxa.compile_shader(broken)), _raised(lambda: shared.Lihgt)],
        "native": [
            native.SetBinding._make(range(len(native.SetBinding._fields))),
            vk.Extent2D(3, 4),
        ],
    }


def _bindgroups(device):
    slot = daxa_bindgroups.Slot(daxa_bindgroups.SAMPLER, count=2, stages="fragment")
    return {
        "slot": slot,
        "range": daxa_bindgroups.BufferRange(device.create_buffer(512), offset=256, size=16),
        "info": daxa_bindgroups.Layout(device, {0: slot}, name="materials").info(),
    }


def _raytracing():
    return {
        "triangles": daxa_raytracing.Triangles(np.eye(3), [0, 2, 1], opaque=False),
        "boxes": daxa_raytracing.Boxes([[0, 0, 0, 1, 2, 3]]),
        "placements": daxa_raytracing.Instances(daxa_raytracing.BlasId(1 << 20 | 1), mask=3),
        "group": daxa_raytracing.HitGroup(closest_hit="a.rchit"),
    }


def _taskgraph(device):
    head = daxa.load_shared(source=SHARED).Head
    assert head.attachments  # Read now, so that the pickle holds them.
    with daxa_taskgraph.TaskGraph(device, name="frame") as graph:
        first, second = (graph.create_buffer(64, name=name) for name in ("first", "second"))
        graph.add_clear(first)
        graph.add_copy(first, second)
        report = graph.report()
    access = daxa_taskgraph.Access
    return {
        "head": head,
        "filled head": head(target=None),
        "accesses": [access.COMPUTE_SHADER.READ | access.PRESENT, access.TRANSFER],
        "report": report,
    }


def content(value):
    """All that a program can read from a value, in JSON's types."""
    match value:
        case enum.Enum():
            return [type(value).__name__, value.value]
        case daxa.Id():
            return [type(value).__name__, int(value)]
        case int() | float() | str() | None:
            return value
        case bytes() | vk.Struct() | daxa.Struct():
            return [type(value).__name__, bytes(value).hex()]
        case np.ndarray():
            return value.tobytes().hex()
        case PurePath():
            return value.as_posix()
        case daxa.SharedFile():
            return {name: content(value[name]) for name in value}
        case type() if issubclass(value, daxa.Struct) and value is not daxa.Struct:
            return content(value.layout)
        case type() | FunctionType():
            return value.__name__
        case dict():
            return {str(key): content(each) for key, each in value.items()}
        case frozenset():
            return sorted(value)
        case list() | tuple() if not hasattr(value, "_fields"):
            return [content(each) for each in value]
    found = {name: content(getattr(value, name)) for name in attributes(value)}
    if isinstance(value, Exception | daxa_taskgraph.Access):
        found["text"] = str(value)
    return {"class": type(value).__name__, **found}


def attributes(value):
    names = [*getattr(type(value), "_fields", ()), *getattr(value, "__dict__", ())]
    # A compiled shader leaves its origin out of a pickle on purpose.
    return [name for name in names if not name.startswith("_") and name != "origin"]


def modules_named(data):
    """The modules of ours that a pickle of protocol 2 names."""
    names = (
        argument for opcode, argument, _ in pickletools.genops(data) if opcode.name == "GLOBAL"
    )
    return {name for name in names if name.startswith("daxa_")}
