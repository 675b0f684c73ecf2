"""Scaling: the model with A replaced by R·A·C, for positive diagonal R and C.

equilibration  the thesis's §2.1: each column is divided by its largest magnitude, then each row
geometric      a few passes that divide each row and column by √(smallest·largest), then equilibration of
               the columns. The factors are powers of two, so they add no rounding error.
"""

import numpy as np

from solver.compiled.arrays import Floats, floats
from solver.compiled.kernel import kernel
from solver.model import Model

GEOMETRIC_PASSES = 4


class Scaled:
    """A scaled model, and the way back from its answers."""

    def __init__(self, model: Model, kind: str) -> None:
        self.row, self.col = floats(model.rows, 1.0), floats(model.cols, 1.0)
        self.objective = 1.0
        if kind == "equilibration":
            _scale_columns(model, self.row, self.col, False)
            _scale_rows(model, self.row, self.col, False, floats(model.rows), floats(model.rows))
        else:
            self._choose_geometric(model)
        value = np.empty_like(model.value)
        _multiply(model, self.row, self.col, value)
        self.model = Model(
            rows=model.rows,
            cols=model.cols,
            start=model.start,
            index=model.index,
            value=value,
            cost=model.cost * self.col * self.objective,
            offset=model.offset * self.objective,
            row_lower=model.row_lower * self.row,
            row_upper=model.row_upper * self.row,
            col_lower=model.col_lower / self.col,
            col_upper=model.col_upper / self.col,
        )

    def _choose_geometric(self, model: Model) -> None:
        smallest, largest = floats(model.rows), floats(model.rows)
        for _ in range(GEOMETRIC_PASSES):
            _scale_columns(model, self.row, self.col, True)
            _scale_rows(model, self.row, self.col, True, smallest, largest)
        self.row = _power_of_two(self.row)
        _scale_columns(model, self.row, self.col, False)
        self.col = _power_of_two(self.col)
        # Tolerances are absolute, so small costs must not be left to hide below them.
        largest_cost = np.abs(model.cost * self.col).max(initial=0.0)
        if 0.0 < largest_cost < 1.0:
            self.objective = float(_power_of_two(1.0 / largest_cost, 60))

    def restore_optimum(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return x * self.col, y * self.row / self.objective

    def restore_point(self, x: Floats) -> Floats:
        return x * self.col

    restore_ray = restore_point

    def restore_farkas(self, y: Floats) -> Floats:
        return y * self.row


def _power_of_two(factors: Floats, widest: int = 20) -> Floats:
    return np.exp2(np.minimum(np.maximum(np.rint(np.log2(factors)), -widest), widest))


@kernel
def _factor(smallest: float, largest: float, geometric: bool) -> float:
    if largest < 1e-100:
        return 1.0
    return 1.0 / (np.sqrt(max(smallest, 1e-8 * largest)) * np.sqrt(largest) if geometric else largest)


@kernel
def _scale_columns(model: Model, row: Floats, col: Floats, geometric: bool) -> None:
    for j in range(model.cols):
        smallest, largest = np.inf, 0.0
        for k in range(model.start[j], model.start[j + 1]):
            size = abs(model.value[k]) * row[model.index[k]]
            smallest, largest = min(smallest, size), max(largest, size)
        col[j] = _factor(smallest, largest, geometric)


@kernel
def _scale_rows(
    model: Model, row: Floats, col: Floats, geometric: bool, smallest: Floats, largest: Floats
) -> None:
    for i in range(model.rows):
        smallest[i], largest[i] = np.inf, 0.0
    for j in range(model.cols):
        for k in range(model.start[j], model.start[j + 1]):
            i, size = model.index[k], abs(model.value[k]) * col[j]
            smallest[i], largest[i] = min(smallest[i], size), max(largest[i], size)
    for i in range(model.rows):
        row[i] = _factor(smallest[i], largest[i], geometric)


@kernel
def _multiply(model: Model, row: Floats, col: Floats, value: Floats) -> None:
    for j in range(model.cols):
        for k in range(model.start[j], model.start[j + 1]):
            value[k] = model.value[k] * col[j] * row[model.index[k]]
