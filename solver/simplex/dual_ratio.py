"""The bound-flipping ratio test with Harris's tolerance (Koberstein, 2005): which variable enters the dual.

As the dual step grows, reduced costs reach zero one after another. A variable with two bounds need not
stop the step: it can flip to its other bound, which lowers the slope of the dual objective by |α|·range.
We pass these breakpoints in groups of near ties while the slope stays positive, and enter the largest
pivot of the last group that has a good one.
"""

from math import copysign

import numpy as np

from solver.compiled.arrays import Floats, Ints
from solver.compiled.extremes import lesser
from solver.compiled.kernel import kernel
from solver.compiled.record import Record
from solver.simplex.state import State, is_free


class Breakpoints(Record):
    count: int
    entry: Ints  # where in the pivot row
    size: Floats  # |α|
    slack: Floats  # how far the reduced cost is from zero
    group_end: Ints
    flips: int  # the result: the first so many breakpoints flip
    has_free: bool

    def __init__(self, variables: int) -> None:
        self.entry, self.group_end = np.empty(variables + 1, np.int32), np.empty(variables + 1, np.int32)
        self.size, self.slack = np.empty(variables + 1), np.empty(variables + 1)


@kernel
def _collect(s: State, points: Breakpoints, sign: float, least_pivot: float) -> None:
    row, count = s.row, 0
    for k in range(row.count):
        move = s.move[row.variable[k]]
        if points.has_free and is_free(s, row.variable[k]):
            move = 1.0 if sign * row.alpha[k] > 0.0 else -1.0
        points.entry[count] = k
        count += sign * move * row.alpha[k] > least_pivot
    for point in range(count):
        k = points.entry[point]
        points.size[point] = abs(row.alpha[k])
        points.slack[point] = copysign(1.0, sign * row.alpha[k]) * s.reduced[row.variable[k]]
    points.count = count


@kernel
def _harris_step(points: Breakpoints, first: int, tolerance: float) -> float:
    """The longest step that leaves every reduced cost from `first` on within the tolerance."""
    step = np.inf
    for k in range(first, points.count):
        step = lesser(step, (points.slack[k] + tolerance) / points.size[k])
    return step


@kernel
def _pass(s: State, points: Breakpoints, first: int, step: float) -> tuple[int, float]:
    """Move the breakpoints that `step` reaches up to `first`. Returns their end, and the slope they use."""
    end, used = first, 0.0
    for k in range(first, points.count):
        if points.slack[k] <= step * points.size[k]:
            j = s.row.variable[points.entry[k]]
            used += points.size[k] * (s.upper[j] - s.lower[j])
            points.entry[k], points.entry[end] = points.entry[end], points.entry[k]
            points.size[k], points.size[end] = points.size[end], points.size[k]
            points.slack[k], points.slack[end] = points.slack[end], points.slack[k]
            end += 1
    return end, used


@kernel
def _discard_distant(s: State, points: Breakpoints, slope: float, step: float) -> None:
    """Keep only the breakpoints within a step that surely uses up the slope, found in a few coarse passes."""
    end, step = 0, max(step, 1e-9)
    while slope >= 0.0 and end < points.count and step < np.inf:
        end, used = _pass(s, points, end, step)
        slope -= used
        step *= 4.0
    points.count = end


@kernel
def _largest(points: Breakpoints, first: int, end: int) -> int:
    winner = first
    for k in range(first + 1, end):
        if points.size[k] > points.size[winner]:
            winner = k
    return winner


@kernel
def choose_entering(s: State, points: Breakpoints, sign: float, violation: float) -> int:
    """The entering variable's entry in the pivot row, or −1 if no move can make the leaving one feasible.

    `sign` is +1 if the leaving variable is above its upper bound, and −1 if below its lower.
    """
    _collect(s, points, sign, 1e-9 if s.basis.updates < 10 else 1e-7)
    _discard_distant(s, points, violation, _harris_step(points, 0, s.dual_tolerance))
    slope, groups, end = violation, 0, 0
    while slope > s.primal_tolerance and end < points.count:
        step = _harris_step(points, end, s.dual_tolerance)
        passed, used = _pass(s, points, end, step + 1e-15 * abs(step))
        if passed == end:  # only values that are not numbers can do this
            break
        end, slope = passed, slope - used
        points.group_end[groups] = end
        groups += 1
    if slope > s.primal_tolerance or groups == 0:
        return -1

    good_pivot = min(1.0, 0.1 * points.size[_largest(points, 0, end)])
    while True:
        groups -= 1
        points.flips = points.group_end[groups - 1] if groups else 0
        winner = _largest(points, points.flips, points.group_end[groups])
        if points.size[winner] >= good_pivot or groups == 0:
            return points.entry[winner]
