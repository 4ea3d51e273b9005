"""One worker, as its parent sees it."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import FROZEN_VARIABLE, messages
from .messages import Job, Reply
from .outcomes import Failed, NoWorker, Result, Stopped

# The user's script is never run again, so it needs no `__main__` guard.
_START = """\
import sys
sys.path[:] = sys.argv[1:]
from importlib.util import find_spec, module_from_spec
sys.modules["daxa_core"] = module_from_spec(find_spec("daxa_core"))
from daxa_core._worker import child, light_import
light_import.import_names_on_demand()
child.serve()
"""
# Waits are cut into steps, since Windows delivers Ctrl-C only between them. Counting steps also
# leaves out the time that a laptop sleeps.
STEP_SECONDS = 0.05
_START_SECONDS = 120
_OUTPUT_BYTES = 4000


class Gone(Exception):
    """The worker had ended before it took the job."""


class Worker:
    """One thread at a time may use it."""

    def __init__(self) -> None:
        environment, flags = dict(os.environ), 0
        if getattr(sys, "frozen", False):
            command = [sys.executable]
            environment[FROZEN_VARIABLE] = "1"
        else:
            # The folder that this package was imported from may have left the path since.
            command = [_python(), "-c", _START, *search_path(), str(Path(__file__).parents[2])]
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        with contextlib.ExitStack() as files:
            try:
                # All that the worker prints. A pipe would need a thread to drain it.
                self._output = files.enter_context(tempfile.TemporaryFile(buffering=0))
                self._process = subprocess.Popen(
                    command,
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._output,
                    env=environment,
                    creationflags=flags,
                )
            except OSError as error:
                raise NoWorker(str(error)) from None
            assert self._process.stdin and self._process.stdout
            self._requests = files.enter_context(self._process.stdin).fileno()
            self._replies = files.enter_context(self._process.stdout).fileno()
            self._files = files.pop_all()
        self._greeted = False  # Whether it has ever answered.
        self._last: tuple[Reply, Any] | None = None  # Written by the thread of `_exchange`.

    def run(
        self, job: Job, on_progress: Callable[[Any], object], check: Callable[[], None]
    ) -> Result:
        """Call `check`, which may raise, while waiting. After any exception, close the worker."""
        used, self._last = self._greeted, None
        thread = threading.Thread(target=self._exchange, args=(job, on_progress), daemon=True)
        thread.start()
        try:
            in_time = self._wait(thread, job.seconds, check)
        finally:
            if thread.is_alive():
                self.kill()
                thread.join(5)
        return self._outcome(job, in_time, used)

    def kill(self) -> None:
        if self._process.returncode is None and sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self._files.close()

    def forget(self) -> None:
        """In a forked child: the worker is the parent's, and must see the parent's pipe close."""
        self._process.returncode = 0
        self._files.close()

    def _exchange(self, job: Job, on_progress: Callable[[Any], object]) -> None:
        with contextlib.suppress(OSError, EOFError):
            seen = b""
            while not self._greeted:
                seen = seen[-len(messages.GREETING) :] + messages.read(self._replies, 1)
                self._greeted = seen.endswith(messages.GREETING)
            self._output.seek(0)
            self._output.truncate()
            messages.send(self._requests, job)
            while self._last is None or self._last[0] in (Reply.STARTED, Reply.PROGRESS):
                self._last = reply, content = messages.receive(self._replies)
                if reply is Reply.PROGRESS:
                    on_progress(content)

    def _wait(self, thread: threading.Thread, seconds: float, check: Callable[[], None]) -> bool:
        starting = running = 0.0
        while starting < _START_SECONDS and running < seconds:
            thread.join(STEP_SECONDS)
            if not thread.is_alive():
                return True
            check()
            if self._last is None:
                starting += STEP_SECONDS
            else:
                running += STEP_SECONDS
        return False

    def _outcome(self, job: Job, in_time: bool, used: bool) -> Result:
        if self._last is None:
            if used:
                raise Gone
            raise NoWorker(f"{self._process.args[0]!s} did not answer. {self._printed()}")  # type: ignore[index]
        reply, content = self._last
        if not in_time:
            raise Stopped(
                f"the compiler did not finish in {job.seconds:g} s, and was stopped. Look for a "
                "macro, a generic or an unrolled loop that never ends, or raise "
                "DAXA_COMPILE_SECONDS."
            )
        if reply is Reply.RETURNED:
            return Result(pickle.loads(content), self._printed())
        if reply is Reply.FAILED:
            raise Failed(content.decode())
        if reply is Reply.STOPPED:
            raise Stopped(content)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        printed = self._printed()
        raise Stopped(
            f"the compiler crashed ({_status(self._process.returncode)}). That is its own fault, "
            "which something in this shader provokes: undo the last edit, or write it another way."
            + (f" It printed:\n{printed}" if printed else "")
        )

    def _printed(self) -> str:
        self._output.seek(0)
        return self._output.read(_OUTPUT_BYTES).decode(errors="replace").strip()


def search_path() -> list[str]:
    return [folder for folder in sys.path if isinstance(folder, str)]


def _python() -> str:
    """An application that embeds Python may name itself as `sys.executable`."""
    if sys.executable and "python" in Path(sys.executable).name.lower():
        return sys.executable
    version = "{}.{}".format(*sys.version_info)
    for name in (f"bin/python{version}", "python.exe", "Scripts/python.exe", "bin/python.exe"):
        if (path := Path(sys.exec_prefix, name)).is_file():
            return str(path)
    raise NoWorker(f"there is no Python program in {sys.exec_prefix}")


def _status(code: int | None) -> str:
    if code is not None and code < 0:
        return signal.strsignal(-code) or f"signal {-code}"
    return f"status {code:#x}" if code and code > 255 else f"status {code}"
