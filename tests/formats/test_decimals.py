"""The compiled number parser and printer, against Python's."""

import math
import re

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from solver.formats.decimals import parse, spelled
from solver.formats.words import Words

NUMERAL = r"[-+]?([0-9]{1,22}\.?[0-9]{0,22}|\.[0-9]{1,22})([eEdD][-+]?[0-9]{1,8})?"


def as_float(text):
    return float(re.sub("[dD]", "e", text))


@given(st.lists(st.from_regex(NUMERAL, fullmatch=True)))
@example(["9007199254740993", "9007199254740991e22", "1e23", "2.2250738585072011e-308", "0e999999", "-0"])
@example(["0." + "0" * 400 + "1e401", "1e" + "9" * 40, "1e-" + "9" * 40])
def test_numerals_parse_to_the_bit(texts):
    assert parse(Words.of(texts)).tobytes() == np.array([as_float(text) for text in texts]).tobytes()


@given(st.text("01.+-eD_x,", max_size=7))
def test_nothing_else_is_a_number(text):
    assert math.isnan(parse(Words.of([text]))[0]) == (not re.fullmatch(NUMERAL, text))


def test_many_numbers_of_every_length_survive_both_ways():
    random = np.random.default_rng(1)
    sizes = random.normal(size=40_000) * 10.0 ** random.integers(-25, 25, 40_000)
    texts = [f"{size:.{digits}g}" for size, digits in zip(sizes, random.integers(1, 18, 40_000), strict=True)]
    values = [float(text) for text in texts]
    assert parse(Words.of(texts)).tolist() == values
    assert [float(text) for text in spelled(np.array(values)).strings()] == values


def test_numbers_are_spelled_briefly():
    values = np.array([0, 7, -120, 0.1, -0.025, 1e-7, 1e30, 1 / 3, -np.inf])
    assert " ".join(spelled(values).strings()) == "0 7 -120 0.1 -0.025 1e-07 1e+30 0.3333333333333333 -inf"
