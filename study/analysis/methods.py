"""All the methods of a run: who solves what how fast, where the time goes, and what a pivot costs."""

import math

import numpy as np
import pandas as pd

from study.analysis.solves import NOT_ATTEMPTED, PROBLEM, require, solves
from study.analysis.speedup import counted_pairs, speedups
from study.analysis.statistics import exponent, geometric_mean, shifted_geometric_mean, shifted_mean_ratio

SMALLEST_FITTED = 50  # below this m, a pivot's fixed costs hide how it grows
PHASES = ("scaling", "presolve", "lprref", "update", "rest of the simplex", "other")


def charged_attempts(rows: pd.DataFrame) -> pd.DataFrame:
    """The solves that were attempted, indexed by problem. `seconds` charges a failure at the time limit."""
    table = solves(rows)
    table = require(table[~table["status"].isin(NOT_ATTEMPTED)], "no solve was attempted")
    penalty = table["time_limit_s"].fillna(table["total_s"].max())
    return table.assign(seconds=table["total_s"].where(table["verified"], penalty)).set_index(PROBLEM)


def solve_times(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each problem and method."""
    columns = [*PROBLEM, "method", "outcome", "verified", "repeats", "iterations", "total_s"]
    return require(solves(rows), "the run holds no solves")[columns]


def method_summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Shifted geometric means of the whole solve, by experiment, with failures charged at the time limit.

    A method may have attempted fewer problems than another. So `relative` compares it, on the `shared`
    problems, with the fastest of the methods that attempted the most.
    """
    records = []
    for experiment, table in charged_attempts(rows).groupby("experiment", sort=False):
        times = {name: own["seconds"] for name, own in table.groupby("method", sort=False)}
        best = min(times.values(), key=lambda seconds: (-len(seconds), shifted_geometric_mean(seconds)))
        for method, seconds in times.items():
            own, theirs = seconds.align(best, join="inner")
            relative = shifted_mean_ratio(own, theirs)
            records.append(
                {
                    "experiment": experiment,
                    "method": method,
                    "attempted": len(seconds),
                    "verified": int(table.loc[table["method"] == method, "verified"].sum()),
                    "shifted_mean_s": shifted_geometric_mean(seconds),
                    "relative": relative.value,
                    "low": math.nan if seconds is best else relative.low,
                    "high": math.nan if seconds is best else relative.high,
                    "shared": len(own),
                }
            )
    return pd.DataFrame(records)


def performance_ratios(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By experiment, problems × methods: the time over the problem's best, or infinity without an answer."""
    ratios = {}
    for experiment, table in solves(rows).groupby("experiment", sort=False):
        attempts = table[~table["status"].isin(NOT_ATTEMPTED)]
        table = table.assign(seconds=table["total_s"].where(table["verified"], np.inf).fillna(np.inf))
        table = table.merge(attempts[PROBLEM].drop_duplicates())
        times = table.pivot(index=PROBLEM, columns="method", values="seconds")
        times = times[attempts["method"].unique()].dropna()  # an unfinished run has not tried every method
        if len(times.columns) > 1 and np.isfinite(times.to_numpy(float)).any():
            ratios[str(experiment)] = times.div(times.min(axis=1), axis=0).fillna(np.inf)
    return ratios


def phase_shares(rows: pd.DataFrame) -> pd.DataFrame:
    """By experiment and method, each phase's share of the solve, averaged over the verified problems."""
    table = solves(rows).query("verified and simplex_s >= 0 and total_s > 0")
    table = require(table, "no verified solve was timed by phase").set_index(["experiment", "method"])
    seconds = table[["scaling_s", "presolve_s", "lprref_s", "update_s"]].fillna(0)
    seconds["rest"] = (table["simplex_s"] - seconds["update_s"]).clip(lower=0)
    seconds["other"] = (table["total_s"] - seconds.sum(axis=1)).clip(lower=0)
    shares = seconds.div(seconds.sum(axis=1), axis=0).set_axis(list(PHASES), axis=1)
    grouped = shares.groupby(level=["experiment", "method"], sort=False)
    return grouped.mean().assign(problems=grouped.size()).reset_index()


def _one_method_an_update(table: pd.DataFrame) -> pd.DataFrame:
    """Where methods share an update, the one named after it stands for it, or else the first."""
    named_first = table.assign(other=table["method"] != table["update"]).sort_values("other", kind="stable")
    return table[table["method"].isin(named_first.drop_duplicates("update")["method"])]


def pivot_costs(rows: pd.DataFrame) -> pd.DataFrame:
    """The seconds that one update takes, for each method that stands for an update, and each problem."""
    table = (
        solves(rows).query("verified and update_s > 0 and update != ''").dropna(subset=["iterations", "m"])
    )
    table = _one_method_an_update(table[(table["iterations"] > 0) & (table["m"] > 0)])
    table = table.assign(
        m=table["m"].astype(float), pivot_s=table["update_s"] / table["iterations"].astype(float)
    )
    return require(table[[*PROBLEM, "method", "m", "pivot_s"]], "no verified solve timed its basis update")


def fitted(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["m"].astype(float) >= SMALLEST_FITTED]


def reference_update(costs: pd.DataFrame) -> str:
    return "rank-one" if (costs["method"] == "rank-one").any() else costs["method"].iloc[0]


def update_summary(rows: pd.DataFrame) -> pd.DataFrame:
    """For each update, its time over that of a reference (rank-one if the run has it), and its exponent."""
    costs = pivot_costs(rows)
    reference = reference_update(costs)
    records = []
    for method, own in costs.groupby("method", sort=False):
        record = {"method": method, "reference": reference, "problems": len(own)}
        large = fitted(own)
        estimates = {"exponent": exponent(large["m"], large["pivot_s"])}
        if not math.isnan(estimates["exponent"].value):
            record |= {"m_low": large["m"].min(), "m_high": large["m"].max()}
        for measure in ("simplex", "update") if method != reference else ():
            pairs = counted_pairs(speedups(rows, str(method), reference, measure))
            estimates[measure] = geometric_mean(pairs["speedup"])
            record["problems"] = len(pairs)
        for name, estimate in estimates.items():
            record |= dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))
        records.append(record)
    numbers = [name + end for name in ("simplex", "update", "exponent") for end in ("", "_low", "_high")]
    return pd.DataFrame(records).reindex(
        columns=["method", "reference", "problems", *numbers, "m_low", "m_high"]
    )


def drift(rows: pd.DataFrame) -> pd.DataFrame:
    """By method, the median and the largest residual, with the pivots rounded up to a power of two.

    It keeps to the problems that every method measured, if there are any, so that the curves compare.
    """
    measured = rows[(rows["drift"].map(len) > 0) & (rows["update"] != "")]
    measured = _one_method_an_update(
        require(measured, "no solve measured it: that needs drift = true and a verified answer")
    )
    complete = measured.groupby(PROBLEM)["method"].transform("nunique") == measured["method"].nunique()
    points = (measured[complete] if complete.any() else measured)[["method", "drift"]].explode("drift")
    points[["pivots", "residual"]] = np.array(points["drift"].tolist(), dtype=float)
    points = points[(points["pivots"] > 0) & np.isfinite(points["residual"])]
    points = require(points, "no residual was measured after a pivot")
    points = points.assign(pivots=2 ** np.ceil(np.log2(points["pivots"])))
    grouped = points.astype({"pivots": int}).groupby(["method", "pivots"])["residual"]
    return grouped.agg(median="median", largest="max", samples="size").reset_index()
