"""Every basis representation against NumPy's dense solves."""

import numpy as np
import pytest
from scipy import sparse

import solver
from solver.basis import cubic
from solver.basis.interface import INACCURATE, UNFINISHED, Basis, btran, ftran, update
from solver.basis.storage import Columns, OutOfRoom
from solver.basis.vector import SparseVector, list_nonzeros
from solver.compiled.clock import Deadline
from solver.options import DENSE_UPDATES, SPARSE_UPDATES


def make_basis(dense, basic, kind):
    A = sparse.csc_array(dense)
    columns = Columns(start=A.indptr.astype(np.int32), index=A.indices.astype(np.int32), value=A.data)
    return Basis(columns, np.array(basic, np.int32), solver.Options(update=kind), Deadline())


def solved(solve, basis, rhs, density=0.0, keep=False):
    vector = SparseVector(len(rhs), density)
    vector.value[:] = rhs
    list_nonzeros(vector)
    solve(basis, vector, keep)
    assert sorted(vector.index[: vector.count]) == list(np.flatnonzero(vector.value))
    return vector


def random_columns(random, rows, density):
    extra = random.uniform(-1, 1, (rows, 3 * rows)) * (random.random((rows, 3 * rows)) < density)
    return np.tile(2 * np.eye(rows)[random.permutation(rows)], 3) + extra


def assert_solves(basis, dense, random):
    B = dense[:, basis.basic]
    for fill, expected_density in ((0.03, 0.0), (1.0, 0.0), (0.03, 1.0), (1.0, 1.0)):
        rhs = random.normal(size=len(B)) * (random.random(len(B)) < fill)
        assert solved(ftran, basis, rhs, expected_density).value == pytest.approx(
            np.linalg.solve(B, rhs), abs=1e-8
        )
        assert solved(btran, basis, rhs, expected_density).value == pytest.approx(
            np.linalg.solve(B.T, rhs), abs=1e-8
        )


@pytest.mark.parametrize("kind", DENSE_UPDATES + SPARSE_UPDATES)
@pytest.mark.parametrize(("rows", "density"), [(1, 1.0), (64, 0.01), (150, 0.02), (70, 0.6)])
def test_solves_after_updates(kind, rows, density, monkeypatch):
    monkeypatch.setattr(cubic, "PANEL_WORK", 40 * 150**2)  # so that the larger matrices take several panels
    random = np.random.default_rng(rows)
    dense = random_columns(random, rows, density)
    basis = make_basis(dense, range(rows), kind)
    assert basis.factor() == []
    assert_solves(basis, dense, random)
    for entering in range(rows, min(3 * rows, rows + 40)):
        column = solved(ftran, basis, dense[:, entering], keep=True)
        position = int(np.argmax(np.abs(column.value)))
        basis.basic[position] = entering
        try:
            outcome = update(basis, column, position)
        except OutOfRoom:
            basis.enlarge()
            assert basis.factor() == []
            continue
        assert (basis.finish_update(column, position) if outcome == UNFINISHED else outcome) != INACCURATE
    assert_solves(basis, dense, random)


@pytest.mark.parametrize("density", [0.03, 0.9])
def test_logicals_repair_a_singular_basis(density):
    random = np.random.default_rng(5)
    B = random_columns(random, 50, density)[:, :50]
    B[:, 7], B[:, 20], B[:, 33] = B[:, 3] - 2 * B[:, 11], 0.0, B[:, 34]
    dense = np.hstack((B, np.eye(50)))
    basis = make_basis(dense, range(50), "forrest-tomlin")
    repairs = basis.factor()
    assert len(repairs) == 3
    for position, row in repairs:
        basis.basic[position] = 50 + row
    assert basis.factor() == []
    assert_solves(basis, dense, random)


def test_an_arrow_matrix_factors_without_fill():
    arrow = 4 * np.eye(200)
    arrow[0, 1:] = arrow[1:, 0] = 1.0
    basis = make_basis(arrow, range(200), "forrest-tomlin")
    basis.factor()
    assert basis.lu.elimination.lower.count + basis.lu.elimination.upper.count == 2 * 199
