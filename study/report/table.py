"""A table for people: chosen columns of a DataFrame as text, with headings, units and sensible digits."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal

import pandas as pd

from study.analysis import wording
from study.analysis.solves import labels

Record = dict[Any, Any]


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Callable[[Record], str]
    kind: Literal["number", "name", "prose"] = "number"  # prose is wrapped
    group: str = ""

    @property
    def full_heading(self) -> str:
        return f"{self.group}: {self.heading}" if self.group else self.heading


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    data: pd.DataFrame  # all its columns go to the CSV file
    columns: list[Column]
    cells: list[list[str]]

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of headings with their spans, if there is one."""
        spans = [(name, len(list(run))) for name, run in groupby(column.group for column in self.columns)]
        return spans if any(name for name, _ in spans) else []


def tabulate(
    title: str, note: str, data: pd.DataFrame, columns: Iterable[Column], shown: pd.DataFrame | None = None
) -> Table:
    """Columns without any entry are left out. `shown` is the data in another shape, if people need one."""
    records = (data if shown is None else shown).to_dict("records")
    filled = [(column, [wording.plain(column.cell(record)) for record in records]) for column in columns]
    filled = [(column, cells) for column, cells in filled if any(cells)]
    rows = [list(row) for row in zip(*(cells for _, cells in filled), strict=True)]
    return Table(title, note, data, [column for column, _ in filled], rows)


def by_problem(title: str, note: str, data: pd.DataFrame, columns: list[Column]) -> Table:
    """A table whose first column names the problem."""
    shown = data.assign(problem=labels(data))
    return tabulate(title, note, data, [name("problem", "Problem"), *columns], shown)


def number(key: str, heading: str, show: Callable[[Any], str] = wording.ratio) -> Column:
    return Column(heading, lambda record: "" if pd.isna(record.get(key)) else show(record[key]))


def count(key: str, heading: str) -> Column:
    return number(key, heading, lambda value: f"{int(value):,}")


def time(key: str, heading: str = "") -> Column:
    return number(key, f"{heading} (ms)" if heading else "ms", wording.milliseconds)


def share(key: str, heading: str) -> Column:
    return number(key, f"{heading} (%)", lambda value: f"{wording.steady(100 * value):.1f}")


def name(key: str, heading: str, show: Callable[[Any], str] = str) -> Column:
    return replace(number(key, heading, show), kind="name")


def prose(key: str, heading: str) -> Column:
    return replace(name(key, heading), kind="prose")


def outcome(key: str, heading: str = "status") -> Column:
    return name(key, heading, lambda status: "WRONG" if status == "wrong" else status.replace("_", " "))


def interval(
    prefix: str = "", heading: str = "95 % interval", show: Callable[[float], str] = wording.ratio
) -> Column:
    def cell(record: Record) -> str:
        low, high = record.get(f"{prefix}low"), record.get(f"{prefix}high")
        return "" if low is None or high is None or pd.isna(low) else f"{show(low)} to {show(high)}"

    return Column(heading, cell)


def under(group: str, *columns: Column) -> list[Column]:
    return [replace(column, group=wording.plain(group)) for column in columns]
