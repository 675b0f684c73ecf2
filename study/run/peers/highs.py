"""HiGHS's serial dual simplex, with its presolve, through highspy."""

import numpy as np

from solver import Problem, Result, Status

INSTALL = "HiGHS is not installed: pip install highspy, or the extra simplex-study[peers]"

_OPTIONS = {"output_flag": False, "solver": "simplex", "simplex_strategy": 1, "parallel": "off", "threads": 1}
_STATUSES = {
    "kOptimal": Status.optimal,
    "kInfeasible": Status.infeasible,
    "kUnbounded": Status.unbounded,
    "kTimeLimit": Status.time_limit,
    "kIterationLimit": Status.iteration_limit,
    "kMemoryLimit": Status.memory_limit,
}


def version() -> str | None:
    try:
        import highspy
    except ImportError:
        return None
    return str(highspy.Highs().version())


class Solve:
    def __init__(self, problem: Problem, time_limit: float) -> None:
        import highspy

        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = problem.A.shape
        model.col_cost_, model.offset_ = problem.c, problem.offset
        model.sense_ = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
        model.col_lower_, model.col_upper_ = problem.col_lower, problem.col_upper
        model.row_lower_, model.row_upper_ = problem.row_lower, problem.row_upper
        matrix = model.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = problem.A.indptr, problem.A.indices, problem.A.data
        self._highs = highspy.Highs()
        for name, value in {**_OPTIONS, "time_limit": time_limit}.items():
            self._highs.setOptionValue(name, value)
        # A process has one pool of threads, and a plug-in may have started a larger one.
        if self._highs.run() == highspy.HighsStatus.kError:
            highspy.Highs.resetGlobalScheduler(True)
            self._highs.run()
        if self._highs.passModel(model) == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refuses the model")

    def run(self) -> None:
        self._highs.run()

    def result(self) -> Result:
        code, info = self._highs.getModelStatus(), self._highs.getInfo()
        result = Result(
            _STATUSES.get(code.name, Status.numerical_error),
            iterations=max(info.simplex_iteration_count, 0),
            message=f"HiGHS: {self._highs.modelStatusToString(code)}",
        )
        if result.status == Status.optimal:
            solution = self._highs.getSolution()
            result.objective = info.objective_function_value
            result.x, result.row_duals = np.array(solution.col_value), np.array(solution.row_dual)
        return result
