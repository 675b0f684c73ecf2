"""Many short strings handled at once, as spans of one byte array: NumPy's missing piece for text files."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from solver.compiled.arrays import Bytes, Ints, Longs
from solver.compiled.kernel import kernel
from solver.compiled.record import Record

NEWLINE, SPACE = ord("\n"), ord(" ")  # every byte up to SPACE separates words
_BATCH = 2**14


class Words(Record):
    """Word k is `data[start[k]:end[k]]`."""

    data: Bytes
    start: Longs
    end: Longs

    def __init__(self, data: Bytes, start: Longs, end: Longs) -> None:
        self.data = data
        self.start = np.ascontiguousarray(start)
        self.end = np.ascontiguousarray(end)

    @classmethod
    def of(cls, strings: Iterable[str]) -> "Words":
        encoded = [string.encode() for string in strings]
        lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
        end = np.cumsum(lengths)
        return cls(np.frombuffer(b"".join(encoded), np.uint8), end - lengths, end)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, selection: Any) -> "Words":
        return Words(self.data, self.start[selection], self.end[selection])

    def lengths(self) -> Longs:
        return self.end - self.start

    def string(self, k: int) -> str:
        return self.data[self.start[k] : self.end[k]].tobytes().decode(errors="replace")

    def strings(self) -> list[str]:
        return joined(self, "\n").decode(errors="replace").split("\n")[:-1]

    def meanings(self, keywords: Mapping[str, float], default: float) -> np.ndarray:
        """What each word stands for, whatever its letter case. The keys of `keywords` are upper case."""
        distinct = NameTable(self.data, len(self))
        numbers = distinct.add(self)
        return np.array([keywords.get(word.upper(), default) for word in distinct.strings()] + [default])[
            numbers
        ]


def batches(count: int) -> Iterator[slice]:
    """Slices that cover `count` items, each small enough to work on in the processor's cache."""
    return (slice(first, min(first + _BATCH, count)) for first in range(0, count, _BATCH))


def joined(*parts: Words | str) -> bytes:
    """Word 0 of every part, then word 1 of every part, and so on. A string stands for itself each time."""
    count = next(len(part) for part in parts if isinstance(part, Words))
    columns = [part if isinstance(part, Words) else Words.of([part]) for part in parts]
    lengths = np.zeros(count, np.int64)
    for column in columns:
        lengths += column.lengths()
    end = np.cumsum(lengths)
    gaps = Words(np.empty(lengths.sum(), np.uint8), end - lengths, end)
    for column in columns:
        _fill(gaps, column)
    return gaps.data.tobytes()


@kernel
def _fill(gaps: Words, words: Words) -> None:
    """Copy word k, or the only word, to the front of gap k, and shorten the gap."""
    step = 1 if len(words.start) > 1 else 0
    for k in range(len(gaps.start)):
        to = gaps.start[k]
        for at in range(words.start[k * step], words.end[k * step]):
            gaps.data[to] = words.data[at]
            to += 1
        gaps.start[k] = to


class NameTable(Record):
    """Numbers the distinct words of one text from 0, in order of appearance, in a hash table."""

    names: Words
    size: int
    slots: Ints  # a name's number plus 1, or 0 when free

    def __init__(self, data: Bytes, capacity: int) -> None:
        self.names = Words(data, np.empty(capacity, np.int64), np.empty(capacity, np.int64))
        self.slots = np.zeros(2 << int(capacity).bit_length(), np.int32)

    def add(self, words: Words) -> Ints:
        return self._numbers(words, True)

    def find(self, words: Words) -> Ints:
        """The number of each word, or −1."""
        return self._numbers(words, False)

    def strings(self) -> list[str]:
        return self.names[: self.size].strings()

    def has_name_starting(self, character: str) -> bool:
        return bool((self.names.data[self.names.start[: self.size]] == ord(character)).any())

    def _numbers(self, words: Words, add: bool) -> Ints:
        numbers = np.empty(len(words), np.int32)
        _look_up(self, words, add, numbers)
        return numbers


@kernel
def _look_up(table: NameTable, words: Words, add: bool, numbers: Ints) -> None:
    data, names, mask = words.data, table.names, len(table.slots) - 1
    for k in range(len(numbers)):
        start, end = words.start[k], words.end[k]
        code = 2166136261  # the 32-bit FNV-1a hash
        for at in range(start, end):
            code = ((code ^ int(data[at])) * 16777619) & 0xFFFFFFFF
        slot = (code ^ (code >> 15)) & mask
        number = table.slots[slot] - 1
        while number >= 0:
            if names.end[number] - names.start[number] == end - start:
                shift, at = names.start[number] - start, start
                while at < end and data[at] == data[at + shift]:
                    at += 1
                if at == end:
                    break
            slot = (slot + 1) & mask
            number = table.slots[slot] - 1
        if number < 0 and add:
            number = table.size
            names.start[number], names.end[number] = start, end
            table.size += 1
            table.slots[slot] = table.size
        numbers[k] = number
