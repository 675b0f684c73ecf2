"""Production planning over periods. Stock links each period to the next, which makes A a staircase.

    opening   stock[0] = opening stock                          singleton equalities
    balance   stock[t] + make[t] − stock[t+1] = demand[t]       equalities, per product
    usage     hours · make[t] − load[t] = 0                     equalities, per machine; load is free
    capacity  load[t] − overtime[t] ≤ regular hours             overtime has an upper bound
    ramp      −ramp ≤ load[t+1] − load[t] ≤ ramp                ranged rows

Making, stock and overtime cost money. The limits are laid around the plan that makes each period's demand in
that period, which is therefore feasible.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from solver import Problem
from study.problems.generators.family import Draws, Family
from study.problems.generators.parameters import Count

_PRODUCTS_PER_MACHINE = 4


@dataclass(frozen=True, kw_only=True)
class Staircase(Family):
    STEM = "staircase_{products}x{periods}"

    products: Count
    periods: Count
    feasible: bool = True

    @property
    def machines(self) -> int:
        return 1 + (self.products - 1) // _PRODUCTS_PER_MACHINE

    def size(self) -> tuple[int, int, int]:
        products, machines, periods = self.products, self.machines, self.periods
        rows = products * (periods + 1) + machines * (3 * periods - 1)
        cols = products * (2 * periods + 1) + 2 * machines * periods
        return rows, cols, products + 5 * periods * (products + machines)

    def status(self) -> str:
        return "optimal" if self.feasible else "infeasible"

    def build(self) -> Problem:
        draws, products, periods = Draws(self.seed), self.products, self.periods
        hours = self._hours(draws)
        opening = draws.integers(0, 20, products)
        demand = draws.integers(0, 100, (periods, products))
        load = (hours @ demand.T).T
        regular = np.floor(0.9 * load.sum(axis=0) / periods)
        overtime = load.max(axis=0) - regular
        ramp = 1 + np.abs(np.diff(load, axis=0)).max(axis=0, initial=0)
        if not self.feasible:
            # Raise demand evenly until the first machine, which product 0 uses, lacks the hours over the
            # whole horizon. No one period need show it.
            spare = periods * (regular[0] + overtime[0]) - load[:, 0].sum() + (hours @ opening)[0]
            demand += 1 + int(spare // (periods * hours.sum(axis=1)[0]))

        loads = periods * self.machines
        equalities = np.concatenate([opening, demand.ravel(), np.zeros(loads)])
        ramps = np.tile(ramp, periods - 1)
        made, stocks = periods * products, (periods + 1) * products
        columns: list[tuple[Any, ...]] = [  # count, cost, lower bound, upper bound
            (made, draws.integers(10, 30, made), 0, np.inf),
            (stocks, draws.integers(1, 4, stocks), 0, draws.integers(50, 200, stocks)),
            (loads, 0, -np.inf, np.inf),
            (loads, draws.integers(2, 8, loads), 0, np.tile(overtime, periods)),
        ]
        cost, lower, upper = (
            np.concatenate([np.broadcast_to(block[part], block[0]) for block in columns])
            for part in (1, 2, 3)
        )
        return Problem(
            cost,
            self._matrix(hours),
            row_lower=np.concatenate([equalities, np.full(loads, -np.inf), -ramps]),
            row_upper=np.concatenate([equalities, np.tile(regular, periods), ramps]),
            col_lower=lower,
            col_upper=upper,
        )

    def _hours(self, draws: Draws) -> sparse.csr_array:
        """Machines × products: each product needs its own machine and a random one."""
        product = np.arange(self.products)
        machine = np.append(
            product // _PRODUCTS_PER_MACHINE, draws.integers(0, self.machines - 1, self.products)
        )
        return sparse.csr_array((draws.integers(1, 5, 2 * self.products), (machine, np.tile(product, 2))))

    def _matrix(self, hours: sparse.csr_array) -> sparse.csc_array:
        """Block rows as in the module's table; block columns make, stock, load and overtime."""
        made, loads = self.periods * self.products, self.periods * self.machines
        stocks, ramps = made + self.products, loads - self.machines
        eye = sparse.eye_array
        return sparse.block_array(
            [
                [None, eye(self.products, stocks), None, None],
                [eye(made), eye(made, stocks) - eye(made, stocks, k=self.products), None, None],
                [sparse.kron(eye(self.periods), hours, format="coo"), None, -eye(loads), None],
                [None, None, eye(loads), -eye(loads)],
                [None, None, eye(ramps, loads, k=self.machines) - eye(ramps, loads), None],
            ],
            format="csc",
        )
