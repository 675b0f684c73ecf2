"""Extreme sizes, edited problems and faulty kernels. The optima are worked out by hand."""

import copy
import pickle

import numpy as np
import pytest
from scipy import optimize, sparse

import solver
from solver import Problem, Result, Status
from tests.core.helpers import INF, assert_proven, highs_answer, medium_problem, small_problem

TINY_CAP = Problem([-1, 0], [[1e-10, 1], [1, -1]], [-INF, -5], [1, INF])
TINY_NEED = Problem([1, 0], [[1e-12, -1], [1, 1]], row_lower=1)


@pytest.mark.parametrize("method", ["auto", "primal", "dual", "rank-one", "pfi"])
@pytest.mark.parametrize("presolve", [{}, {"presolve": "off"}])
@pytest.mark.parametrize(
    ("problem", "objective"),
    [
        (TINY_CAP, -1e10),
        (TINY_NEED, 1e12),
        (Problem([-1, -1], [[1e18, 2e18], [3, 1]], row_upper=[4e18, 6]), -2.8),
        (Problem([1, -1], [[1, -1]], 0.3, INF, -1e15, 1e15), 0.3),
        (Problem([-1, 0], [[1, -1]], row_upper=0.3, col_upper=1e15), -1e15),
        (Problem([], offset=2), 2),
        (Problem([], np.zeros((2, 0)), -1, 1), 0),
        (Problem([1, -1], [[1, 1]], col_upper=4), -4),
    ],
)
def test_extreme_sizes(problem, objective, method, presolve):
    assert_proven(problem, solver.solve(problem, method, **presolve), "optimal", objective)


@pytest.mark.parametrize("seed", range(40))
def test_1e15_written_for_no_bound(seed):
    p = small_problem(seed)
    bounds = (np.clip(b, -1e15, 1e15) for b in (p.row_lower, p.row_upper, p.col_lower, p.col_upper))
    boxed, (status, objective) = Problem(p.c, p.A, *bounds, p.offset, p.maximize), highs_answer(p)
    for method in ("auto", "rank-one"):
        assert_proven(boxed, solver.solve(boxed, method), status.replace("unbounded", "optimal"), objective)


@pytest.mark.parametrize(
    ("problem", "result"),
    [
        (TINY_CAP, Result(Status.unbounded, x=[0, 0], ray=[1, 0])),
        (TINY_NEED, Result(Status.infeasible, farkas=[1, 0])),
        (
            Problem([0, 0], [[1, -1], [1, -1]], [1, -INF], [INF, 0]),
            Result(Status.optimal, 0.0, x=[1e15, 1e15], row_duals=[0, 0]),
        ),
        (
            Problem([1, 2], [[1, 1], [1, 1]], 1, 1),
            Result(Status.optimal, 2.0, x=[0, 1], row_duals=[1e15, -1e15]),
        ),
        (Problem([-1e-11], col_upper=1e15), Result(Status.optimal, 0.0, x=[0], row_duals=[])),
        (TINY_CAP, Result(Status.unbounded, x=["a", "b"], ray=[1, 0])),
    ],
)
def test_extreme_sizes_excuse_no_false_proof(problem, result):
    assert not solver.verify(problem, result)


def bakery():
    return Problem([-3, -5], [[1, 3], [2, 1]], row_upper=[15, 10])


@pytest.mark.parametrize(
    ("field", "value", "objective"),
    [
        ("c", [-1, 0], -5),
        ("c", np.array([-1.0, 9.0, 0.0, 9.0])[::2], -5),
        ("A", sparse.csr_array([[1.0, 3.0], [2.0, 1.0]]), -29),
        ("A", np.eye(2), -95),
        ("col_upper", 1, -8),
        ("offset", 1, -28),
    ],
)
def test_an_edited_problem_is_solved_as_it_stands(field, value, objective):
    problem = bakery()
    setattr(problem, field, value)
    assert_proven(problem, solver.solve(problem), "optimal", objective)


@pytest.mark.parametrize("use", [solver.solve, solver.reduce])
@pytest.mark.parametrize("field", ["c", "row_lower", "row_upper", "col_lower", "col_upper"])
def test_a_broken_edit_is_refused(field, use):
    for value in (np.zeros(1), np.array([1.0, np.nan])):
        problem = bakery()
        setattr(problem, field, value)
        with pytest.raises(ValueError, match=field):
            use(problem)


def test_copies_and_read_only_arrays():
    problem = copy.deepcopy(bakery())
    for array in (problem.c, problem.A.data, problem.A.indices, problem.row_upper, problem.col_lower):
        array.flags.writeable = False
    assert_proven(problem, pickle.loads(pickle.dumps(solver.solve(problem))), "optimal", -29)


@pytest.mark.parametrize("method", ["rank-one", "dual"])
@pytest.mark.parametrize(
    "kernel", [lambda inverse, *_: inverse + 1, lambda inverse, *_: inverse.fill(np.nan)]
)
def test_a_kernel_that_does_not_update_is_named(kernel, method):
    result = solver.solve(medium_problem(0), method, update=kernel, iteration_limit=5000)
    assert result.status == "numerical_error"
    assert "must overwrite" in result.message


@pytest.mark.parametrize("arguments", [{}, {"bounds": (1e25, None)}, {"A_ub": [[1, 1]], "b_ub": [-1e25]}])
def test_linprog_at_the_edges(arguments):
    ours = solver.linprog([1, 2], **arguments, options={"presolve": 0})
    theirs = optimize.linprog([1, 2], **arguments)
    assert (ours.status, ours.fun) == (theirs.status, theirs.fun)
    assert set(theirs) <= set(ours)


def test_linprog_refuses_no_variables():
    with pytest.raises(ValueError, match="at least one"):
        solver.linprog([])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "primal", "pfi"])
@pytest.mark.parametrize(("size", "factor"), [(600, 0.5), (600, 0.25), (1500, 0.5), (600, 2.0)])
def test_a_chain_whose_triangular_basis_has_a_huge_inverse(method, size, factor):
    """Each x is `factor` times the one before, and at most 1: the optimum is a geometric series."""
    A = sparse.diags_array([factor, -1.0], offsets=[0, 1], shape=(size - 1, size))
    problem = Problem(np.ones(size), A, 0, 0, 0, 1, maximize=True)
    result = solver.solve(problem, method, presolve="off")
    assert_proven(problem, result, "optimal", 1 / (1 - min(factor, 1 / factor)))


@pytest.mark.filterwarnings("error")
def test_a_start_that_overflows_is_left_quietly():
    size = 600
    chain = sparse.diags_array([0.25, -1.0], offsets=[0, 1], shape=(size - 1, size))
    A = sparse.hstack([chain, sparse.eye_array(size - 1)])
    problem = Problem(np.r_[-np.ones(size), np.full(size - 1, 0.7)], A, 0, 0, -1, 1)
    assert_proven(problem, solver.solve(problem, "pfi"), *highs_answer(problem))
