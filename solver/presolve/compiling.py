"""A decorator that keeps the compile time of many small kernels down."""

from solver.compiled.kernel import Function, kernel


def helper(function: Function) -> Function:
    """A kernel that only other kernels call, so it needs no entry point for Python."""
    compiled = kernel(function)
    if options := getattr(compiled, "targetoptions", None):  # a plain function, when Numba is off, has none
        options["no_cpython_wrapper"] = True
    return compiled
