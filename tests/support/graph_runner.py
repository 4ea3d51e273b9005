"""Runs the programs of `graph_model` as task graphs, with shaders that every driver takes."""

import functools

import numpy as np

import daxa_core as daxa
from daxa_taskgraph import TaskGraph
from support import graph_checker as c
from support import graph_model as model

_SHADER = """
#include <daxa/daxa.inl>
layout(set = 0, binding = 0) buffer Words { uint words[]; } buffers[];
layout(set = 0, binding = 0) readonly buffer Source { uint words[]; } sources[];
layout(set = 0, binding = 1, r32ui) uniform uimage2D images[];
layout(set = 0, binding = 1, r32ui) uniform readonly uimage2D source_images[];
layout(set = 0, binding = 2) uniform utexture2D textures[];
// A side of 0 means a buffer.
layout(push_constant) uniform Push {
    uint src, src_side, src_length, sampled, dst, dst_side, factor, value;
};

uint made(uint i) {
    i %= src_length;
    if (src_side == 0) return sources[src].words[i] + value;
    ivec2 at = ivec2(i % src_side, i / src_side);
    if (sampled != 0) return texelFetch(textures[src], at, 0).x + value;
    return imageLoad(source_images[src], at).x + value;
}

#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_COMPUTE
void main() {
    uint i = gl_WorkGroupID.x, word = made(i);
    if (dst_side == 0) {
        if (factor == 1) atomicAdd(buffers[dst].words[i], word);
        else if (factor == 0) buffers[dst].words[i] = word;
        else buffers[dst].words[i] = buffers[dst].words[i] * factor + word;
        return;
    }
    ivec2 at = ivec2(i % dst_side, i / dst_side);
    if (factor == 1) imageAtomicAdd(images[dst], at, word);
    else if (factor == 0) imageStore(images[dst], at, uvec4(word));
    else imageStore(images[dst], at, imageLoad(images[dst], at) * factor + word);
}
#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); }
#else
layout(location = 0) out uint color;
void main() { color = made(uint(gl_FragCoord.y) * dst_side + uint(gl_FragCoord.x)); }
#endif
"""
_FACTORS = {"write": 0, "draw": 0, "add": 1, "update": 3}
_DST_ACCESS = {
    "upload": "TRANSFER::WRITE",
    "write": "CS::WRITE",
    "update": "CS::READ_WRITE",
    "add": "CS::READ_WRITE_CONCURRENT",
    "draw": "COLOR_ATTACHMENT",
}


def _image_options(shape):
    size = model.SIDE, model.SIDE
    return dict(format="R32_UINT", size=size, mip_levels=shape.mips, array_layers=shape.layers)  # noqa: C408


class World:
    """The outside resources, on the device and in numpy, and the graphs that work on them."""

    def __init__(self, device, rng, trace=None):
        self.device, self.rng, self.trace, self.frame = device, rng, trace, 0
        self.ids = [
            device.create_buffer(4 * shape.words)
            if shape.words
            else device.create_image(**_image_options(shape))
            for shape in model.OUTSIDE
        ]
        self.expected = [None] * len(self.ids)
        for home in range(len(self.ids)):
            self.overwrite(home)
        self.hidden, self.hidden_expected = device.create_buffer(64), np.zeros(16, np.uint32)

    @functools.cached_property
    def pipelines(self):
        shader = daxa.Shader(source=_SHADER, language="glsl")
        return self.device.create_compute_pipeline(shader), self.device.create_raster_pipeline(
            vertex=shader, fragment=shader, color_formats=["R32_UINT"]
        )

    def overwrite(self, home):
        """With the device's own transfers."""
        self.expected[home] = model.OUTSIDE[home].filled(self.rng)
        for (mip, layer), words in self.expected[home].items():
            if model.OUTSIDE[home].words:
                self.device.write_buffer(self.ids[home], words)
            else:
                self.device.write_image(self.ids[home], words.tobytes(), mip=mip, layer=layer)

    def assert_equal(self):
        for id, expected in zip(self.ids, self.expected, strict=True):
            for (mip, layer), words in expected.items():
                if id.kind == "buffer":
                    found = self.device.read_buffer(id, np.uint32)
                else:
                    found = self.device.read_image(id, mip=mip, layer=layer).ravel()
                np.testing.assert_array_equal(found, words)
        found = self.device.read_buffer(self.hidden, np.uint32)
        np.testing.assert_array_equal(found, self.hidden_expected)


class Runner:
    """One program as a graph."""

    def __init__(self, world, program):
        self.world, self.program = world, program
        self.graph = graph = TaskGraph(world.device)
        self.handles = [getattr(graph, f"add_{id.kind}")(id) for id in world.ids]
        self.handles += [
            graph.create_buffer(4 * shape.words)
            if shape.words
            else graph.create_image(**_image_options(shape))
            for shape in program.shapes[len(world.ids) :]
        ]
        self.homes = range(len(self.handles))
        last_hidden = []
        for op in program.ops:
            task = self._add(op, last_hidden if op.hidden else ())
            last_hidden = [task] if op.hidden else last_hidden

    def swap(self):
        self.homes = model.random_homes(self.world.rng, self.program)
        for handle, home in zip(self.handles, self.homes[: len(self.world.ids)], strict=False):
            handle.set(self.world.ids[home])

    def execute(self):
        world = self.world
        world.frame += 1
        self.graph.execute()
        model.run_in_order(
            self.program, self.homes, world.expected, world.hidden_expected, world.frame
        )

    def _target(self, part):
        handle, shape = self.handles[part.handle], self.program.shapes[part.handle]
        return handle if shape.words else handle.view(mips=part.mips, layers=part.layers)

    def _add(self, op, after):
        dst = self._target(op.dst)
        if op.kind == "clear":
            return self.graph.add_clear(dst, value=op.value, queue=op.queue)
        if op.kind == "copy":
            return self.graph.add_copy(self._target(op.src), dst, queue=op.queue)
        uses = {dst: _DST_ACCESS[op.kind]}
        if op.src:
            sampled = op.sampled and not self.program.shapes[op.src.handle].words
            stage = "FS" if op.kind == "draw" else "CS"
            uses[self._target(op.src)] = f"{stage}::{'SAMPLE' if sampled else 'READ'}"
        callback = functools.partial(self._shade if op.src else self._upload, op)
        return self.graph.add_task(
            callback, uses=uses, after=after, static=op.static, queue=op.queue, name=op.kind
        )

    def _upload(self, op, task):
        shape, id = self.program.shapes[op.dst.handle], task.id(self.handles[op.dst.handle])
        for mip, layer in op.dst.subresources():
            scratch = task.scratch(model.upload_data(op, self.world.frame, shape.length(mip)))
            if shape.words:
                task.cmd.copy_buffer_to_buffer(scratch, id)
            else:
                task.cmd.copy_buffer_to_image(scratch, id, mip=mip, layers=layer)

    def _operand(self, task, part, key):
        """Its id and part for the trace; and its view, side and length for the shader."""
        handle, shape, (mip, layer) = (
            self.handles[part.handle],
            self.program.shapes[part.handle],
            key,
        )
        if shape.words:
            return (task.id(handle), (c.WHOLE,)), task.id(handle), 0, shape.words
        place = task.id(handle), (range(mip, mip + 1), range(layer, layer + 1))
        view = task.id(handle.view(mips=mip, layers=layer))
        return place, view, model.SIDE >> mip, shape.length(mip)

    def _shade(self, op, task):
        for key, src_key in op.pairs():
            src = self._operand(task, op.src, src_key)
            self._run(task.cmd, op, src, self._operand(task, op.dst, key))
        if op.hidden:
            hidden = (self.world.hidden, (c.WHOLE,)), self.world.hidden, 0, 16
            self._run(task.cmd, op._replace(kind="update", value=0), src, hidden)

    def _run(self, cmd, op, source, target):
        (src_place, src, src_side, src_length), (dst_place, dst, dst_side, length) = source, target
        factor, draws = _FACTORS[op.kind], op.kind == "draw"
        words = src.index, src_side, src_length, op.sampled, dst.index, dst_side, factor, op.value
        read = c.SAMPLED_READ if op.sampled and src_side else c.STORAGE_READ
        if draws:
            accesses = [(c.COLOR_OUTPUT, c.COLOR_READ), (c.COLOR_OUTPUT, c.COLOR_WRITE)]
        else:
            accesses = [(c.COMPUTE, c.STORAGE_READ)] * bool(factor) + [(c.COMPUTE, c.STORAGE_WRITE)]
        touches = [(*dst_place, *each, op.kind == "add") for each in accesses]
        self.world.trace.note(
            cmd, [(*src_place, c.FRAGMENT if draws else c.COMPUTE, read), *touches]
        )
        cmd.push_constant(np.array(words, np.uint32))
        if draws:
            with cmd.render_pass(color=dst) as rp:
                rp.set_pipeline(self.world.pipelines[1])
                rp.draw(3)
        else:
            cmd.set_pipeline(self.world.pipelines[0])
            cmd.dispatch(length)


def run_random_graphs(device, seed, kinds, trace=None, queues=False, checks_results=True):
    """Two graphs take turns on the same resources, with swaps and writes between, and no wait."""
    rng = np.random.default_rng(seed)
    world = World(device, rng, trace)
    programs = [model.random_program(rng, kinds, count) for count in (24, 9)]
    runners = [Runner(world, model.over_queues(rng, p) if queues else p) for p in programs]
    for turn in (0, 0, 1, 0, 1, 0, 0):
        runners[turn].execute()
        if rng.random() < 0.5:
            runners[turn].swap()
        if rng.random() < 0.3:
            world.overwrite(int(rng.integers(len(world.ids))))
    # This sends the writes that wait, so that the trace has them.
    device.submit()
    if checks_results:
        world.assert_equal()
    return runners
