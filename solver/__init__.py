"""A revised simplex solver that proves its answers. docs/python.md describes these names."""

from solver.formats import ReadError, ReadLimits, read, write
from solver.options import METHODS, Options, resolve_options
from solver.problem import Problem
from solver.result import Result, Status

__all__ = [
    "METHODS",
    "Options",
    "Problem",
    "ReadError",
    "ReadLimits",
    "Result",
    "Status",
    "read",
    "resolve_options",
    "write",
]
