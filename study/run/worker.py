"""Inside a worker process: serving the parent's calls."""

import faulthandler
import gc
import logging
import os
import pickle
import sys
import traceback
import warnings
from pathlib import Path
from typing import Any

from numba.core import event

from study.run import messages
from study.run.messages import Failure


class Parent(event.Listener):
    """The line to the parent. It listens to Numba, so that compiling counts against no limit."""

    def __init__(self) -> None:
        # Methods may print and read as they like: the standard streams no longer lead to the pipes.
        self.requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        self.compilations = self._depth = 0
        event.register("numba:compile", self)

    def tell(self, kind: str, value: Any) -> None:
        messages.send(self._replies, (kind, value))

    def on_start(self, _: Any) -> None:
        self.compilations += 1
        self._depth += 1
        if self._depth == 1:
            self.tell(messages.COMPILING, True)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.tell(messages.COMPILING, False)


class _Forwarder(logging.Handler):
    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent

    def emit(self, record: logging.LogRecord) -> None:
        self._parent.tell(messages.NOTE, record.getMessage())


def serve(scratch: str) -> None:
    parent = Parent()
    faulthandler.enable(os.open(Path(scratch, "fault"), os.O_WRONLY | os.O_CREAT), all_threads=False)
    logging.getLogger("solver").addHandler(_Forwarder(parent))
    warnings.showwarning = lambda message, *_, **__: parent.tell(messages.NOTE, f"Warning: {message}")
    from study.run.bench import Bench

    bench = Bench(parent, Path(scratch))
    gc.freeze()
    gc.enable()
    while parent.requests.peek(1):
        name, arguments = pickle.load(parent.requests)
        try:
            parent.tell(messages.REPLY, getattr(bench, name)(*arguments))
        except BaseException as error:  # a plug-in may even call sys.exit
            parent.tell(messages.FAILURE, _as_failure(error).columns)


def _as_failure(error: BaseException) -> Failure:
    if isinstance(error, Failure):
        return error
    if isinstance(error, MemoryError):
        return Failure("memory_limit", str(error) or "out of memory")
    frames = traceback.extract_tb(error.__traceback__)
    # The place that helps most is the deepest one outside installed libraries.
    frame = [
        frames[-1],
        *(each for each in frames[1:] if not each.filename.startswith((sys.prefix, sys.base_prefix, "<"))),
    ][-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return Failure("error", f"{type(error).__name__}: {str(error)[:1000]} ({place})")
