"""Published optima: Netlib, and the small files with an awkward kind of outcome."""

import csv
from pathlib import Path

import pytest

import solver
from tests.core.helpers import assert_proven

CASES = Path(__file__).parents[1] / "formats" / "cases"
with (CASES / "expected.csv").open(encoding="utf-8") as table:
    AWKWARD = [case for case in csv.DictReader(table) if case["file"].startswith("lp-")]


@pytest.mark.parametrize("case", AWKWARD, ids=lambda case: case["file"])
@pytest.mark.parametrize("method", solver.METHODS)
def test_awkward_cases(case, method):
    problem, objective = (
        solver.read(CASES / case["file"]),
        float(case["objective"]) if case["objective"] else None,
    )
    for options in ({}, {"presolve": True}, {"presolve": False}, {"presolve": False, "scaling": False}):
        assert_proven(problem, solver.solve(problem, method, **options), case["status"], objective)
