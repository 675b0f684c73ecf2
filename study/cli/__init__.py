"""The `simplex-study` command. Its modules import heavy libraries inside each command, to keep --help fast."""

import sys

import typer

from study.cli import problems, report, run, solve
from study.errors import StudyError

app = typer.Typer(
    help="Computational studies of the revised simplex method.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in (run, report, solve, problems):
    app.add_typer(commands.app)


def main() -> None:
    try:
        app(prog_name="simplex-study")
    except StudyError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
