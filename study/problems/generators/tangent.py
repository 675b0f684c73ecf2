"""The thesis's random problems (§1.4): minimise c·x subject to A x ≤ b and x ≥ 0.

With `optimal`, each row touches the ball of radius r about (k, …, k): bᵢ = k·Σⱼ aᵢⱼ + r·‖aᵢ‖. The centre is
then feasible, and the problem has an optimum if no cost is negative. Otherwise b is random too.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from scipy import sparse

from solver import Problem
from study.errors import StudyError
from study.problems.generators.family import Draws, Family
from study.problems.generators.parameters import Count, Range, Share


@dataclass(frozen=True, kw_only=True)
class Tangent(Family):
    STEM = "lp_{rows}x{cols}"  # after d for dense; after s, and with the percentage, for sparse

    rows: Count
    cols: Count
    density: Share = 1.0
    optimal: bool = True
    entries: Range = (-100, 100)
    costs: Range = (1, 100)
    rhs: Range = (-100, 100)  # without `optimal`
    center: float = 100.0  # k and r, with `optimal`
    radius: float = 50.0

    def __post_init__(self) -> None:
        if self.entries == (0, 0):
            raise StudyError("entries must include a number other than 0")
        if self.radius >= self.center:
            raise StudyError(f"radius ({self.radius:g}) must be less than center ({self.center:g})")

    def size(self) -> tuple[int, int, int]:
        return self.rows, self.cols, round(self.rows * self.cols * self.density)

    def status(self) -> str | None:
        return "optimal" if self.optimal and self.costs[0] >= 0 else None

    def stem(self) -> str:
        percent = Decimal(repr(self.density)).scaleb(2)  # in decimal, or 0.07 would give 7.000000000000001
        return f"d{super().stem()}" if self.density == 1 else f"slp{percent:f}_{self.rows}x{self.cols}"

    @classmethod
    def parse_stem(cls, stem: str) -> dict[str, Any] | None:
        match = re.fullmatch(r"(?:dlp|slp([0-9]+(?:\.[0-9]+)?))(_.*)", stem)
        if not match or (sizes := super().parse_stem(f"lp{match[2]}")) is None:
            return None
        return {**sizes, "density": float(Decimal(match[1] or 100).scaleb(-2))}

    def build(self) -> Problem:
        draws = Draws(self.seed)
        A = self._matrix(draws)
        c = draws.integers(*self.costs, self.cols)
        if self.optimal:
            sums = np.bincount(A.indices, A.data, self.rows)
            norms = np.sqrt(np.bincount(A.indices, A.data**2, self.rows))
            try:
                return Problem(c, A, row_upper=self.center * sums + self.radius * norms)
            except ValueError:
                raise StudyError(
                    "a right-hand side would be infinite; make center or entries smaller"
                ) from None
        return Problem(c, A, row_upper=draws.integers(*self.rhs, self.rows))

    def _matrix(self, draws: Draws) -> sparse.csc_array:
        rows, cols, nonzeros = self.size()
        cells = draws.subset(rows * cols, nonzeros)  # numbered down each column in turn
        starts = np.searchsorted(cells, rows * np.arange(cols + 1)).astype(np.int32)
        values = draws.nonzero_integers(*self.entries, nonzeros).astype(np.float64)
        return sparse.csc_array((values, (cells % rows).astype(np.int32), starts), shape=(rows, cols))
