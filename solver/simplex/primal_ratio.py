"""The primal ratio tests: which basic variable stops the entering one.

The entering variable moves by `direction`·step, and x_B by −`direction`·step·h. Each test returns the
blocking position and the step at which it blocks, or −1 and infinity.
"""

import numpy as np

from solver.compiled.kernel import kernel
from solver.simplex.state import State

LEAST_PIVOT = 1e-9
NO_ROOM = 1e-11  # closer than this to a bound is at the bound, so that rounding does not break ties


@kernel
def _room(s: State, position: int, rate: float) -> float:
    """The distance to the bound ahead of a basic variable that falls at `rate`."""
    x = s.x_basic[position]
    return x - s.basic_lower[position] if rate > 0.0 else s.basic_upper[position] - x


@kernel
def _step_to_bound(s: State, position: int, rate: float) -> float:
    room = _room(s, position, rate)
    return room / abs(rate) if room > NO_ROOM else 0.0


@kernel
def textbook(s: State, direction: float) -> tuple[int, float]:
    """The least ratio. Ties go to the variable of smallest index."""
    column, winner, least = s.column, -1, np.inf
    for k in range(column.count):
        position = column.index[k]
        rate = direction * column.value[position]
        if abs(rate) <= min(LEAST_PIVOT, s.primal_tolerance):
            continue
        step = _step_to_bound(s, position, rate)
        is_tie = winner >= 0 and step <= least * (1.0 + 1e-13)
        if step < least * (1.0 - 1e-13) or (is_tie and s.basic[position] < s.basic[winner]):
            winner, least = position, step
    return winner, least


@kernel
def harris(s: State, direction: float) -> tuple[int, float]:
    """The largest pivot among those that block before any bound is violated by more than the tolerance."""
    column, longest = s.column, np.inf
    for k in range(column.count):
        position = column.index[k]
        rate = direction * column.value[position]
        reach = max(_room(s, position, rate), -0.5 * s.primal_tolerance) + s.primal_tolerance
        if reach < longest * abs(rate) and abs(rate) > LEAST_PIVOT:
            longest = reach / abs(rate)
    if longest == np.inf:
        return -1, np.inf
    winner, largest = -1, LEAST_PIVOT
    for k in range(column.count):
        position = column.index[k]
        rate = direction * column.value[position]
        if abs(rate) > largest and _room(s, position, rate) <= longest * abs(rate) * (1.0 + 1e-15):
            winner, largest = position, abs(rate)
    return winner, _step_to_bound(s, winner, direction * column.value[winner]) if winner >= 0 else np.inf
