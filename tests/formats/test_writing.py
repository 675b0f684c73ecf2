"""What `write` produces reads back to the same model, here and in HiGHS."""

import gzip
import shutil
import stat
import subprocess
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from solver.formats.split_rows import join_rows
from tests.formats.helpers import CASES, assert_same, read_by_highs, workshop

FORMATS = ["mps", "lp", "csc"]
ANY_NUMBER = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0, -0.1])
ANY_BOUND = st.floats(-9.9e19, 9.9e19) | st.floats(-10, 10) | st.sampled_from([0.0, 1.0, -0.1])
AWKWARD_NAMES = [
    *["", "a b", "x" * 300, "\ud800"],
    *"R1 C2 COST obj RHS BND a_b a~upper a a,a $ * 1 e1 ( a) 'MARKER' MARKER INTORG".split(),  # noqa: SIM905
    *["name", "OBJSENSE", "#a", "!"],
    *["end", "st", "free", "inf", "ENDATA", "SOS", "LAZYCONS", "semicontinuous"],
]
NAMES = st.sampled_from(AWKWARD_NAMES) | st.text(max_size=4)


@st.composite
def problems(draw, numbers=ANY_NUMBER, bounds=ANY_BOUND, least=0):
    def several(values, count):
        return draw(st.lists(values, min_size=count, max_size=count))

    rows, cols = draw(st.integers(0, 4)), draw(st.integers(least, 4))
    lower, upper = bounds | st.just(-np.inf), bounds | st.just(np.inf)
    return solver.Problem(
        several(numbers, cols),
        np.reshape(several(st.just(0.0) | numbers, rows * cols), (rows, cols)),
        *(several(side, count) for count in (rows, cols) for side in (lower, upper)),
        offset=draw(numbers),
        maximize=draw(st.booleans()),
        name=draw(NAMES),
        row_names=several(NAMES, rows),
        col_names=several(NAMES, cols),
    )


def written(problem, path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solver.write(problem, path, **options)
    return path


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=150)
@given(problem=problems())
def test_any_problem_comes_back_exactly(tmp_path_factory, format, problem):
    assert_same(solver.read(written(problem, tmp_path_factory.getbasetemp() / f"any.{format}")), problem)


SHORT = st.integers(-999, 999).map(lambda k: k / 8)


@pytest.mark.parametrize("format", ["mps", "lp"])
@given(problem=problems(SHORT, SHORT, least=1))
def test_highs_reads_what_we_write(tmp_path_factory, format, problem):
    path = written(problem, tmp_path_factory.getbasetemp() / f"for-highs.{format}")
    assert_same(join_rows(read_by_highs(path)), problem)


@given(problem=problems(SHORT, SHORT))
def test_fixed_layout_comes_back(tmp_path_factory, problem):
    problem.row_upper = np.maximum(problem.row_lower, problem.row_upper)
    path = written(problem, tmp_path_factory.getbasetemp() / "fixed.mps", format="fixed-mps")
    assert_same(solver.read(path, format="fixed-mps"), problem)
    assert_same(solver.read(path), problem)


def test_ranges_that_no_double_can_state_are_exact_here_and_close_in_highs(tmp_path):
    lower, upper = np.sort(np.random.default_rng(2).normal(size=(2, 500)), axis=0)
    problem = solver.Problem([1], np.ones((500, 1)), lower, upper)
    solver.write(problem, tmp_path / "a.mps")
    assert_same(solver.read(tmp_path / "a.mps"), problem)
    theirs = read_by_highs(tmp_path / "a.mps")
    errors = np.abs(theirs.row_lower - lower) + np.abs(theirs.row_upper - upper)
    assert errors.any() and (errors <= np.spacing(upper - lower)).all()


@pytest.mark.skipif(not shutil.which("clp"), reason="Clp is not installed")
def test_clp_reads_a_range_that_no_double_can_state(tmp_path):
    path = written(solver.Problem([-1], [[1]], -0.997, 1.003), tmp_path / "a.mps")
    assert "e+0" in path.read_text()
    answer = subprocess.run(["clp", path, "-solve"], capture_output=True, text=True, check=False)
    assert "Optimal objective -1.003 " in answer.stdout


@pytest.mark.parametrize("name", ["NAME", "name", "OBJSENSE"])
def test_highs_does_not_take_a_column_for_a_heading(tmp_path, name):
    problem = workshop()
    problem.col_names[1] = name
    assert_same(read_by_highs(written(problem, tmp_path / "a.mps")), problem)


@pytest.mark.parametrize("format", FORMATS)
def test_a_problem_of_many_batches_comes_back(tmp_path, format):
    random = np.random.default_rng(3)
    problem = solver.Problem(random.normal(size=200), random.normal(size=(200, 200)), row_upper=1)
    solver.write(problem, tmp_path / f"a.{format}")
    limits = solver.ReadLimits(max_line=510)  # what CPLEX's and GLPK's LP readers once allowed
    assert_same(solver.read(tmp_path / f"a.{format}", limits=limits), problem)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.mps", "é b.LP", "a.txt", "a.csc.xz", "A.MPS.GZ", "a.lp.bz2"])
def test_the_extension_picks_the_format_and_names_are_kept(tmp_path, name):
    solver.write(workshop(), tmp_path / name)
    format = next(format for format in [*FORMATS, "txt"] if f".{format}" in name.lower()).replace(
        "txt", "csc"
    )
    problem, expected = solver.read(tmp_path / name, format=format), workshop()
    assert_same(problem, expected)
    assert (problem.name, problem.row_names, problem.col_names) == (
        "workshop",
        expected.row_names,
        expected.col_names,
    )
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_compressed_output_is_compressed(tmp_path):
    solver.write(workshop(), tmp_path / "a.gz", format="lp")
    assert b"Subject To" in gzip.decompress((tmp_path / "a.gz").read_bytes())


def test_names_are_replaced_with_a_warning_and_stay_distinct(tmp_path):
    problem = solver.Problem(np.ones(5), col_names=["a b", "a_b", "c\nd", "C1", "a_b"])
    with pytest.warns(UserWarning, match="cannot hold 3 of the column names"):
        solver.write(problem, tmp_path / "a.mps")
    assert solver.read(tmp_path / "a.mps").col_names == ["C2", "a_b", "c_d", "C1", "C5"]


def test_lp_names_that_other_readers_would_misread_are_replaced(tmp_path):
    names = ["e", "E1x", "ee", "east", "inflow", "a|b", "f(1", "f(1,2)", "bin"]
    with pytest.warns(UserWarning, match="cannot hold 7 of the column names"):
        solver.write(solver.Problem(np.ones(9), col_names=names), tmp_path / "a.lp")
    expected = ["_e", "_E1x", "_ee", "east", "_inflow", "a_b", "f_1", "f(1,2)", "_bin"]
    assert solver.read(tmp_path / "a.lp").col_names == expected


def test_fixed_layout_keeps_spaces_and_narrows_numbers(tmp_path):
    problem = solver.read(CASES / "spaces-in-names.mps")
    problem.c[:] = -0.1234567891, 1.2345678e-10
    solver.write(problem, tmp_path / "a.mps", format="fixed-mps")
    again = solver.read(tmp_path / "a.mps")
    assert_same(again, problem)
    assert again.col_names == ["RYE LOAF", "CAKE"]
    assert max(map(len, (tmp_path / "a.mps").read_text().splitlines())) == 36


@pytest.mark.parametrize(
    ("name", "format", "cause"),
    [
        ("a.json", None, "use .mps"),
        ("a.gz", None, "use .mps"),
        ("a.mps", "packed", "cannot write"),
        ("a.mps", "fixed-mps", "12 characters"),
    ],
)
def test_a_refusal_leaves_the_old_file_alone(tmp_path, name, format, cause):
    (tmp_path / name).write_text("precious")
    with pytest.raises(ValueError, match=cause):
        solver.write(solver.Problem([1 / 3]), tmp_path / name, format=format)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_a_missing_folder_is_reported_with_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"a\.mps"):
        solver.write(workshop(), tmp_path / "absent" / "a.mps")


def test_a_link_and_the_permissions_survive(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link.mps").symlink_to("real")
    solver.write(workshop(), tmp_path / "link.mps")
    assert_same(solver.read(tmp_path / "real"), workshop())
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o600


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
def test_an_edited_problem_is_checked_again_and_keeps_its_names(tmp_path, name):
    problem = solver.Problem([1, 2], [[1, 1]], 1, row_names=["need"], col_names=["a", "b"])
    problem.A, problem.col_upper = [[3, 4]], [5, 1e30]
    solver.write(problem, tmp_path / name)
    back = solver.read(tmp_path / name)
    assert (back.A.toarray().tolist(), back.col_upper.tolist()) == ([[3, 4]], [5, np.inf])
    assert (back.row_names, back.col_names) == (["need"], ["a", "b"])
    problem.c[0] = np.nan
    with pytest.raises(ValueError, match="finite"):
        solver.write(problem, tmp_path / name)
