"""Calling the public API in random order, with right and wrong arguments, beside a numpy model.

Each call must succeed or raise a `DaxaError`. Where it succeeds, the model does the same in numpy,
which raises if the arguments were wrong after all; and every read must equal the model.
"""

import collections

import numpy as np

import daxa_core as daxa
from support.shaders import ADD

from .bind_groups import BindGroupSteps
from .caller import JUNK, Refused
from .commands import CommandSteps
from .drawing import EMPTY, DrawingSteps
from .queues import QueueSteps
from .ray_tracing import RayTracingSteps
from .resources import ResourceSteps
from .task_graph import TaskGraphSteps

__all__ = ["EMPTY", "JUNK", "run_sequences"]

SUBJECTS = (CommandSteps, DrawingSteps, BindGroupSteps, RayTracingSteps, TaskGraphSteps)


class Sequence(*SUBJECTS, ResourceSteps):
    """One device, with its recorders, lists and graphs, and the contents that it should have."""

    def run(self, calls):
        # Each sequence dwells on two subjects, so that it gets far enough into them.
        favoured = self.random.sample(SUBJECTS, 2)
        kinds = [ResourceSteps, *SUBJECTS, *favoured * 3, *[QueueSteps] * 2]
        steps = [getattr(self, name) for kind in kinds for name in vars(kind) if name[:3] == "do_"]
        steps += [self.do_draw] * 8 * (DrawingSteps in favoured)
        start = [self.do_create_buffer, self.do_create_buffer, self.do_create_image]
        with self.device:
            while self.outcomes.total() < calls:
                if self.random.random() < 0.2 / calls:
                    self.device.close()
                try:
                    (start.pop() if start else self.random.choice(steps))()
                except Refused:
                    continue
            for id, expected in self.contents.items() if self.device.native.is_open else ():
                if isinstance(id, daxa.BufferId):
                    assert np.array_equal(self.device.read_buffer(id), expected)
        return self.outcomes


def run_sequences(instance, seeds, calls, **options):
    """How often each function succeeded and was refused. `options` are for each device."""
    with instance.create_device() as other:
        image = other.create_image(format="R32_UINT", size=(4, 2))
        foreign = {
            "buffer": [other.create_buffer(64)],
            "image": [image],
            "view": [other.create_image_view(image)],
            "sampler": [other.create_sampler()],
            "compute": [other.create_compute_pipeline(ADD)],
            "list": [other.create_command_recorder().complete()],
            "binary": [other.create_binary_semaphore()],
            "work": [other.submit()],
            "size": [100],
            "needs": [other.buffer_memory_requirements(100)],
        }
        outcomes = collections.Counter()
        for seed in seeds:
            device = instance.create_device(
                max_buffers=24, max_images=12, max_samplers=3, **options
            )
            try:
                outcomes += Sequence(device, seed, foreign, (0.3, 0.1, 0.03)[seed % 3]).run(calls)
            except Exception as error:
                raise AssertionError(f"the sequence with seed {seed} failed") from error
        return outcomes
