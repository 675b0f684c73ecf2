"""The four O(m²) updates of a dense B⁻¹, from the thesis's §3.3.

With h = B⁻¹·(entering column) and pivot row r, let v = −h/hᵣ except vᵣ = 1/hᵣ. The new inverse is E⁻¹·B⁻¹,
where E⁻¹ is the identity with column r replaced by v. All four updates round in the same way, so they give
the same bits and take the same pivots. They differ in the memory that they touch, and in its order.
The loops of rank one and eta are the object of study: do not tune them.

An update is a few passes over the matrix. The lines `first:last` of a pass do not depend on its other
lines, so threads can share a pass, and limits can be checked part-way through one.
"""

from numba import prange

from solver.basis.dense import DenseInverse
from solver.basis.dense_block import subtract_multiple
from solver.compiled.arrays import Floats
from solver.compiled.clock import checkpoint
from solver.compiled.kernel import kernel, parallel_kernel

RANK_ONE, ETA, ETA_ROWWISE, IN_PLACE = range(4)
PASSES = 3
LINES_PER_CHECK = 2048  # one pass over a very large matrix would outlast a second


@kernel
def form_v(d: DenseInverse, h: Floats, r: int) -> None:
    for i in range(d.size):
        d.v[i] = -h[i] / h[r]
    d.v[r] = 1.0 / h[r]


@kernel
def _rank_one(d: DenseInverse, r: int, number: int, first: int, last: int) -> None:
    """B⁻¹ with row r zeroed, plus the outer product of v and row r."""
    inverse, zeroed, outer = d.inverse, d.first, d.second
    for i in range(first, last):
        if number == 0:
            for j in range(d.size):
                zeroed[i, j] = inverse[i, j] if i != r else 0.0
        elif number == 1:
            factor = d.v[i]
            for j in range(d.size):
                outer[i, j] = factor * inverse[r, j]
        else:
            for j in range(d.size):
                inverse[i, j] = zeroed[i, j] + outer[i, j]


@kernel
def _fill_eta_by_columns(d: DenseInverse, r: int, first: int, last: int) -> None:
    """The thesis's order. Each store lands a whole row away from the one before."""
    eta = d.first
    for j in range(first, last):
        for i in range(d.size):
            eta[i, j] = 0.0
        eta[j, j] = 1.0
    if first <= r < last:
        for i in range(d.size):
            eta[i, r] = d.v[i]


@kernel
def fill_eta_by_rows(d: DenseInverse, r: int, first: int, last: int) -> None:
    eta = d.first
    for i in range(first, last):
        for j in range(d.size):
            eta[i, j] = 0.0
        eta[i, i] = 1.0
        eta[i, r] = d.v[i]


@kernel
def _multiply_by_eta(d: DenseInverse, r: int, first: int, last: int) -> None:
    """Form E⁻¹·B⁻¹ in scratch, from the two non-zero terms of each entry."""
    inverse, eta, product = d.inverse, d.first, d.second
    for i in range(first, last):
        own, pivotal = (eta[i, i] if i != r else 0.0), eta[i, r]
        for j in range(d.size):
            product[i, j] = own * inverse[i, j] + pivotal * inverse[r, j]


@kernel
def _copy_product_back(d: DenseInverse, first: int, last: int) -> None:
    inverse, product = d.inverse, d.second
    for i in range(first, last):
        for j in range(d.size):
            inverse[i, j] = product[i, j]


@kernel
def _add_to_both(one: Floats, a: float, other: Floats, b: float, source: Floats) -> None:
    for j in range(len(source)):
        entry = source[j]
        one[j] += a * entry
        other[j] += b * entry


@kernel
def _add_pivot_row(d: DenseInverse, r: int, first: int, last: int) -> None:
    """Add vᵢ times row r to each other row that changes.

    Memory sets the pace, and it serves two distant streams faster than one. So the rows go in pairs, one
    from each half.
    """
    rows, end = d.changing, first
    for i in range(first, last):
        if i != r and d.v[i] != 0.0:
            rows[end] = i
            end += 1
    half = (end - first) // 2
    for place in range(first, first + half):
        i, k = rows[place], rows[place + half]
        _add_to_both(d.inverse[i], d.v[i], d.inverse[k], d.v[k], d.inverse[r])
    if (end - first) % 2:
        subtract_multiple(d.inverse[rows[end - 1]], -d.v[rows[end - 1]], d.inverse[r])


@kernel
def _in_place(d: DenseInverse, r: int, number: int, first: int, last: int) -> None:
    """Row operations that skip the rows that do not change; then the pivot row is scaled."""
    if number == 0:
        _add_pivot_row(d, r, first, last)
    elif number == 1:
        for j in range(first, last):
            d.inverse[r, j] *= d.v[r]


@kernel
def _run_pass(d: DenseInverse, kind: int, r: int, number: int, first: int, last: int) -> None:
    if kind == RANK_ONE:
        _rank_one(d, r, number, first, last)
    elif kind == IN_PLACE:
        _in_place(d, r, number, first, last)
    elif number == 0 and kind == ETA:
        _fill_eta_by_columns(d, r, first, last)
    elif number == 0:
        fill_eta_by_rows(d, r, first, last)
    elif number == 1:
        _multiply_by_eta(d, r, first, last)
    else:
        _copy_product_back(d, first, last)


@kernel
def update(d: DenseInverse, kind: int, h: Floats, r: int) -> None:
    form_v(d, h, r)
    for number in range(PASSES):
        for first in range(0, d.size, LINES_PER_CHECK):
            if first:
                checkpoint(d.deadline)
            _run_pass(d, kind, r, number, first, min(first + LINES_PER_CHECK, d.size))


@parallel_kernel
def update_with_threads(d: DenseInverse, kind: int, h: Floats, r: int, threads: int) -> None:
    form_v(d, h, r)
    for number in range(PASSES):
        for first in range(0, d.size, LINES_PER_CHECK):
            checkpoint(d.deadline)
            lines = min(LINES_PER_CHECK, d.size - first)
            for thread in prange(threads):
                part = int(thread)
                share = first + lines * part // threads, first + lines * (part + 1) // threads
                _run_pass(d, kind, r, number, share[0], share[1])
