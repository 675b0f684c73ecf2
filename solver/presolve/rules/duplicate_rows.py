"""Of two rows that are multiples of each other, one stays, with the tighter bounds of both."""

from solver.presolve.compiling import helper
from solver.presolve.lines import touch
from solver.presolve.numerics import FEASIBLE, difference, divided
from solver.presolve.parallel import find_parallel, forget_lines
from solver.presolve.steps import DUPLICATE_ROW, Answer, push
from solver.presolve.workspace import Workspace, drop_row, refute


@helper
def duplicate_rows(work: Workspace) -> None:
    rows = work.rows
    slots = forget_lines(work, rows, work.cols)
    for row in range(rows.size):
        if rows.alive[row] and rows.length[row] > 0 and not work.infeasible:
            slot, ratio = find_parallel(work, rows, slots, row)
            if ratio != 0:
                _merge(work, row, work.source[slot], ratio)


@helper
def _merge(work: Workspace, row: int, kept: int, ratio: float) -> None:
    """Merge row = ratio × kept into kept."""
    rows = work.rows
    lower, upper = divided(rows.lower[row], rows.upper[row], ratio)
    above, below = difference(lower, rows.upper[kept]), difference(rows.lower[kept], upper)
    miss = max(above, below)
    if miss * max(1.0, abs(ratio)) > FEASIBLE:
        sign = -1.0 if above > 0 else 1.0
        if refute(work, kept, sign, miss):
            work.proof[row] = -sign / ratio
        return
    raises, lowers = lower > rows.lower[kept], upper < rows.upper[kept]
    push(work.steps, DUPLICATE_ROW, row, kept, ratio, 1.0 if raises else 0.0, 1.0 if lowers else 0.0)
    if raises:
        rows.lower[kept] = rows.upper[kept] if above >= 0 else lower
    if lowers:
        rows.upper[kept] = rows.lower[kept] if below >= 0 else upper
    touch(rows, kept)
    drop_row(work, row)


@helper
def undo_duplicate_row(work: Workspace, answer: Answer, step: int) -> None:
    """The dual value goes to the row whose bound it leans on.

    The step's `lower` and `upper` are 1 for the bounds that came from the removed row.
    """
    steps = work.steps
    y = answer.y[steps.partner[step]]
    if (y > 0 and steps.lower[step]) or (y < 0 and steps.upper[step]):
        answer.y[steps.line[step]] = y / steps.value[step]
        answer.y[steps.partner[step]] = 0.0
