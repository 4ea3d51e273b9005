"""Layouts and groups, and a dispatch that adds a texel to a word at a dynamic offset."""

import functools

import numpy as np

import daxa_bindgroups as bg
from support.shaders import glsl

from .queues import QueueSteps

SLOTS = {0: bg.STORAGE_BUFFER_DYNAMIC, 1: bg.UNIFORM_TEXEL_BUFFER, 2: bg.Slot(bg.SAMPLED_IMAGE)}
ADD_TEXEL = glsl(
    """layout(binding = 0) buffer Sum { uint sum; };
    layout(binding = 1) uniform usamplerBuffer texels;
    void main() { sum += texelFetch(texels, 0).x + 1; }"""
)


class BindGroupSteps(QueueSteps):
    @functools.cached_property
    def _bound(self):
        """For each recorder, the group at set 0 and its offset."""
        return {}

    def _create_group(self):
        if not self.pool["layout"] or not self.number(9):
            self.keep("layout", bg.Layout, self.device, SLOTS, name="l")
        resources = {
            0: self.call(bg.BufferRange, self.any("buffer"), offset=0, size=8)[0],
            1: self.call(bg.TexelBuffer, self.any("buffer"), "R32_UINT", offset=0, size=None)[0],
            2: self.any(self.random.choice(["image", "image", "view"])),
        }
        self.keep("group", bg.BindGroup, self.any("layout"), resources, name="g")

    def do_dispatch_with_a_group(self):
        if not self.pool["group"] or not self.number(2):
            self._create_group()
        cmd, offsets = self.recorder(), self.random.choice([None, [0], [16], [self.number(64, 16)]])
        given = self.call(bg.set_bindings, cmd, 0, self.any("group"), offsets=offsets)[1]
        if given[1] == 0:
            moved = 0 if given["offsets"] is None else sum(map(int, given["offsets"]))
            self._bound[given[0]] = given[2], moved
        self.call(cmd.set_pipeline, self.once("texel adder", self._texel_adder))
        if self.spoiled or cmd not in self._bound:
            return
        group, moved = self._bound[cmd]
        target, source, _ = map(group.info().resources.get, range(3))
        self.call(cmd.dispatch)
        # A buffer that was destroyed after set_bindings still serves this recording.
        if target.buffer in self.contents and source.buffer in self.contents:
            sums = self.words(target.buffer, int(target.offset) + moved, 1)
            texels = self.words(source.buffer, source.offset, 1)
            self.later(cmd, lambda: np.add(sums, texels + 1, out=sums))
        else:
            cmd.discard()

    def _texel_adder(self):
        return self.device.create_compute_pipeline(
            ADD_TEXEL, layouts=[bg.Layout(self.device, SLOTS)]
        )
