import pickle

import numpy as np
import pytest
from scipy import sparse

import solver

A = [[1, 3], [2, 1]]


@pytest.mark.parametrize(
    "form",
    [list, np.array, np.asfortranarray, sparse.csr_matrix, sparse.csc_array, sparse.coo_array,
     sparse.lil_array, sparse.dok_array, sparse.dia_array, sparse.bsr_array],
)  # fmt: skip
def test_any_form_of_matrix(form):
    matrix = A if form is list else form(np.array(A))
    assert solver.solve(solver.Problem([-3, -5], matrix, row_upper=[15, 10])).objective == pytest.approx(-29)


@pytest.mark.parametrize("method", ["auto", "eta"])
def test_the_callers_arrays_and_the_problem_stay_unchanged(method):
    untidy = sparse.csc_array(([2.0, 0.5, 0.5, 0.0, 3.0, 1.0], [1, 0, 0, 1, 0, 1], [0, 4, 6]), shape=(2, 2))
    c, upper = np.array([3.0, 5.0]), np.array([1e30, 9.0])
    before = pickle.dumps((untidy.data, untidy.indices, c, upper))
    problem = solver.Problem(c, untidy, row_upper=[15, 10], col_upper=upper, maximize=True)
    fingerprint = problem.fingerprint()
    assert solver.solve(problem, method).objective == pytest.approx(29)
    assert pickle.dumps((untidy.data, untidy.indices, c, upper)) == before
    assert problem.fingerprint() == fingerprint


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": [1, np.nan]}, r"c\[1\] is nan"),
        ({"c": [[1, 2]]}, "one-dimensional"),
        ({"c": ["a", "b"]}, "real numbers"),
        ({"c": [1j, 0]}, "real numbers"),
        ({"A": [[1, 2], [np.inf, 1]]}, r"A\[1, 0\] is inf"),
        ({"A": [[1, 2], [3]]}, "regular array"),
        ({"A": [[1, 2, 3]]}, "2 columns"),
        ({"row_upper": [1, 2, 3]}, r"row_upper has shape \(3,\)"),
        ({"row_lower": [0, np.nan]}, r"row_lower\[1\] is nan"),
        ({"col_lower": np.inf}, r"col_lower\[0\] is inf"),
        ({"offset": np.inf}, "offset"),
        ({"col_names": ["x"]}, "col_names has 1"),
    ],
)
def test_bad_data_is_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        solver.Problem(**{"c": [1, 2], "A": A} | changes)


@pytest.mark.parametrize("method", solver.METHODS)
@pytest.mark.parametrize("presolve", [False, True])
def test_empty_problems(method, presolve):
    assert solver.solve(solver.Problem([], offset=2), method, presolve=presolve).objective == 2
    no_columns = solver.Problem([], np.zeros((1, 0)), row_lower=1)
    assert solver.solve(no_columns, method, presolve=presolve).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "rank_one"}, "Did you mean 'rank-one'"),
        ({"pricng": "devex"}, "Did you mean 'pricing'"),
        ({"pricing": "steepest"}, "Did you mean 'steepest-edge'"),
        ({"presolve": ["empty_row"]}, "Did you mean 'empty_rows'"),
        ({"time_limit": -1}, "time_limit"),
        ({"iteration_limit": 2.5}, "whole number"),
        ({"tolerance": 0}, "tolerance"),
        ({"recompute": "no"}, "true or false"),
    ],
)
def test_bad_options_are_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        solver.solve(solver.Problem([1]), **arguments)


def test_the_fingerprint_follows_numbers_and_not_names():
    plain = solver.Problem([0.0, 2], A, row_upper=1).fingerprint()
    assert solver.Problem([-0.0, 2], A, row_upper=1, name="other", col_names="xy").fingerprint() == plain
    assert solver.Problem([0.0, 2], A, row_upper=1, maximize=True).fingerprint() != plain
    assert solver.Problem([0.0, 2], A, row_upper=np.nextafter(1, 2)).fingerprint() != plain


def test_a_reduced_problem_keeps_its_optimum_and_names():
    rows = [[1, 3, 1], [2, 1, 0], [0, 0, 1]]
    problem = solver.Problem([3, 5, 1], rows, [0, 0, 2], [17, 10, 2], maximize=True, col_names="xyz")
    reduction = solver.reduce(problem, "thesis")
    assert reduction.problem.col_names == ["x", "y"]
    assert solver.solve(reduction.problem).objective == pytest.approx(31)
    assert solver.reduce(solver.Problem([1], [[1]], row_upper=-1)).problem is None


@pytest.mark.parametrize("wrong", [{"maximize": "false"}, {"offset": None}, {"offset": [1, 2]}])
def test_the_sense_and_the_constant_are_checked(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        solver.Problem([1.0], **wrong)


def test_numpys_booleans_are_options_too():
    assert solver.resolve_options(presolve=np.False_, perturb=np.True_) == solver.Options(presolve="off")


@pytest.mark.parametrize("rows", [1, 3])
def test_names_do_not_outlive_a_change_in_the_number_of_rows(rows):
    problem = solver.Problem([1, 1], [[1, 1], [1, -1]], 0, 3, row_names=["a", "b"], col_names=["x", "y"])
    problem.A, problem.row_lower, problem.row_upper = np.ones((rows, 2)), np.zeros(rows), np.ones(rows)
    reduced = solver.reduce(problem, "off").problem
    assert (reduced.row_names, reduced.col_names) == (["R1", "R2", "R3"][:rows], ["x", "y"])
