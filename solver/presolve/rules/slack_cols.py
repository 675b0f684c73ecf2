"""A column with one entry, in an equation, is a slack: it goes, and its bounds become those of the row."""

from solver.compiled.kernel import kernel
from solver.presolve.activity import measure, term_range
from solver.presolve.compiling import helper
from solver.presolve.lines import remove_line, span, touch
from solver.presolve.numerics import difference
from solver.presolve.steps import SLACK_COL, Answer, push
from solver.presolve.substitution import substitute_in_cost
from solver.presolve.workspace import Workspace, tick

PIVOT_THRESHOLD = 1e-3  # of the row's largest entry


@kernel
def slack_cols(work: Workspace) -> None:
    rows, cols = work.rows, work.cols
    for row in range(rows.size):
        if not rows.alive[row] or rows.lower[row] != rows.upper[row]:
            continue
        tick(work)
        place = _choose_slack(work, row)
        if place < 0 or rows.used + rows.length[row] > len(rows.index):
            continue
        col, entry, right_side = rows.index[place], rows.value[place], rows.lower[row]
        substitute_in_cost(work, row, col, entry)
        remove_line(cols, rows, col)
        low, high = term_range(work, col, entry)
        rows.lower[row], rows.upper[row] = difference(right_side, high), difference(right_side, low)
        # The row lives on and may change, so the undo needs a copy of it.
        push(work.steps, SLACK_COL, col, rows.used, right_side, float(rows.length[row]), 0.0)
        for k in span(rows, row):
            rows.index[rows.used], rows.value[rows.used] = rows.index[k], rows.value[k]
            rows.used += 1
            touch(cols, rows.index[k])


@helper
def _choose_slack(work: Workspace, row: int) -> int:
    """The place of a singleton column that is a safe pivot, or −1. One without a cost is preferred."""
    rows = work.rows
    best = -1
    for k in span(rows, row):
        if work.cols.length[rows.index[k]] == 1:
            measure(work, row)
            if abs(rows.value[k]) >= PIVOT_THRESHOLD * work.largest[row]:
                if work.cost[rows.index[k]] == 0:
                    return k
                best = k
    return best


@helper
def undo_slack_col(work: Workspace, answer: Answer, step: int) -> None:
    """The step's `partner` is where the copy of the row starts, and `lower` is its length."""
    rows, cols, steps = work.rows, work.cols, work.steps
    col, start = steps.line[step], steps.partner[step]
    row, entry = cols.index[cols.start[col]], cols.value[cols.start[col]]
    rest = 0.0
    for k in range(start, start + int(steps.lower[step])):
        rest += rows.value[k] * answer.x[rows.index[k]]
    answer.x[col] = difference(answer.weight * steps.value[step], rest) / entry
    answer.d[col] = -entry * answer.y[row]
    answer.y[row] += answer.weight * work.cost[col] / entry
