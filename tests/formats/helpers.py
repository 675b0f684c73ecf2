"""What the format tests share: HiGHS as a second reader, and a packer for Netlib's format."""

import warnings
from decimal import Decimal
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import solver

CASES = Path(__file__).parent / "cases"
SAMPLES = Path(__file__).parent / "samples"
WRITTEN = Path(__file__).parent / "written"
DIGITS = [chr(code) for code in range(33, 127) if chr(code) not in ":\\"]


def read_noting(path, **options):
    """The problem, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = solver.read(path, **options)
    return problem, [str(warning.message) for warning in caught]


def highs_with(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)  # the least it allows
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def read_by_highs(path):
    lp = highs_with(path).getLp()
    matrix = lp.a_matrix_
    return solver.Problem(
        lp.col_cost_,
        sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape=(lp.num_row_, lp.num_col_)),
        lp.row_lower_,
        lp.row_upper_,
        lp.col_lower_,
        lp.col_upper_,
        lp.offset_,
        lp.sense_ == highspy.ObjSense.kMaximize,
        row_names=lp.row_names_ or None,
        col_names=lp.col_names_ or None,
    )


def assert_same(actual, expected):
    """Exactly the same numbers."""
    assert (actual.A.shape, actual.offset, actual.maximize) == (
        expected.A.shape,
        expected.offset,
        expected.maximize,
    )
    for part in ("c", "row_lower", "row_upper", "col_lower", "col_upper"):
        np.testing.assert_array_equal(getattr(actual, part), getattr(expected, part), err_msg=part)
    assert (actual.A != expected.A).nnz == 0


def with_checksums(lines):
    text = ""
    for first in range(0, len(lines), 71):
        group = lines[first : first + 71]
        text += "\n".join([*group, " " + "".join(map(_checksum, group)), ""])
    return text


def _checksum(line):
    x = 0
    for character in line:
        x = x // 2 + (DIGITS.index(character) if character in DIGITS else 92) + 16384 * (x % 2)
    return DIGITS[x % 92]


def _places(value, base):
    return [value] if value < base else [*_places(value // base, base), value % base]


def _numeral(value, first_below):
    places = _places(value, 46)
    places = places if len(places) > 1 and places[0] < first_below else [0, *places]
    return [*places[:-1], places[-1] + 46]


def packed_index(value):
    return "".join(DIGITS[digit] for digit in ([value + 23] if value < 23 else _numeral(value, 23)))


def packed_number(text):
    """A decimal of up to 12 digits, in the shortest of the three forms that holds it."""
    negative, digits, power = Decimal(text).as_tuple()
    mantissa = "".join(map(str, digits))
    if power == 0 and int(mantissa) < 6:
        places = [17 + int(mantissa)]
    elif power == 0:
        first, *rest = _numeral(int(mantissa), 6)
        places = [11 + first, *rest]
    else:
        body = _places(int(mantissa[:9]), 92) + (_places(int("1" + mantissa[9:]), 92) if mantissa[9:] else [])
        places = [len(body) - 1, power + 50, *body]
    places[0] += 46 + 23 * negative
    return "".join(DIGITS[digit] for digit in places)


def packed_text(counts, lines):
    header = "".join(f"{count:9}" for count in counts[:8]), "".join(f"{count:9}" for count in counts[8:])
    return "\n".join(["NAME          PACKED", *header, with_checksums(lines)])


def packed_example():
    """Header counts and data lines that use every part of the format."""
    i, n = packed_index, packed_number
    return [3, 3, 3, 6, 1, 2, 1, 1, 1, 4, 2], [
        n("2.5") + n("-1234"),
        "NCOST",
        "LOVEN 1",
        ": an extension",
        "GFLOUR",
        i(0) + "RYE LOAF",
        i(1) + n("-3") + i(2) + i(1) + i(3),
        n("1.23456789012") + i(0) + "CAKE",
        i(1) + i(2) + i(2) + n("1e-30") + i(0) + "BUN",
        i(3) + n("0.1"),
        i(0),
        i(2) + n("15") + i(1) + n("-7.5"),
        i(0) + "RNG",
        i(2) + n("4"),
        i(0) + "BND",
        i(1) + i(1) + n("8") + i(2) + i(1) + n("1") + i(4) + i(2) + i(3) + i(3) + i(1),
    ]


def workshop():
    """The model that every file in samples/ states."""
    return solver.Problem(
        [3, 5, -0.5, 0],
        [[1, 3, -1, 0], [2, 1, 0, 0], [1, -1, 0, 0], [-1, 0, 0, 1]],
        [-np.inf, 2, -4, 1],
        [15, 10, np.inf, 1],
        [0, 1, 0, -np.inf],
        [np.inf, 4.5, 2, np.inf],
        offset=7.5,
        maximize=True,
        name="workshop",
        row_names=["hours", "wood", "mix", "stock"],
        col_names=["chairs", "tables", "overtime", "shelves"],
    )


def edited(sample, *changes):
    """The text of a sample, after replacing each odd argument by the next."""
    text = (SAMPLES / sample).read_text(encoding="utf-8")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text
