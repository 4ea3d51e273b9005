"""With the plugin installed, run `pytest -p daxa_core.testing`."""

import daxa_core as daxa
from daxa_core.testing import FrontendConformance


class TestShadertoy(FrontendConformance):
    language = "shadertoy"
    extension = ".toy"

    def program(self, value):
        return f"void mainImage(out vec4 c, in vec2 p)\n{{\n    c = vec4({value}) / 255;\n}}\n"

    def run(self, device, shader):
        inputs = daxa.load_shared(
            "toy.inl", virtual_files={"toy.inl": "#include <shadertoy/inputs.inl>"}
        ).ToyInputs
        target = device.create_image(format=daxa.Format.R8G8B8A8_UNORM, size=(1, 1))
        pipeline = device.create_compute_pipeline(shader)
        with device.record() as cmd:
            cmd.set_pipeline(pipeline)
            cmd.push_constant(inputs(target=target))
            cmd.dispatch(1)
        return device.read_image(target)[0, 0, 0]
