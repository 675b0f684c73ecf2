"""Presolve on its own, for users who want to see or keep the reduced problem."""

from dataclasses import dataclass

from solver.compiled.clock import Deadline, working_time
from solver.model import matrix_of, to_model
from solver.options import Options
from solver.presolve import presolve
from solver.problem import Problem
from solver.restate import as_it_stands
from solver.result import PresolveCounts
from solver.solve import presolve_rules


@dataclass(frozen=True)
class Reduction:
    problem: Problem | None  # with the same optimal objective; None if presolve proved infeasibility
    counts: PresolveCounts
    seconds: float


def reduce(problem: Problem, level: str | tuple[str, ...] = "full") -> Reduction:
    """Presolve at a level, or with the rules named. Nothing is scaled."""
    rules = presolve_rules(Options(presolve=level))
    problem = as_it_stands(problem)
    started, crossed = working_time(), problem.has_crossed_bounds()
    presolved = presolve(to_model(problem), () if crossed else rules, Deadline())
    seconds = working_time() - started
    if crossed or presolved.farkas is not None:
        return Reduction(None, presolved.counts, seconds)
    model, sign = presolved.model, -1.0 if problem.maximize else 1.0
    reduced = Problem(
        sign * model.cost,
        matrix_of(model),
        model.row_lower,
        model.row_upper,
        model.col_lower,
        model.col_upper,
        sign * model.offset,
        problem.maximize,
        name=problem.name,
        row_names=[problem.row_names[i] for i in presolved.rows],
        col_names=[problem.col_names[j] for j in presolved.cols],
    )
    return Reduction(reduced, presolved.counts, seconds)
