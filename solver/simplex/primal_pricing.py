"""Which variable enters the primal simplex.

dantzig        the largest dual violation; ties go to the smallest index
bland          the first variable with any
partial        Dantzig's rule within the next segment of the variables that has any
devex          the largest violation² / w, with w an estimate of the edge's squared length (Harris, 1973)
steepest-edge  the same with w = 1 + ‖B⁻¹aⱼ‖² kept exactly (Goldfarb and Reid, 1977)
"""

from numba import prange

from solver.basis.interface import btran
from solver.basis.vector import SparseVector, copy, squared_norm
from solver.compiled.arrays import Bools, Floats, bools, floats
from solver.compiled.clock import checkpoint
from solver.compiled.kernel import kernel, parallel_kernel
from solver.compiled.record import Record
from solver.simplex.ranking import Ranking, best, set_merit
from solver.simplex.solution import column_dot, compute_column, compute_reduced_costs, dual_violation
from solver.simplex.state import NONBASIC, State, is_fixed

RULES = ("dantzig", "bland", "partial", "devex", "steepest-edge")
DANTZIG, BLAND, PARTIAL, DEVEX, STEEPEST_EDGE = range(len(RULES))
SEGMENTS = 8


class Pricing(Record):
    rule: int
    ranking: Ranking
    weight: Floats
    reference: Bools  # the variables in which Devex measures an edge
    sigma: SparseVector
    segment: int
    rejected: Bools  # offered only a tiny pivot, and is passed over for now

    def __init__(self, s: State, rule: str) -> None:
        size = s.variables + 1
        self.rule, self.ranking, self.weight = RULES.index(rule), Ranking(size), floats(size, 1.0)
        self.reference, self.rejected, self.sigma = bools(size), bools(size), SparseVector(s.rows)


@kernel
def rank(s: State, pricing: Pricing, j: int) -> None:
    violation = dual_violation(s, j)
    if not violation > s.dual_tolerance or pricing.rejected[j]:
        merit = 0.0
    elif pricing.rule >= DEVEX:
        merit = violation * violation / pricing.weight[j]
    else:
        merit = 1.0 if pricing.rule == BLAND else violation
    set_merit(pricing.ranking, j, merit)


@kernel
def price(s: State, pricing: Pricing, first: int, last: int) -> None:
    """Compute reduced costs from the duals, and rank them."""
    compute_reduced_costs(s, first, last)
    for j in range(first, last):
        rank(s, pricing, j)


@parallel_kernel
def price_with_threads(s: State, pricing: Pricing, threads: int) -> None:
    """Each variable is priced as one thread would price it, so the choice is the same."""
    for thread in prange(threads):
        part = int(thread)
        price(s, pricing, s.variables * part // threads, s.variables * (part + 1) // threads)


@kernel
def rank_row(s: State, pricing: Pricing) -> None:
    for k in range(s.row.count):
        rank(s, pricing, s.row.variable[k])


@kernel
def choose_entering(s: State, pricing: Pricing, recompute: bool) -> int:
    """The entering variable, or −1 if none improves. With `recompute`, reduced costs are priced as needed."""
    if pricing.rule != PARTIAL:
        if recompute:
            price(s, pricing, 0, s.variables)
        return best(pricing.ranking)
    for _ in range(SEGMENTS):
        pricing.segment = (pricing.segment + 1) % SEGMENTS
        first = pricing.segment * s.variables // SEGMENTS
        last = (pricing.segment + 1) * s.variables // SEGMENTS
        if recompute:
            price(s, pricing, first, last)
        winner, most = -1, 0.0
        for j in range(first, last):
            if pricing.ranking.merit[j] > most:
                winner, most = j, pricing.ranking.merit[j]
        if winner >= 0:
            return winner
    return -1


@kernel
def _restart_devex(s: State, pricing: Pricing) -> None:
    for j in range(s.variables + 1):
        pricing.weight[j], pricing.reference[j] = 1.0, s.position[j] == NONBASIC


@kernel
def start_weights(s: State, pricing: Pricing) -> None:
    _restart_devex(s, pricing)
    if pricing.rule == STEEPEST_EDGE:
        for j in range(s.variables):
            if s.position[j] == NONBASIC and not is_fixed(s, j):
                checkpoint(s.deadline)
                compute_column(s, j)
                pricing.weight[j] = 1.0 + squared_norm(s.column)


@kernel
def _update_devex(s: State, pricing: Pricing, entering: int, leaving: int) -> None:
    column, row, weight = s.column, s.row, pricing.weight
    exact = 1.0 if pricing.reference[entering] else 0.0
    for k in range(column.count):
        position = column.index[k]
        exact += column.value[position] ** 2 if pricing.reference[s.basic[position]] else 0.0
    if weight[entering] > 9.0 * max(exact, 1.0):  # the estimates only grow, and have strayed
        _restart_devex(s, pricing)
        pricing.reference[entering], pricing.reference[s.basic[leaving]] = False, True
        for j in range(s.variables):
            rank(s, pricing, j)
        return
    scaled = exact / column.value[leaving] ** 2
    for k in range(row.count):
        weight[row.variable[k]] = max(weight[row.variable[k]], row.alpha[k] ** 2 * scaled)
    weight[s.basic[leaving]] = max(1.0, scaled)


@kernel
def _update_steepest_edge(s: State, pricing: Pricing, leaving: int) -> None:
    """Edge j loses αⱼ/α_q times the entering edge, and σ = B⁻ᵀh gives their inner product as aⱼ·σ."""
    row, weight, pivot = s.row, pricing.weight, s.column.value[leaving]
    exact = 1.0 + squared_norm(s.column)
    copy(s.column, pricing.sigma)
    btran(s.basis, pricing.sigma, False)
    for k in range(row.count):
        j, ratio = row.variable[k], row.alpha[k] / pivot
        updated = weight[j] + ratio * (ratio * exact - 2.0 * column_dot(s.matrix, j, pricing.sigma.value))
        weight[j] = max(updated, 1.0 + ratio * ratio)
    weight[s.basic[leaving]] = exact / (pivot * pivot)


@kernel
def update_weights(s: State, pricing: Pricing, entering: int, leaving: int) -> None:
    """Call with the pivot row and column computed, before the basis changes."""
    if pricing.rule == DEVEX:
        _update_devex(s, pricing, entering, leaving)
    elif pricing.rule == STEEPEST_EDGE:
        _update_steepest_edge(s, pricing, leaving)
