"""Guarantee 6, one argument at a time: every parameter of every public call gets all the junk."""

import contextlib
import inspect
import types

import numpy as np
import pytest

import daxa_core as daxa
from support.random_calls import EMPTY, JUNK
from support.shaders import ADD, struct

pytestmark = pytest.mark.once
IMAGE = {"format": "R8G8B8A8_UNORM", "size": (4, 4)}
# These run a shader or wait, so a large number is valid and only slow.
UNBOUNDED = {"timeout": 0, "value": 0, "instance_count": 0, "vertex_count": 0}
VARIADIC = "commands", "queues"


def sound_arguments(device, name):
    """By parameter name, values with which a call succeeds."""
    buffers = [device.create_buffer(256, memory="host") for _ in range(2)]
    images = [device.create_image(**IMAGE) for _ in range(2)]
    kinds = name.split("_")
    values = {
        **{"buffer": buffers[0], "image": images[0], "id": buffers[0], "data": bytes(64)},
        **{"view": device.create_image_view(images[0]), "sampler": device.create_sampler()},
        **{"src": (images if "image" in kinds[:2] else buffers)[0]},
        **{"dst": (images if kinds[-1] == "image" else buffers)[1]},
        **{"shader": ADD, "requirements": device.buffer_memory_requirements(4), "slot": 0},
        **{"pool": device.create_timestamp_query_pool(2), "index": 0, "count": 1, "name": "n"},
        **{"x": 0, "y": 0, "width": 1, "height": 1, "index_count": 0, "size": 64, "paths": []},
        **{"resource": buffers[0], "format": IMAGE["format"]},
        **({"pool": device.create_occlusion_query_pool(2)} if "quer" in name else {}),
        **{"language": "glsl", "path": "a.glsl", "purpose": "it", "constant": 0, **UNBOUNDED},
    }
    more = {
        "create_buffer": {"size": 64},
        "create_image": IMAGE,
        "describe_image": IMAGE,
        "image_memory_requirements": IMAGE,
        "create_raster_pipeline": {"vertex": EMPTY},
        "render_pass": {"color": [images[0]]},
        "signal": {"value": 1},
        "wait": {"timeout": 0},
        "load_shared": {"source": "struct A { int a; };"},
        "Shader": {"source": "void main() {}", "language": "glsl"},
        "require": {"name": "timestamps"},
    }
    return values, more.get(name, {})


@contextlib.contextmanager
def subject(device, kind):
    if kind in (daxa.CommandRecorder, daxa.RenderPass):
        cmd = device.record()
        if kind is daxa.RenderPass:
            it = cmd.render_pass(size=(4, 4))
            it.set_pipeline(pipeline := device.create_raster_pipeline(vertex=EMPTY))
            it.set_index_buffer(device.create_buffer(64))
        else:
            it = cmd
            cmd.set_pipeline(pipeline := device.create_compute_pipeline(ADD))
            cmd.push_constant(bytes(8))
        yield it, pipeline
        cmd.discard()
    else:
        makers = {
            daxa.TimelineSemaphore: device.create_timeline_semaphore,
            daxa.Submission: device.submit,
            daxa.Pipeline: lambda: device.create_compute_pipeline(ADD),
            daxa.Device: lambda: device,
            daxa.Instance: lambda: device.instance,
            daxa.Features: lambda: device.features,
            daxa.Plugins: lambda: device.plugins,
            daxa.Shader: lambda: ADD,
            types.ModuleType: lambda: daxa,
        }
        yield makers[kind](), device.create_compute_pipeline(ADD)


def methods(kind):
    for name, function in inspect.getmembers(kind, inspect.isfunction):
        takes = len(inspect.signature(function).parameters) > 1
        if takes and not name.startswith("_") and function.__name__ == name and name != "build":
            yield pytest.param(kind, name, id=f"{kind.__name__}.{name}")


KINDS = [
    *(daxa.Instance, daxa.Device, daxa.CommandRecorder, daxa.RenderPass, daxa.Submission),
    *(daxa.TimelineSemaphore, daxa.Pipeline, daxa.Features, daxa.Plugins),
]
FUNCTIONS = ["compile_shader", "load_shared", "changed_layouts", "Shader", "Plugins"]
CALLS = [
    *(each for kind in KINDS for each in methods(kind)),
    *(pytest.param(types.ModuleType, name, id=name) for name in FUNCTIONS),
]


def attempt(function, arguments):
    """What went wrong, if it was not one of our errors."""
    try:
        listed = [each for name in VARIADIC for each in arguments.pop(name, ())]
        result = function(*listed, **arguments)
        if hasattr(result, "__exit__"):
            with result:
                pass
    except daxa.ValidationError as error:
        return error
    except (daxa.DaxaError, daxa.PluginWarning):
        pass
    except Exception as error:
        return error
    return None


@pytest.mark.parametrize(("kind", "name"), CALLS)
def test_each_parameter(device, kind, name):
    values, more = sound_arguments(device, name)
    with subject(device, kind) as (it, values["pipeline"]):
        function, values["other"] = getattr(it, name), values["pipeline"]
        parameters = inspect.signature(function).parameters.values()
        named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
        sound = {p.name: values[p.name] for p in named if p.default is p.empty} | more
        faults = {}
        for parameter in {*(p.name for p in parameters if p.kind != p.VAR_KEYWORD), *more}:
            for junk in [*JUNK, values["view"], values["sampler"], struct("int a;")()]:
                forever = junk is None or (isinstance(junk, float | int | np.number) and junk > 0)
                if not (name == "wait" and forever and parameter == "value"):
                    spoiled = (junk,) if parameter in VARIADIC else junk
                    if error := attempt(function, {**sound, parameter: spoiled}):
                        faults.setdefault((parameter, repr(error)[:200]), junk)
    assert faults == {}
