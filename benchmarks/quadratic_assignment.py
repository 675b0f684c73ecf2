"""Seeded problems of the kind of Netlib's qap8, qap12 and qap15: degenerate, with dependent rows."""

from itertools import product

import numpy as np
from scipy import sparse

import solver


def relaxation(size, seed):
    """Adams and Johnson's (1994) linear relaxation of placing facilities at the least flow × distance.

    x[i, j] puts facility i at site j, and y[i, j, k, m] stands for x[i, j]·x[k, m].
    """
    random, all_ = np.random.default_rng(seed), range(size)
    flow = random.integers(0, 10, (size, size)) * (random.random((size, size)) < 0.6)
    sites = random.integers(0, 30, (size, 2))
    distance = np.abs(sites[:, None] - sites).sum(axis=2)
    x, y, cost = np.arange(size * size).reshape(size, size), {}, [0] * size * size
    for i, j, k, m in product(all_, repeat=4):
        if i < k and j != m:
            y[i, j, k, m] = y[k, m, i, j] = len(cost)
            cost.append((flow[i, k] + flow[k, i]) * distance[j, m])

    rows = [dict.fromkeys(line, 1) for line in (*x, *x.T)]  # each sums to 1
    for i, j in product(all_, repeat=2):  # the same, multiplied by x[i, j]
        facilities, places = [k for k in all_ if k != i], [m for m in all_ if m != j]
        rows += [{y[i, j, k, m]: 1 for m in places} | {x[i, j]: -1} for k in facilities]
        rows += [{y[i, j, k, m]: 1 for k in facilities} | {x[i, j]: -1} for m in places]
    *place, value = zip(*((r, j, a) for r, row in enumerate(rows) for j, a in row.items()), strict=True)
    b = 1.0 * (np.arange(len(rows)) < 2 * size)
    return solver.Problem(cost, sparse.coo_array((value, place)), b, b)
