"""Checking a verdict on the original problem. This shares no code with the simplex.

Every residual is scaled by 1 + the magnitude of the bound, cost or objective that it concerns. A sum may
also be off by ROUNDING times the magnitude of its terms, as it can hardly be computed more closely.
That allowance stops at the sizes that the data explain, or a huge x or y would excuse any residual.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.compiled.arrays import Floats
from solver.problem import Problem
from solver.restate import FAR, as_it_stands
from solver.result import Result, Status

TOLERANCE = 1e-6
ROUNDING = 1e-13
ORDINARY = 1e10  # values up to this size need no explanation


@dataclass(frozen=True)
class Verification:
    """True when the verdict is proven.

    For an optimum, the three numbers are the scaled primal and dual residuals and the duality gap. For a
    Farkas vector or a ray, scaled to a largest entry of 1, `gap` is the margin of the proof.
    """

    ok: bool
    reason: str = ""
    primal_residual: float = 0.0
    dual_residual: float = 0.0
    gap: float = 0.0

    def __bool__(self) -> bool:
        return self.ok


class _Malformed(Exception):
    pass


def verify(problem: Problem, result: Result, tolerance: float = TOLERANCE) -> Verification:
    """Check that a result proves its status: optimal, infeasible or unbounded."""
    problem = as_it_stands(problem)
    checks = {Status.optimal: _check_optimum, Status.infeasible: _check_farkas, Status.unbounded: _check_ray}
    if result.status not in checks:
        return Verification(False, f"the status {result.status} is no verdict")
    try:
        with np.errstate(all="ignore"):  # an overflow fails the comparisons below
            return checks[result.status](problem, result, tolerance)
    except _Malformed as error:
        return Verification(False, str(error))


def _vector(name: str, values: Any, size: int) -> Floats:
    if values is None:
        raise _Malformed(f"{name} is missing")
    try:
        vector = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise _Malformed(f"{name} must be {size} finite numbers") from None
    if vector.shape != (size,) or not np.isfinite(vector).all():
        raise _Malformed(f"{name} must be {size} finite numbers")
    return vector


def _largest(values: Floats) -> float:
    return float(values.max(initial=0.0))


def _stacked_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """Rows, then columns: row activities and variables are treated alike."""
    lower = np.concatenate((problem.row_lower, problem.col_lower))
    return lower, np.concatenate((problem.row_upper, problem.col_upper))


def _explained(sizes: Floats, *data: Floats) -> Floats:
    """The sizes, cut off far above the largest finite number in the data."""
    if _largest(sizes) <= ORDINARY:
        return sizes
    numbers = np.abs(np.concatenate(data))
    return np.minimum(sizes, max(ORDINARY, 1e3 * _largest(numbers[np.isfinite(numbers)])))


def _units(A: Any, vector: Floats) -> Floats:
    """The size of the coefficients behind each entry of A·vector, if below 1. A rate of 1e-10 is noise
    beside coefficients of 1, but not when it is the coefficient itself."""
    return np.clip(abs(A) @ (vector != 0), np.finfo(float).tiny, 1.0)


def _primal_residual(problem: Problem, x: Floats, values: Floats, lower: Floats, upper: Floats) -> float:
    nearest = np.minimum(np.maximum(values, lower), upper)
    excess = np.maximum(lower - values, values - upper)
    if _largest(excess) > 1e-9:
        excess[: problem.A.shape[0]] -= ROUNDING * (abs(problem.A) @ _explained(np.abs(x), lower, upper))
    return _largest(excess / (1.0 + np.abs(nearest)))


def _check_optimum(problem: Problem, result: Result, tolerance: float) -> Verification:
    """Weak duality: no feasible point beats x by more than Σ |multiplier|·(distance to its bound)."""
    rows, cols = problem.A.shape
    x, y = _vector("x", result.x, cols), _vector("row_duals", result.row_duals, rows)
    lower, upper = _stacked_bounds(problem)
    values = np.concatenate((problem.A @ x, x))
    primal = _primal_residual(problem, x, values, lower, upper)

    reduced = problem.c - problem.A.T @ y
    multipliers = np.concatenate((y, reduced)) * (-1.0 if problem.maximize else 1.0)
    scale = np.concatenate((np.ones(rows), 1.0 + np.abs(problem.c)))
    if _largest(np.abs(y)) > 1e3:
        noise = ROUNDING * _explained(abs(problem.A).T @ np.abs(y), problem.c)
        multipliers[rows:][np.abs(reduced) <= noise] = 0.0
    distance = np.abs(values - np.where(multipliers > 0, lower, upper))
    unlimited = np.isinf(distance)
    dual = _largest((np.abs(multipliers) / scale)[unlimited])
    if result.reduced_costs is not None:
        claimed = _vector("reduced_costs", result.reduced_costs, cols)
        dual = max(dual, _largest(np.abs(claimed - reduced) / (scale[rows:] + np.abs(reduced))))

    objective = float(problem.c @ x)
    counted = ~unlimited & (np.abs(multipliers) > ROUNDING * scale)
    size = (
        1.0
        + min(abs(objective), abs(objective + problem.offset))
        + 1e-6 * float(np.abs(problem.c) @ _explained(np.abs(x), lower, upper))
    )
    gap = float(np.abs(multipliers[counted]) @ distance[counted]) / size
    claimed_objective = np.nan if result.objective is None else result.objective
    misstated = abs(claimed_objective - objective - problem.offset) / (size + abs(problem.offset))

    faults = {
        "x violates a bound by": primal,
        "the duals are infeasible by": dual,
        "the duality gap is": gap,
        "the objective differs from c·x + offset by": misstated,
    }
    reason = "; ".join(f"{fault} {amount:.2g}" for fault, amount in faults.items() if not amount <= tolerance)
    return Verification(not reason, reason, primal, dual, gap)


def _normalised(name: str, values: Any, size: int) -> Floats:
    vector = _vector(name, values, size)
    if not vector.any():
        raise _Malformed(f"{name} is zero")
    return vector / np.abs(vector).max()


def _check_farkas(problem: Problem, result: Result, tolerance: float) -> Verification:
    """y·s − (Aᵀy)·x is zero wherever s = A x, so it must not be positive over all the bounds.

    A coefficient that meets an infinite bound must be rounding noise, or so small beside the margin that
    only a point beyond 1/tolerance could use it.
    """
    lower, upper = _stacked_bounds(problem)
    if (lower > upper).any():
        return Verification(True, gap=_largest(lower - upper))
    y = _normalised("farkas", result.farkas, problem.A.shape[0])
    coefficients = np.concatenate((y, -(problem.A.T @ y)))
    sizes = np.concatenate((np.abs(y), abs(problem.A).T @ np.abs(y)))
    bounds = np.where(coefficients > 0, lower, upper)
    finite = np.isfinite(bounds) & (coefficients != 0)
    # A far bound whose coefficient is only noise counts as infinite.
    finite &= (np.abs(bounds) < FAR) | (np.abs(coefficients) > ROUNDING * sizes + 1e-3 * ROUNDING)
    margin = float(coefficients[finite] @ bounds[finite])
    units = np.concatenate((np.ones(len(y)), _units(problem.A.T, y)))
    leak = _largest(((np.abs(coefficients) - ROUNDING * sizes) / units)[~finite])
    if not margin > 1e-3 * ROUNDING * float(sizes[finite] @ np.abs(bounds[finite])):
        return Verification(
            False, f"the Farkas vector separates nothing: its margin is {margin:.2g}", 0.0, leak, margin
        )
    if not leak <= tolerance * min(margin, 1e-3):
        return Verification(
            False, f"the Farkas vector meets an infinite bound with weight {leak:.2g}", 0.0, leak, margin
        )
    return Verification(True, "", 0.0, leak, margin)


def _check_ray(problem: Problem, result: Result, tolerance: float) -> Verification:
    """x is feasible, and along the ray the objective improves while nothing heads for a bound."""
    rows, cols = problem.A.shape
    x, ray = _vector("x", result.x, cols), _normalised("ray", result.ray, cols)
    lower, upper = _stacked_bounds(problem)
    primal = _primal_residual(problem, x, np.concatenate((problem.A @ x, x)), lower, upper)
    rates = np.concatenate((problem.A @ ray, ray))
    excess = np.abs(rates)
    excess[:rows] -= ROUNDING * (abs(problem.A) @ np.abs(ray))
    excess[:rows] /= _units(problem.A, ray)
    leak = _largest(excess[np.isfinite(np.where(rates > 0, upper, lower))])
    gain = float(problem.c @ ray) * (1.0 if problem.maximize else -1.0)
    if not primal <= tolerance:
        reason = f"x violates a bound by {primal:.2g}"
    elif not gain > ROUNDING * float(np.abs(problem.c) @ np.abs(ray)):
        reason = "the ray does not improve the objective"
    elif not leak <= tolerance * min(gain, 1e-3):
        reason = f"the ray heads for a bound at the rate {leak:.2g}"
    else:
        reason = ""
    return Verification(not reason, reason, primal, leak, gain)
