"""Asking one side for its answer to a case, and holding it against the proof. None of this is timed."""

import time
from dataclasses import replace
from functools import partial

import solver
from study.regress.cases import Case
from study.regress.side import ALLOWANCE, Side
from study.regress.verdict import Answer
from study.run.judge import judge
from study.run.messages import Failure

GRACE = 60.0  # seconds past the time limit, before a solve is taken to hang


def patience(case: Case) -> float:
    return 1.1 * case.job["time_limit"] + GRACE if case.job["action"] == "solve" else ALLOWANCE


def answer_of(side: Side, case: Case, base: Side) -> Answer:
    """The `base` reads back what a side writes, so that a broken reader cannot excuse a broken writer."""
    try:
        if case.job["action"] == "solve":
            return _solved(side, case)
        if case.job["action"] == "read":
            return _same_model("read", side.call("answer", case.job), case)
        side.call("answer", case.job)
        read_back = {"action": "read", "file": str(side.folder / case.job["file"])}
        return _same_model("written", base.call("answer", read_back), case)
    except Failure as failure:
        return Answer(failure.status, reason=str(failure))


def _same_model(status: str, fields: dict, case: Case) -> Answer:
    if solver.Problem(**fields).fingerprint() == case.problem.fingerprint():
        return Answer(status, verified=True)
    return Answer(status, wrong=True, reason=f"the model {status} is not the one given")


def _solved(side: Side, case: Case) -> Answer:
    limit, started = case.job["time_limit"], time.monotonic()
    fields = side.call("answer", case.job, seconds=patience(case))
    is_near_limit = time.monotonic() - started > limit / 2
    status, work = fields.pop("status"), fields.pop("work")
    answer = Answer(status, objective=fields["objective"], work=work, is_near_limit=is_near_limit)
    if status not in list(solver.Status):  # of another revision
        return replace(answer, reason=fields["message"])
    result = solver.Result(solver.Status(status), **fields)
    row = judge(case.problem, case.ref, [result], partial(solver.solve, case.problem, "auto", limit))
    return replace(answer, verified=row["verified"], wrong=row["wrong"], reason=row.get("reason", ""))
