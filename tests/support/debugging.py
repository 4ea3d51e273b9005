"""Running small shaders of either language in debug mode, and reading what it reports."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core.testing import skip_without
from support.shaders import HEADER, struct

LANGUAGES = ("glsl", "hlsl")
in_both_languages = pytest.mark.parametrize("language", LANGUAGES)
needs_pointers = pytest.mark.daxa_features("shader_int64")
_MAIN = {
    "glsl": "layout(local_size_x = {}) in;\nvoid main() {{ uint i = gl_GlobalInvocationID.x;",
    "hlsl": "[numthreads({}, 1, 1)]\nvoid main(uint3 id : SV_DispatchThreadID) {{ uint i = id.x;",
}


@pytest.fixture(scope="module")
def shared_debug_device(daxa_instance):
    with daxa_instance.create_device(debug=True) as made:
        yield made


@pytest.fixture
def device(shared_debug_device, request):
    """In debug mode. The tests of a file share it, and each must leave it with no report."""
    for marker in request.node.iter_markers("daxa_features"):
        skip_without(shared_debug_device, *marker.args)
    yield shared_debug_device
    shared_debug_device.wait_idle()


def spelled(text, language):
    """A text is the same in both languages, or a pair."""
    return text if isinstance(text, str) else text[LANGUAGES.index(language)]


def compute_shader(language, members, body, before="", size=1, **options):
    """It has `Push { members }` as `push`, and the invocation's number as `i`."""
    push = f"struct Push {{ {members} }};\nDAXA_DECL_PUSH_CONSTANT(Push, push)" if members else ""
    lines = push, spelled(before, language), _MAIN[language].format(size), spelled(body, language)
    return daxa.Shader(source=HEADER + "\n".join(lines) + "\n}\n", language=language, **options)


class Program:
    """A pipeline of `compute_shader`. Calling it dispatches with those members, and waits."""

    def __init__(self, device, language, members, body, before="", size=1, **options):
        self._device, self._push = device, members and struct(members)
        shader = compute_shader(language, members, body, before, size, **options)
        self.pipeline = device.create_compute_pipeline(shader)

    def record(self, cmd, groups=1, **fields):
        cmd.set_pipeline(self.pipeline)
        if self._push:
            cmd.push_constant(self._push(**fields))
        cmd.dispatch(groups)

    def __call__(self, groups=1, **fields):
        with self._device.record() as cmd:
            self.record(cmd, groups, **fields)
        self._device.wait_idle()


def fault(run, *arguments, **options):
    """The message of the error that a call must raise."""
    with pytest.raises(daxa.ShaderFaultError) as caught:
        run(*arguments, **options)
    return str(caught.value)


def words(device, buffer):
    return device.read_buffer(buffer, np.uint32).tolist()


def label(device, buffer):
    """As messages name it."""
    return f"buffer {buffer.index} '{device.info_buffer(buffer).name}'"
