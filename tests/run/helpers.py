"""Running the command as a user does, and watching its processes."""

import gc
import json
import os
import subprocess
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import psutil

from study.cli import main

ROOT = Path(__file__).parents[2]
FIXTURES = Path(__file__).parent / "fixtures"
PLUGINS = FIXTURES / "plugins.py"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
PATIENCE = 600  # seconds; enough to compile on a slow machine


@dataclass
class Outcome:
    code: int
    text: str


def run(folder, *arguments, report=False):
    """`simplex-study run` in this process. Its workers are real."""
    printed = StringIO()
    command = ["simplex-study", "run", *map(str, arguments), *([] if report else ["--no-report"])]
    thresholds = gc.get_threshold()
    with chdir(folder), patch("sys.argv", command), redirect_stdout(printed), redirect_stderr(printed):
        try:
            main()
        except SystemExit as stop:
            return Outcome(stop.code, printed.getvalue())
        finally:
            gc.set_threshold(*thresholds)  # the command sets them for the whole process
    raise AssertionError("the command did not exit")


def start(folder, *arguments, **options):
    """`simplex-study run` in a process of its own."""
    command = [sys.executable, "-m", "study", "run", *arguments, "--no-report"]
    return subprocess.Popen(
        command, cwd=folder, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True, **options
    )


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def wait_for(process, condition):
    """Fail at once, with its message, if the process ends first."""
    wait_until(lambda: condition() or process.poll() is not None)
    assert condition(), process.communicate()[1]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def whole_lines(run_folder):
    file = run_folder / "measurements.jsonl"
    return file.read_bytes().split(b"\n")[:-1] if file.exists() else []


def keys(lines):
    return [(row["problem"], row["method"], row["repeat"]) for row in map(json.loads, lines)]


def plugin(name):
    return f"{{ solver = '{PLUGINS}:{name}' }}"


def write_model(path, cost=3):
    """Its optimum is 4 × cost, at x = 4."""
    path.write_text(f"Maximize\n obj: {cost} x + 2 y\nSubject To\n c1: x + y <= 4\n c2: x + 3 y <= 6\nEnd\n")
