"""list, generate and convert, and what every command does on a failure."""

import gzip
import json
import os
import signal
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import pytest

import solver
from study.problems import Sources, load, resolve
from tests.problems.helpers import ROOT, STEEL, STEEL_MPS, finish, invoke, start

HOSTILE = "[red]=1+1<img src=x>_&%\x1b[2J"


def test_list_shows_a_line_per_problem():
    header, *lines = invoke("list").stdout.splitlines()
    assert header.split()[:5] == ["set", "name", "rows", "cols", "nonzeros"]
    assert len(lines) == 143
    assert ["optimal", "afiro", "27", "32", "83", "optimal", "-464.75314286", "solved"] in [
        line.split() for line in lines
    ]


def test_list_says_what_is_cached(netlib, records):
    netlib.replies["/lp/data/steel"] = [STEEL_MPS]
    invoke("fetch", "--cache", "here")
    assert [row["cached"] for row in json.loads(invoke("list", "--json", "--cache", "here").stdout)] == [True]
    assert [row["cached"] for row in json.loads(invoke("list", "--json").stdout)] == [False]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such file names")
def test_a_hostile_name_stays_text():
    Path(f"{HOSTILE}.mps").write_text("nonsense")
    for result in (invoke("list", "*.mps"), invoke("convert", "*.mps", "out.lp")):
        assert r"[red]=1+1<img src=x>_&%\x1b[2J" in result.output
        assert "\x1b" not in result.output


@pytest.mark.parametrize(
    "words", ["random rows=20 cols=30 density=0.1 seed=3", "slp10_20x30_seed=3", "slp10_20x30 seed=3e0"]
)
def test_generate_writes_the_named_problem(words):
    assert invoke("generate", *words.split()).exit_code == 0
    expected = load(resolve(["slp10_20x30_seed=3"])[0], Sources())
    assert solver.read("slp10_20x30_seed=3.mps").fingerprint() == expected.fingerprint()


@pytest.mark.parametrize(
    ("output", "opening"), [("out.lp", b"Minimize"), ("é b.csc", b"PROGRAM NAME"), ("OUT.MPS", b"ROWS")]
)
def test_convert_keeps_the_model(steel_file, output, opening):
    assert invoke("convert", steel_file, output).exit_code == 0
    assert opening.lower() in Path(output).read_bytes().lower()
    assert solver.read(output).fingerprint() == STEEL.fingerprint()


def test_flags_force_the_formats(steel_file):
    assert invoke("convert", steel_file, "model", "--to", "lp", "--format", "free-mps").exit_code == 0
    assert solver.read("model", format="lp").fingerprint() == STEEL.fingerprint()
    assert invoke("convert", steel_file, "out.lp", "--format", "fixed-mps").exit_code == 2


@pytest.mark.parametrize("limit", ["max_bytes", "max-line"])
def test_read_limits_can_be_changed(limit):
    Path("steel.gz").write_bytes(gzip.compress(STEEL_MPS))
    refused = invoke("convert", "steel.gz", "out.lp", "--read-limit", f"{limit}=20")
    assert refused.exit_code == 2
    assert f"--read-limit {limit.replace('-', '_')}=" in refused.stderr
    assert invoke("convert", "steel.gz", "out.lp", "--read-limit", f"{limit}=4e9").exit_code == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("convert steel.mps ./steel.mps", "is the input file"),
        ("convert steel.mps out.xlsx", "extension"),
        ("convert steel.mps out.lp --to packed", "'packed'"),
        ("convert steel.mps nowhere/out.lp", "no folder nowhere"),
        ("convert steel.mps .", "is a folder"),
        ("convert steel.mps out.lp --format xml", "unknown format 'xml'"),
        ("convert steel.mps out.lp --read-limit bytes=5", "The limits are max_bytes"),
        ("convert steel.mps out.lp --read-limit max_bytes=lots", "positive number"),
        ("convert steel.mps out.lp --read-limit max_bytes", "NAME=VALUE"),
        ("convert broken.mps out.lp", "broken.mps, line 8"),
        ("convert kennington out.lp", "selects 16 problems"),
        ("generate random rows=5", "needs cols"),
        ("generate random rows=9000000 cols=9000000", "GB of memory"),
        ("generate dlp_1x200000 entries=-1e9..-1e9 center=1e6", "make center or entries smaller"),
        ("solve dlp_2x2_seed=1.mps", "no problem, set or file is called"),
        ("solve steel.mps --option big_m=1" + "0" * 400, "too large"),
        ("generate dlp_2x2 -o " + "x" * 300 + ".mps", "too long"),
        ("presolve steel.mps --to lp", "--output, which is missing"),
        ("solve broken.mps", "broken.mps, line 8"),
        ("solve steel.mps --method rankone", "Did you mean 'rank-one'"),
        ("solve steel.mps --option pricing=devx", "Did you mean 'devex'"),
        ("solve steel.mps --option presolve=empty_row", "Did you mean 'empty_rows'"),
        ("solve steel.mps --option method=eta", "--method"),
        ("solve steel.mps --option time_limit=5", "--time-limit"),
        ("solve steel.mps --option problem=5", "unknown option 'problem'"),
        ("solve steel.mps --time-limit nan", "positive number"),
        ("solve steel.mps --solution out.txt", ".csv or .json"),
        ("solve steel.mps --solution nowhere/out.csv", "no folder nowhere"),
        ("fetch steel.mps", "not a Netlib problem"),
        ("fetch afiro --offline --cache steel.mps", "not a folder"),
        ("list afirro", "Did you mean 'afiro'"),
    ],
    ids=lambda text: text[:50],
)
def test_bad_input_gets_one_line_and_exit_2(steel_file, command, cause):
    Path("broken.mps").write_bytes(STEEL_MPS.replace(b"-5000", b"-5,000"))
    result = invoke(*command.split())
    assert result.exit_code == 2
    (line,) = result.stderr.splitlines()
    assert line.startswith("Error: ")
    assert cause in line
    assert sorted(path.name for path in Path().iterdir()) == ["broken.mps", "steel.mps"]
    assert steel_file.read_bytes() == STEEL_MPS


def test_a_warning_is_one_plain_line():
    Path("integer.mps").write_bytes(STEEL_MPS.replace(b"ENDATA", b"BOUNDS\n BV set bands\nENDATA"))
    code, _, err = finish(start("convert", "integer.mps", "out.lp"))
    (warning,) = [line for line in err.splitlines() if not line.startswith(("Wrote", "Compiling"))]
    assert code == 0
    assert warning.startswith("Warning: ")
    assert "relaxation" in warning


@pytest.mark.skipif(os.name == "nt", reason="needs /dev/stdout")
def test_a_log_behind_dev_stdout_is_not_replaced():
    Path("log").write_text("earlier\n")
    with Path("log").open("a") as log:
        code, _, err = finish(start("generate", "dlp_2x2", "-o", "/dev/stdout", "--to", "lp", stdout=log))
    assert (code, Path("log").read_text()) == (2, "earlier\n")
    assert "redirected" in err


def test_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert invoke("--version").stdout == f"simplex-study {project['version']}\n"


@pytest.mark.parametrize(("command", "exit_code"), [("--help", 0), ("solve --help", 0), ("solve --typo", 2)])
def test_help_and_usage_errors_load_no_heavy_library(command, exit_code):
    code, out, err = finish(start(*command.split(), python=["-X", "importtime"]))
    loaded = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert code == exit_code
    assert "Usage: simplex-study" in out + err
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pandas", "requests", "matplotlib", "rich"}


def into_closed_pipe(stream, command):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*command.split(), **{stream: writing})
    os.close(writing)
    return finish(process)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes")
@pytest.mark.parametrize("command", ["list", "list afiro --json", "--help"])
def test_a_closed_pipe_ends_quietly(command):
    assert into_closed_pipe("stdout", command) == (141, None, "")


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes")
@pytest.mark.parametrize(("command", "exit_code"), [("solve --typo", 141), ("list afirro", 2)])
def test_an_error_that_nobody_reads_is_not_taken_for_a_wrong_answer(command, exit_code):
    assert into_closed_pipe("stderr", command) == (exit_code, "", None)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX descriptors")
def test_a_command_works_without_standard_streams(steel_file):
    Path("out.lp").write_text("earlier")
    process = start("convert", steel_file, "out.lp", preexec_fn=lambda: os.closerange(0, 3))
    assert finish(process)[0] == 0
    assert solver.read("out.lp").fingerprint() == STEEL.fingerprint()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["list afiro --json", "--help"])
def test_a_full_disk_is_one_line(command):
    with Path("/dev/full").open("w") as full:
        assert finish(start(*command.split(), stdout=full)) == (
            2,
            None,
            "Error: No space left on device\n",
        )


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_gives_no_traceback(serve):
    mirror, asked = serve(), threading.Event()
    mirror.replies["/optimal/afiro.mps.gz"] = [lambda _: (asked.set(), mirror.closing.wait(60))]
    # A test run in the background ignores SIGINT, and its children would too.
    process = start(
        "fetch",
        "afiro",
        env={"SIMPLEX_STUDY_MIRROR": mirror.url},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    asked.wait(300)
    process.send_signal(signal.SIGINT)
    assert finish(process) == (130, "", "Interrupted.\n")


CTRL_C_IN_A_CALLBACK = """
import ctypes, signal
from study.cli import app, main

@app.command()
def compiling():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
    print("went on")

main()
"""


def test_ctrl_c_is_not_lost_in_a_callback_like_those_of_llvm():
    command = [sys.executable, "-c", CTRL_C_IN_A_CALLBACK, "compiling"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "Interrupted.\n")


@pytest.mark.parametrize("folder", ["netlib_cache", "mirror"])
def test_a_netlib_problems_own_file_is_not_overwritten(records, folder):
    (file := Path(folder, "optimal/steel.mps.gz")).parent.mkdir(parents=True)
    file.write_bytes(content := gzip.compress(STEEL_MPS))
    result = invoke("presolve", "steel", "--mirror", "mirror", "-o", file)
    assert (result.exit_code, file.read_bytes()) == (2, content)
    assert "is the input file" in result.stderr


def test_commas_separate_selectors_unless_they_are_in_a_files_name():
    Path("a,b.mps").touch()
    rows = json.loads(invoke("list", "--json", "afiro,sc50a,", "a,b.mps").stdout)
    assert [row["name"] for row in rows] == ["afiro", "sc50a", "a,b"]


@pytest.mark.skipif(os.name == "nt", reason="Windows guesses any user's home")
def test_a_tilde_that_names_no_user_is_part_of_the_name(records):
    Path("~no-one/lp/data").mkdir(parents=True)
    Path("~no-one/lp/data/steel").write_bytes(STEEL_MPS)
    assert invoke("fetch", "--mirror", "~no-one", "--cache", "~no-one/cache").exit_code == 0
    assert json.loads(invoke("list", "--json", "--cache", "~no-one/cache").stdout)[0]["cached"]
