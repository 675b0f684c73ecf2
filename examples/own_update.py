"""A basis update of your own, which runs inside our simplex. own_update.toml measures it."""

import numba
import numpy as np


@numba.njit
def skip_zeros_twice(inverse: np.ndarray, column: np.ndarray, row: int) -> None:
    """Overwrite B⁻¹ with the next inverse, touching only the entries that change.

    `inverse` is m × m in row-major order, `column` is B⁻¹·(entering column), and `row` is the pivot row.
    """
    changing = np.flatnonzero(inverse[row])
    for j in changing:
        inverse[row, j] /= column[row]
    for i in range(len(column)):
        if i != row and column[i] != 0.0:
            for j in changing:
                inverse[i, j] -= column[i] * inverse[row, j]
