"""Options that several commands share, and printing that keeps users' text as text.

def command(cache: Cache = DEFAULT_CACHE, offline: Offline = False, mirror: Mirror = None,
            read_limit: ReadLimit = None):
    sources = make_sources(cache, offline, mirror, read_limit)
"""

import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from study.errors import StudyError

if TYPE_CHECKING:
    from solver import ReadLimits
    from study.problems import Sources

DEFAULT_CACHE = Path("netlib_cache")

Cache = Annotated[Path, typer.Option("--cache", metavar="DIR", help="Where Netlib's problems are kept.")]
Offline = Annotated[bool, typer.Option("--offline", help="Never use the network.")]
Mirror = Annotated[
    str | None,
    typer.Option(
        "--mirror",
        metavar="URL_OR_DIR",
        envvar="SIMPLEX_STUDY_MIRROR",
        help="Take Netlib's problems from here, and contact nothing else.",
    ),
]
InputFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="FORMAT",
        help="Read the file as mps, fixed-mps, free-mps, packed, lp or csc, whatever it looks like.",
    ),
]
ReadLimit = Annotated[
    list[str] | None,
    typer.Option("--read-limit", metavar="NAME=VALUE", help="Change a limit on the files read. Repeatable."),
]


def make_sources(
    cache: Path,
    offline: bool,
    mirror: str | None,
    read_limit: list[str] | None = None,
    format: str | None = None,
) -> "Sources":
    from study.problems import Sources

    return Sources(cache.expanduser(), offline, mirror or None, _read_limits(read_limit), format)


def _read_limits(settings: list[str] | None) -> "ReadLimits | None":
    if not settings:
        return None
    from solver import ReadLimits
    from study.problems.generators.parameters import parse_settings

    known = [field.name for field in fields(ReadLimits)]
    values = parse_settings(settings)
    for name, value in values.items():
        if name not in known:
            raise StudyError(f"unknown read limit {name!r}. The limits are {', '.join(known)}.")
        if type(value) not in (int, float) or not 1 <= value < 2**63:
            raise StudyError(f"the read limit {name} must be a positive number, not {value!r}")
    return ReadLimits(**{name: int(value) for name, value in values.items()})


def printable(text: object) -> str:
    """One line in which control characters show as escapes, so that they cannot drive the terminal.

    Rich reads markup in strings: give it `rich.text.Text(printable(name))`.
    """
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))


def say(text: object = "") -> None:
    """A line of results, on standard output."""
    print(printable(text), flush=True)


def note(text: object) -> None:
    """A line about the work, on standard error."""
    print(printable(text), file=sys.stderr, flush=True)
