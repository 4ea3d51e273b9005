"""Commands that read and write chosen words and texels, for the tests of missing order."""

import contextlib
import functools

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core.testing import skip_without

LANGUAGES = ("glsl", "hlsl")
SIDE = 8
READ, WRITE, ADD, LOAD, STORE, FETCH, SAMPLE, FOLLOW = range(8)

# Invocation `i` of `count` uses word or texel `first + i * step`. No read gives the number 77,
# but a compiler cannot know, and so keeps the reads.
SHARED = f"""#include <daxa/daxa.inl>
struct Push
{{
    daxa_RWBufferPtr(daxa_u32) words;
    daxa_RWBufferPtr(daxa_u64) addresses;
    daxa_ImageViewId image;
    daxa_SamplerId filtering;
    daxa_u32 action, first, count, step, mip;
}};
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define SIDE ({SIDE} >> push.mip)
"""
_COMPUTE = {
    "glsl": f"""
layout(local_size_x = 64) in;
void main()
{{
    uint n = push.first + gl_GlobalInvocationID.x * push.step, got = 0;
    if (gl_GlobalInvocationID.x >= push.count) return;
    ivec2 texel = ivec2(n % SIDE, n / SIDE);
    if (push.action == {READ}) got = deref_i(push.words, n);
    if (push.action == {WRITE}) deref_i(push.words, n) = 1;
    if (push.action == {ADD}) atomicAdd(deref_i(push.words, n), 0);
    if (push.action == {FOLLOW}) deref_i(daxa_RWBufferPtr(daxa_u32)(deref(push.addresses)), n) = 1;
    if (push.action == {LOAD}) got = imageLoad(daxa_uimage2D(push.image), texel).x;
    if (push.action == {STORE}) imageStore(daxa_uimage2D(push.image), texel, uvec4(1));
    if (push.action == {FETCH})
        got = texelFetch(daxa_utexture2D(push.image), texel, int(push.mip)).x;
    if (push.action == {SAMPLE})
        got = textureLod(
            daxa_usampler2D(push.image, push.filtering), (texel + 0.5) / SIDE, push.mip).x;
    daxa_assert(got != 77);
}}
""",
    "hlsl": f"""
[numthreads(64, 1, 1)]
void main(uint i : SV_DispatchThreadID)
{{
    uint n = push.first + i * push.step, got = 0;
    if (i >= push.count) return;
    int2 texel = int2(n % SIDE, n / SIDE);
    if (push.action == {READ}) got = push.words[n];
    if (push.action == {WRITE}) push.words[n] = 1;
    if (push.action == {ADD}) InterlockedAdd(push.words[n], 0);
    if (push.action == {FOLLOW}) ((uint*)push.addresses[0])[n] = 1;
    if (push.action == {LOAD}) got = daxa_RWTexture2D(uint4, push.image)[texel].x;
    if (push.action == {STORE}) daxa_RWTexture2D(uint4, push.image)[texel] = 1;
    if (push.action == {FETCH})
        got = daxa_Texture2D(uint4, push.image).Load(int3(texel, push.mip)).x;
    if (push.action == {SAMPLE})
        got = daxa_Texture2D(uint4, push.image).SampleLevel(
            daxa_SamplerState(push.filtering), (texel + 0.5) / SIDE, push.mip).x;
    daxa_assert(got != 77);
}}
""",
}
# A triangle over the whole target. Its vertices read word `first`, and its fragments word `step`
# and their own texel of the image.
_DRAW = {
    "glsl": """
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
void main()
{
    uint got = as_address(push.words) != 0 ? deref_i(push.words, push.first) : 0;
    gl_Position = vec4(4 * (gl_VertexIndex & 1) - 1, 2 * (gl_VertexIndex & 2) - 1, got == 77, 1);
}
#else
layout(location = 0) out uint pixel;
void main()
{
    pixel = as_address(push.words) != 0 ? deref_i(push.words, push.step) & 1 : 0;
    if (push.action != 0) pixel = texelFetch(daxa_utexture2D(push.image), ivec2(gl_FragCoord), 0).x;
}
#endif
""",
    "hlsl": """
[shader("vertex")]
float4 corner(int i : SV_VertexID) : SV_Position
{
    uint got = 0;
    if (push.words != nullptr) got = push.words[push.first];
    return float4(4 * (i & 1) - 1, 2 * (i & 2) - 1, got == 77 ? 1 : 0, 1);
}
[shader("fragment")]
uint shade(float4 place : SV_Position) : SV_Target
{
    uint pixel = 0;
    if (push.words != nullptr) pixel = push.words[push.step] & 1;
    if (push.action != 0) pixel = daxa_Texture2D(uint4, push.image).Load(int3(place.xy, 0)).x;
    return pixel;
}
""",
}


class Bench:
    """A device with debugging on, and the pipelines of one language."""

    def __init__(self, device, language):
        self.device, self.language = device, language
        self._sampler = device.create_sampler(filter="nearest")

    def shader(self, text):
        return daxa.Shader(source=SHARED + text, language=self.language)

    @functools.cached_property
    def _compute(self):
        return self.device.create_compute_pipeline(self.shader(_COMPUTE[self.language]))

    @functools.cached_property
    def _raster(self):
        shader = self.shader(_DRAW[self.language])
        return self.device.create_raster_pipeline(
            vertex=shader, fragment=shader, color_formats=["R32_UINT"]
        )

    def buffer(self, name="data", words=64, **options):
        return self.device.create_buffer(4 * words, name=name, **options)

    def image(self, name="picture", **options):
        return self.device.create_image(format="R32_UINT", size=(SIDE, SIDE), name=name, **options)

    def pointer_to(self, buffer):
        """A buffer that holds the other's address, for `FOLLOW`."""
        address = np.uint64(self.device.get_buffer_device_address(buffer))
        return self.device.create_buffer(data=address)

    def push(self, cmd, action, target, first=0, count=1, step=1, mip=0):
        is_image = isinstance(target, daxa.ImageId | daxa.ImageViewId)
        field = "image" if is_image else "addresses" if action == FOLLOW else "words"
        given = {"words": None, "addresses": None, "image": None, field: target}
        numbers = {"action": action, "first": first, "count": count, "step": step, "mip": mip}
        cmd.push_constant(_shared().Push(filtering=self._sampler, **given, **numbers))

    def prepare(self, cmd, *arguments, **options):
        cmd.set_pipeline(self._compute)
        self.push(cmd, *arguments, **options)

    def run(self, cmd, action, target, first=0, count=1, step=1, mip=0):
        self.prepare(cmd, action, target, first, count, step, mip)
        cmd.dispatch((count + 63) // 64)

    @contextlib.contextmanager
    def drawing(self, cmd, target, source=None, vertex_word=0, fragment_word=0, **options):
        """A pass that is ready to draw. Its shaders read `source`, a buffer or an image."""
        with cmd.render_pass(color=target, **options) as rp:
            rp.set_pipeline(self._raster)
            action = FETCH if isinstance(source, daxa.ImageId) else READ
            self.push(rp, action, source, first=vertex_word, step=fragment_word)
            yield rp

    def draw(self, cmd, *arguments, **options):
        with self.drawing(cmd, *arguments, **options) as rp:
            rp.draw(3)

    def report(self):
        """Wait, and return what debug mode found, or an empty text."""
        try:
            self.device.wait_idle()
        except daxa.ShaderFaultError as error:
            return str(error)
        return ""

    def report_of(self, *steps):
        """Record each function of a recorder in turn, and return the report."""
        with self.device.record() as cmd:
            for step in steps:
                step(cmd)
        return self.report()

    def needs_barrier(self, first, second):
        """The report on two commands, after checking that a barrier between them mends it."""
        assert self.report_of(first, barrier(), second) == ""
        report = self.report_of(first, second)
        assert "with no barrier between them" in report
        return report

    def step(self, *arguments, **options):
        return lambda cmd: self.run(cmd, *arguments, **options)


def barrier(**stages):
    return lambda cmd: cmd.barrier(**stages)


@functools.cache
def _shared():
    return daxa.load_shared(source=SHARED)


@pytest.fixture(scope="session")
def benches(daxa_instance):
    """One device for all, since rewritten shaders are slow to compile."""
    with daxa_instance.create_device(debug=True) as device:
        device.use_queues("compute", "transfer")
        yield {language: Bench(device, language) for language in LANGUAGES}


def _ready(bench):
    skip_without(bench.device, "shader_int64")
    yield bench
    assert bench.report() == ""


@pytest.fixture(params=LANGUAGES)
def bench(benches, request):
    yield from _ready(benches[request.param])


@pytest.fixture
def glsl_bench(benches):
    """For what does not depend on the language."""
    yield from _ready(benches["glsl"])
