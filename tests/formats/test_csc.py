"""The thesis's text file."""

import pytest

import solver
from tests.formats.helpers import SAMPLES, assert_same, edited, workshop

SAMPLE = "workshop-version-1.csc"


def test_version_1_is_read():
    problem = solver.read(SAMPLES / SAMPLE)
    assert_same(problem, workshop())
    assert (problem.name, problem.col_names) == ("workshop", workshop().col_names)


def test_the_layout_is_written_and_its_parts_are_timed(tmp_path):
    timings = {}
    solver.write(workshop(), tmp_path / "out.txt", timings=timings)
    assert (tmp_path / "out.txt").read_text() == edited(SAMPLE)
    total = timings.pop("total")
    assert set(timings) == {"equin", "b", "c", "a", "bounds"}
    assert 0 < sum(timings.values()) <= total


def test_binary_columns_are_relaxed(saved):
    with pytest.warns(UserWarning, match="2 integer columns"):
        problem = solver.read(saved(edited(SAMPLE, "\n\n", "\n1 4\n")))
    assert (problem.col_lower.tolist(), problem.col_upper.tolist()) == ([0, 1, 0, 0], [1, 4.5, 2, 1])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (("VERSION: 1", "VERSION: 2", "=====\n1\n", ""), "version '2'.*newer"),
        (("VERSION: 1\n", ""), "line 13.*VERSION"),
        (('"shelves"]', '"shel'), "line 16.*cut short"),
        (("=\n1\n", "=\n0\n"), "line 3.*sense"),
        (("-1 -1 1#", "-1 -2 1#"), "line 4.*row type"),
        (("2#1 2#2\n", "2#1 2#4\n"), "line 6.*equality"),
        (("2#1 2#2\n", "2#1 2#5\n"), "line 6.*index 5"),
        (("2#1 2#2\n", "2#1 2\n"), "line 6.*three lists"),
        (("-0.5#", "inf#"), "line 7.*finite"),
        (("#1 5 8 9 10#", "#1 8 5 9 10#"), "line 8.*column starts"),
        (("3 1 4\n", "3 1\n"), "line 8.*one row index"),
        (("#1 3#2 3", "#1 3#2 2"), "line 9.*duplicate"),
        (("-inf", "inf"), "line 10.*infinite"),
    ],
)
def test_errors_give_the_line_and_the_cause(saved, changes, cause):
    with pytest.raises(solver.ReadError, match=cause):
        solver.read(saved(edited(SAMPLE, *changes)))
