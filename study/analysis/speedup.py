"""Speed-ups within one run: time(baseline) / time(candidate), paired by problem and repeat."""

import numpy as np
import pandas as pd

from study.analysis import thesis
from study.analysis.memo import remembered, remembering
from study.analysis.solves import ANSWERS, NOT_ATTEMPTED, PROBLEM, logarithms, solves, undisturbed
from study.analysis.statistics import direction, geometric_mean, noise_of_mean, student_margin
from study.errors import StudyError

MEASURES = {"simplex": "the whole simplex", "update": "the update alone", "total": "the whole solve"}
_DESCRIPTION = ["experiment", "family", "optimal", "rows", "cols", "density", "m"]


def speedups(
    rows: pd.DataFrame, baseline: str = "eta", candidate: str = "rank-one", measure: str | None = None
) -> pd.DataFrame:
    """One row for each problem. Its interval covers timing noise; `left_out` says why it has no speed-up.

    `measure` is "simplex", "update" or "total". The default is the first of these that both methods time.
    """
    _check_methods(rows, baseline, candidate)
    measure = measure or shared_measures(rows, [baseline, candidate])[0]
    return _speedups(rows, baseline, candidate, seconds_column(measure))


@remembered
def _speedups(rows: pd.DataFrame, baseline: str, candidate: str, seconds: str) -> pd.DataFrame:
    table = solves(rows)
    first, second = (table[table["method"] == name].set_index(PROBLEM) for name in (baseline, candidate))
    pairs = side_by_side(first, second, (baseline, candidate))
    # A problem that only one method has is a gap only in an experiment that runs both.
    shared = set(first["experiment"]) & set(second["experiment"])
    pairs = pairs[pairs["experiment"].isin(shared) | pairs.index.isin(first.index.intersection(second.index))]
    return with_ratios(pairs, _paired_logarithms(rows, baseline, candidate, seconds))


@remembering()
def speedup_summary(rows: pd.DataFrame, baseline: str = "eta", candidate: str = "rank-one") -> pd.DataFrame:
    """One row for each measure, over all problems, and then for each experiment if there are several."""
    _check_methods(rows, baseline, candidate)
    measures = shared_measures(rows, [baseline, candidate])
    by_measure = {measure: speedups(rows, baseline, candidate, measure) for measure in measures}
    experiments = by_measure[measures[0]]["experiment"].unique().tolist()
    groups = [None, *experiments] if len(experiments) > 1 else [None]
    return pd.DataFrame(
        {
            "experiment": "all" if group is None else group,
            "measure": measure,
            **summarise(pairs if group is None else pairs[pairs["experiment"] == group]),
        }
        for group in groups
        for measure, pairs in by_measure.items()
    )


def main_methods(rows: pd.DataFrame) -> list[str]:
    """The methods that a report is about: the thesis's two, or else the first two that have answers."""
    methods = rows["method"].unique().tolist()
    if set(thesis.PAIR) <= set(methods):
        return list(thesis.PAIR)
    answered = set(rows.loc[rows["verified"], "method"])
    return sorted(methods, key=lambda method: method not in answered)[:2]


def main_measure(rows: pd.DataFrame) -> str:
    return shared_measures(rows, main_methods(rows))[0]


def shared_measures(rows: pd.DataFrame, methods: list[str]) -> list[str]:
    """What each of these methods times. Peers time only the whole solve; presolve may leave no simplex."""
    answers = rows.loc[rows["verified"] & rows["method"].isin(methods), ["method", "simplex_s", "update_s"]]
    timed = answers[["simplex_s", "update_s"]].gt(0).groupby(answers["method"]).any().all()
    return [measure for measure in MEASURES if measure == "total" or timed[f"{measure}_s"]]


def seconds_column(measure: str) -> str:
    if measure not in MEASURES:
        raise StudyError(f"unknown measure {measure!r}. The choices are {', '.join(MEASURES)}.")
    return f"{measure}_s"


def _check_methods(rows: pd.DataFrame, baseline: str, candidate: str) -> None:
    methods = rows["method"].unique().tolist()
    for method in (baseline, candidate):
        if method not in methods:
            known = ", ".join(map(repr, methods)) or "none"
            raise StudyError(f"the run has no method {method!r}. It has {known}.")
    if baseline == candidate:
        raise StudyError(f"the baseline and the candidate are both {baseline!r}: choose two methods")


def _paired_logarithms(rows: pd.DataFrame, baseline: str, candidate: str, seconds: str) -> pd.DataFrame:
    needed = [*PROBLEM, "repeat", "disturbed", seconds]
    first, second = (rows.loc[rows["method"] == name, needed] for name in (baseline, candidate))
    repeats = first.merge(second, on=[*PROBLEM, "repeat"], suffixes=("_a", "_b"))
    logs = logarithms(repeats[[f"{seconds}_a", f"{seconds}_b"]]).set_axis(["a", "b"], axis=1)
    logs = logs.assign(gap=logs["a"] - logs["b"], disturbed=repeats["disturbed_a"] | repeats["disturbed_b"])
    grouped = undisturbed(repeats[PROBLEM].join(logs).dropna(), PROBLEM).groupby(PROBLEM)
    return grouped[["a", "b"]].mean().assign(error=grouped["gap"].sem(), repeats=grouped.size())


def side_by_side(first: pd.DataFrame, second: pd.DataFrame, names: tuple[str, str]) -> pd.DataFrame:
    """Two tables of solves, joined on their index, with the reason wherever they make no pair."""
    keys = first.index.append(second.index).unique()
    pairs = pd.concat([first[_DESCRIPTION], second[_DESCRIPTION]])
    pairs = pairs[~pairs.index.duplicated()]
    faults = []
    for role, name, side in zip(("baseline", "candidate"), names, (first, second), strict=True):
        pairs[f"{role}_outcome"] = side["outcome"].reindex(keys).fillna("not measured")
        pairs[f"{role}_iterations"] = side["iterations"].reindex(keys)
        verified = side["verified"].reindex(keys, fill_value=False)
        outcomes = zip(pairs[f"{role}_outcome"], verified, strict=True)
        faults.append(["" if ok else f"{name}: {outcome}" for outcome, ok in outcomes])
    pairs["left_out"] = pd.array(["; ".join(filter(None, both)) for both in zip(*faults, strict=True)], "str")
    return pairs


def with_ratios(pairs: pd.DataFrame, logs: pd.DataFrame) -> pd.DataFrame:
    """`logs` has the mean log times `a` and `b`, the standard `error` of a − b, and the `repeats`."""
    logs = logs.reindex(pairs.index).where(pairs["left_out"] == "", axis=0).astype(float)
    untimed = (pairs["left_out"] == "") & logs["a"].isna()
    speedup = np.exp(logs["a"] - logs["b"])
    margin = np.exp(student_margin(logs["error"], logs["repeats"] - 1))
    low, high = speedup / margin, speedup * margin
    first, second = (pairs[f"{role}_iterations"].astype(float) for role in ("baseline", "candidate"))
    return pairs.assign(
        left_out=pairs["left_out"].mask(untimed, "no time in this phase"),
        baseline_s=np.exp(logs["a"]),
        candidate_s=np.exp(logs["b"]),
        repeats=logs["repeats"].astype("Int64"),
        speedup=speedup,
        low=low,
        high=high,
        log_error=logs["error"],
        verdict=pd.Series(map(direction, low, high), pairs.index, "str").where(logs["a"].notna(), "left out"),
        iterations_differ=logs["a"].notna() & ((first - second).abs() > 0),
        per_iteration=speedup * second.where(second > 0) / first.where(first > 0),
    ).reset_index()


def counted_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    return pairs[pairs["speedup"].notna()]


def _solved_only_by(pairs: pd.DataFrame, role: str, other: str) -> int:
    """How often one side has a verified answer where the other tried and failed. A mean cannot show these."""
    failed = ~pairs[f"{other}_outcome"].isin([*ANSWERS, *NOT_ATTEMPTED, "not measured"])
    return int((pairs[f"{role}_outcome"].isin(ANSWERS) & failed).sum())


def summarise(pairs: pd.DataFrame) -> dict[str, float | str]:
    """`low` and `high` cover the choice of problems. A verdict needs both intervals on the same side of 1."""
    used = counted_pairs(pairs)
    mean = geometric_mean(used["speedup"])
    noise = noise_of_mean(np.log(used["speedup"]), used["log_error"], used["repeats"]).exp()
    return {
        "problems": len(used),
        "left_out": len(pairs) - len(used),
        "speedup": mean.value,
        "low": mean.low,
        "high": mean.high,
        "noise_low": noise.low,
        "noise_high": noise.high,
        "verdict": direction(np.fmin(mean.low, noise.low), np.fmax(mean.high, noise.high)),
        "arithmetic_mean": used["speedup"].mean(),
        "faster": int((used["verdict"] == "faster").sum()),
        "slower": int((used["verdict"] == "slower").sum()),
        "iterations_differ": int(used["iterations_differ"].sum()),
        "per_iteration": np.exp(np.log(used["per_iteration"]).mean()),
        "baseline_only": _solved_only_by(pairs, "baseline", "candidate"),
        "candidate_only": _solved_only_by(pairs, "candidate", "baseline"),
    }
