"""One iteration of the dual simplex, after Koberstein (2005) and Huangfu and Hall (2018).

The basis is dual feasible. Each iteration sends a basic variable that violates a bound out to that bound.
"""

from solver.basis.interface import ftran, update
from solver.basis.vector import SparseVector, clear
from solver.compiled.clock import checkpoint
from solver.compiled.kernel import kernel
from solver.compiled.record import Record
from solver.simplex.dual_pricing import DualPricing, choose_leaving, rank_changed, update_weights
from solver.simplex.dual_ratio import Breakpoints, choose_entering
from solver.simplex.pivot_row import compute_row
from solver.simplex.ranking import set_merit
from solver.simplex.solution import (
    add_column,
    bound_violation,
    compute_column,
    update_reduced_costs,
    update_x_basic,
)
from solver.simplex.state import (
    GO_ON,
    INACCURATE,
    INFEASIBLE,
    OPTIMAL,
    PAUSE,
    STALLED,
    State,
    exchange,
    set_nonbasic,
)


class Dual(Record):
    pricing: DualPricing
    breakpoints: Breakpoints
    flip_change: SparseVector
    sign: float  # +1 if the leaving variable is above its upper bound, −1 if below its lower
    degenerate_run: int

    def __init__(self, s: State) -> None:
        self.pricing, self.breakpoints = DualPricing(s.rows), Breakpoints(s.variables)
        self.flip_change = SparseVector(s.rows)


@kernel
def iterate(s: State, dual: Dual) -> int:
    """Pivot until there is a reason to stop, and return it."""
    reason = GO_ON
    while reason == GO_ON:
        checkpoint(s.deadline)
        leaving = choose_leaving(s, dual.pricing)
        if leaving < 0:
            return OPTIMAL
        dual.sign = 1.0 if s.x_basic[leaving] > s.basic_upper[leaving] else -1.0
        compute_row(s.row, s.inverse_row)
        entry = choose_entering(s, dual.breakpoints, dual.sign, bound_violation(s, leaving))
        if entry < 0:
            return INFEASIBLE
        if s.iterations >= s.pause_at:
            return PAUSE
        if dual.degenerate_run > 200 + s.rows:
            return STALLED
        entering, pivot = s.row.variable[entry], s.row.alpha[entry]
        compute_column(s, entering)

        # The pivot has now been computed by row and by column. If they differ, trust neither.
        error = abs(s.column.value[leaving] - pivot) / abs(pivot)
        if error > 1e-7 and s.basis.updates > 0:
            return INACCURATE
        if not error < 1e-3:
            s.counters.guard_tiny_pivot += 1
            set_merit(dual.pricing.ranking, leaving, 0.0)
            continue

        _take_dual_step(s, dual, entering, leaving, pivot)
        _flip_bounds(s, dual)
        update_weights(s, dual.pricing, leaving)
        _take_primal_step(s, dual, entering, leaving)
        s.iterations += 1
        reason = update(s.basis, s.column, leaving)
    return reason


@kernel
def _take_dual_step(s: State, dual: Dual, entering: int, leaving: int, pivot: float) -> None:
    step = s.reduced[entering] / pivot
    if step * dual.sign > 0.0:
        update_reduced_costs(s, step)
        s.reduced[s.basic[leaving]] = -step
        dual.degenerate_run = 0
    else:  # Harris's tolerance let the reduced cost pass zero. Shift the cost rather than step backwards
        s.cost[entering] -= s.reduced[entering]
        s.counters.degenerate_pivots += 1
        dual.degenerate_run += 1


@kernel
def _flip_bounds(s: State, dual: Dual) -> None:
    points, change = dual.breakpoints, dual.flip_change
    if points.flips == 0:
        return
    clear(change)
    for k in range(points.flips):
        j = s.row.variable[points.entry[k]]
        before = s.value[j]
        set_nonbasic(s, j, s.move[j] > 0.0)
        add_column(change, s.matrix, j, s.value[j] - before)
    ftran(s.basis, change, False)
    update_x_basic(s, change, 1.0)
    rank_changed(s, dual.pricing, change)
    s.counters.bound_flips += points.flips


@kernel
def _take_primal_step(s: State, dual: Dual, entering: int, leaving: int) -> None:
    bound = s.basic_upper[leaving] if dual.sign > 0.0 else s.basic_lower[leaving]
    step = (s.x_basic[leaving] - bound) / s.column.value[leaving]
    update_x_basic(s, s.column, step)
    s.x_basic[leaving] = s.value[entering] + step
    exchange(s, entering, leaving, dual.sign > 0.0)
    rank_changed(s, dual.pricing, s.column)
