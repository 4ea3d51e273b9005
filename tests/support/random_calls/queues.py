"""Recording for any queue, and submitting in an order that the model can follow."""

import daxa_core as daxa

from .caller import Caller


class QueueSteps(Caller):
    # The last submission, which waited for those before it on all queues.
    latest = None

    def queue(self):
        return self.random.choice(["main", "main", "main", daxa.Queue.COMPUTE, "transfer"])

    def recorder(self):
        if not self.pool["cmd"] or self.random.random() < 0.1:
            begin = self.random.choice([self.device.record, self.device.create_command_recorder])
            self.effects[self.keep("cmd", begin, name="commands", queue=self.queue())[0]] = []
        return self.any("cmd")

    def later(self, cmd, effect):
        self.effects[cmd].append(effect)
        cmd.barrier()

    def in_order(self, function, *arguments, **options):
        """Call a function that submits, so that its work follows all that came before."""

        def submit(*arguments, wait, **options):
            if type(wait) is list:
                wait = [*wait, *[self.latest] * bool(self.latest)]
            else:
                self.device.wait_idle()
            return function(*arguments, wait=wait, **options)

        submit.__name__ = function.__name__
        signals = [[], [], [self.any("binary")], [(self.any("timeline"), self.number(50))]]
        waits = [[], [], [], [self.any("binary")], [(self.any("timeline"), 0)], [self.any("work")]]
        options |= {"signal": self.random.choice(signals), "wait": self.random.choice(waits)}
        self.latest, given = self.keep("work", submit, *arguments, **options)
        return given

    def do_create_semaphore(self):
        if self.number(1):
            self.keep("timeline", self.device.create_timeline_semaphore, 0, name="t")
        else:
            self.keep("binary", self.device.create_binary_semaphore, name="b")

    def do_use_queues(self):
        self.call(self.device.use_queues, self.queue())

    def do_complete(self):
        cmd = self.recorder()
        if self.random.random() < 0.1:
            return self.call(cmd.discard)
        if self.random.random() < 0.5:
            self.effects[self.keep("list", cmd.complete)[0]] = self.effects[cmd]
            self.pool["cmd"][:] = [cmd] * self.number(1)
            self.do_submit()

    def do_submit(self):
        commands = self.in_order(self.device.submit, self.any("list"))[0]
        for effect in self.effects[commands] if isinstance(commands, daxa.CommandList) else ():
            effect()
        self.outcomes["submit", self.latest.queue.value] += 1
        self.call(self.latest.wait, 0)
