"""The inside of a worker.

One thread reads jobs, and ends the process when the parent's end of the pipe closes. One runs
them. The main thread watches the running job's time and memory.
"""

from __future__ import annotations

import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import NoReturn

from . import messages
from .memory import memory_in_use
from .messages import Job, Reply

# Compilers recurse once for each operator of an expression. Untouched stack costs nothing.
_STACK_BYTES = 128 << 20
_WATCH_SECONDS = 0.02
_IDLE_SECONDS = 30


class _Server:
    def __init__(self) -> None:
        # The pipes move off the standard streams, so that nothing a compiler does can touch them.
        self._requests, self._replies = os.dup(0), os.dup(1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        if sys.platform == "win32":
            import msvcrt

            for pipe in (self._requests, self._replies):
                msvcrt.setmode(pipe, os.O_BINARY)
        self._sending = threading.Lock()  # Guards `_replies`.
        self._jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self._busy = threading.Event()  # Set while a job runs.
        self._memory = 0  # The running job's limit, in bytes.
        # The processor time at which to stop, and what to say then. Replaced whole, so no lock.
        self.deadline: tuple[float, str] | None = None

    def serve(self) -> NoReturn:
        messages.write(self._replies, messages.GREETING)
        threading.Thread(target=self._read_jobs, daemon=True).start()
        usual = threading.stack_size(_STACK_BYTES)
        threading.Thread(target=self._run_jobs, daemon=True).start()
        threading.stack_size(usual)
        while True:
            self._busy.wait()
            time.sleep(_WATCH_SECONDS)
            if (deadline := self.deadline) and time.process_time() > deadline[0]:
                self._stop(deadline[1])
            if self._busy.is_set() and memory_in_use() > self._memory:
                self._stop(
                    f"the compiler took more than {self._memory >> 20:,} MiB of memory, and was "
                    "stopped. Look for a macro, a generic or an array that grows without end, or "
                    "raise DAXA_COMPILE_MEMORY_MB."
                )

    def send(self, reply: Reply, content: object = None) -> None:
        with self._sending:
            messages.send(self._replies, (reply, content))

    def _stop(self, cause: str) -> NoReturn:
        try:
            self.send(Reply.STOPPED, cause)
        finally:
            _end()

    def _read_jobs(self) -> NoReturn:
        try:
            while True:
                self._jobs.put(messages.receive(self._requests))
        finally:
            _end()

    def _run_jobs(self) -> NoReturn:
        try:
            job = self._jobs.get()
            while True:
                self._run(job)
                # What earlier jobs leaked must not count against the next.
                if memory_in_use() > job.memory // 2:
                    break
                job = self._jobs.get(timeout=None if job.kept else _IDLE_SECONDS)
        finally:
            _end()

    def _run(self, job: Job) -> None:
        self.send(Reply.STARTED)
        sys.path[:] = job.path
        if os.environ != job.environment:
            os.environ.clear()
            for name, value in job.environment.items():
                with contextlib.suppress(ValueError, OSError):  # Not every inherited name is legal.
                    os.environ[name] = value
        with contextlib.suppress(OSError):
            os.chdir(job.folder or os.sep)
        self._memory = job.memory
        self._busy.set()
        # Code that hangs with the GIL held would keep our threads from seeing the parent go.
        faulthandler.dump_traceback_later(2 * job.seconds + 10, exit=True, file=2)
        try:
            function, arguments = pickle.loads(job.call)
            reply = Reply.RETURNED, pickle.dumps(function(*arguments))
        except BaseException:
            import traceback

            reply = Reply.FAILED, traceback.format_exc().encode(errors="replace")
        faulthandler.cancel_dump_traceback_later()
        self._busy.clear()
        with contextlib.suppress(OSError):
            os.chdir(os.sep)  # Windows cannot delete a folder that a process is in.
        self.send(*reply)


_server: _Server | None = None


def serve() -> NoReturn:
    """Be a worker, for as long as the parent lives."""
    global _server
    if sys.platform == "win32":
        import ctypes

        # A crash must end the process, with no dialog that waits for a click.
        ctypes.windll.kernel32.SetErrorMode(0x8003)
    else:
        import resource

        # A group of its own is out of Ctrl-C's reach, and ends with all that it has started.
        os.setpgrp()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _server = _Server()
    _server.serve()


def is_worker() -> bool:
    return _server is not None


def report(progress: object) -> None:
    """Tell the parent something that it must know even if this call never returns."""
    if _server is not None:
        _server.send(Reply.PROGRESS, progress)


@contextlib.contextmanager
def processor_limit(seconds: float, cause: str) -> Iterator[None]:
    """In a worker, stop the call with this cause if the block takes longer."""
    if _server is None:
        yield
        return
    outer, own = _server.deadline, (time.process_time() + seconds, cause)
    _server.deadline = min(outer or own, own)
    try:
        yield
    finally:
        _server.deadline = outer


def _end() -> NoReturn:
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
