"""The workers of this process: at most one for each core, started as calls need them."""

from __future__ import annotations

import atexit
import contextlib
import math
import os
import pickle
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .._errors import PluginWarning, UsageError
from .._warnings import warn_at_user
from . import child
from .messages import Job
from .outcomes import Failed, NoWorker, Result
from .process import STEP_SECONDS, Gone, Worker, search_path

T = TypeVar("T")

_SECONDS, _MEMORY_MB = 120, 4096


class _Abandoned(Exception):
    """The caller of `run_all` was interrupted, so nobody waits for this call."""


class _Pool:
    def __init__(self) -> None:
        self._changed = threading.Condition()  # Guards the two lists.
        self._workers: list[Worker] = []  # Oldest first. That one is kept; the others time out.
        self._idle: list[Worker] = []
        self.unavailable = False  # Set for good once a worker fails to start.
        self.in_process = threading.RLock()  # Held by a call that runs with no worker.

    def call(self, call: bytes, on_progress: Callable[[Any], object]) -> Result:
        seconds = _setting("DAXA_COMPILE_SECONDS", _SECONDS)
        memory = int(_setting("DAXA_COMPILE_MEMORY_MB", _MEMORY_MB) * (1 << 20))
        folder = None
        with contextlib.suppress(OSError):
            folder = os.getcwd()  # noqa: PTH109
        while True:
            worker, kept = self._take()
            usable = False
            try:
                job = Job(call, search_path(), dict(os.environ), folder, seconds, memory, kept)
                result = worker.run(job, on_progress, _check_abandoned)
                usable = True
                return result
            except Gone:
                continue
            finally:
                self._give_back(worker, usable)

    def close(self) -> None:
        with self._changed:
            for worker in self._workers:
                worker.kill()
            while self._idle:
                self._give_back(self._idle.pop(), usable=False)

    def forget(self) -> None:
        for worker in self._workers:
            worker.forget()

    def _take(self) -> tuple[Worker, bool]:
        with self._changed:
            while not self._idle and len(self._workers) >= cores():
                self._changed.wait(STEP_SECONDS)
                _check_abandoned()
            if self._idle:
                worker = min(self._idle, key=self._workers.index)
                self._idle.remove(worker)
            else:
                self._workers.append(worker := Worker())
            return worker, worker is self._workers[0]

    def _give_back(self, worker: Worker, usable: bool) -> None:
        with self._changed:
            if usable:
                self._idle.append(worker)
            else:
                self._workers.remove(worker)
            self._changed.notify()
        if not usable:
            worker.close()


_pool = _Pool()
# `abandoned` is an Event in the threads of `run_all`.
_this_thread = threading.local()


def call(
    function: Callable[..., Any], *arguments: Any, on_progress: Callable[[Any], object] = id
) -> Result:
    """Call a module's function in a worker, or here if there can be none.

    Raises:
        Stopped: The call crashed, or passed a limit.
        Failed: It raised, or could not be sent.
    """
    pool = _pool
    in_process = os.environ.get("DAXA_COMPILE_IN_PROCESS", "0") not in ("", "0")
    if not (in_process or pool.unavailable or child.is_worker()):
        try:
            pickled = pickle.dumps((function, arguments))
        except Exception as error:
            raise Failed(f"{type(error).__name__}: {error}") from error
        try:
            return pool.call(pickled, on_progress)
        except NoWorker as cause:
            pool.unavailable = True
            warn_at_user(
                f"Daxa cannot start a worker process: {cause}\nCompilers run in this process, "
                "where a crash of theirs ends it. Set DAXA_COMPILE_IN_PROCESS=1 to accept that.",
                PluginWarning,
            )
    with pool.in_process:
        return Result(function(*arguments), "")


def run_all(tasks: Sequence[Callable[[], T]]) -> list[T | Exception]:
    """Run tasks that `call` workers, one for each core at a time. Ctrl-C stops them all."""
    results: dict[int, T | Exception] = {}
    waiting, abandoned = list(enumerate(tasks))[::-1], threading.Event()

    def work() -> None:
        _this_thread.abandoned = abandoned
        with contextlib.suppress(IndexError):  # No task is left.
            while not abandoned.is_set():
                index, task = waiting.pop()
                try:
                    results[index] = task()
                except Exception as error:
                    results[index] = error

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(cores(), len(tasks)))]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(STEP_SECONDS)
    finally:
        abandoned.set()
    return [results[index] for index in range(len(tasks))]


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _check_abandoned() -> None:
    if hasattr(_this_thread, "abandoned") and _this_thread.abandoned.is_set():
        raise _Abandoned


def _setting(name: str, default: float) -> float:
    with contextlib.suppress(ValueError):
        if 0 < (value := float(os.environ.get(name) or default)) < math.inf:
            return min(value, 1e6)
    raise UsageError(f"{name} must be a positive number, not '{os.environ[name]}'.")


def _start_anew() -> None:
    global _pool
    _pool.forget()
    _pool = _Pool()


atexit.register(lambda: _pool.close())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_anew)
