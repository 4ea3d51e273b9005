"""Acceleration structures of one triangle, and a ray that measures how far away that is."""

import dataclasses
import functools

import numpy as np

import daxa_bindgroups as bg
import daxa_raytracing as rt
from support.shaders import glsl

from .queues import QueueSteps

SLOTS = {0: bg.ACCELERATION_STRUCTURE, 1: bg.STORAGE_BUFFER}
RAYGEN = glsl(
    """#extension GL_EXT_ray_query : require
    layout(set = 1, binding = 0) uniform accelerationStructureEXT world;
    layout(set = 1, binding = 1) buffer Out { float distance; };
    void main() {
        rayQueryEXT q;
        rayQueryInitializeEXT(q, world, gl_RayFlagsOpaqueEXT, 255, vec3(0), 0, vec3(0, 0, 1), 99);
        rayQueryProceedEXT(q);
        if (rayQueryGetIntersectionTypeEXT(q, true) != 0)
            distance = rayQueryGetIntersectionTEXT(q, true);
    }"""
)


@dataclasses.dataclass
class Built:
    """A structure as its last build left it. A height of NaN means that the model cannot tell."""

    height: float
    # For a TLAS: the BLAS that it places, and what that was then.
    placed: tuple = ()


class RayTracingSteps(QueueSteps):
    # What the last trace should have found.
    distance = 0

    @functools.cached_property
    def _built(self):
        return {}

    def _input(self, kind):
        """The input of a build, and a function that gives what the build leaves."""
        z, blas = self.random.randint(1, 9), self.any("blas")
        if kind == "blas":
            corners = np.float32([[-9, -9, z], [9, -9, z], [0, 9, z]])
            made = self.call(rt.Triangles, corners, None, opaque=True)[0]
        else:
            transform = np.eye(3, 4) + np.eye(3, 4, 1) * [0, 0, 0, z]
            made = self.call(rt.Instances, blas, transform, mask=255, custom_index=0)[0]
        z = np.nan if self.spoiled else z
        return made, lambda: Built(z, (blas, self._built.get(blas)) if kind == "tlas" else ())

    def do_create_structure(self):
        kind = self.random.choice(["blas", "tlas"]) if self.pool["blas"] else "blas"
        made, built = self._input(kind)
        create = getattr(rt, f"create_{kind}")
        id, given = self.keep(kind, create, self.device, made, refittable=bool(self.number(3)))
        self._built[id] = built() if given[1] is made else Built(np.nan)

    def do_change_structure(self):
        cmd, kind = self.recorder(), self.random.choice(["blas", "tlas"])
        made, built = self._input(kind)
        change = getattr(rt, f"{self.random.choice(['build', 'refit'])}_{kind}")
        cmd, id, used = self.call(change, cmd, self.any(kind), made)[1].values()
        self.later(
            cmd, lambda: self._built.update({id: built() if used is made else Built(np.nan)})
        )

    def do_destroy_structure(self):
        kind = self.random.choice(["blas", "tlas"])
        self.call(getattr(rt, f"info_{kind}"), self.device, self.any(kind))
        if self.pool[kind] and not self.number(2):
            self.call(
                getattr(rt, f"destroy_{kind}"), self.device, self.random.choice(self.pool[kind])
            )

    def do_trace(self):
        layout, pipeline, result = self.once("tracer", self._tracer)
        cmd, tlas = self.recorder(), self.any("tlas")
        group = self.call(lambda: bg.BindGroup(layout, {0: tlas, 1: result}))[0]
        self.call(lambda: (cmd.set_pipeline(pipeline), bg.set_bindings(cmd, 1, group)))
        given = self.call(rt.trace_rays, cmd, 1, raygen=0)[1]
        if self.spoiled:
            return given[0].discard()
        self.later(cmd, lambda: self._traced(self._built[tlas]))

    def _traced(self, tlas):
        blas, then = tlas.placed or (None, None)
        # A TLAS is out of date once its BLAS is built again.
        current = then is not None and self._built[blas] is then
        self.distance = tlas.height + then.height if current else np.nan

    def do_read_distance(self):
        result = self.once("tracer", self._tracer)[2]
        got = self.call(lambda: self.device.read_buffer(result, np.float32))[0]
        if not np.isnan(self.distance):
            assert np.allclose(got, self.distance)
            self.outcomes["distance", "checked"] += bool(self.distance)

    def _tracer(self):
        # Set 0 is left to the other steps.
        layouts = [bg.Layout(self.device, {}), bg.Layout(self.device, SLOTS)]
        pipeline = rt.create_ray_tracing_pipeline(self.device, raygen=RAYGEN, layouts=layouts)
        return layouts[1], pipeline, self.device.create_buffer(4)
