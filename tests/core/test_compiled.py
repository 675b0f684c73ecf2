"""The cache and the clock, seen from fresh processes on a copy of the compile layer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import solver

CALLEE = "from solver.compiled.kernel import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = """from solver.compiled.kernel import kernel
from solver.callee import inner
@kernel
def outer():
    return inner()
"""
SCRIPT = """from solver.compiled.clock import now, working_time
from solver.caller import outer
wall, work = now(), working_time()
print(outer(), (working_time() - work) / (now() - wall))
"""


@pytest.fixture
def run(tmp_path):
    shutil.copytree(Path(solver.__file__).parent / "compiled", tmp_path / "solver/compiled")
    (tmp_path / "solver/__init__.py").touch()
    (tmp_path / "solver/caller.py").write_text(CALLER)

    def run(constant, cache="cache"):
        (tmp_path / "solver/callee.py").write_text(CALLEE.format(constant))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache), "NUMBA_DISABLE_JIT": "0"}
        command = [sys.executable, "-B", "-c", SCRIPT]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        value, timed_share = done.stdout.split()
        return int(value), done.stderr.count("Compiling"), float(timed_share)

    return run


def test_kernels_are_cached_until_a_callee_changes_and_compiling_is_not_timed(run):
    value, announcements, timed_share = run(1)
    assert (value, announcements) == (1, 1)
    assert timed_share < 0.9
    assert run(1)[:2] == (1, 0)
    assert run(2)[:2] == (2, 1)


def test_kernels_run_where_no_cache_can_be_written(run):
    assert run(3, cache="solver/caller.py/below_a_file")[:2] == (3, 1)
