"""The `simplex-study` command. Its modules import heavy libraries inside commands, to keep --help fast."""

import atexit
import gc
import io
import os
import re
import sys
import warnings
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from study.cli import problems, regress, report, run, solve
from study.cli.common import note
from study.errors import StudyError

# As a shell reports a program that SIGINT or SIGPIPE ended. Exit code 1 would claim a wrong answer.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


class _Commands(TyperGroup):
    """Turns what a command can be expected to raise into a message and an exit code."""

    def invoke(self, ctx: Any) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()  # so that a closed pipe or a full disk shows here, not at exit
        except StudyError as error:
            _fail(str(error), error.exit_code)
        except KeyboardInterrupt:
            note("Interrupted.")
            sys.exit(_INTERRUPTED)
        except BrokenPipeError:
            _discard(sys.stdout, sys.stderr)
            sys.exit(_BROKEN_PIPE)
        except OSError as error:
            _discard(sys.stdout)
            _fail(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
        except MemoryError:
            _fail("out of memory")
        except Exception as error:
            from solver import ReadError

            if not isinstance(error, ReadError):
                raise
            limit = re.search(r"raise the limit (\w+)", str(error))
            _fail(f"{error}\nTo raise it, add --read-limit {limit[1]}=VALUE." if limit else str(error))


def _fail(message: str, exit_code: int = StudyError.exit_code) -> NoReturn:
    for line in f"Error: {message}".split("\n"):
        note(line)
    sys.exit(exit_code)


def _discard(*streams: Any) -> None:
    """Python flushes its streams again at exit, and would complain again."""
    for stream in streams:
        if stream in (sys.__stdout__, sys.__stderr__):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


app = typer.Typer(
    cls=_Commands,
    help="Computational studies of the revised simplex method.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (run, report, regress, solve, problems):
    app.add_typer(commands.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        from study.version import version

        print(f"simplex-study {version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    pass


def main() -> None:
    # Importing Numba and SciPy makes many objects and little garbage. Searching them again and again,
    # and once more at exit, would take a third of a small solve's time.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal lacks letters for
    warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
    app(prog_name="simplex-study")
