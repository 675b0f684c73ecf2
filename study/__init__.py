"""The benchmarking harness."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from study.run.store import load

# Imported on first use, because pandas would slow every command's start.
_HOMES = {"load": "study.run.store"}

__all__ = ["load"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'study' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
