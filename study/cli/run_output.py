"""What the `run` command prints: the plan, the progress and the outcome."""

import logging
import threading
from collections import Counter, defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from study.cli.common import note, printable, say
from study.run.observer import Observer
from study.run.peers import peer
from study.run.plan import SUCCESSES, VERDICTS, Task
from study.spec import PEERS, Experiment, Method, Study

if TYPE_CHECKING:
    from study.run.store import StoredRun

_FAULTS = ("WRONG", "UNPROVEN", "crashed", "error", "missing", "unreadable")  # these make the exit code 1
_LINES_PER_KIND = 10
_NAMES_PER_LINE = 6


def print_plan(study: Study, folder: Path) -> None:
    say(f"Study: {study.file}")
    if study.description:
        say(study.description)
    for experiment in study.experiments:
        say()
        say(f"{experiment.name}: {_describe_settings(experiment)}")
        if experiment.methods:
            say(
                f"  methods ({len(experiment.methods)}): {', '.join(map(_describe_method, experiment.methods))}"
            )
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

    def planned(self, tasks: list[Task], kept_rows: int) -> None:
        self._total = len(tasks)
        self._progress.update(self._bar, total=len(tasks))
        if kept_rows:
            self.note(f"Continuing {self._folder}. Rows kept: {kept_rows}. Problems left: {len(tasks)}.")

    def fetching(self, task: Task) -> None:
        self._progress.update(self._bar, description=printable(f"finding {task.source.ref.name}"))

    def fetched(self) -> None:
        self._progress.update(self._bar, description="starting the workers")

    def started(self, task: Task) -> None:
        self._progress.update(self._bar, description=printable(f"{task.experiment}: {task.source.ref.name}"))

    def finished(self, task: Task) -> None:
        with self._printing:
            self._done += 1
            self._progress.update(self._bar, completed=self._done)
            if self._progress.disable:
                note(f"[{self._done}/{self._total}] {task.experiment}: {task.source.ref.name}")


def print_outcome(run: "StoredRun") -> bool:
    """Count the rows and list those without a proven answer. True unless one is a fault."""
    unverified = run.rows[~run.rows["verified"]]
    not_generated = run.generation[~run.generation["status"].isin(SUCCESSES)].assign(
        method="generating", wrong=False
    )
    cases: dict[str, dict[str, dict[str, list[str]]]] = defaultdict(
        lambda: defaultdict(lambda: defaultdict(list))
    )
    counts = Counter(
        {"verified": len(run.rows) - len(unverified), "generated": len(run.generation) - len(not_generated)}
    )
    for frame in (unverified, not_generated):
        for problem, method, status, reason, wrong in frame[
            ["problem", "method", "status", "reason", "wrong"]
        ].to_numpy():
            kind = "WRONG" if wrong else "UNPROVEN" if status in VERDICTS else status
            counts[kind] += 1
            cases[kind][reason][problem].append(method)
    say(
        f"{counts.total()} measurements: {', '.join(f'{count} {kind}' for kind, count in counts.items() if count)}"
    )
    if disturbed := int(run.rows["disturbed"].sum()):
        say(f"{disturbed} were disturbed: wall and CPU time differ, as on a busy machine.")
    for kind in sorted(cases, key=lambda kind: kind in _FAULTS):
        show = note if kind in _FAULTS else say
        for reason, by_problem in list(cases[kind].items())[:_LINES_PER_KIND]:
            methods = list(dict.fromkeys(method for names in by_problem.values() for method in names))
            show(f"{kind}: {_some(methods)} on {_some(list(by_problem))}: {reason}")
        if len(cases[kind]) > _LINES_PER_KIND:
            show(f"{kind}: and {len(cases[kind]) - _LINES_PER_KIND} more reasons, which the report lists")
    return not any(kind in cases for kind in _FAULTS)


def _some(names: list[str]) -> str:
    rest = len(names) - _NAMES_PER_LINE
    return ", ".join(names[:_NAMES_PER_LINE]) + (f" and {rest} more" if rest > 0 else "")
