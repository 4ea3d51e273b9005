"""Drawing triangles from a buffer in either language, and the same picture worked out in numpy."""

import numpy as np

import daxa_core as daxa
from support.shaders import HEADER

SIZE = 16
COLOR = daxa.Format.R32G32B32A32_SFLOAT
# A vertex is a position and a colour. They come in a uniform buffer, which every driver has.
VERTICES = HEADER + "DAXA_DECL_UNIFORM_BUFFER(0) Vertices { daxa_f32vec4 data[64]; };\n"
SOURCES = {
    "glsl": """
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
layout(location = 0) out vec4 color;
void main() {
    gl_Position = data[2 * gl_VertexIndex] + vec4(0.5 * gl_InstanceIndex, 0, 0, 0);
    color = data[2 * gl_VertexIndex + 1];
}
#else
layout(location = 0) in vec4 color;
layout(location = 0) out vec4 first;
void main() { first = color; }
#endif
""",
    "hlsl": """
struct Corner { float4 position : SV_Position; float4 color : COLOR; };
[shader("vertex")] Corner place(uint v : SV_VulkanVertexID, uint n : SV_VulkanInstanceID) {
    return { data[2 * v] + float4(0.5 * n, 0, 0, 0), data[2 * v + 1] };
}
[shader("fragment")] float4 shade(Corner corner) : SV_Target { return corner.color; }
""",
}


def shader(language="glsl"):
    return daxa.Shader(source=VERTICES + SOURCES[language], language=language)


def triangle(corners, color, depth=0.5):
    return [[(x, y, depth, 1), color] for x, y in corners]


def vertex_buffer(device, *triangles):
    return device.create_buffer(1024, data=np.array(triangles, np.float32))


def covered(corners, shift=0, points=((0.5, 0.5),)):
    """The share of each pixel's sample points that lies inside a triangle in clip space."""
    y, x = np.mgrid[:SIZE, :SIZE]
    a, b, c = (np.array(corners) + [shift, 0] + 1) * SIZE / 2
    inside = []
    for dx, dy in points:
        sides = np.array(
            [(q[0] - p[0]) * (y + dy - p[1]) - (q[1] - p[1]) * (x + dx - p[0])
             for p, q in ((a, b), (b, c), (c, a))]
        )  # fmt: skip
        inside.append((sides > 0).all(0) | (sides < 0).all(0))
    return np.mean(inside, 0)[..., None]


def render(device, pipeline, vertices, draw, *, format=COLOR, clear=0, depth=None):
    target = device.create_image(format=format, size=(SIZE, SIZE))
    color = daxa.Attachment(target, clear=clear)
    with device.record() as cmd, cmd.render_pass(color=[color], depth=depth) as rp:
        rp.set_pipeline(pipeline)
        rp.set_uniform_buffer(0, vertices)
        draw(rp)
    return device.read_image(target)
