"""`regress` on a user's own files and plug-ins, and when it is stopped."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import solver
from study.problems import Sources, load, resolve
from tests.regress.helpers import ROOT, checkout, command, commit, git, plant

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")

OWN_FILE = 'problems = ["model.mps"]\nmethods = ["dual"]\n'
OWN_SOLVER = 'problems = ["staircase_2x3"]\nmethods = [{ name = "mine", solver = "mine.py:solve" }]\n'
MISREADS = """
def read(path, *arguments, _read=read, **options):
    problem = _read(path, *arguments, **options)
    if str(path).endswith("model.mps"):
        problem.c[0] = {}
    return problem
"""
NEEDS_A_LIMIT = """
def read(path, limits=ReadLimits(max_bytes=10), _read=read):
    return _read(path, limits=limits)
"""
PRICES_BY_BLAND = """
def solve(problem, method="auto", *arguments, _solve=solve, **options):
    return _solve(problem, method, *arguments, **{"pricing": "bland"} | options)
"""
GIVES_ONLY_X = """
import neighbour, solver

def solve(problem, time_limit):
    return solver.Result("optimal", x=list(solver.solve(problem).x))
"""
SOLVES_ONLY_ONCE_COMPILED = """
def precompile(*arguments, _precompile=precompile, **options):
    global solve
    solve = compiled_solve
    _precompile(*arguments, **options)

compiled_solve, solve = solve, None
"""
STARTS_A_PROGRAM = """
import os, pathlib, subprocess, sys

def solve(problem, time_limit):
    program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
    pathlib.Path(os.environ["PIDS"]).write_text(f"{os.getpid()} {program.pid}\\n")
    program.wait()
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "file.toml").write_text(OWN_FILE)
    (tmp_path / "solver.toml").write_text(OWN_SOLVER)
    solver.write(load(resolve(["staircase_2x3"])[0], Sources()), tmp_path / "model.mps")
    return checkout(tmp_path)


def answers_only(project, study, *flags):
    return command(project, "regress", study, "--base", "HEAD", "--budget", 1e-9, *flags)


def test_a_reader_that_the_command_itself_runs_on_is_not_trusted(project):
    """As in an editable install, the working tree reads the file as the command does."""
    plant(project, MISREADS.format(123))
    commit(project)
    git(project, "checkout", "HEAD~1", "--", "solver")
    ran = answers_only(project, "file.toml")
    assert ran.exit_code == 1
    assert "the model read is not the one that the base reads" in ran.stdout


def test_a_reader_that_gives_a_malformed_model(project):
    plant(project, MISREADS.format("float('nan')"))
    ran = answers_only(project, "file.toml")
    assert ran.exit_code == 1
    assert "the model read is malformed" in ran.stdout


def test_read_limits_reach_both_sides(project):
    plant(project, NEEDS_A_LIMIT)
    commit(project)
    ran = answers_only(project, "file.toml", "--read-limit", "max_bytes=1e6")
    assert "4 cases" in ran.stdout and "Unclear:" not in ran.stdout
    assert ran.exit_code == 0


def test_an_option_that_the_study_sets_holds_on_both_sides_even_if_it_is_the_default(project):
    default = solver.METHODS["primal"].pricing
    (project / "s.toml").write_text(f"""
        problems = ["staircase_6x12"]
        methods = ["primal", {{ name = "set", base = "primal", pricing = "{default}" }}]
    """)
    plant(project, PRICES_BY_BLAND)
    commit(project)
    git(project, "checkout", "HEAD~1", "--", "solver")
    answers_only(project, "s.toml", "--json", "verdict.json")
    work = json.loads((project / "verdict.json").read_text())["work"]
    assert {each["method"] for each in work} == {"primal", "set"}
    assert {each["method"] for each in work if each["base"] != each["head"]} == {"primal"}


def test_a_missing_problem_is_no_regression(project):
    (project / "model.mps").unlink()
    ran = answers_only(project, "file.toml")
    assert ran.exit_code == 2
    assert "model.mps is not there" in ran.stderr


def test_a_plugin_may_give_only_x_and_import_its_neighbours(project):
    (project / "mine.py").write_text(GIVES_ONLY_X)
    (project / "neighbour.py").touch()
    ran = answers_only(project, "solver.toml")
    assert "4 cases" in ran.stdout and "mine on" not in ran.stdout
    assert ran.exit_code == 0
    assert not list(project.rglob("__pycache__"))


def test_the_solver_is_compiled_before_a_plugin_calls_it(project):
    """Or on a cold cache the side with changed kernels could run out of time, and be blamed."""
    (project / "mine.py").write_text(GIVES_ONLY_X)
    (project / "neighbour.py").touch()
    plant(project, SOLVES_ONLY_ONCE_COMPILED)
    ran = answers_only(project, "solver.toml")
    assert ran.exit_code == 0 and "mine on" not in ran.stdout


def is_alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def wait_until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_stopped_gate_leaves_nothing(project, name):
    number, scratch, pids = getattr(signal, name), project / "scratch", project / "pids"
    scratch.mkdir()
    pids.touch()
    (project / "mine.py").write_text(STARTS_A_PROGRAM)
    gate = subprocess.Popen(
        [sys.executable, "-P", "-m", "study", "regress", "solver.toml", "--base", "HEAD"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(scratch), "PIDS": str(pids)},
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # a background job ignores some
    )
    try:
        wait_until(lambda: pids.read_text().endswith("\n") or gate.poll() is not None, 600)
        gate.send_signal(number)
        assert gate.wait(60) == 128 + number
    finally:
        gate.kill()
    wait_until(lambda: not any(is_alive(int(pid)) for pid in pids.read_text().split()), 30)
    assert not list(scratch.iterdir())
