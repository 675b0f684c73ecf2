"""Find lines that are multiples of each other, by hashing, in time linear in the non-zeros."""

import math

from solver.compiled.arrays import Floats, Ints, Longs, floats, ints
from solver.compiled.record import Record
from solver.presolve.compiling import helper
from solver.presolve.lines import Lines, span
from solver.presolve.numerics import difference

RATIO_LIMIT = 1e4  # merging lines of very different scale would magnify the simplex's tolerances
PROBES = 16  # the longest search of the hash table


class Seen(Record):
    """A hash table of the lines met so far."""

    line: Ints
    key: Longs
    dense: Floats  # all zero between comparisons

    def __init__(self, lines: Lines, others: Lines) -> None:
        slots = 2 << lines.remaining.bit_length()
        self.line = ints(slots, -1)
        self.key = self.line.astype("int64")
        self.dense = floats(others.size)


@helper
def _scrambled(number: int) -> int:
    mixed = (number & 0x7FFFFFFF) * 2654435761 & 0xFFFFFFFF
    mixed = (mixed ^ mixed >> 15) * 1540483477 & 0xFFFFFFFF
    return mixed ^ mixed >> 13


@helper
def _signature(lines: Lines, line: int) -> int:
    """A key that ignores a line's scale and the order of its entries."""
    total, first = 0.0, lines.start[line]
    for k in span(lines, line):
        total += lines.value[k] * _scrambled(lines.index[k] + 1)
        if lines.index[k] < lines.index[first]:
            first = k
    return int(1e7 * math.log(1 + min(abs(total / lines.value[first]), 1e300)))


@helper
def _ratio(lines: Lines, dense: Floats, line: int, earlier: int) -> float:
    """The s for which line = s × earlier, or 0."""
    for k in span(lines, earlier):
        dense[lines.index[k]] = lines.value[k]
    ratio = lines.value[lines.start[line]] / dense[lines.index[lines.start[line]]]
    parallel = 1 / RATIO_LIMIT <= abs(ratio) <= RATIO_LIMIT
    for k in span(lines, line):
        parallel &= difference(ratio * dense[lines.index[k]], lines.value[k]) == 0
    for k in span(lines, earlier):
        dense[lines.index[k]] = 0.0
    return ratio if parallel else 0.0


@helper
def find_parallel(lines: Lines, seen: Seen, line: int) -> tuple[int, float]:
    """The slot of a line seen before, and the s for which line = s × that one.

    When there is none, s is 0 and the line is remembered.
    """
    key = _signature(lines, line)
    for probe in range(PROBES):
        slot = (_scrambled(key) + probe) & (len(seen.line) - 1)
        earlier = seen.line[slot]
        if earlier < 0:
            seen.line[slot], seen.key[slot] = line, key
            break
        if seen.key[slot] == key and lines.length[earlier] == lines.length[line]:
            ratio = _ratio(lines, seen.dense, line, earlier)
            if ratio != 0:
                return slot, ratio
    return -1, 0.0
