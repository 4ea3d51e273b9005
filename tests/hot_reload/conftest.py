"""A compute shader, in either language, that writes the value of a macro to an image."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_hot_reload import PipelineManager

SHARED = "#include <daxa/daxa.inl>\nstruct Push { daxa_ImageViewIndex target; daxa_u32 add; };\n"
BODIES = {
    "glsl": "void main() { imageStore(daxa_uimage2D(push.target), ivec2(0), uvec4(%s)); }",
    "hlsl": "[numthreads(1, 1, 1)] void main() { daxa_RWTexture2D(uint, push.target)[0] = %s; }",
}


class Project:
    def __init__(self, device, folder, language):
        self.device, self.folder, self.language = device, folder, language
        self.manager = PipelineManager(device)
        self.main, self.shared = folder / f"main.{language}", folder / "push.inl"
        self.header = folder / "value.h"
        self.shared.write_text(SHARED)
        self.header.write_text("#define VALUE 1\n")
        self.write_main()
        self.target = device.create_image(format=daxa.Format.R32_UINT, size=(1, 1))
        self.Push = daxa.load_shared(self.shared).Push

    def write_main(self, head='#include "value.h"', value="VALUE + push.add"):
        declaration = '#include "push.inl"\nDAXA_DECL_PUSH_CONSTANT(Push, push)'
        self.main.write_text(f"{declaration}\n{head}\n{BODIES[self.language] % value}\n")

    def start(self):
        self.pipeline = self.manager.add_compute_pipeline(self.main)
        return self

    def record(self, cmd, **fields):
        cmd.set_pipeline(self.pipeline)
        cmd.push_constant(self.Push(target=self.target, **{"add": 0, **fields}))
        cmd.dispatch(1)

    def read(self):
        return int(np.ravel(self.device.read_image(self.target))[0])

    def run(self, **fields):
        with self.device.record() as cmd:
            self.record(cmd, **fields)
        return self.read()

    def errors(self, **options):
        """Reload, and give each item's error."""
        return [reload.error for reload in self.manager.reload_all(**options)]


@pytest.fixture(params=BODIES)
def each_language(request, device, tmp_path):
    return Project(device, tmp_path, request.param)


@pytest.fixture
def project(device, tmp_path):
    return Project(device, tmp_path, "glsl")
