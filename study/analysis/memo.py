"""The parts of a report ask for the same few tables again and again. Compute each once.

DataFrames can be changed in place, so nothing is kept beyond the outermost `remembering` call.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import pandas as pd

Arguments = ParamSpec("Arguments")
Analysis = Callable[Concatenate[pd.DataFrame, Arguments], pd.DataFrame]

_kept: ContextVar[dict[Any, tuple[pd.DataFrame, pd.DataFrame]] | None] = ContextVar("kept", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Also a decorator."""
    outer = _kept.get()
    token = _kept.set({} if outer is None else outer)
    try:
        yield
    finally:
        _kept.reset(token)


def remembered(function: Analysis[Arguments]) -> Analysis[Arguments]:
    @wraps(function)
    def once(rows: pd.DataFrame, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> pd.DataFrame:
        if (kept := _kept.get()) is None:
            return function(rows, *args, **kwargs)
        key = function, id(rows), args, *kwargs.items()
        if key not in kept:
            kept[key] = rows, function(rows, *args, **kwargs)  # holding `rows` keeps its id from being reused
        return kept[key][1].copy()

    return once
