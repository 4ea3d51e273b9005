"""Task graphs that grow, and whose resources are swapped, between their executions."""

import functools

import numpy as np

from daxa_taskgraph import TaskGraph
from support.shaders import ADD, add

from .queues import QueueSteps


class TaskGraphSteps(QueueSteps):
    @functools.cached_property
    def _transients(self):
        """The four words that the model keeps for each transient."""
        return {}

    def graph(self):
        if not self.pool["graph"] or not self.number(25):
            graph = self.keep("graph", TaskGraph, self.device, name="g", timed=not self.number(3))[
                0
            ]
            self.effects[graph] = []
            for _ in range(2):
                self._add_resource(graph)
        return self.any("graph")

    def _add_resource(self, graph):
        if self.number(3):
            self.keep("handle", graph.add_buffer, self.any("buffer"), name="b")
        else:
            handle = self.call(graph.create_buffer, 16, name="t")[0]
            if not self.spoiled:
                self.pool["handle"].append(handle)
                self._transients[handle] = np.zeros(4, np.uint32)

    def _words_of(self, handle):
        return self._transients[handle] if handle in self._transients else self.words(handle.id)

    def do_change_graph_resources(self):
        graph, handle = self.graph(), self.any("handle")
        if handle is None or not self.number(3):
            self._add_resource(graph)
        elif handle not in self._transients:
            self.call(handle.set, self.any("buffer"))

    def do_add_task(self):
        graph, amount = self.graph(), self.number(1000)
        source, target = self.any("handle"), self.any("handle")
        pipeline = self.once("adder", lambda: self.device.create_compute_pipeline(ADD))

        def copy(task):
            task.cmd.copy_buffer_to_buffer(task.id(source), task.id(target), size=16)

        def fill(task):
            task.cmd.clear_buffer(task.id(target), value=amount, size=16)

        def increase(task):
            task.cmd.copy_buffer_to_buffer(task.id(target), task.scratch(bytes(16)), size=16)
            task.cmd.barrier()
            add(task.cmd, pipeline, task.id(target), amount, 4)

        callback, uses, words = self.random.choice(
            [
                (copy, {source: "TF::R", target: "TF::W"}, lambda: self._words_of(source)),
                (fill, {target: "TRANSFER::WRITE"}, lambda: amount),
                (increase, {target: "TF::R | CS::RW"}, lambda: self._words_of(target) + amount),
            ]
        )

        if callback is increase and target in self._transients:
            return  # The graph lets a transient's first use read it too, and that is undefined.

        def add_task(**options):
            # A callback is the user's own code, so it is never spoiled.
            return graph.add_task(callback, **options)

        after = self.random.choice([(), (), self.any("task") or ()])
        options = {"static": bool(self.number(1)), "queue": self.queue(), "name": "task"}
        self.keep("task", add_task, uses=uses, after=after, **options)
        self.effects[graph].append(lambda: np.copyto(self._words_of(target), words(), "unsafe"))

    def do_execute(self):
        graph = self.graph()
        self.in_order(graph.execute)
        for effect in self.effects[graph]:
            effect()
        self.outcomes["task", "run"] += len(self.effects[graph])

    def do_ask_graph(self):
        graph = self.graph()
        self.call(
            self.random.choice([graph.compile, graph.report, graph.timings] * 6 + [graph.close])
        )
