"""The stack of steps that postsolve undoes, and the answer that it carries back through them."""

import numpy as np

from solver.compiled.arrays import Floats, Ints
from solver.compiled.record import Record
from solver.presolve.compiling import helper

FIXED_COL, BOUNDS, FORCING_ROW, ABSORBED_ROW, SUBSTITUTION = range(5)
SLACK_COL, DUPLICATE_ROW, DUPLICATE_COL, CLOSED_BOUND = range(5, 9)


class Steps(Record):
    """Each step concerns a `line`. Its undo says what `partner` and the three numbers mean."""

    count: int
    kind: Ints
    line: Ints
    partner: Ints
    value: Floats
    lower: Floats
    upper: Floats

    def __init__(self, most: int) -> None:
        self.kind, self.line, self.partner = (np.empty(most, np.int32) for _ in range(3))
        self.value, self.lower, self.upper = np.empty(most), np.empty(most), np.empty(most)


class Answer(Record):
    """Primal and dual values under the original indices. Either half may be left at zero."""

    x: Floats
    y: Floats
    d: Floats
    weight: float  # of costs and finite bounds: 1, or 0 for a ray or a Farkas vector


@helper
def push(steps: Steps, kind: int, line: int, partner: int, value: float, lower: float, upper: float) -> None:
    step = steps.count
    steps.kind[step], steps.line[step], steps.partner[step] = kind, line, partner
    steps.value[step], steps.lower[step], steps.upper[step] = value, lower, upper
    steps.count += 1


@helper
def weighted(answer: Answer, bound: float) -> float:
    """A bound as this answer must meet it."""
    return bound if abs(bound) == np.inf else answer.weight * bound
