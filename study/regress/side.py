"""One side of the comparison: a process that runs probe.py on a copy of the solver."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from study.run.messages import Failure, send

ALLOWANCE = 900.0  # seconds for a call that may compile
_ONE_THREAD = {f"{name}_THREADS": "1" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")}


class Side:
    """A context manager. A process that crashed or hung is replaced at the next call."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.folder, self._seed = folder, seed
        self._process: subprocess.Popen[bytes] | None = None
        self._has_imported = False

    def __enter__(self) -> "Side":
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        if process := self._process:
            self._process = None
            with suppress(AttributeError, OSError):  # Windows has no groups, and this one may be empty
                os.killpg(process.pid, signal.SIGKILL)  # with whatever a plug-in has started
            process.kill()
            process.wait()
            with suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]

    def wait_for_import(self) -> None:
        if self._process is None:
            self._start()
        if not self._has_imported:
            self._receive(ALLOWANCE)
            self._has_imported = True

    def call(self, name: str, *arguments: Any, seconds: float = ALLOWANCE) -> Any:
        """What a method of Probe returns. Raises Failure."""
        self.wait_for_import()
        self._send(name, *arguments)
        return self._receive(seconds)

    def _start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("probe.py")), str(self.folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self.folder,
            env=os.environ | _ONE_THREAD | {"PYTHONHASHSEED": str(self._seed)},
            start_new_session=True,  # Ctrl-C is for the parent
        )
        self.pid, self._has_imported = self._process.pid, False
        self._replies: queue.SimpleQueue[tuple[bool, Any] | None] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=[self._process.stdout, self._replies], daemon=True).start()
        self._send("load")

    def _send(self, name: str, *arguments: Any) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # it has died, which `_receive` reports
            send(self._process.stdin, (name, arguments))

    def _receive(self, seconds: float) -> Any:
        assert self._process
        try:
            reply = self._replies.get(timeout=min(seconds, threading.TIMEOUT_MAX))
        except queue.Empty:
            self.__exit__()
            raise Failure("time_limit", f"killed after {seconds:.0f} s") from None
        if reply is None:
            process = self._process
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=5)
            self.__exit__()
            code = process.returncode
            cause = f"exit code {code}" if code >= 0 else signal.strsignal(-code)
            raise Failure("crashed", f"the process died ({cause})")
        has_worked, value = reply
        if not has_worked:
            raise Failure("error", value)
        return value


def _listen(pipe: IO[bytes], replies: "queue.SimpleQueue[tuple[bool, Any] | None]") -> None:
    with pipe, suppress(Exception):  # the end of the pipe, or a reply that cannot be unpickled
        while True:
            replies.put(pickle.load(pipe))
    replies.put(None)


def share_one_processor(sides: tuple[Side, Side]) -> None:
    """The idlest one. The processors of a virtual machine differ in speed from moment to moment."""
    with suppress(AttributeError, IndexError, psutil.Error, OSError):  # macOS cannot do it
        busy = psutil.cpu_percent(0.05, percpu=True)
        idlest = min(psutil.Process().cpu_affinity() or [0], key=busy.__getitem__)
        for side in sides:
            psutil.Process(side.pid).cpu_affinity([idlest])
