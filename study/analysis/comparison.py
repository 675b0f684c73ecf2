"""Speed-ups between two runs, method by method: time(before) / time(after)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from study.analysis.memo import remembering
from study.analysis.solves import SOLVE, logarithms, solves, undisturbed
from study.analysis.speedup import seconds_column, shared_measures, side_by_side, summarise, with_ratios


def compare(before: pd.DataFrame, after: pd.DataFrame, measure: str = "total") -> pd.DataFrame:
    """One row for each problem and method of either run, with the columns of `speedups`.

    Repeats of different runs are not paired, so their errors add. The interval covers the noise within
    each run, and not a change in the machine's state between them.
    """
    seconds = seconds_column(measure)
    first, second = (solves(rows).set_index(SOLVE) for rows in (before, after))
    pairs = side_by_side(first, second, ("before", "after"))
    old, new = (side["fingerprint"].reindex(pairs.index) for side in (first, second))
    pairs["left_out"] = pairs["left_out"].mask((pairs["left_out"] == "") & (old != new), "different models")
    a, b = _log_times(before, seconds).align(_log_times(after, seconds), join="inner", axis=0)
    logs = {"a": a["mean"], "b": b["mean"], "error": np.hypot(a["sem"], b["sem"])}
    return with_ratios(pairs, pd.DataFrame({**logs, "repeats": np.minimum(a["size"], b["size"])}))


@remembering()
def compare_summary(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """One row for each method and each measure that it times, with the columns of `speedup_summary`."""
    both = pd.concat([before, after], ignore_index=True)
    by_measure = {measure: compare(before, after, measure) for measure in ("total", "simplex", "update")}
    return pd.DataFrame(
        {"method": method, "measure": measure, **summarise(pairs[pairs["method"] == method])}
        for method, rows in both.groupby("method", sort=False)
        for measure, pairs in by_measure.items()
        if measure == "total" or (measure in shared_measures(rows, [str(method)]) and rows["verified"].any())
    )


def _log_times(rows: pd.DataFrame, seconds: str) -> pd.DataFrame:
    logs = rows[[*SOLVE, "disturbed"]].join(logarithms(rows[[seconds]])).dropna()
    return undisturbed(logs, SOLVE).groupby(SOLVE)[seconds].agg(["mean", "sem", "size"])


def differences(before: dict[str, Any], after: dict[str, Any]) -> pd.DataFrame:
    """Where two run.json files differ: `kind` is machine, software, execution, code or settings.

    An experiment or a method that only one run has is no difference here: `compare` lists its rows.
    """
    old, new = _facts(before), _facts(after)
    changed = [
        (kind, f"{owner} {name}".strip(), old[kind, owner].get(name), new[kind, owner].get(name))
        for kind, owner in old
        if (kind, owner) in new
        for name in old[kind, owner] | new[kind, owner]
        if old[kind, owner].get(name) != new[kind, owner].get(name)
    ]
    return pd.DataFrame(changed, columns=["kind", "what", "before", "after"], dtype=object)


def _facts(meta: dict[str, Any]) -> dict[tuple[str, str], dict[str, Any]]:
    facts = {(kind, ""): dict(flattened(values)) for kind, values in meta["provenance"].items()}
    facts["settings", ""] = {"seed": meta["spec"].get("seed")}
    for experiment in meta["spec"].get("experiment", []):
        facts["settings", experiment["name"]] = settings(experiment)
        for method in experiment.get("methods", []):
            facts["settings", f"{experiment['name']} {method['name']}"] = dict(flattened(method))
    return facts


def settings(experiment: dict[str, Any]) -> dict[str, Any]:
    """An experiment's repeats, limits and the like."""
    return {key: value for key, value in experiment.items() if key not in ("name", "problems", "methods")}


def flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves of nested dicts, with dotted names."""
    if not isinstance(value, dict):
        yield path, value
        return
    for key, inner in value.items():
        yield from flattened(inner, f"{path}.{key}" if path else key)
