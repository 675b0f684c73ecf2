"""Dual steepest edge (Forrest and Goldfarb, 1992): which basic variable leaves.

The choice maximises violation² / w, where the weight w of a position is the squared norm of its row of B⁻¹.
"""

from solver.basis.interface import ftran, row_of_inverse
from solver.basis.vector import SparseVector, copy, squared_norm
from solver.compiled.arrays import Floats, floats
from solver.compiled.kernel import kernel
from solver.compiled.record import Record
from solver.simplex.ranking import Ranking, best, forget_best, set_merit
from solver.simplex.solution import bound_violation
from solver.simplex.state import State

LEAST_WEIGHT = 1e-4


class DualPricing(Record):
    weight: Floats
    ranking: Ranking
    tau: SparseVector

    def __init__(self, rows: int) -> None:
        self.weight, self.ranking, self.tau = floats(rows, 1.0), Ranking(rows), SparseVector(rows)


@kernel
def _merit(s: State, pricing: DualPricing, position: int) -> float:
    violation = bound_violation(s, position)
    merit = violation * violation / pricing.weight[position]
    return merit if violation > s.primal_tolerance else 0.0


@kernel
def rank(s: State, pricing: DualPricing, position: int) -> None:
    set_merit(pricing.ranking, position, _merit(s, pricing, position))


@kernel
def rank_all(s: State, pricing: DualPricing) -> None:
    for position in range(s.rows):  # without `set_merit`, so that the loop is vectorised
        pricing.ranking.merit[position] = _merit(s, pricing, position)
    forget_best(pricing.ranking)


@kernel
def rank_changed(s: State, pricing: DualPricing, change: SparseVector) -> None:
    if 8 * change.count > s.rows:
        rank_all(s, pricing)
    else:
        for k in range(change.count):
            rank(s, pricing, change.index[k])


@kernel
def choose_leaving(s: State, pricing: DualPricing) -> int:
    """The leaving position, with its row of B⁻¹ in `s.inverse_row`; or −1 if the basis is feasible."""
    while True:
        position = best(pricing.ranking)
        if position < 0:
            return position
        row_of_inverse(s.basis, position, s.inverse_row)
        believed = pricing.weight[position]
        pricing.weight[position] = max(LEAST_WEIGHT, squared_norm(s.inverse_row))
        if not believed < 0.25 * pricing.weight[position]:
            return position
        rank(s, pricing, position)  # it won on a weight that had drifted


@kernel
def update_weights(s: State, pricing: DualPricing, leaving: int) -> None:
    """Row i of B⁻¹ loses hᵢ/hᵣ times row r, and τ = B⁻¹ρ holds the inner products that its new norm needs."""
    column, tau, weight = s.column, pricing.tau, pricing.weight
    copy(s.inverse_row, tau)
    ftran(s.basis, tau, False)
    pivot = column.value[leaving]
    new_weight, cross = weight[leaving] / (pivot * pivot), -2.0 / pivot
    for k in range(column.count):
        i = column.index[k]
        h = column.value[i]
        weight[i] = max(LEAST_WEIGHT, weight[i] + h * (h * new_weight + cross * tau.value[i]))
    weight[leaving] = max(LEAST_WEIGHT, new_weight)
