"""The published tables follow from the published measurements."""

from pathlib import Path

import pytest

from study.report import table_files
from study.run.store import load_run

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", ["reference-thesis", "reference-updates", "reference-full"])
def test_tables_regenerate(name):
    report = ROOT / "reports" / name
    published = {file.relative_to(report).as_posix(): file.read_bytes() for file in report.glob("tables/*")}
    assert published
    assert table_files(load_run(ROOT / "results" / name)) == published
