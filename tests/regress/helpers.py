"""Small git checkouts of the solver, and running the command in them."""

import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

from typer.testing import CliRunner

from study.cli import app

ROOT = Path(__file__).parents[2]
GIT_SETTINGS = (
    *("user.name=test", "user.email=test@example.org", "commit.gpgsign=false"),
    "maintenance.auto=false",  # or git may go on changing .git in the background after a commit
)


def git(folder, *arguments):
    command = ["git", *(word for setting in GIT_SETTINGS for word in ("-c", setting)), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def commit(folder):
    git(folder, "add", "--all")
    git(folder, "commit", "--allow-empty", "-m", "Change")


def checkout(folder):
    shutil.copytree(ROOT / "solver", folder / "solver", ignore=shutil.ignore_patterns("__pycache__"))
    git(folder, "init", "--initial-branch", "main")
    commit(folder)
    return folder


def plant(folder, code):
    """No kernel depends on this file, so nothing is compiled again."""
    with (folder / "solver/__init__.py").open("a", encoding="utf-8") as file:
        file.write(code)


def command(folder, *arguments):
    with chdir(folder):
        return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
