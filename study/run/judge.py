"""Holding an answer against its proof and against what is known. None of this is timed."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import solver
from study.problems import ProblemRef
from study.run.journal import Row
from study.run.plan import VERDICTS

_CERTIFICATES = {"optimal": ("x", "row_duals"), "infeasible": ("farkas",), "unbounded": ("x", "ray")}


def judge(
    problem: solver.Problem,
    ref: ProblemRef,
    answers: Iterable[solver.Result],
    reference: Callable[[], solver.Result],
) -> Row:
    """The columns for the worst of the answers that one measurement gave.

    `reference` solves the problem by our own method. It supplies the parts of a certificate that a method
    leaves out: a proof holds whoever found it.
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
    if answer.status == "optimal" and answer.x is None:
        return _unverified("unproven: it says optimal, but gave no x", wrong=False)
    if disagreement := ref.disagreement(answer.status, answer.objective):
        return _unverified(disagreement, wrong=True)
    if lacking := [part for part in _CERTIFICATES[answer.status] if getattr(answer, part) is None]:
        if not solver.verify(problem, proof := reference()):
            return _unverified("unproven: it gave no certificate, and none was found", wrong=False)
        if proof.status != answer.status:
            return _unverified(f"the problem is proven to be {proof.status}, not {answer.status}", wrong=True)
        # Any optimal duals prove any optimal x, but the method's reduced costs may belong to other duals.
        answer = replace(answer, reduced_costs=None, **{part: getattr(proof, part) for part in lacking})
    if not (check := solver.verify(problem, answer)):
        credit = "" if ref.objective is None else ", though its objective is the known optimum"
        return _unverified(f"the answer fails verification: {check.reason}{credit}", wrong=True)
    return {"verified": True, "wrong": False}


def _unverified(reason: str, wrong: bool) -> Row:
    return {"verified": False, "wrong": wrong, "reason": reason}
