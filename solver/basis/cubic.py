"""The two O(m³) updates of a dense inverse. BLAS and LAPACK do their arithmetic.

A library call cannot be interrupted, so a large matrix is handled in panels, with limits checked between.
"""

from collections.abc import Iterator

import numpy as np

from solver.basis.dense import DenseInverse
from solver.basis.dense_updates import fill_eta_by_rows, form_v
from solver.basis.storage import Columns
from solver.compiled.arrays import Floats, Ints, Matrix
from solver.compiled.clock import checkpoint
from solver.compiled.kernel import kernel

PANEL_WORK = 4e9  # multiplications in one call: a few tenths of a second


def _panels(d: DenseInverse) -> Iterator[slice]:
    width = max(8, int(PANEL_WORK / d.size**2))
    for first in range(0, d.size, width):
        checkpoint(d.deadline)
        yield slice(first, min(first + width, d.size))


def update_by_full_product(d: DenseInverse, h: Floats, r: int) -> None:
    """E⁻¹·B⁻¹ as a general matrix product, as the thesis's text describes it."""
    form_v(d, h, r)
    for rows in _panels(d):
        fill_eta_by_rows(d, r, rows.start, rows.stop)
        np.matmul(d.first[rows], d.inverse, out=d.second[rows])
    d.inverse, d.second = d.second, d.inverse


def invert_anew(d: DenseInverse, matrix: Columns, basic: Ints) -> bool:
    """Invert B by LU with partial pivoting. Returns False if it is singular."""
    from scipy.linalg import lapack  # slow to import, and only this method needs it

    transpose = d.first  # Bᵀ by rows is B in LAPACK's order
    _gather(matrix, basic, transpose)
    order = _factor_in_panels(d, transpose.T)
    if order is None:
        return False
    # Row i of B⁻¹ solves Bᵀy = eᵢ, and is a column in LAPACK's order.
    for rows in _panels(d):
        units = np.eye(rows.stop - rows.start, d.size, rows.start)
        d.inverse[rows] = lapack.dgetrs(transpose.T, order, units.T, trans=1, overwrite_b=True)[0].T
    return True


def _factor_in_panels(d: DenseInverse, square: Matrix) -> Ints | None:
    """Left-looking blocked LU, in place. Returns LAPACK's row exchanges, or None if singular."""
    from scipy.linalg import blas, lapack

    order = np.empty(d.size, np.int32)
    done: list[slice] = []
    for cols in _panels(d):
        panel, first = square[:, cols], cols.start
        for earlier in done:
            panel[earlier] = blas.dtrsm(1.0, square[earlier, earlier], panel[earlier], lower=True, diag=True)
            panel[earlier.stop :] -= square[earlier.stop :, earlier] @ panel[earlier]
        factors, exchanges, singular = lapack.dgetrf(panel[first:])
        if singular:
            return None
        order[cols] = exchanges + first
        if cols != slice(0, d.size):
            lapack.dlaswp(square, order, k1=first, k2=cols.stop - 1, overwrite_a=True)
        panel[first:] = factors
        done.append(cols)
    return order


@kernel
def _gather(matrix: Columns, basic: Ints, transpose: Matrix) -> None:
    for position in range(len(basic)):
        for row in range(len(basic)):
            transpose[position, row] = 0.0
        for k in range(matrix.start[basic[position]], matrix.start[basic[position] + 1]):
            transpose[position, matrix.index[k]] = matrix.value[k]
