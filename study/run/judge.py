"""Holding an answer against its proof and against what is known. None of this is timed."""

from collections.abc import Callable, Iterable

import solver
from study.problems import ProblemRef
from study.run.journal import Row
from study.run.plan import VERDICTS


def judge(
    problem: solver.Problem,
    ref: ProblemRef,
    answers: Iterable[solver.Result],
    reference: Callable[[], solver.Result],
) -> Row:
    """The columns for the worst of the answers that one measurement gave.

    `reference` solves the problem by our own method. It supplies the certificate where a method says
    infeasible or unbounded and has none: a proof holds whoever found it.
    """
    rows = [_describe(answer) | _verdict(problem, ref, answer, reference) for answer in answers]
    return max(reversed(rows), key=lambda row: (row["wrong"], not row["verified"]))


def _describe(result: solver.Result) -> Row:
    row = {
        "status": str(result.status),
        "objective": result.objective,
        "iterations": result.iterations,
        "counters": result.counters or None,
    }
    if counts := result.presolve:
        row |= {
            "presolve_passes": counts.passes,
            "presolved_rows": counts.rows_after,
            "presolved_cols": counts.cols_after,
            "presolved_nonzeros": counts.nonzeros_after,
            "rows_removed": counts.rows_removed,
            "cols_removed": counts.cols_removed,
        }
    return row


def _verdict(
    problem: solver.Problem, ref: ProblemRef, answer: solver.Result, reference: Callable[[], solver.Result]
) -> Row:
    if answer.status not in VERDICTS:
        return _unverified(answer.message or str(answer.status).replace("_", " "), wrong=False)
    if disagreement := ref.disagreement(answer.status, answer.objective):
        return _unverified(disagreement, wrong=True)
    if answer.status == "optimal" or answer.farkas is not None or answer.ray is not None:
        if not (check := solver.verify(problem, answer)):
            return _unverified(f"the answer fails verification: {check.reason}", wrong=True)
    elif not solver.verify(problem, proof := reference()):
        return _unverified("unproven: it gave no certificate, and none was found", wrong=False)
    elif proof.status != answer.status:
        return _unverified(f"the problem is proven to be {proof.status}, not {answer.status}", wrong=True)
    return {"verified": True, "wrong": False}


def _unverified(reason: str, wrong: bool) -> Row:
    return {"verified": False, "wrong": wrong, "reason": reason}
