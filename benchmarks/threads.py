"""The gain from two threads, by size: `python -m benchmarks.threads`. Both take the same pivots."""

import numpy as np
from scipy import sparse

import solver

ROUNDS, PIVOTS = 7, 100


def packing(rows, cols):
    """Feasible at zero, with five entries in a column."""
    random = np.random.default_rng(0)
    places = random.integers(rows, size=5 * cols), np.repeat(np.arange(cols), 5)
    A = sparse.coo_array((random.uniform(0.1, 1, 5 * cols), places), shape=(rows, cols))
    return solver.Problem(-random.uniform(0.5, 1, cols), A, row_upper=random.uniform(1, 2, rows))


def gain(problem, method, phase):
    """The median of time(one thread) / time(two), which take turns."""
    ratios = []
    for _ in range(ROUNDS):
        one, two = (
            solver.solve(problem, method, presolve=False, iteration_limit=PIVOTS, threads=threads)
            for threads in (1, 2)
        )
        assert (one.iterations, one.counters) == (two.iterations, two.counters)
        ratios.append(one.timings[phase] / two.timings[phase])
    return f"{np.median(ratios):.2f}"


if __name__ == "__main__":
    sizes = (50, 100, 200, 400, 800, 1600)
    print("The update alone, at m =", *sizes)
    for method in ("eta", "rank-one", "in-place"):
        print(method, *(gain(packing(rows, 2 * rows), method, "update") for rows in sizes))
    widths = (1000, 3000, 10_000, 30_000, 100_000)
    print("Pricing: the whole simplex with 200 rows, at n =", *widths)
    print("forrest-tomlin", *(gain(packing(200, cols), "forrest-tomlin", "simplex") for cols in widths))
