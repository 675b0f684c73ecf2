"""What every family of problems has, and the random draws that they share."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from solver import Problem
from study.problems.generators.parameters import Seed


@dataclass(frozen=True, kw_only=True)
class Family(ABC):
    """A subclass's fields are its parameters; parameters.py has their kinds."""

    STEM: ClassVar[str]  # how a name begins, with whole-number parameters in braces

    seed: Seed = 0

    @abstractmethod
    def size(self) -> tuple[int, int, int]:
        """Rows, columns and at most how many non-zeros, without building anything."""

    @abstractmethod
    def status(self) -> str | None:
        """What the construction guarantees, if anything."""

    @abstractmethod
    def build(self) -> Problem: ...

    def stem(self) -> str:
        return self.STEM.format(**vars(self))

    @classmethod
    def parse_stem(cls, stem: str) -> dict[str, Any] | None:
        match = re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[0-9]{1,30})", cls.STEM), stem)
        return {name: int(digits) for name, digits in match.groupdict().items()} if match else None


class Draws:
    """Random integers that a seed fixes for good: NumPy freezes RandomState's algorithms, not Generator's."""

    def __init__(self, seed: int) -> None:
        self._state = np.random.RandomState(np.random.PCG64(seed))

    def integers(self, low: int, high: int, shape: int | tuple[int, ...]) -> NDArray[np.int64]:
        """Uniform on low…high, both included."""
        return self._state.randint(low, high + 1, shape, dtype=np.int64)

    def nonzero_integers(self, low: int, high: int, count: int) -> NDArray[np.int64]:
        if low > 0 or high < 0:
            return self.integers(low, high, count)
        values = self.integers(low, high - 1, count)
        values += values >= 0
        return values

    def subset(self, size: int, count: int) -> NDArray[np.int64]:
        """`count` different numbers below `size`, ascending, in memory proportional to `count`."""
        if 2 * count > size:
            kept = np.ones(size, np.bool_)
            kept[self.subset(size, size - count)] = False
            return np.flatnonzero(kept)
        chosen = np.empty(0, np.int64)
        while missing := count - len(chosen):  # each round fills at least half of the gap, on average
            chosen = np.concatenate([chosen, np.sort(self.integers(0, size - 1, missing))])
            chosen.sort(kind="stable")  # merges the two ascending runs in linear time
            chosen = chosen[np.append(True, chosen[1:] != chosen[:-1])]
        return chosen
