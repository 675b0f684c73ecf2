"""The model while presolve works on it: how it is loaded, edited and handed on."""

import numpy as np

from solver.compiled.arrays import Floats, Ints, Longs, floats, ints
from solver.compiled.clock import Deadline, checkpoint
from solver.compiled.kernel import kernel
from solver.compiled.record import Record
from solver.model import Model
from solver.presolve.compiling import helper
from solver.presolve.lines import Lines, append_entry, dequeue, lay_out, remove_line, span, touch
from solver.presolve.numerics import INFEASIBLE, difference
from solver.presolve.steps import Answer, Steps

ROOM = 8  # places per non-zero. A rule that finds none left does without its reduction
CHECK_EVERY = 1024  # lines, between two looks at the clock


class Workspace(Record):
    rows: Lines
    cols: Lines
    cost: Floats
    offset: float
    steps: Steps
    deadline: Deadline
    ticks: int

    infeasible: bool
    proof: Floats  # then a Farkas vector for the model as it stands

    # Each row's activity range: see activity.py.
    least: Floats
    most: Floats
    least_infinite: Ints
    most_infinite: Ints
    largest: Floats
    epoch: int
    measured_in: Ints

    def __init__(self, model: Model, deadline: Deadline, row_watchers: int, col_watchers: int) -> None:
        room = min(ROOM * len(model.value) + 64, np.iinfo(np.int32).max)
        self.rows = Lines(model.row_lower, model.row_upper, room, row_watchers)
        self.cols = Lines(model.col_lower, model.col_upper, room, col_watchers)
        self.cost, self.offset = model.cost.copy(), model.offset
        self.steps = Steps(model.rows + model.cols)
        self.deadline = deadline
        self.proof = floats(model.rows)
        self.least, self.most, self.largest = np.empty((3, model.rows))
        self.least_infinite, self.most_infinite, self.measured_in = np.empty((3, model.rows), np.int32)
        _load(self.rows, self.cols, model)


@kernel
def _load(rows: Lines, cols: Lines, model: Model) -> None:
    for col in range(model.cols):
        cols.capacity[col] = model.start[col + 1] - model.start[col]
    for k in range(model.start[model.cols]):
        rows.capacity[model.index[k]] += 1
    lay_out(rows)
    lay_out(cols)
    for col in range(model.cols):
        for k in range(model.start[col], model.start[col + 1]):
            if model.value[k] != 0:
                append_entry(rows, cols, model.index[k], col, model.value[k])


def reduced_model(work: Workspace, rows: Longs, cols: Longs) -> Model:
    """The model of the live lines, which are `rows` and `cols`."""
    start = ints(len(cols) + 1)
    work.cols.length.take(cols).cumsum(out=start[1:])
    model = Model(
        rows=len(rows),
        cols=len(cols),
        start=start,
        index=np.empty(start[-1], np.int32),
        value=np.empty(start[-1]),
        cost=work.cost.take(cols),
        offset=work.offset,
        row_lower=work.rows.lower.take(rows),
        row_upper=work.rows.upper.take(rows),
        col_lower=work.cols.lower.take(cols),
        col_upper=work.cols.upper.take(cols),
    )
    next_place = ints(work.cols.size)
    next_place[cols] = start[:-1]
    _unload(work.rows, model, next_place)
    return model


@kernel
def _unload(rows: Lines, model: Model, next_place: Ints) -> None:
    """Going by rows leaves each column sorted."""
    new_row = 0
    for row in range(rows.size):
        if rows.alive[row]:
            for k in span(rows, row):
                place = next_place[rows.index[k]]
                model.index[place], model.value[place] = new_row, rows.value[k]
                next_place[rows.index[k]] = place + 1
            new_row += 1


@helper
def tick(work: Workspace) -> None:
    """Count one more line examined, and now and then look at the clock."""
    work.ticks += 1
    if work.ticks % CHECK_EVERY == 0:
        checkpoint(work.deadline)


@helper
def next_changed(work: Workspace, lines: Lines) -> bool:
    """Make `lines.current` the next line on the running rule's work list. False when the rule is done."""
    tick(work)
    lines.current = dequeue(lines)
    return lines.current >= 0 and not work.infeasible


@helper
def drop_row(work: Workspace, row: int) -> None:
    """Remove a row. Unless a step says otherwise, its dual value is 0."""
    rows, cols = work.rows, work.cols
    remove_line(rows, cols, row)
    for k in span(rows, row):
        col = rows.index[k]
        if cols.length[col] == 1:  # the rules for singleton columns watch the rows
            touch(rows, cols.index[cols.start[col]])


@helper
def shift_row(rows: Lines, row: int, constant: float) -> None:
    """Move a constant from a row's activity into its bounds."""
    rows.lower[row] = difference(rows.lower[row], constant)
    rows.upper[row] = difference(rows.upper[row], constant)


@helper
def refute(work: Workspace, row: int, sign: float, miss: float) -> bool:
    """A row misses its lower (sign 1) or upper (sign −1) bound. Call that a proof if the miss is clear."""
    bound = work.rows.lower[row] if sign > 0 else work.rows.upper[row]
    if work.infeasible or miss <= INFEASIBLE * (1 + abs(bound)):
        return False
    work.infeasible = True
    work.proof[row] = sign
    return True


@helper
def reduced_cost(work: Workspace, answer: Answer, col: int) -> float:
    """A column's reduced cost in the last model that had it."""
    cols = work.cols
    result = answer.weight * work.cost[col]
    for k in span(cols, col):
        result = difference(result, cols.value[k] * answer.y[cols.index[k]])
    return result


@helper
def raise_dual(rows: Lines, answer: Answer, row: int, amount: float) -> None:
    """Add to the dual value of a removed row, and keep the reduced costs in step."""
    answer.y[row] += amount
    for k in span(rows, row):
        answer.d[rows.index[k]] = difference(answer.d[rows.index[k]], amount * rows.value[k])


@helper
def activity_without(rows: Lines, answer: Answer, row: int, col: int) -> float:
    """The activity of a removed row, leaving one column out."""
    total = 0.0
    for k in span(rows, row):
        if rows.index[k] != col:
            total += rows.value[k] * answer.x[rows.index[k]]
    return total
