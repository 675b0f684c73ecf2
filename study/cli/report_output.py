"""What `speedup` and `compare` print: the problems first, so that the summary stays on the screen."""

from study.analysis import compare, compare_summary, speedup_summary, speedups
from study.analysis.comparison import differences
from study.analysis.findings import cautions, speedup_findings
from study.analysis.solves import in_study_order
from study.analysis.speedup import MEASURES, main_methods
from study.analysis.wording import counted
from study.cli.common import note, say
from study.errors import StudyError
from study.report.formats import as_lines
from study.report.summary_tables import SUMMARY_COLUMNS
from study.report.table import Table, by_problem, name, number, tabulate
from study.report.thesis_tables import PAIR_NOTE, pair_columns
from study.run.store import StoredRun

_DIFFERENCES = {
    "machine": "Warning: the machines differ, so the times may differ for that reason alone",
    "software": "Warning: the software differs",
    "execution": "Warning: the runs were carried out differently",
    "settings": "Warning: the settings differ",
    "code": "The code differs",
}
_MEANS = [number("arithmetic_mean", "Arithmetic")]


def print_speedup(run: StoredRun, baseline: str | None, candidate: str | None) -> None:
    rows = in_study_order(run).rows
    baseline, candidate = _chosen_pair(run, baseline, candidate)
    pairs, summary = speedups(rows, baseline, candidate), speedup_summary(rows, baseline, candidate)
    if pairs.empty:
        raise StudyError(f"no problem of the run was given to both {baseline!r} and {candidate!r}")
    title = f"Speed-up of {candidate} over {baseline}, for {MEASURES[summary['measure'].iloc[0]]}"
    _print(
        by_problem(
            title, PAIR_NOTE, pairs, [*pair_columns(baseline, candidate), name("left_out", "Left out")]
        )
    )
    _print(
        tabulate(
            "Geometric means", "", summary, [name("experiment", "Experiment"), *SUMMARY_COLUMNS, *_MEANS]
        )
    )
    for line in (*speedup_findings(summary, baseline, candidate), *cautions(run)):
        say(line)


def _chosen_pair(run: StoredRun, baseline: str | None, candidate: str | None) -> tuple[str, str]:
    """What is not named is taken from the run's main methods."""
    main = main_methods(in_study_order(run).rows)
    if baseline is None:
        baseline = next((method for method in main if method != candidate), None)
    if candidate is None:
        candidate = next((method for method in reversed(main) if method != baseline), None)
    if baseline is None or candidate is None:
        raise StudyError(
            f"a speed-up needs two methods, and the run has {f'only {main[0]!r}' if main else 'none'}"
        )
    return baseline, candidate


def print_comparison(before: StoredRun, after: StoredRun) -> None:
    old, new = in_study_order(before).rows, in_study_order(after).rows
    pairs = compare(old, new)
    names = [before.name, after.name]
    if before.name == after.name:
        names = [f"{before.name} (before)", f"{after.name} (after)"]
    alone = (pairs[["baseline_outcome", "candidate_outcome"]] == "not measured").any(axis=1)
    if alone.all():
        raise StudyError(f"{names[0]} and {names[1]} have no problem and method in common")
    columns = [name("method", "Method"), *pair_columns("before", "after"), name("left_out", "Left out")]
    title = f"Speed-up from {names[0]} to {names[1]}, for the whole solve"
    _print(by_problem(title, PAIR_NOTE, pairs[~alone], columns))
    caveat = (
        "The noise is that within each run. It does not cover a change in the machine's state between them."
    )
    columns = [name("method", "Method"), *SUMMARY_COLUMNS, *_MEANS]
    summary = compare_summary(old, new)
    _print(
        tabulate("Geometric means", caveat, summary[summary["method"].isin(pairs[~alone]["method"])], columns)
    )
    for run, called, other in zip((before, after), names, ("candidate", "baseline"), strict=True):
        if len(own := pairs[pairs[f"{other}_outcome"] == "not measured"]):
            methods = ", ".join(own["method"].unique())
            say(f"{called}: Only this run has {counted(len(own), 'solve')}, by {methods}.")
        for line in cautions(run):
            say(f"{called}: {line}")
    for kind, changed in differences(before.meta, after.meta).groupby("kind", sort=False):
        changes = (
            f"{what} was {was}, is {now}" for _, what, was, now in changed.fillna("not set").to_numpy()
        )
        note(f"{_DIFFERENCES.get(str(kind), f'Warning: {kind} differs')}: {'; '.join(changes)}.")


def _print(table: Table) -> None:
    for line in (table.title, *as_lines(table), *filter(None, [table.note]), ""):
        say(line)
