"""`report`, `speedup` and `compare`, as a user runs them."""

import re
from functools import partial

import pytest

from study.analysis import headline
from study.analysis.comparison import differences
from tests.report.helpers import HOSTILE, command, failure, pairs, peer_row, row, store


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    return partial(command, monkeypatch, capsys)


def test_speedup_prints_each_problem_and_the_answer(cli, tmp_path):
    store(tmp_path / "N", pairs(dict.fromkeys([HOSTILE, "[bold]a\x1b[2J", "c"], 1.25), noise=0))
    code, out, _ = cli("speedup", "N")
    assert code == 0
    assert re.search(re.escape(HOSTILE) + r" +1,250 +1,000 +3 +1\.250", out)
    assert r"[bold]a\x1b[2J" in out
    assert "rank-one is 1.250 times as fast as eta over the whole simplex." in out
    assert "eta is slower: rank-one is 1.250 times as fast" in cli("speedup", "N", "--candidate", "eta")[1]


def test_speedup_compares_with_a_peer_over_the_whole_solve(cli, tmp_path):
    store(
        tmp_path / "N",
        pairs(dict.fromkeys("abc", 2), noise=0) + [peer_row(name, "highs", 2.5) for name in "abc"],
    )
    out = cli("speedup", "N", "--baseline", "highs")[1]
    assert "rank-one is 2.000 times as fast as highs over the whole solve." in out


def test_compare_gives_ratios_and_warns_of_other_machines_and_settings(cli, tmp_path):
    store(tmp_path / "A", pairs(dict.fromkeys("abcd", 3), noise=0))
    after = [
        *pairs(dict.fromkeys("ab", 1.5), noise=0),
        failure("c", "eta"),
        row("d", "eta", 1, fingerprint="new"),
    ]
    store(tmp_path / "B", after, cpu="Other CPU", repeats=5)
    code, out, err = cli("compare", "A", "B")
    assert code == 0
    assert re.search(r"eta +the whole solve +2 +2 +2\.000 .* faster", out)
    assert all(
        reason in out for reason in ("after: time_limit", "different models", "A: Only this run has 2")
    )
    assert re.search("machines differ.*cpu was Test CPU, is Other CPU", err)
    assert re.search("settings differ.*repeats was 3, is 5", err)
    assert cli("compare", "A", "A")[2] == ""


def test_settings_are_compared_between_experiments_that_share_a_problem():
    def meta(*experiments):
        tables = [{"name": "e", "problems": [p], "methods": [m], "time_limit": s} for p, m, s in experiments]
        return {"provenance": {}, "spec": {"experiment": tables}}

    plain, changed = {"name": "m"}, {"name": "m", "pricing": "bland"}
    before = meta(("a", plain, 300), ("b", plain, 15))
    assert differences(before, before).empty
    assert differences(before, meta(("a", changed, 15))).to_numpy().tolist() == [
        ["settings", "e time_limit", 300, 15],
        ["settings", "m pricing", None, "bland"],
    ]


def test_the_headline_gives_no_ratio_against_a_peer_that_solved_nothing(tmp_path):
    rows = [row(name, "auto", 1, total_s=0.3) for name in "ab"] + [
        peer_row(name, "clp", 0.2) for name in "ab"
    ]
    run = store(tmp_path / "N", rows + [failure(name, "glpk", "crashed", update="") for name in "ab"])
    answer, _, glpk, *_ = headline(run)
    assert answer == "The shifted geometric mean time of auto is 1.500 times that of clp."
    assert glpk.startswith("Against glpk there is no ratio")


def test_report_writes_where_it_is_told(cli, tmp_path):
    store(tmp_path / "it's", [failure("a", "eta")])
    code, out, _ = cli("report", "it's", "--output", "paper")
    assert (code, out.splitlines()[-1]) == (0, "Report: paper/index.html")
    assert """simplex-study run 'results/it'"'"'s/run.json'""" in (tmp_path / "paper/README.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(("old", "new"), [('"jobs": 1', '"jobs": "1"'), ('{"name": "eta"}', '"eta"')])
def test_a_damaged_run_json_is_named(cli, tmp_path, old, new):
    store(tmp_path / "N", pairs({"a": 1}))
    meta = tmp_path / "N/run.json"
    meta.write_text(meta.read_text().replace(old, new))
    code, _, err = cli("report", "N")
    assert code == 2
    assert "run.json of N is damaged" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report nowhere", "not a stored run"),
        ("report one --output one/run.json", "cannot write the report"),
        ("speedup one", "needs two methods, and the run has only 'pfi'"),
        ("speedup two --baseline etta", "no method 'etta'"),
        ("speedup two --baseline eta --candidate eta", "choose two methods"),
        ("compare one two", "no problem and method in common"),
        ("compare empty empty", "no problem and method in common"),
    ],
)
def test_bad_usage_gets_one_message(cli, tmp_path, arguments, message):
    for name, rows in (("empty", []), ("one", [failure("a", "pfi")]), ("two", pairs({"a": 1}))):
        store(tmp_path / name, rows)
    code, _, err = cli(*arguments.split())
    assert code == 2
    assert message in err
