"""What the `run` command prints: the plan, the progress and the outcome."""

import logging
import threading
from itertools import islice
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from study.cli.common import note, printable, say
from study.run.observer import Observer
from study.run.peers import peer
from study.run.plan import VERDICTS, Task
from study.run.store import StoredRun
from study.spec import PEERS, Experiment, Method, Study

_FAULTS = ("WRONG", "UNPROVEN", "crashed", "error", "missing", "unreadable")  # these make the exit code 1
_LINES_PER_KIND = 10
_NAMES_PER_LINE = 6
_FEW_TASKS = 5


def print_plan(study: Study, folder: Path) -> None:
    say(f"Study: {study.file}")
    if study.description:
        say(study.description)
    for experiment in study.experiments:
        say()
        say(f"{experiment.name}: {_describe_settings(experiment)}")
        if experiment.methods:
            methods = [_describe_method(method) for method in experiment.methods]
            say(f"  methods ({len(methods)}): {', '.join(methods)}")
        say(f"  problems ({len(experiment.problems)}): {', '.join(ref.name for ref in experiment.problems)}")
    most = sum(
        len(each.problems) * (len(each.methods) or 1) * each.settings.repeats for each in study.experiments
    )
    say()
    say(f"At most {most} measurements, with seed {study.seed}, into {folder}")


def _describe_settings(experiment: Experiment) -> str:
    settings = experiment.settings
    parts = [f"repeats {settings.repeats}"]
    parts.append(
        f"time limit {settings.time_limit:g} s" if settings.solve else "generated and written, not solved"
    )
    if settings.budget:
        parts.append(f"no repeat after {settings.budget:g} s")
    if settings.memory_limit_mb:
        parts.append(f"memory limit {settings.memory_limit_mb:g} MB")
    return ", ".join(parts)


def _describe_method(method: Method) -> str:
    remarks = [str(method.plugin)] if method.plugin else []
    if method.max_rows:
        remarks.append(f"up to {method.max_rows} rows")
    if method.base in PEERS and peer(method.base).version() is None:
        remarks.append("not installed")
    return method.name + (f" ({'; '.join(remarks)})" if remarks else "")


class Display(Observer, logging.Handler):
    """A progress bar on a terminal, and a line per problem in a log. A context manager."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        console = Console(stderr=True)
        columns = (
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
        )
        # Drawing takes processor time from the measurements, so it is rare.
        self._progress = Progress(
            *columns,
            console=console,
            transient=True,
            refresh_per_second=2,
            disable=not console.is_interactive,
        )
        self._bar = self._progress.add_task("", total=None)
        self._folder, self._said, self._printing = folder, set[str](), threading.Lock()
        self._done = self._total = 0
        self._missing: list[str] = []

    def __enter__(self) -> "Display":
        logging.getLogger("solver").addHandler(self)
        if not self._progress.disable:
            self._progress.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._progress.disable:
            self._progress.stop()
        logging.getLogger("solver").removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        self.note(record.getMessage())

    def note(self, text: str) -> None:
        with self._printing:
            if text not in self._said:
                self._said.add(text)
                note(text)

    def fetching(self, task: Task) -> None:
        self._progress.update(self._bar, description=printable(f"finding {task.source.ref.name}"))

    def missing(self, reason: str) -> None:
        self._missing.append(reason)

    def planned(self, tasks: list[Task], kept_rows: int) -> None:
        self._total = len(tasks)
        self._progress.update(self._bar, total=len(tasks), description="starting the workers")
        if kept_rows and tasks:
            self.note(f"Continuing {self._folder}. Rows kept: {kept_rows}. Problems left: {len(tasks)}.")
        elif kept_rows and not self._missing:
            self.note(f"{self._folder} is complete, so nothing is measured. Use --name for a new run.")
        if self._missing and len(tasks) > _FEW_TASKS:  # else the outcome says it soon enough
            self.note(f"Going on without {len(self._missing)} of the problems: {self._missing[0]}")

    def started(self, task: Task) -> None:
        self._progress.update(self._bar, description=printable(f"{task.experiment}: {task.source.ref.name}"))

    def finished(self, task: Task) -> None:
        with self._printing:
            self._done += 1
            self._progress.update(self._bar, completed=self._done)
            if self._progress.disable:
                note(f"[{self._done}/{self._total}] {task.experiment}: {task.source.ref.name}")


def print_outcome(run: StoredRun) -> bool:
    """Count the rows and list those without a proven answer. True unless one is a fault."""
    failures = _failures(run)
    counts = {
        "verified": run.rows["verified"].sum(),
        "generated": (run.generation["status"] == "generated").sum(),
        **failures["kind"].value_counts(sort=False).to_dict(),
    }
    tally = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
    say(f"{sum(counts.values())} measurements: {tally}")
    if disturbed := run.rows["disturbed"].sum():
        say(f"{disturbed} disturbed: wall time exceeds CPU time, as on a busy machine.")
    kinds = sorted(failures["kind"].unique(), key=lambda kind: kind in _FAULTS)
    for kind in kinds:
        show = note if kind in _FAULTS else say
        by_reason = failures[failures["kind"] == kind].groupby("reason", sort=False)
        for reason, cases in islice(by_reason, _LINES_PER_KIND):
            show(f"{kind}: {_some(cases['method'])} on {_some(cases['problem'])}: {reason}")
        if by_reason.ngroups > _LINES_PER_KIND:
            show(f"{kind}: and {by_reason.ngroups - _LINES_PER_KIND} more reasons, which the report lists")
    return not any(kind in _FAULTS for kind in kinds)


def _failures(run: StoredRun) -> pd.DataFrame:
    solves = run.rows[~run.rows["verified"]]
    kinds = solves["status"].mask(solves["status"].isin(VERDICTS), "UNPROVEN").mask(solves["wrong"], "WRONG")
    generation = run.generation[run.generation["status"] != "generated"]
    frames = solves.assign(kind=kinds), generation.assign(kind=generation["status"], method="generating")
    return pd.concat([frame[["kind", "problem", "method", "reason"]] for frame in frames])


def _some(column: pd.Series) -> str:
    names = column.unique()
    rest = len(names) - _NAMES_PER_LINE
    return ", ".join(names[:_NAMES_PER_LINE]) + (f" and {rest} more" if rest > 0 else "")
