import numpy as np
import pytest
from scipy import optimize, sparse

import solver


@pytest.mark.parametrize("seed", range(25))
def test_same_result_as_scipy(seed):
    random = np.random.default_rng(seed)
    A_ub, A_eq = random.normal(size=(4, 6)), sparse.csr_array(random.normal(size=(2, 6)))
    bounds = [(0, None), (None, None), (-1, 2), (None, 3), (0, 1), (-2, 2)]
    arguments = (random.normal(size=6), A_ub, random.normal(size=4), A_eq, random.normal(size=2), bounds)
    ours, theirs = solver.linprog(*arguments), optimize.linprog(*arguments)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    if not theirs.success:
        assert ours.x is None
        return
    for field in ("fun", "x", "slack", "con"):
        assert ours[field] == pytest.approx(theirs[field], abs=1e-7)
    for part in ("ineqlin", "eqlin", "lower", "upper"):
        assert ours[part].marginals == pytest.approx(theirs[part].marginals, abs=1e-7)
        assert ours[part].residual == pytest.approx(theirs[part].residual, abs=1e-7)


@pytest.mark.parametrize(
    "bounds", [None, (1, 2), [(1, 2)], [(None, 2), (0, None)], np.array([[0, 1], [2, 3]]), (2, 1)]
)
@pytest.mark.parametrize("method", ["highs", "highs-ds", "revised simplex", "eta"])
def test_forms_of_bounds_and_methods(bounds, method):
    ours, theirs = (
        solver.linprog([-1, 1], bounds=bounds, method=method),
        optimize.linprog([-1, 1], bounds=bounds),
    )
    assert (ours.status, ours.fun) == (theirs.status, theirs.fun)


def test_options():
    arguments = ([-3, -5], [[1, 3], [2, 1]], [15, 10])
    assert solver.linprog(*arguments, options={"maxiter": 0, "presolve": False}).status == 1
    with pytest.warns(optimize.OptimizeWarning, match="colour"):
        assert solver.linprog(*arguments, options={"colour": 1}).fun == pytest.approx(-29)
    with pytest.raises(ValueError, match="integer"):
        solver.linprog(*arguments, integrality=[1, 0])
    with pytest.raises(ValueError, match="A_ub has shape"):
        solver.linprog([1, 1], [[1, 1]], [1, 2])
