"""An explicit dense B⁻¹ in row-major storage, and the four O(m²) updates of the thesis's §3.3.

With h = B⁻¹·(entering column) and pivot row r, let v = −h/hᵣ except vᵣ = 1/hᵣ. The new inverse is E⁻¹·B⁻¹,
where E⁻¹ is the identity with column r replaced by v. All four updates round in the same way, so they give
the same bits and take the same pivots. They differ in the memory that they touch, and in its order.
These loops are the object of study: do not tune them.
"""

import numpy as np

from solver.basis.dense_block import subtract_multiple
from solver.basis.vector import SparseVector, clear, list_nonzeros
from solver.compiled.arrays import Floats, Matrix, floats
from solver.compiled.clock import Deadline, checkpoint
from solver.compiled.kernel import kernel
from solver.compiled.record import Record


class DenseInverse(Record):
    size: int
    inverse: Matrix
    first: Matrix  # scratch, allocated once
    second: Matrix
    v: Floats
    result: Floats
    deadline: Deadline

    def __init__(self, size: int, matrices: int, deadline: Deadline) -> None:
        shapes = [(size, size) if k < matrices else (0, 0) for k in range(3)]
        self.inverse, self.first, self.second = (np.empty(shape) for shape in shapes)
        self.size, self.v, self.result, self.deadline = size, floats(size), floats(size), deadline


@kernel
def _allow_stop(d: DenseInverse, line: int) -> None:
    """One pass over a very large matrix outlasts a second, so limits are checked on the way."""
    if line % 1024 == 1023:
        checkpoint(d.deadline)


@kernel
def _deliver(d: DenseInverse, vector: SparseVector) -> None:
    for i in range(d.size):
        vector.value[i] = d.result[i]
    list_nonzeros(vector)


@kernel
def ftran(d: DenseInverse, vector: SparseVector) -> None:
    last = d.size - 1
    for i0 in range(0, d.size, 4):  # four sums at a time: one alone would wait on each addition
        i1, i2, i3 = min(i0 + 1, last), min(i0 + 2, last), min(i0 + 3, last)
        sum0 = sum1 = sum2 = sum3 = 0.0
        for k in range(vector.count):
            j, value = np.uint32(vector.index[k]), vector.value[vector.index[k]]
            sum0 += d.inverse[i0, j] * value
            sum1 += d.inverse[i1, j] * value
            sum2 += d.inverse[i2, j] * value
            sum3 += d.inverse[i3, j] * value
        d.result[i0], d.result[i1], d.result[i2], d.result[i3] = sum0, sum1, sum2, sum3
    _deliver(d, vector)


@kernel
def btran(d: DenseInverse, vector: SparseVector) -> None:
    for j in range(d.size):
        d.result[j] = 0.0
    for k in range(vector.count):
        i = vector.index[k]
        subtract_multiple(d.result, -vector.value[i], d.inverse[i])
    clear(vector)
    _deliver(d, vector)


@kernel
def form_v(d: DenseInverse, h: Floats, r: int) -> None:
    for i in range(d.size):
        d.v[i] = -h[i] / h[r]
    d.v[r] = 1.0 / h[r]


@kernel
def update_rank_one(d: DenseInverse, r: int) -> None:
    """B⁻¹ with row r zeroed, plus the outer product of v and row r."""
    inverse, zeroed, outer = d.inverse, d.first, d.second
    for i in range(d.size):
        _allow_stop(d, i)
        for j in range(d.size):
            zeroed[i, j] = inverse[i, j]
    for j in range(d.size):
        zeroed[r, j] = 0.0
    for i in range(d.size):
        _allow_stop(d, i)
        factor = d.v[i]
        for j in range(d.size):
            outer[i, j] = factor * inverse[r, j]
    for i in range(d.size):
        _allow_stop(d, i)
        for j in range(d.size):
            inverse[i, j] = zeroed[i, j] + outer[i, j]


@kernel
def fill_eta_by_columns(d: DenseInverse, r: int) -> None:
    """The thesis's order. Each store lands a whole row away from the one before."""
    eta = d.first
    for j in range(d.size):
        _allow_stop(d, j)
        for i in range(d.size):
            eta[i, j] = 0.0
        eta[j, j] = 1.0
    for i in range(d.size):
        eta[i, r] = d.v[i]


@kernel
def fill_eta_by_rows(d: DenseInverse, r: int) -> None:
    eta = d.first
    for i in range(d.size):
        _allow_stop(d, i)
        for j in range(d.size):
            eta[i, j] = 0.0
        eta[i, i] = 1.0
    for i in range(d.size):
        eta[i, r] = d.v[i]


@kernel
def multiply_by_eta(d: DenseInverse, r: int) -> None:
    """Form E⁻¹·B⁻¹ in scratch from the two non-zero terms of each entry, and copy it back."""
    inverse, eta, product = d.inverse, d.first, d.second
    for i in range(d.size):
        _allow_stop(d, i)
        own, pivotal = (eta[i, i] if i != r else 0.0), eta[i, r]
        for j in range(d.size):
            product[i, j] = own * inverse[i, j] + pivotal * inverse[r, j]
    for i in range(d.size):
        _allow_stop(d, i)
        for j in range(d.size):
            inverse[i, j] = product[i, j]


@kernel
def update_in_place(d: DenseInverse, r: int) -> None:
    """One pass of row operations, skipping the rows that do not change."""
    pivot_row = d.inverse[r]
    for i in range(d.size):
        _allow_stop(d, i)
        if i != r and d.v[i] != 0.0:
            subtract_multiple(d.inverse[i], -d.v[i], pivot_row)
    for j in range(d.size):
        pivot_row[j] *= d.v[r]
