"""The pipeline: presolve and scaling, the simplex, the way back, and the proof.

A verdict is returned only if it passes `verify` on the user's problem. When it does not, the simplex goes on
from its basis with tighter tolerances; then starts again without presolve; then with each other
scaling; then from the logical basis. An answer that bounds such as 1e15 have blurred or prevented is sought
again without them.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from solver.compiled.clock import Deadline, OutOfTime, timed, working_time
from solver.model import Model, to_model
from solver.options import Options, is_number, resolve_options
from solver.presolve import LEVELS, Presolved, presolve
from solver.problem import Problem
from solver.restate import FAR, as_it_stands, without_far_bounds
from solver.result import Progress, Result, Status
from solver.scaling import Scaled
from solver.simplex.driver import NumericalTrouble, OutOfIterations
from solver.simplex.engine import Engine
from solver.simplex.state import Counters
from solver.verify import verify

PHASES = ("scaling", "presolve", "lprref", "simplex", "update", "postsolve", "verify", "total")
TIGHTENINGS = 2

Stage = Scaled | Presolved
Log = Callable[[Progress], None]


def solve(problem: Problem, method: str = "auto", time_limit: float | None = None, **options: Any) -> Result:
    """Solve a problem by one of METHODS, with any of its Options changed. `time_limit` is in seconds."""
    problem = as_it_stands(problem)
    if time_limit is not None and not (is_number(time_limit) and time_limit >= 0):
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit!r}")
    return _Solve(problem, time_limit).run(resolve_options(method, **options))


def presolve_rules(options: Options) -> tuple[str, ...]:
    return LEVELS[options.presolve] if isinstance(options.presolve, str) else options.presolve


class _Solve:
    def __init__(self, problem: Problem, time_limit: float | None) -> None:
        self.problem, self.started, self.deadline = problem, working_time(), Deadline(time_limit)
        self.counters = Counters()
        self.tally = Result(Status.numerical_error, timings=dict.fromkeys(PHASES, 0.0))

    def run(self, options: Options) -> Result:
        try:
            with np.errstate(all="ignore"):  # an attempt that overflows fails its proof, and another follows
                answer = self._best_answer(options)
        except OutOfTime:
            answer = Result(Status.time_limit, message="the time limit was reached")
        except OutOfIterations:
            answer = Result(Status.iteration_limit, message="the iteration limit was reached")
        except MemoryError as error:
            answer = Result(Status.memory_limit, message=str(error) or "out of memory")
        tally = self.tally
        answer.iterations, answer.presolve, answer.drift = tally.iterations, tally.presolve, tally.drift
        answer.counters = {name: getattr(self.counters, name) for name in Counters.__annotations__}
        answer.timings = tally.timings | {"total": working_time() - self.started}
        return answer

    def _best_answer(self, options: Options) -> Result:
        problem = self.problem
        if problem.has_crossed_bounds():
            message = "a lower bound exceeds its upper bound"
            return Result(Status.infeasible, farkas=np.zeros(problem.A.shape[0]), message=message)
        answer = self._first_proven(problem, options)
        if answer.status == Status.numerical_error:
            return self._proven_without_far_bounds(options) or answer
        if answer.x is not None and np.abs(answer.x).max(initial=0.0) >= FAR:
            with suppress(OutOfTime, OutOfIterations):  # a limit must not cost the answer in hand
                nearer = self._proven_without_far_bounds(options)
                if nearer and nearer.status == answer.status:
                    return nearer
        return answer

    def _proven_without_far_bounds(self, options: Options) -> Result | None:
        if (relaxed := without_far_bounds(self.problem)) is None:
            return None
        self.counters.guard_clean_up += 1
        answer = self._first_proven(relaxed, options)
        with timed(self.tally.timings, "verify"):
            return answer if verify(self.problem, answer) else None

    def _first_proven(self, problem: Problem, options: Options) -> Result:
        fault = ""
        for attempt in _plainer_and_plainer(options):
            try:
                for answer in self._answers(problem, attempt):
                    with timed(self.tally.timings, "verify"):
                        check = verify(problem, answer)
                    if check:
                        return answer
                    fault = f"the answer {answer.status} failed its proof: {check.reason}"
                    self.counters.guard_clean_up += 1
            except NumericalTrouble as trouble:
                fault = str(trouble)
        return Result(Status.numerical_error, message=fault)

    def _answers(self, problem: Problem, options: Options) -> Iterator[Result]:
        """Ever more careful answers."""
        model = to_model(problem)
        stages: list[Stage] = []
        # The thesis scales first. Otherwise it is better to scale only what presolve leaves.
        steps = (
            (self._scale, self._presolve) if options.presolve == "thesis" else (self._presolve, self._scale)
        )
        for step in steps:
            stage = step(model, options)
            if isinstance(stage, Presolved) and stage.farkas is not None:
                yield self._restore(Result(Status.infeasible, farkas=stage.farkas), stages)
                return
            if stage is not None:
                model = stage.model
                stages.append(stage)
        if options.log:
            options = replace(options, log=self._in_users_units(options.log, model, stages))
        engine = Engine(model, options, self.counters, self.deadline, self.tally, self.started)
        for _ in range(1 + TIGHTENINGS):
            yield self._restore(engine.run(), stages)
            engine.tighten()

    def _in_users_units(self, log: Log, model: Model, stages: list[Stage]) -> Log:
        factor = -1.0 if self.problem.maximize else 1.0
        factor /= math.prod(stage.objective for stage in stages if isinstance(stage, Scaled))
        return lambda line: log(replace(line, objective=factor * (line.objective + model.offset) + 0.0))

    def _scale(self, model: Model, options: Options) -> Stage | None:
        if options.scaling == "off":
            return None
        with timed(self.tally.timings, "scaling"):
            return Scaled(model, options.scaling)

    def _presolve(self, model: Model, options: Options) -> Stage | None:
        if not (rules := presolve_rules(options)):
            return None
        with timed(self.tally.timings, "presolve"):
            presolved = presolve(model, rules, self.deadline)
        self.tally.presolve = presolved.counts
        return presolved

    def _restore(self, answer: Result, stages: list[Stage]) -> Result:
        problem = self.problem
        with timed(self.tally.timings, "postsolve"):
            for stage in reversed(stages):
                _undo(stage, answer)
            if answer.x is not None and answer.row_duals is not None:
                answer.row_duals = (-answer.row_duals if problem.maximize else answer.row_duals) + 0.0
                answer.reduced_costs = problem.c - problem.A.T @ answer.row_duals
                answer.objective = float(problem.c @ answer.x) + problem.offset
            if answer.farkas is not None:
                answer.farkas = _without_noise(answer.farkas, problem)
        return answer


def _undo(stage: Stage, answer: Result) -> None:
    if answer.farkas is not None:
        answer.farkas = stage.restore_farkas(answer.farkas)
    elif answer.x is not None and answer.ray is not None:
        answer.x, answer.ray = stage.restore_point(answer.x), stage.restore_ray(answer.ray)
    elif answer.x is not None and answer.row_duals is not None:
        answer.x, answer.row_duals = stage.restore_optimum(answer.x, answer.row_duals)


def _without_noise(farkas: np.ndarray, problem: Problem) -> np.ndarray:
    """Zero the entries that face an infinite row bound, and scale the largest to 1."""
    y = np.where(np.isinf(np.where(farkas > 0, problem.row_lower, problem.row_upper)), 0.0, farkas)
    return y / (np.abs(y).max(initial=0.0) or 1.0)


def _plainer_and_plainer(options: Options) -> Iterator[Options]:
    yield options
    if presolve_rules(options):
        yield replace(options, presolve="off")
    if options.scaling != "off":
        yield replace(options, presolve="off", scaling="off")
    if options.scaling != "geometric":  # equilibration leaves tiny entries tiny
        yield replace(options, presolve="off", scaling="geometric")
    if options.start != "slack" and options.algorithm != "dual":
        # A triangular basis can be solved exactly, and yet have an inverse with entries such as 2⁶⁰⁰.
        yield replace(options, presolve="off", start="slack")
