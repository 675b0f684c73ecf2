"""Each phase under pytest-benchmark: `pytest benchmarks`. Every benchmark checks its answer."""

from functools import cache

import pytest

import solver
from study.problems import Sources, load, resolve

LARGE = "staircase_20x60"
DENSE = ["staircase_8x12", "slp2_200x200"]
SPARSE = ["staircase_8x40", "slp1_500x500", "transportation_30x40"]


@cache
def problem_named(name):
    return load(resolve([name])[0], Sources())


@cache
def optimum(name):
    problem = problem_named(name)
    result = solver.solve(problem)
    assert result.status == "optimal" and solver.verify(problem, result)
    return pytest.approx(result.objective, rel=1e-6)


class PhaseClock:
    """A timer that advances only by the seconds that the solver reports for one phase of a solve."""

    seconds = 0.0


def phase_time():
    return PhaseClock.seconds


one_phase = pytest.mark.benchmark(timer=phase_time)


def benchmark_phase(benchmark, phase, name, method, **options):
    problem = problem_named(name)

    def solve():
        result = solver.solve(problem, method, **options)
        PhaseClock.seconds += result.timings[phase]
        return result

    benchmark.group = f"{phase}: {name}"
    result = benchmark.pedantic(solve, rounds=20, warmup_rounds=1)
    benchmark.extra_info["iterations"] = result.iterations
    assert result.timings[phase] > 0
    assert solver.verify(problem, result)
    assert result.objective == optimum(name)


@pytest.mark.parametrize("format", ["mps", "lp", "csc"])
def test_read(benchmark, tmp_path, format):
    problem, file = problem_named(LARGE), tmp_path / f"problem.{format}"
    solver.write(problem, file)
    solver.read(file)  # compiles
    benchmark.group = "read"
    assert benchmark(solver.read, file).fingerprint() == problem.fingerprint()


@pytest.mark.parametrize("format", ["mps", "lp", "csc"])
def test_write(benchmark, tmp_path, format):
    problem, file = problem_named(LARGE), tmp_path / f"problem.{format}"
    solver.write(problem, tmp_path / f"warm-up.{format}")
    benchmark.group = "write"
    benchmark(solver.write, problem, file)
    assert solver.read(file).fingerprint() == problem.fingerprint()


@pytest.mark.parametrize("level", ["thesis", "full"])
def test_presolve(benchmark, level):
    problem = problem_named(LARGE)
    solver.reduce(problem, level)  # compiles
    benchmark.group = "presolve"
    reduced = benchmark(solver.reduce, problem, level).problem
    assert reduced.A.shape[0] < problem.A.shape[0]
    assert solver.solve(reduced, presolve="off").objective == optimum(LARGE)


@one_phase
@pytest.mark.parametrize("name", ["staircase_8x40", "transportation_30x40"])
def test_lprref(benchmark, name):
    benchmark_phase(benchmark, "lprref", name, "primal", start="lprref", presolve="thesis")


@one_phase
@pytest.mark.parametrize("update", ["eta", "rank-one", "eta-rowwise", "in-place", "pfi", "forrest-tomlin"])
@pytest.mark.parametrize("name", DENSE)
def test_update(benchmark, name, update):
    benchmark_phase(benchmark, "update", name, update)


@one_phase
@pytest.mark.parametrize("method", ["primal", "dual"])
@pytest.mark.parametrize("name", SPARSE)
def test_sparse_simplex(benchmark, name, method):
    benchmark_phase(benchmark, "simplex", name, method)
