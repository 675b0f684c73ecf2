"""The product form of the inverse (Dantzig and Orchard-Hays, 1954): B⁻¹ = Eₖ⁻¹ … E₁⁻¹ (L U)⁻¹.

Each E is the identity with one column replaced by h = B⁻¹·(entering column). The file keeps that column.
"""

from solver.basis.storage import Lines, append, open_line
from solver.basis.vector import CANCELLED, TINY, SparseVector, add
from solver.compiled.arrays import Floats, Ints, floats, ints
from solver.compiled.kernel import kernel
from solver.compiled.record import Record


class EtaFile(Record):
    count: int
    columns: Lines  # h without its pivot
    position: Ints
    pivot: Floats

    def __init__(self, most_updates: int, room: int) -> None:
        self.columns = Lines(most_updates, room)
        self.position, self.pivot = ints(most_updates), floats(most_updates)


@kernel
def ftran(file: EtaFile, vector: SparseVector) -> None:
    columns = file.columns
    for eta in range(file.count):
        position = file.position[eta]
        if abs(vector.value[position]) > TINY:
            value = vector.value[position] / file.pivot[eta]
            vector.value[position] = value
            for place in range(columns.start[eta], columns.end[eta]):
                add(vector, columns.index[place], -value * columns.value[place])


@kernel
def btran(file: EtaFile, vector: SparseVector) -> None:
    columns = file.columns
    for eta in range(file.count - 1, -1, -1):
        position = file.position[eta]
        total = vector.value[position]
        for place in range(columns.start[eta], columns.end[eta]):
            total -= columns.value[place] * vector.value[columns.index[place]]
        if abs(total) > TINY:
            add(vector, position, 0.0)
            vector.value[position] = total / file.pivot[eta]
        elif vector.value[position] != 0.0:
            vector.value[position] = CANCELLED


@kernel
def update(file: EtaFile, column: SparseVector, position: int) -> None:
    eta = file.count
    if eta == 0:
        file.columns.used = 0
    open_line(file.columns, eta, column.count)
    for k in range(column.count):
        i = column.index[k]
        if i != position and abs(column.value[i]) > TINY:
            append(file.columns, eta, i, column.value[i])
    file.position[eta], file.pivot[eta] = position, column.value[position]
    file.count += 1
