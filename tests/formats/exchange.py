"""Exchanges problems with HiGHS, GLPK and PuLP, as MPS and LP files. The tests do a few; this does them all:

python -m tests.formats.exchange MIRROR/*/*.mps.gz
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pulp
import swiglpk as glpk

import solver
from solver.formats.split_rows import join_rows
from tests.formats.helpers import assert_same, highs_with, read_by_highs


def write_by_highs(original, path):
    highs_with(original).writeModel(str(path))


def write_by_glpk(original, path):
    glpk.glp_term_out(glpk.GLP_OFF)
    model = glpk.glp_create_prob()
    assert glpk.glp_read_mps(model, glpk.GLP_MPS_FILE, None, str(original)) == 0
    glpk.glp_set_obj_coef(model, 0, 0)  # GLPK and HiGHS differ on the constant, which has a test of its own
    if path.suffix == ".lp":
        glpk.glp_write_lp(model, None, str(path))
    else:
        glpk.glp_write_mps(model, glpk.GLP_MPS_FILE, None, str(path))
    glpk.glp_delete_prob(model)


def pulp_model(problem):
    """With plain names, as PuLP refuses those that clash after its own replacements."""
    model, matrix = pulp.LpProblem(), problem.A.tocsr()
    bounds = zip(problem.col_lower.tolist(), problem.col_upper.tolist(), strict=True)
    x = [
        pulp.LpVariable(f"x{j}", *(b if np.isfinite(b) else None for b in pair))
        for j, pair in enumerate(bounds)
    ]
    model += pulp.LpAffineExpression(zip(x, problem.c.tolist(), strict=True))
    for i, (lower, upper) in enumerate(zip(problem.row_lower, problem.row_upper, strict=True)):
        entries = range(matrix.indptr[i], matrix.indptr[i + 1])
        row = pulp.LpAffineExpression((x[matrix.indices[k]], float(matrix.data[k])) for k in entries)
        sides = [(0, lower)] if lower == upper else [(1, lower), (-1, upper)]
        for sense, side in sides:
            if np.isfinite(side):
                model += pulp.LpConstraint(row, sense, rhs=float(side))
    return model


def comparisons(original, folder):
    """For each file, what it is, and two models that must be the same."""
    problem = solver.read(original)
    yield "the original", problem, read_by_highs(original)
    model, plain = pulp_model(problem), folder / "plain-names.mps"
    bounds = problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
    solver.write(solver.Problem(problem.c, problem.A, *bounds, problem.offset), plain)
    for format, write_by_pulp in (("mps", model.writeMPS), ("lp", model.writeLP)):
        ours, theirs = folder / f"ours.{format}", folder / f"theirs.{format}"
        solver.write(problem, ours)
        yield f"our {format}", solver.read(ours), problem
        yield f"our {format} in HiGHS", join_rows(read_by_highs(ours)), problem
        for name, write in (("HiGHS", write_by_highs), ("GLPK", write_by_glpk)):
            write(folder / "ours.mps", theirs)
            actual = solver.read(theirs)
            if (name, format) == ("HiGHS", "lp"):  # it cannot read back the names that start like numbers
                write(plain, theirs)
            theirs.write_bytes(theirs.read_bytes().replace(b"$ empty column", b""))  # nor GLPK's comment
            yield f"{name}'s {format}", actual, read_by_highs(theirs)
        write_by_pulp(str(theirs))
        yield f"PuLP's {format}", solver.read(theirs), read_by_highs(theirs)


def faults(original, folder):
    found = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for label, actual, expected in comparisons(original, folder):
            try:
                assert_same(actual, expected)
            except AssertionError as difference:
                found.append(f"{label}: {' '.join(str(difference).split())[:300]}")
    return found


def main():
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for original in sys.argv[1:]:
            try:
                found = faults(Path(original), Path(folder))
            except (solver.ReadError, AssertionError) as refusal:
                found = [repr(refusal)]
            failed += bool(found)
            print(original, found or "agrees", flush=True)
    print(f"{failed} of {len(sys.argv) - 1} problems differ")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
