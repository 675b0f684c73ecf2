"""Files exchanged with other solvers and modelling tools, and Netlib read by HiGHS and by us."""

from math import inf

import highspy
import pulp
import pytest
import swiglpk as glpk

import solver
from tests.formats.exchange import faults
from tests.formats.helpers import (
    SAMPLES,
    WRITTEN,
    assert_same,
    highs_with,
    read_by_highs,
    read_noting,
    workshop,
)

WORKSHOP_OPTIMUM = 37.625  # at 2.75 chairs, 4.5 tables and 1.25 hours of overtime: 8.25 + 22.5 − 0.625 + 7.5


def optimum(path):
    """The optimum of the model as we read it. Writers rename, reorder and add columns."""
    result = solver.solve(read_noting(path)[0])
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_what_highs_writes(tmp_path, format):
    path = tmp_path / f"a.{format}"
    assert highs_with(SAMPLES / "workshop.mps").writeModel(str(path)) == highspy.HighsStatus.kOk
    assert_same(solver.read(path), read_by_highs(path))
    assert optimum(path) == pytest.approx(WORKSHOP_OPTIMUM)


@pytest.mark.parametrize("format", ["mps", "lp"])
@pytest.mark.parametrize("writer", ["cplex", "gurobi", "pyomo", "scip"])
def test_what_other_tools_wrote(writer, format):
    path, highs = WRITTEN / f"{writer}.{format}", highs_with(WRITTEN / "original.mps")
    highs.setOptionValue("solve_relaxation", True)
    highs.run()
    expected = highs.getObjectiveValue()
    if path.name == "cplex.mps":  # it has the costs negated in place of a sense, and the constant as it was
        expected = 7.5 - (expected - 7.5)
    assert optimum(path) == pytest.approx(expected)
    assert ["2 integer columns" in warning for warning in read_noting(path)[1]] == [True]


def test_what_jump_writes(saved):
    """Typed after MathOptInterface's writers: nothing is indented in LP."""
    lp = "minimize\nobj: 2 - 1 x_1,2_ + 1 y\nsubject to\nc1: -1 <= -1 x_1,2_ + 2 y <= 4\n"
    lp += "Bounds\nx_1,2_ free\n-infinity <= y <= -3\nEnd\n"
    mps = "NAME\nROWS\n N  OBJ\n L  c1\nCOLUMNS\n    x[1,2]    c1        -1\n    x[1,2]    OBJ       -1\n"
    mps += "    y         c1        2\n    y         OBJ       1\nRHS\n    rhs       c1        4\n"
    mps += "    rhs       OBJ       -2\nRANGES\n    rhs       c1        5\nBOUNDS\n FR bounds    x[1,2]\n"
    mps += " MI bounds    y\n UP bounds    y         -3\nENDATA\n"
    for text in (lp, mps):
        problem, warned = read_noting(saved(text))
        assert_same(problem, solver.Problem([-1, 1], [[-1, 2]], -1, 4, -inf, [inf, -3], offset=2))
        assert not warned


@pytest.fixture
def glpk_model():
    glpk.glp_term_out(glpk.GLP_OFF)
    model = glpk.glp_create_prob()
    yield model
    glpk.glp_delete_prob(model)


@pytest.mark.parametrize("layout", [glpk.GLP_MPS_DECK, glpk.GLP_MPS_FILE, None], ids=["fixed", "free", "lp"])
def test_what_glpk_reads_and_writes(tmp_path, glpk_model, layout):
    problem, path = workshop(), str(tmp_path / "a")
    problem.c, problem.offset, problem.maximize = -problem.c, 0.0, False  # GLPK's MPS has no sense
    solver.write(problem, path, format="lp" if layout is None else "mps")
    arguments = (glpk_model, None, path) if layout is None else (glpk_model, layout, None, path)
    assert (glpk.glp_read_lp if layout is None else glpk.glp_read_mps)(*arguments) == 0
    glpk.glp_set_obj_coef(glpk_model, 0, -7.5)
    glpk.glp_simplex(glpk_model, None)
    assert glpk.glp_get_obj_val(glpk_model) == pytest.approx(-WORKSHOP_OPTIMUM)
    assert (glpk.glp_write_lp if layout is None else glpk.glp_write_mps)(*arguments) == 0
    assert optimum(path) == pytest.approx(-WORKSHOP_OPTIMUM)
    assert "GLPK" in read_noting(path)[1][0]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("writeLP", {}),
        ("writeMPS", {}),
        ("writeMPS", {"with_objsense": True}),
        ("writeMPS", {"rename": True}),
    ],
)
def test_what_pulp_writes(tmp_path, method, options):
    model = pulp.LpProblem("a_long_name", pulp.LpMaximize)
    x = pulp.LpVariable("a_rather_long_name_(1,_2)", 0, None, "Integer")
    y, z, b = pulp.LpVariable("y", None, -1), pulp.LpVariable("z"), pulp.LpVariable("b", cat="Binary")
    model += 3 * x + y + 2 * z + 5 * b
    model += 2 * x <= 7
    model += z - y == -3
    getattr(model, method)(str(tmp_path / "a"), **options)
    assert optimum(tmp_path / "a") == pytest.approx(3 * 3.5 - 1 - 2 * 4 + 5)


def test_netlib_is_read_as_highs_reads_it(mirror):
    paths = sorted(mirror.glob("*/*.mps.gz"))
    assert paths
    assert [p for p in paths if read_noting(p)[0].fingerprint() != read_by_highs(p).fingerprint()] == []


@pytest.mark.parametrize("name", ["boeing2", "capri", "e226", "forplan", "seba"])
def test_netlib_is_exchanged_with_other_solvers(mirror, tmp_path, name):
    assert faults(mirror / "optimal" / f"{name}.mps.gz", tmp_path) == []
