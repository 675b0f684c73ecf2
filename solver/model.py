"""The linear program as the stages of the solver hand it on: always a minimisation, in bare arrays."""

import numpy as np
from scipy import sparse

from solver.compiled.arrays import Floats, Ints
from solver.compiled.record import Record
from solver.problem import Problem


class Model(Record):
    """Minimise cost·x + offset, subject to row_lower ≤ A x ≤ row_upper and col_lower ≤ x ≤ col_upper.

    Column j of A is `value[k]` in row `index[k]`, for k from `start[j]` up to `start[j + 1]`.
    Models share arrays with each other and with the user's problem, so nothing may write to them.
    """

    rows: int
    cols: int
    start: Ints
    index: Ints
    value: Floats
    cost: Floats
    offset: float
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats


def to_model(problem: Problem) -> Model:
    sign = -1.0 if problem.maximize else 1.0
    return Model(
        rows=problem.A.shape[0],
        cols=problem.A.shape[1],
        start=problem.A.indptr.astype(np.int32, copy=False),
        index=problem.A.indices.astype(np.int32, copy=False),
        value=problem.A.data,
        cost=sign * problem.c,
        offset=sign * problem.offset,
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
        col_lower=problem.col_lower,
        col_upper=problem.col_upper,
    )


def matrix_of(model: Model) -> sparse.csc_array:
    return sparse.csc_array((model.value, model.index, model.start), shape=(model.rows, model.cols))
