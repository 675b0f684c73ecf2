"""A whole solver of your own: here, SciPy's interior point method. own_solver.toml measures it."""

import numpy as np
from scipy import optimize, sparse

from solver import Problem, Result, Status

STATUSES = {0: Status.optimal, 1: Status.time_limit, 2: Status.infeasible, 3: Status.unbounded}


def interior_point(problem: Problem, time_limit: float) -> Result:
    """Solve with a slack for each row, Ax − s = 0. The multipliers of these equations are the row duals."""
    rows, cols = problem.A.shape
    sign = -1.0 if problem.maximize else 1.0
    lower = np.concatenate((problem.col_lower, problem.row_lower))
    upper = np.concatenate((problem.col_upper, problem.row_upper))
    found = optimize.linprog(
        np.concatenate((sign * problem.c, np.zeros(rows))),
        A_eq=sparse.hstack((problem.A, -sparse.eye_array(rows))),
        b_eq=np.zeros(rows),
        bounds=np.column_stack((lower, upper)),
        method="highs-ipm",
        options={"time_limit": time_limit},
    )
    result = Result(STATUSES.get(found.status, Status.numerical_error), iterations=found.nit)
    if result.status == Status.optimal:
        result.x, result.row_duals = found.x[:cols], sign * found.eqlin.marginals
    return result
