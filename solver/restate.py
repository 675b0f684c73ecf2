"""Other statements of a user's problem: as it stands after edits, and without its far bounds."""

import numpy as np
from scipy import sparse

from solver.compiled.arrays import Floats
from solver.problem import INFINITE_BOUND, Problem, has_fitting_names, rebuilt

FAR = 1e9  # beside a number of this size, rounding is as large as the tolerances


def as_it_stands(problem: Problem) -> Problem:
    """The problem, made anew if an edit broke what its constructor ensures. Kernels check no indices."""
    if not isinstance(problem, Problem):
        raise TypeError(f"a Problem is needed, not {type(problem).__name__}; solver.read opens a file")
    return problem if _is_intact(problem) and has_fitting_names(problem) else rebuilt(problem)


def _is_intact(problem: Problem) -> bool:
    A = problem.A
    if not isinstance(A, sparse.csc_array) or not isinstance(problem.offset, float):
        return False
    rows, cols = A.shape
    lowers, uppers = (problem.row_lower, problem.col_lower), (problem.row_upper, problem.col_upper)
    vectors = zip((problem.c, A.data, *lowers, *uppers), (cols, A.nnz, rows, cols, rows, cols), strict=True)
    if not all(_is_vector(values, size) for values, size in vectors):
        return False
    # With lower bounds negated, every bound is +∞ or smaller than INFINITE_BOUND in size.
    bounds = np.concatenate((-lowers[0], -lowers[1], *uppers))
    return bool(
        ((np.abs(bounds) < INFINITE_BOUND) | (bounds == np.inf)).all()
        and np.isfinite(np.concatenate((problem.c, A.data, [problem.offset]))).all()
        and A.data.all()
        and A.has_canonical_format
    )


def _is_vector(values: object, size: int) -> bool:
    if type(values) is not np.ndarray:
        return False
    return values.dtype == np.float64 and values.shape == (size,) and values.flags.c_contiguous


def without_far_bounds(problem: Problem) -> Problem | None:
    """A relaxation without bounds such as 1e15, which users write for no bound. None if there are none."""

    def opened(bounds: Floats, side: float) -> Floats:
        return np.where(side * bounds >= FAR, side * np.inf, bounds)

    given = problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
    bounds = [opened(values, side) for values, side in zip(given, (-1.0, 1.0, -1.0, 1.0), strict=True)]
    if all(map(np.array_equal, given, bounds)):
        return None
    row_lower, row_upper, col_lower, col_upper = bounds
    return Problem(
        problem.c, problem.A, row_lower, row_upper, col_lower, col_upper, problem.offset, problem.maximize
    )
