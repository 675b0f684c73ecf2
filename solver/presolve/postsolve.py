"""A presolved model, and the way back from its answers to answers for the input."""

import numpy as np

from solver.compiled.arrays import Bools, Floats, Longs, bools, floats
from solver.compiled.kernel import kernel
from solver.presolve.rules.dual_fixing import undo_absorbed_row
from solver.presolve.rules.duplicate_cols import undo_duplicate_col
from solver.presolve.rules.duplicate_rows import undo_duplicate_row
from solver.presolve.rules.fixed_cols import undo_fixed_col
from solver.presolve.rules.forcing_rows import undo_forcing_row
from solver.presolve.rules.open_bounds import undo_closed_bound
from solver.presolve.rules.singleton_bounds import undo_bounds
from solver.presolve.rules.slack_cols import undo_slack_col
from solver.presolve.steps import (
    ABSORBED_ROW,
    BOUNDS,
    CLOSED_BOUND,
    DUPLICATE_COL,
    DUPLICATE_ROW,
    FIXED_COL,
    FORCING_ROW,
    SLACK_COL,
    SUBSTITUTION,
    Answer,
)
from solver.presolve.substitution import undo_substitution
from solver.presolve.workspace import Workspace, reduced_cost, reduced_model
from solver.result import PresolveCounts


class Presolved:
    """`model` has the input's `rows` and `cols`, in their order. `farkas` is None, or refutes the input."""

    counts: PresolveCounts

    def __init__(self, work: Workspace) -> None:
        self._work = work
        self.model = reduced_model(work)
        self.farkas = self.restore_farkas(work.proof[work.rows.alive]) if work.infeasible else None

    @property
    def rows(self) -> Longs:
        return self._work.rows.alive.nonzero()[0]

    @property
    def cols(self) -> Longs:
        return self._work.cols.alive.nonzero()[0]

    def restore_optimum(self, x: Floats, y: Floats, basic: Bools) -> tuple[Floats, Floats, Bools]:
        """`basic` marks the basic columns, then the basic rows.

        The point may be no vertex if a free column rests at 0, in the model or as the slack of a free row.
        `finish_optimum` notices that.
        """
        answer = self._restore(1.0, x, y, basic)
        return answer.x, answer.y, np.concatenate((answer.basic_cols, answer.basic_rows))

    def restore_point(self, x: Floats) -> Floats:
        return self._restore(1.0, x, floats(self.model.rows)).x

    def restore_ray(self, ray: Floats) -> Floats:
        return self._restore(0.0, ray, floats(self.model.rows)).x

    def restore_farkas(self, y: Floats) -> Floats:
        return self._restore(0.0, floats(self.model.cols), y).y

    def _restore(self, weight: float, x: Floats, y: Floats, basic: Bools | None = None) -> Answer:
        rows, cols, answer = self._work.rows.size, self._work.cols.size, Answer()
        answer.x, answer.y, answer.d, answer.weight = floats(cols), floats(rows), floats(cols), weight
        answer.basic_cols, answer.basic_rows = bools(cols), bools(rows)
        _undo(self._work, answer, x, y, bools(len(x) + len(y)) if basic is None else basic)
        return answer


@kernel
def _spread(work: Workspace, answer: Answer, x: Floats, y: Floats, basic: Bools) -> None:
    """Put an answer for the reduced model under the original indices."""
    j = i = 0
    for col in range(work.cols.size):
        if work.cols.alive[col]:
            answer.x[col], answer.basic_cols[col] = x[j], basic[j]
            j += 1
    for row in range(work.rows.size):
        answer.basic_rows[row] = True
        if work.rows.alive[row]:
            answer.y[row], answer.basic_rows[row] = y[i], basic[j + i]
            i += 1


@kernel
def _undo(work: Workspace, answer: Answer, x: Floats, y: Floats, basic: Bools) -> None:
    _spread(work, answer, x, y, basic)
    last = work.steps.count - 1
    while last >= 0 and work.steps.kind[last] == CLOSED_BOUND:
        undo_closed_bound(work, answer, last)
        last -= 1
    for col in range(work.cols.size):
        if work.cols.alive[col]:
            answer.d[col] = reduced_cost(work, answer, col)
    for step in range(last, -1, -1):
        kind = work.steps.kind[step]
        if kind == FIXED_COL:
            undo_fixed_col(work, answer, step)
        elif kind == BOUNDS:
            undo_bounds(work, answer, step)
        elif kind == FORCING_ROW:
            undo_forcing_row(work, answer, step)
        elif kind == ABSORBED_ROW:
            undo_absorbed_row(work, answer, step)
        elif kind == SUBSTITUTION:
            undo_substitution(work, answer, step)
        elif kind == SLACK_COL:
            undo_slack_col(work, answer, step)
        elif kind == DUPLICATE_ROW:
            undo_duplicate_row(work, answer, step)
        elif kind == DUPLICATE_COL:
            undo_duplicate_col(work, answer, step)
