"""A decorator that keeps the compile time of many small kernels down."""

from typing import Any

from numba import types

from solver.compiled.kernel import Function, kernel


def helper(function: Function) -> Function:
    """A kernel that only other kernels call, so it needs no entry point for Python.

    It is compiled once, where Numba would compile it again for each integer width and each constant.
    """
    compiled: Any = kernel(function)
    compiled.targetoptions["no_cpython_wrapper"] = True
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(tuple(map(_widened, args)), keywords)
    return compiled


def _widened(kind: types.Type) -> types.Type:
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)
