"""Capacitated transportation: ship each source's supply to meet each destination's demand, at least cost.

Every row is an equality, and since supply equals demand one of them depends on the others. Supplies, demands
and capacities are laid around a random flow, which is therefore feasible.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver import Problem
from study.problems.generators.family import Draws, Family
from study.problems.generators.parameters import Count, Share


@dataclass(frozen=True, kw_only=True)
class Transportation(Family):
    STEM = "transportation_{sources}x{destinations}"

    sources: Count
    destinations: Count
    density: Share = 1.0  # the share of pairs that have a route
    feasible: bool = True

    def size(self) -> tuple[int, int, int]:
        routes = max(1, round(self.sources * self.destinations * self.density))
        return self.sources + self.destinations, routes, 2 * routes

    def status(self) -> str:
        return "optimal" if self.feasible else "infeasible"

    def build(self) -> Problem:
        draws = Draws(self.seed)
        rows, routes, _ = self.size()
        pairs = draws.subset(self.sources * self.destinations, routes)
        source, destination = np.divmod(pairs, self.destinations)
        ends = np.column_stack([source, self.sources + destination]).ravel()
        A = sparse.csc_array((np.ones(2 * routes), ends, 2 * np.arange(routes + 1)), shape=(rows, routes))
        cost = draws.integers(1, 100, routes)
        flow = draws.integers(0, 20, routes)
        capacity = flow + draws.integers(1, 40, routes)
        extra = np.zeros(rows)
        if not self.feasible:
            # Fill every route out of a region, empty every route into it, then have it export one unit more.
            # Totals still balance: the proof is the cut around the region.
            starts_inside, ends_inside = source <= self.sources // 2, destination < self.destinations // 2
            flow[~starts_inside & ends_inside] = 0
            capacity = np.where(starts_inside & ~ends_inside, flow, capacity)
            extra[[0, -1]] = 1
        amounts = A @ flow + extra
        return Problem(cost, A, row_lower=amounts, row_upper=amounts, col_upper=capacity)
