"""What the compiler is told about records must not change what a kernel computes."""

import numpy as np
import pytest
from numba import njit

from solver.compiled.arrays import Floats, Longs, floats
from solver.compiled.extremes import lesser
from solver.compiled.record import Record


class Inner(Record):
    scale: float
    values: Floats
    bits: Longs


class Middle(Record):
    inner: Inner


class Outer(Record):
    middle: Middle
    values: Floats


def test_a_guarded_field_may_be_unassigned():
    @njit
    def rescale(outer):
        for k in range(len(outer.values)):
            outer.values[k] *= outer.middle.inner.scale if outer.values[k] < 0.0 else 2.0

    outer = Outer(values=floats(100, 1.0))
    rescale(outer)
    assert (outer.values == 2.0).all()


def test_stores_are_seen_through_another_record_and_another_view():
    @njit
    def store_and_load(one, other):
        before = other.scale + other.bits[0]
        one.scale, one.values[0] = 3.0, 1.0
        return before, other.scale, other.bits[0]

    values = floats(1)
    inner = Inner(values=values, bits=values.view(np.int64))
    assert store_and_load(inner, inner) == (0.0, 3.0, 0x3FF0000000000000)


@pytest.mark.parametrize("a", [-1.0, 2.0, np.inf, np.nan])
@pytest.mark.parametrize("b", [-np.inf, 0.5, np.nan])
def test_lesser_is_numpys_fmin_compiled_or_not(a, b):
    np.testing.assert_equal([lesser(a, b), _compiled_lesser(a, b)], [np.fmin(a, b)] * 2)


@njit
def _compiled_lesser(a, b):
    return lesser(a, b)
