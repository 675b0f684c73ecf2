"""`verify` accepts proofs worked out by hand, and rejects each way of spoiling them."""

from dataclasses import replace

import numpy as np
import pytest

import solver
from solver import Problem, Result, Status

INF = np.inf
BAKERY = Problem([-3, -5], [[1, 3], [2, 1]], row_upper=[15, 10], offset=1)
OPTIMUM = Result(Status.optimal, -28.0, np.array([3.0, 4.0]), np.array([-1.4, -0.8]), np.zeros(2))
CONFLICT = Problem([0, 0], [[1, 1], [1, 1]], [3, -INF], [INF, 2])
FARKAS = Result(Status.infeasible, farkas=np.array([1.0, -1.0]))
OPEN = Problem([-1, 0], [[1, -1]], row_upper=1)
RAY = Result(Status.unbounded, x=np.zeros(2), ray=np.array([1.0, 1.0]))


@pytest.mark.parametrize(("problem", "result"), [(BAKERY, OPTIMUM), (CONFLICT, FARKAS), (OPEN, RAY)])
def test_true_proofs_pass(problem, result):
    assert solver.verify(problem, result)


def test_duals_of_a_maximum_have_the_other_sign():
    problem = Problem([3, 5], BAKERY.A, row_upper=[15, 10], maximize=True)
    assert solver.verify(problem, replace(OPTIMUM, objective=29.0, row_duals=np.array([1.4, 0.8])))
    assert not solver.verify(problem, replace(OPTIMUM, objective=29.0))


@pytest.mark.parametrize(
    ("problem", "result", "changes", "reason"),
    [
        (BAKERY, OPTIMUM, {"x": [3.001, 4], "objective": -28.003}, "violates a bound"),
        (BAKERY, OPTIMUM, {"x": [0, 5], "objective": -24.0}, "gap"),
        (BAKERY, OPTIMUM, {"objective": -29.0}, "objective differs"),
        (BAKERY, OPTIMUM, {"objective": None}, "objective differs"),
        (BAKERY, OPTIMUM, {"row_duals": [0, 0], "reduced_costs": [-3, -5]}, "duals are infeasible"),
        (BAKERY, OPTIMUM, {"row_duals": [-2, -1], "reduced_costs": [1, 2]}, "gap"),
        (BAKERY, OPTIMUM, {"row_duals": [1e15, -1e15], "reduced_costs": None}, "duals are infeasible"),
        (BAKERY, OPTIMUM, {"reduced_costs": [1, 0]}, "duals are infeasible"),
        (BAKERY, OPTIMUM, {"x": [np.nan, 4]}, "finite"),
        (BAKERY, OPTIMUM, {"x": [3]}, "2 finite"),
        (BAKERY, OPTIMUM, {"row_duals": None}, "missing"),
        (BAKERY, OPTIMUM, {"status": Status.time_limit}, "no verdict"),
        (CONFLICT, FARKAS, {"farkas": [-1, 1]}, "Farkas"),
        (CONFLICT, FARKAS, {"farkas": [1, -0.999]}, "infinite bound"),
        (CONFLICT, FARKAS, {"farkas": [1e-12, 0]}, "infinite bound"),
        (CONFLICT, FARKAS, {"farkas": [1, -2]}, "separates nothing"),
        (CONFLICT, FARKAS, {"farkas": [0, 0]}, "zero"),
        (Problem([0, 0], CONFLICT.A, [2, -INF], [INF, 2]), FARKAS, {}, "separates nothing"),
        (OPEN, RAY, {"ray": [1, 0.999]}, "heads for a bound"),
        (OPEN, RAY, {"ray": [1e-12, 0]}, "heads for a bound"),
        (OPEN, RAY, {"ray": [0, 1]}, "does not improve"),
        (OPEN, RAY, {"x": [2, 0]}, "violates a bound"),
        (OPEN, RAY, {"x": None}, "missing"),
    ],
)
def test_spoiled_proofs_fail(problem, result, changes, reason):
    check = solver.verify(problem, replace(result, **changes))
    assert not check
    assert reason in check.reason


def test_a_solve_whose_proof_fails_gives_no_verdict():
    def ruinous(inverse, column, row):
        inverse[:] = np.nan

    result = solver.solve(BAKERY, "rank-one", update=ruinous, presolve=False, time_limit=20)
    assert result.status == "numerical_error" or (
        result.objective == pytest.approx(-28) and solver.verify(BAKERY, result)
    )
