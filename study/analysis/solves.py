"""From the rows of `study.load`, one for each repeat, to one row for each problem and method."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from study.analysis.memo import remembered
from study.errors import StudyError
from study.run.store import StoredRun

PROBLEM = ["set", "problem"]
SOLVE = [*PROBLEM, "method"]
NOT_ATTEMPTED = ("missing", "unreadable", "skipped")
ANSWERS = ("optimal", "infeasible", "unbounded")


class NoData(StudyError):
    """The run holds nothing for a table or a figure. The message is the reason."""


def require(frame: pd.DataFrame, otherwise: str) -> pd.DataFrame:
    if frame.empty:
        raise NoData(otherwise)
    return frame


def undisturbed(repeats: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Without the disturbed repeats, wherever two others remain to estimate the noise from."""
    calm = ~repeats["disturbed"]
    return repeats[calm | (calm.groupby([repeats[key] for key in keys]).transform("sum") < 2)]


def logarithms(seconds: pd.DataFrame) -> pd.DataFrame:
    """NaN for a phase that did not run."""
    return pd.DataFrame(np.log(seconds.where(seconds > 0)))


def typical_seconds(repeats: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The geometric mean of each time. Their ratios are then the geometric means of paired ratios."""
    seconds = repeats.set_index(keys).filter(regex="(?<!time_limit)_s$")
    means = pd.DataFrame(np.exp(logarithms(seconds).groupby(keys, sort=False).mean()))
    return means.fillna(seconds.groupby(keys, sort=False).max())


@remembered
def solves(rows: pd.DataFrame) -> pd.DataFrame:
    """A solve is verified when all its repeats are; otherwise it is described by its worst repeat.

    It gains `repeats`, `outcome` (the status, or "wrong" or "unproven") and `m`, the size of the basis.
    """
    worst_first = rows.sort_values(["wrong", "verified", "repeat"], ascending=[False, True, True])
    repeats = rows.groupby(SOLVE, sort=False).size()
    table = worst_first.drop_duplicates(SOLVE).set_index(SOLVE).reindex(repeats.index)
    seconds = typical_seconds(undisturbed(rows, SOLVE), SOLVE)
    unproven = table["status"].isin(ANSWERS) & ~table["verified"]
    table = pd.concat([table.drop(columns=seconds.columns), seconds.reindex(table.index)], axis=1)
    return table.assign(
        repeats=repeats,
        outcome=table["status"].mask(unproven, "unproven").mask(table["wrong"], "wrong"),
        m=table["presolved_rows"].fillna(table["rows"]),
    ).reset_index()


def failures(run: StoredRun) -> pd.DataFrame:
    """What has no verified answer, wrong ones first and skips last. Methods that fail alike share a row."""
    columns = [*SOLVE, "outcome", "reason"]
    generation = run.generation.assign(method="(generating)", outcome=run.generation["status"])
    not_generated = generation.query("status != 'generated'").drop_duplicates(PROBLEM)
    failed = pd.concat([solves(run.rows).query("not verified")[columns], not_generated[columns]])
    methods = failed.groupby([*PROBLEM, "outcome", "reason"], sort=False)["method"].agg(", ".join)
    table = methods.rename("methods").reset_index()[[*PROBLEM, "methods", "outcome", "reason"]]
    gravity = {"wrong": 0, "unproven": 1, "skipped": 3}
    return table.sort_values("outcome", key=lambda outcomes: outcomes.map(gravity).fillna(2), kind="stable")


def in_study_order(run: StoredRun) -> StoredRun:
    """Rows are stored as they arrive, with the methods shuffled. Put those in the order of the study."""
    places = {name: place for place, name in enumerate(_named_methods(run))}
    order = (
        run.rows["repeat"],
        run.rows["method"].map(places),
        run.rows.groupby(PROBLEM, sort=False).ngroup(),
    )
    return replace(run, rows=run.rows.iloc[np.lexsort(np.array(order, dtype=float))].reset_index(drop=True))


def _named_methods(run: StoredRun) -> list[str]:
    """Every command passes through here first, so it also checks the parts of run.json that they read."""
    with suppress(AttributeError, KeyError, TypeError):
        experiments = run.meta["spec"].get("experiment", [])
        methods = [method["name"] for each in experiments for method in each["methods"]]
        others = [name for each in experiments for name in (each["name"], *each["problems"])]
        jobs = run.meta["provenance"].get("execution", {}).get("jobs", 1)
        if isinstance(jobs, int) and all(isinstance(name, str) for name in methods + others):
            return list(dict.fromkeys(methods))
    raise StudyError(f"the run.json of {run.name} is damaged, in spec.experiment or provenance.execution")


def labels(table: pd.DataFrame) -> pd.Series:
    """Problem names, with the set in front where two sets use one name."""
    shared = table.groupby("problem")["set"].transform("nunique") > 1
    return table["problem"].mask(shared, table["set"] + "/" + table["problem"])


def random_problems(table: pd.DataFrame) -> pd.DataFrame:
    """The thesis's random family, without the small ones that are there for §3.3 if there are others."""
    random = table[table["family"] == "random"]
    others = random[random["experiment"] != "inversion_share"]
    return random if others.empty else others
