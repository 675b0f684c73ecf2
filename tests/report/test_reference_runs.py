"""The published tables follow from the published measurements."""

from pathlib import Path

import pytest

from study.report import table_files
from study.run.store import load_run

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests/run/fixtures/run-27bf1c6"  # that release's run of `thesis`, with one of its tables


@pytest.mark.parametrize("subject", ["thesis", "updates", "replay", "pricing", "full", "large"])
def test_tables_regenerate(subject):
    name = f"reference-{subject}"
    report = ROOT / "reports" / name
    published = {file.relative_to(report).as_posix(): file.read_bytes() for file in report.glob("tables/*")}
    assert published
    assert table_files(load_run(ROOT / "results" / name)) == published


def test_a_released_run_opens_whole_and_gives_its_published_table():
    run = load_run(RELEASED)
    stored = (RELEASED / "measurements.jsonl").read_bytes().splitlines()
    assert len(run.rows) + len(run.generation) == len(stored)
    assert table_files(run)["tables/speedup.csv"] == (RELEASED / "speedup.csv").read_bytes()
