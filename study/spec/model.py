"""A study with every set, glob and grid spelled out."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import solver
from study.problems import ProblemRef
from study.spec.privacy import portable_path

FORMAT = 1
PEERS = ("highs", "glpk", "clp")


@dataclass(frozen=True)
class Plugin:
    """A function in a user's file. The text is read once, so that an edit cannot change a run half way."""

    path: Path
    function: str
    source: bytes = field(repr=False)

    def __str__(self) -> str:
        return f"{self.path.name}:{self.function}"


@dataclass(frozen=True)
class Method:
    name: str
    base: str | None = None  # one of the solver's methods or a peer; None for a user's whole solver
    options: dict[str, Any] = field(default_factory=dict)  # all of them, if the base is the solver's
    plugin: Plugin | None = None  # with a base an update kernel, and without one a whole solver
    max_rows: int | None = field(default=None, compare=False)
    stated: frozenset[str] = field(default=frozenset(), compare=False)  # the options that the study names

    @property
    def is_ours(self) -> bool:
        return self.base in solver.METHODS

    def to_table(self) -> dict[str, Any]:
        table: dict[str, Any] = {"name": self.name, "base": self.base, "max_rows": self.max_rows}
        if self.plugin:
            role = "kernel" if self.base else "solver"
            table[role] = f"{portable_path(self.plugin.path)}:{self.plugin.function}"
        for name, value in self.options.items():
            table[name] = [list(value)] if isinstance(value, tuple) else value  # a flat list would be a grid
        return _without_nones(table)


@dataclass(frozen=True)
class Settings:
    repeats: int = 3
    time_limit: float = 60.0
    memory_limit_mb: float | None = None
    min_time: float = 0.01  # a shorter solve is timed again
    budget: float | None = None  # seconds per problem and method, after which no further repeat starts
    drift: bool = False
    solve: bool = True


@dataclass(frozen=True)
class Experiment:
    name: str
    problems: tuple[ProblemRef, ...]
    methods: tuple[Method, ...]
    settings: Settings

    def to_table(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "problems": [portable_path(ref.path) if ref.path else str(ref) for ref in self.problems],
            "methods": [method.to_table() for method in self.methods],
            **_without_nones(asdict(self.settings)),
        }


@dataclass(frozen=True)
class Study:
    name: str  # of its run, unless the user gives one
    file: Path
    description: str
    seed: int
    experiments: tuple[Experiment, ...]

    @property
    def methods(self) -> dict[str, Method]:
        return {method.name: method for experiment in self.experiments for method in experiment.methods}

    def to_table(self) -> dict[str, Any]:
        """The contents of a study file that means the same."""
        experiments = [experiment.to_table() for experiment in self.experiments]
        return {
            "format": FORMAT,
            "description": self.description,
            "seed": self.seed,
            "experiment": experiments,
        }


def _without_nones(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
