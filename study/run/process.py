"""A worker process as its parent sees it: called, watched, killed and replaced."""

import json
import math
import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from study.container import container_bytes
from study.run import messages
from study.run.memory import rounded_up
from study.run.messages import Failure

ALLOWANCE = 900.0  # seconds for a step that is no solve, such as reading or verifying
POLL = 0.05
_POLLS_PER_CENSUS = 10  # finding a worker's own children reads the whole process table

_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")
}
_WORKER = """
import gc, json, sys
gc.disable()  # until the imports are done, which make many objects and no garbage
sys.path[:] = json.loads(sys.argv[1])
from study.run.worker import serve
serve(sys.argv[2])
"""
# A worker stuck in compiled code cannot notice that its parent has died. So a guard waits on a pipe from the
# parent, which closes however the parent ends, and then kills the worker with all that it started.
_GUARD = """
import os, shutil, sys
sys.stdin.buffer.read()
try:
    getattr(os, "killpg", os.kill)(int(sys.argv[1]), 9)
except OSError:
    pass
shutil.rmtree(sys.argv[2], ignore_errors=True)
"""


class Stopped(Exception):
    """The run is ending, so the measurement under way is dropped."""


class Worker:
    """Runs the methods of bench.Bench in a process, which starts when needed. A context manager."""

    def __init__(
        self,
        label: str,
        sharing: int,  # how many workers share the machine's memory
        note: Callable[[str], None] = lambda text: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.label = label
        machine_mb = min(psutil.virtual_memory().total, container_bytes()) / 2**20
        self.default_memory_mb = round(0.8 * machine_mb / sharing)
        self.has_compiled = False
        self.note, self.should_stop = note, should_stop
        self._child: _Child | None = None

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._child:
            self._child.end()
        self._child, self.has_compiled = None, False

    def call(self, name: str, *arguments: Any, memory_mb: float = math.inf) -> Any:
        """The result of a call, or a Failure if it raises, crashes or exceeds a limit."""
        child = self._child = self._child or _Child()
        try:
            child.send((name, arguments))
            kind, value = self._outcome(child, memory_mb)
        except BaseException:
            self.close()
            raise
        if kind == messages.REPLY:
            return value
        if value["status"] == "memory_limit":
            self.close()  # what it could not free would count against the next method
        raise Failure(**value)

    def _outcome(self, child: "_Child", memory_mb: float) -> tuple[str, Any]:
        allowed, compiling_since, polls = None, None, 0
        since = polled = time.monotonic()
        while not self.should_stop():
            kind, value = child.receive()
            now = time.monotonic()
            if kind in (messages.REPLY, messages.FAILURE):
                return kind, value
            if kind == messages.NOTE:
                self.note(value)
            elif kind == messages.ALLOW:
                allowed, since = value, now
            elif kind == messages.COMPILING:
                since += now - (compiling_since or now)
                compiling_since, self.has_compiled = now if value else None, True
            is_compiling = compiling_since is not None and now - compiling_since < ALLOWANCE
            if now - polled >= POLL and not is_compiling:  # by the clock, so that chatter cannot put it off
                polls, polled = polls + 1, now
                used_mb = child.memory_mb(with_children=polls % _POLLS_PER_CENSUS == 0)
                _enforce(used_mb, memory_mb, now - since, allowed)
        raise Stopped


def _enforce(used_mb: float, memory_mb: float, seconds: float, allowed: float | None) -> None:
    if used_mb > memory_mb:
        reason = f"killed for exceeding the memory limit of {memory_mb:g} MB"
        raise Failure("memory_limit", reason, peak_memory_mb=rounded_up(used_mb))
    if allowed is None and seconds > ALLOWANCE:
        raise Failure("error", f"killed after {ALLOWANCE:.0f} s in a step outside the solve")
    if allowed is not None and seconds > allowed:
        reason = "killed, because it did not stop at the time limit"
        raise Failure("time_limit", reason, total_s=round(seconds, 3), peak_memory_mb=rounded_up(used_mb))


class _Child:
    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="simplex-study-")
        # In their own sessions, these two get no Ctrl-C: the parent decides when they end.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _WORKER, json.dumps([*map(str, sys.path)]), self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self._process.pid), self._scratch],
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        self._usage = psutil.Process(self._process.pid)
        self._inbox: queue.SimpleQueue[tuple[str, Any] | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(None)

    def send(self, request: object) -> None:
        assert self._process.stdin
        with suppress(OSError):  # it has died, which `receive` reports
            messages.send(self._process.stdin, request)

    def receive(self) -> tuple[str, Any]:
        """The next message, or an empty one after a short wait."""
        try:
            if message := self._inbox.get(timeout=POLL):
                return message
        except queue.Empty:
            if self._process.poll() is None:
                return "", None
        raise Failure("crashed", self._cause_of_death())

    def memory_mb(self, with_children: bool) -> float:
        total = 0
        with suppress(psutil.Error):
            for process in [self._usage, *(self._usage.children(recursive=True) if with_children else [])]:
                total += process.memory_info().rss
        return total / 2**20

    def _cause_of_death(self) -> str:
        try:
            code = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return "the worker stopped answering"
        if code >= 0:
            return f"the worker exited with code {code}"
        cause = f"the worker died of signal {-code} ({signal.strsignal(-code)})"
        with suppress(OSError):
            stack = Path(self._scratch, "fault").read_text(errors="replace")
            if frame := re.search(r'File "(.*)", line (\d+) in (\S+)', stack):
                cause += f" in {frame[3]} ({Path(frame[1]).name}, line {frame[2]})"
        return cause

    def end(self) -> None:
        self._guard.communicate()
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
