"""Other solvers, as methods.

Each module has `INSTALL`, a sentence that says how to get the solver; `version()`, which is None without it;
and `Solve`, whose constructor loads the model, whose `run` is timed, and whose `result` fetches the answer.
"""

from importlib import import_module
from types import ModuleType


def peer(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
