"""Render passes, vertex buffers and queries. The draws change no resource."""

import contextlib
import functools

import numpy as np

import daxa_core as daxa
from support.shaders import glsl

from .queues import QueueSteps

EMPTY = glsl("void main() { gl_Position = vec4(0); }")
FED = glsl(
    """layout(constant_id = 0) const float SCALE = 0;
    layout(location = 0) in vec2 place; layout(location = 1) in uint lift;
    void main() { gl_Position = vec4(place * SCALE, lift, 1); }"""
)
GEOMETRY = glsl(
    """layout(triangles) in; layout(line_strip, max_vertices = 2) out;
    void main() {
        for (int i = 0; i < 2; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); }
    }"""
)


class DrawingSteps(QueueSteps):
    @functools.cached_property
    def _passes(self):
        return {}

    def _create_raster_pipeline(self):
        """Keeps it with the options of a pass that it fits."""
        options = {"vertex": EMPTY, "color_formats": [], "stencil": None, "blend": None}
        if self.number(3):
            lifts = {"per_instance": True, "locations": 1, "normalized": False}
            inputs = ["2f4", self.call(daxa.VertexInput, "u4", **lifts)[0]]
            vertex = self.call(FED.replace, constants={self.random.choice([0, "SCALE"]): 0})[0]
            options |= {"vertex": vertex, "vertex_inputs": inputs}
        options |= self.random.choice(
            [
                {"samples": 1, "topology": None, "sample_shading": 0},
                {"geometry": GEOMETRY},
                {"conservative": True},
                {"depth_format": "D16_UNORM", "depth_bias": (1, 1)},
            ]
        )
        depth = self.once("depth", self._depth_image) if "depth_format" in options else None
        views = self.random.choice([1, 1, 2])
        pipeline = self.keep("raster", self.device.create_raster_pipeline, views=views, **options)[
            0
        ]
        self._passes[pipeline] = {"depth": depth, "views": views}

    def do_create_query_pool(self):
        if self.number(1):
            self.keep("counts", self.device.create_occlusion_query_pool, 8, name="o")
        else:
            counters = self.random.choice([None, ["fragment_shader_invocations"]])
            self.keep("counts", self.device.create_statistics_query_pool, 8, counters=counters)

    def do_read_queries(self):
        if self.pool["counts"]:
            pool = self.any("counts")
            assert len(self.call(pool.read)[0]) == pool.info().query_count

    def query(self, stack, commands):
        """Sometimes open a query, which the stack closes."""

        def query(pool, index):
            stack.enter_context(commands.query(pool, index))

        if self.pool["counts"] and not self.number(2):
            self.call(query, self.any("counts"), self.number(7))

    def do_draw(self):
        if len(self.pool["raster"]) < self.random.choice([1, 1, 1, 4]):
            self._create_raster_pipeline()
        cmd, color = self.recorder(), [] if self.number(9) else [self.any("view")]
        pipeline = self.any("raster")
        if self.pool["counts"] and self.number(1):
            self.call(cmd.reset_queries, self.any("counts"))
        options = self._passes[pipeline if self.number(9) else self.any("raster")]
        with contextlib.ExitStack() as stack:
            stack.callback(self._close_pass, cmd)
            self.query(stack, cmd)
            rp = stack.enter_context(
                self.call(cmd.render_pass, color=color, size=(2, 2), **options)[0]
            )
            self.query(stack, rp)
            for command in self.random.sample(self._settings(rp), self.number(1)):
                command()
            self.call(rp.set_pipeline, pipeline)
            for slot in range(self.random.choice([1, 2, 2, 2])):
                self.call(rp.set_vertex_buffer, slot, self.any("buffer"), offset=self.number(8, 4))
            # A count that is spoiled may be huge, so the other one is then zero.
            self.call(rp.draw, 0, 0, 1)
            self.call(lambda: rp.draw(self.number(6), self.number(3), self.number(2)))
            self.call(rp.set_index_buffer, self.any("buffer"), np.uint16, offset=self.number(8))
            self.call(rp.draw_indexed, self.number(30), 0)
            # Where the device does not keep indices in bounds, a draw may read none.
            if self.device.features.pipeline_robustness:
                self.call(lambda: rp.draw_indexed(self.number(3), self.number(3)))

    def _settings(self, rp):
        return [
            lambda: self.call(rp.set_viewport, 0, 0, 2, 2, max_depth=1, index=self.number(1)),
            lambda: self.call(rp.set_scissor, 0, 0, 2, 2, index=self.number(1)),
            lambda: self.call(rp.set_stencil_reference, 1),
            lambda: self.call(rp.set_depth_bias, 1, 0.5, clamp=self.number(1)),
        ]

    def _depth_image(self):
        return self.device.create_image(format="D16_UNORM", size=(2, 2), array_layers=2)

    def _close_pass(self, cmd):
        with contextlib.suppress(daxa.UsageError):  # The recorder may be finished.
            cmd.barrier()
