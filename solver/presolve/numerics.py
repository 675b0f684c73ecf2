"""The tolerances of presolve, and the arithmetic that its rules share."""

from math import inf

from solver.presolve.compiling import helper

# A bound missed by FEASIBLE or less counts as met. A miss above INFEASIBLE, relative to the bound, proves
# infeasibility. Presolve leaves whatever lies between to the simplex.
FEASIBLE = 1e-9
INFEASIBLE = 1e-5
CANCELLED = 1e-12  # a difference this small, relative to its terms, is rounding error
HUGE = 1e8  # a larger term would swamp the rest of a sum, so activities count it as infinite


@helper
def difference(a: float, b: float) -> float:
    """a − b, but exactly 0 when only rounding error is left."""
    result = a - b
    return 0.0 if abs(result) < CANCELLED * abs(b) else result


@helper
def divided(lower: float, upper: float, divisor: float) -> tuple[float, float]:
    """The interval of v / divisor, for v between `lower` and `upper`."""
    if divisor > 0:
        return lower / divisor, upper / divisor
    return upper / divisor, lower / divisor


@helper
def resting_value(lower: float, upper: float) -> float:
    """Where a variable goes when any value will do: to its smaller finite bound, or else to 0."""
    value = lower if abs(lower) <= abs(upper) else upper
    return value if abs(value) < inf else 0.0
