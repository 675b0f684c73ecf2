"""Problems that the solver was not tuned on: `python -m benchmarks.held_out FOLDER`.

Writes Netlib with its rows and columns in a seeded random order, relaxed quadratic assignments, and three
study files that set `auto` beside HiGHS: permuted.toml, generated.toml and assignment.toml in FOLDER.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np

import solver
from benchmarks.quadratic_assignment import relaxation
from study.errors import MissingProblem
from study.problems import Sources, catalogue, load

SEED = 77
SETTINGS = 'methods = ["auto", "highs"]\nrepeats = 3\nbudget = 0.5\ntime_limit = 60\n'
GENERATED = """problems = [
    { family = "random", size = [200, 500, 1000], density = [0.005, 0.02], seed = [1, 2] },
    { family = "random", size = [100, 300], optimal = [true, false], seed = [1, 2] },
    { family = "transportation", sources = [30, 300], destinations = [50, 400], feasible = [true, false] },
    { family = "staircase", products = [10, 50], periods = [20, 200], feasible = [true, false] },
]
"""


def permuted(problem):
    random = np.random.default_rng(SEED)
    rows, cols = (random.permutation(size) for size in problem.A.shape)
    row_bounds = problem.row_lower[rows], problem.row_upper[rows]
    col_bounds = problem.col_lower[cols], problem.col_upper[cols]
    A = problem.A[rows][:, cols]
    return solver.Problem(problem.c[cols], A, *row_bounds, *col_bounds, problem.offset, problem.maximize)


def write_studies(folder):
    (folder / "permuted").mkdir(parents=True, exist_ok=True)
    sources = Sources(mirror=os.environ.get("SIMPLEX_STUDY_MIRROR"))
    for ref in catalogue.problems():
        try:
            solver.write(permuted(load(ref, sources)), folder / "permuted" / f"{ref.set}-{ref.name}.mps")
        except MissingProblem as error:
            print(f"{ref} is left out: {error}")
    (folder / "permuted.toml").write_text(SETTINGS + 'problems = ["permuted/*.mps"]\n')
    (folder / "generated.toml").write_text(SETTINGS + GENERATED)
    (folder / "assignment").mkdir(exist_ok=True)
    for size in range(8, 14):
        solver.write(relaxation(size, SEED), folder / "assignment" / f"size-{size}.mps")
    (folder / "assignment.toml").write_text(SETTINGS + 'problems = ["assignment/*.mps"]\n')


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    write_studies(Path(sys.argv[1]))
