"""The Forrest-Tomlin update (1972), and the solves with B = L R₁⁻¹ … Rₖ⁻¹ U that it leaves.

The entering column, solved as far as U, is the *spike*. It becomes a new last column of U, and the row of
the leaving column becomes the last row. One row operation R clears that row's old entries. Its multipliers
are z = U⁻ᵀ e, scaled to 1 in the old slot, which the btran for the pivot row has already computed.

The old slot is not deleted. Its scale becomes zero, so whatever a solve sends there is discarded.
With no updates these are the plain solves with L U.
"""

import numpy as np

from solver.basis.lu import Factors
from solver.basis.storage import Lines, append, open_line
from solver.basis.triangular import (
    copy_nonzeros,
    mark,
    move_in,
    solve_downwards,
    solve_upwards,
    subtract_and_mark_line,
)
from solver.basis.vector import TINY, SparseVector
from solver.compiled.arrays import Floats, Ints, ints
from solver.compiled.kernel import kernel
from solver.compiled.record import Record

DENSE_RESULT = 0.3


class Packed(Record):
    count: int
    index: Ints
    value: Floats

    def __init__(self, size: int) -> None:
        self.index, self.value = np.empty(size + 1, np.int32), np.empty(size + 1)


class RowEtas(Record):
    multipliers: Lines
    old_slot: Ints
    spike: Packed
    z: Packed

    def __init__(self, size: int, most_updates: int, room: int) -> None:
        self.multipliers, self.old_slot = Lines(most_updates, room), ints(most_updates)
        self.spike, self.z = Packed(size + most_updates), Packed(size + most_updates)


@kernel
def ftran(lu: Factors, etas: RowEtas, vector: SparseVector, keep_spike: bool) -> None:
    x, multipliers = lu.x, etas.multipliers
    x.dense = vector.density > DENSE_RESULT
    move_in(vector, lu.elimination.row_slot, x)
    solve_upwards(lu.lower_cols, lu.lower_scale, x, lu.elimination.column_singletons, lu.size)
    for eta in range(lu.slots - lu.size):
        total = 0.0
        for place in range(multipliers.start[eta], multipliers.end[eta]):
            total += multipliers.value[place] * x.value[multipliers.index[place]]
        x.value[etas.old_slot[eta]] = 0.0
        if abs(total) > TINY:
            x.value[lu.size + eta] = total
            mark(x, lu.size + eta)
    if keep_spike:
        etas.spike.count = copy_nonzeros(x, lu.slots, etas.spike.index, etas.spike.value)
    solve_downwards(
        lu.upper_cols, lu.upper_scale, x, lu.elimination.unit_columns, lu.slots, lu.position_of_slot, vector
    )


@kernel
def btran(lu: Factors, etas: RowEtas, vector: SparseVector, keep_z: bool) -> None:
    x = lu.x
    x.dense = vector.density > DENSE_RESULT
    move_in(vector, lu.slot_of_position, x)
    solve_upwards(lu.upper_rows, lu.upper_scale, x, 0, lu.slots)
    if keep_z:
        etas.z.count = copy_nonzeros(x, lu.slots, etas.z.index, etas.z.value)
    for slot in range(lu.slots - 1, lu.size - 1, -1):
        value = x.value[slot]
        if value != 0.0:
            x.value[slot] = 0.0
            subtract_and_mark_line(x, etas.multipliers, slot - lu.size, -value)
    solve_downwards(
        lu.lower_rows, lu.lower_scale, x, lu.elimination.column_singletons, lu.slots, lu.row_of_slot, vector
    )


@kernel
def update(lu: Factors, etas: RowEtas, position: int, pivot: float) -> bool:
    """Needs the kept spike and z. Returns False if the factors have lost accuracy."""
    spike, z, multipliers = etas.spike, etas.z, etas.multipliers
    old, new, eta = lu.slot_of_position[position], lu.slots, lu.slots - lu.size
    if eta == 0:
        multipliers.used = 0
    old_diagonal = 1.0 / lu.upper_scale[old]

    open_line(multipliers, eta, z.count)
    for k in range(z.count):
        append(multipliers, eta, z.index[k], z.value[k] * old_diagonal)
        lu.x.value[z.index[k]] = z.value[k]
    etas.old_slot[eta] = old

    open_line(lu.upper_cols, new, spike.count)
    open_line(lu.upper_rows, new, 0)
    pivot_again = 0.0  # z·spike is the simplex pivot, by another route
    for k in range(spike.count):
        slot = spike.index[k]
        pivot_again += lu.x.value[slot] * spike.value[k]
        if slot != old:
            append(lu.upper_cols, new, slot, spike.value[k])
            append(lu.upper_rows, slot, new, spike.value[k])
    for k in range(z.count):
        lu.x.value[z.index[k]] = 0.0

    lu.upper_scale[old], lu.upper_scale[new] = 0.0, 1.0 / (old_diagonal * pivot)
    lu.slot_of_position[position], lu.position_of_slot[new] = new, position
    lu.slots += 1
    return abs(pivot_again - pivot) <= 1e-7 * abs(pivot)
