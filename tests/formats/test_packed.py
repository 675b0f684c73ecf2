"""Netlib's packed format, from a packer that shares no code with the reader."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solver
from tests.formats.helpers import assert_same, packed_example, packed_index, packed_number, packed_text

EXAMPLE = packed_text(*packed_example())


def one_row(costs):
    lines = ["NCOST"]
    for k, cost in enumerate(costs):
        lines += [f"{packed_index(0)}X{k}", packed_index(1) + packed_number(cost)]
    return packed_text([1, len(costs), 1, len(costs), *[0] * 7], lines)


@pytest.mark.parametrize(
    "text", [EXAMPLE, f"From: a mail server\n\n{EXAMPLE}\n a trailer\n", EXAMPLE.replace("\n", "\r\n")]
)
def test_every_part_is_read(saved, text):
    timings = {}
    problem = solver.read(saved(text), timings=timings)
    A = [[2.5, 1e-30, 0], [1.23456789012, 0, 0.1]]
    assert_same(
        problem,
        solver.Problem([-3, -1234, 0], A, [11, 0], [15, np.inf], [1, -np.inf, 2.5], [8, np.inf, 2.5], 7.5),
    )
    assert (problem.row_names, problem.col_names) == (["OVEN 1", "FLOUR"], ["RYE LOAF", "CAKE", "BUN"])
    assert set(timings) == {"rows", "columns", "rhs", "ranges", "bounds", "total"}


def test_a_second_problem_is_pointed_out(saved):
    with pytest.warns(UserWarning, match="line 21: another problem"):
        assert solver.read(saved(EXAMPLE + one_row(["1"]))).c.tolist() == [-3, -1234, 0]


@given(
    st.lists(
        st.builds("{}e{}".format, st.integers(-(10**12) + 1, 10**12 - 1), st.integers(-50, 41)), max_size=9
    )
)
def test_numbers_are_rounded_as_their_decimal_text_is(tmp_path_factory, costs):
    path = tmp_path_factory.getbasetemp() / "numbers"
    path.write_text(one_row(costs))
    assert solver.read(path).c.tolist() == [float(cost) for cost in costs]


@pytest.mark.parametrize("columns", [34, 35, 36, 106])  # 35 and 106 fill their last group of 71 lines
def test_checksums_come_in_groups(saved, columns):
    assert solver.read(saved(one_row([str(k) for k in range(columns)]))).c.tolist() == list(range(columns))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (EXAMPLE.replace("FLOUR", "FLOOR"), "line 8: the checksum is wrong"),
        (EXAMPLE.replace("GFLOUR\n", ""), "lines were lost"),
        (EXAMPLE[:-5], "cut short"),
        (EXAMPLE[:-40], "cut short"),
        (one_row(["1"] * 80)[:-150], "cut short"),
        (EXAMPLE.replace("        3", " 1000000000000", 1), "1,000,000,000,000 rows.*max_count"),
        (EXAMPLE.replace("        3", " 90000000", 1), "more than the file holds"),
        (EXAMPLE.replace("4        2\n", "3        2\n"), "beyond the entries"),
        (EXAMPLE.replace("3        3        6", "2        3        6"), "does not match"),
    ],
    ids=lambda value: value[-20:],
)
def test_damage_is_refused(saved, text, cause):
    with pytest.raises(solver.ReadError, match=cause):
        solver.read(saved(text))
