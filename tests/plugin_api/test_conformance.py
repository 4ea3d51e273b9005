"""Our frontends pass the suite that we give to others."""

import numpy as np
import pytest

from daxa_core.testing import FrontendConformance
from support.glsl import run
from support.hlsl import pushed

pytestmark = pytest.mark.once


class WritesATexel(FrontendConformance):
    main: str

    def program(self, value):
        return f"{pushed('daxa_ImageViewIndex target;')}{self.main % value}\n"

    def run(self, device, shader):
        target = device.create_image(format="R32_UINT", size=(1, 1))
        run(device, shader, np.uint32(target.default_view() % 2**20).tobytes())
        return device.read_image(target).item()


class TestGlsl(WritesATexel):
    language, extension = "glsl", ".glsl"
    main = "void main() { imageStore(daxa_uimage2D(push.target), ivec2(0), uvec4(%s)); }"


class TestHlsl(WritesATexel):
    language, extension = "hlsl", ".hlsl"
    main = "[numthreads(1, 1, 1)] void main() { daxa_RWTexture2D(uint, push.target)[0] = %s; }"
