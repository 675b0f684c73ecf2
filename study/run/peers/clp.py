"""Clp's dual simplex, with its presolve.

The `clp` program prints its time in steps of 10 ms and its answer with few digits, so this calls the library
that is installed with it.
"""

import ctypes
import ctypes.util
import shutil
import weakref
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from functools import cache
from pathlib import Path

import numpy as np

from solver import Problem, Result, Status

INSTALL = "Clp is not installed: put clp on the PATH, with its library, as apt-get install coinor-clp does"

_INTS = np.ctypeslib.ndpointer(np.intc, flags="C")
_DOUBLES = np.ctypeslib.ndpointer(np.float64, flags="C")
_SIGNATURES = {  # the result, then the arguments
    "Version": (c_char_p,),
    "newModel": (c_void_p,),
    "deleteModel": (None, c_void_p),
    "loadProblem": (None, c_void_p, c_int, c_int, _INTS, _INTS, *[_DOUBLES] * 6),
    "setLogLevel": (None, c_void_p, c_int),
    "setPerturbation": (None, c_void_p, c_int),
    "setMaximumSeconds": (None, c_void_p, c_double),
    "setOptimizationDirection": (None, c_void_p, c_double),
    "initialDualSolve": (c_int, c_void_p),
    "status": (c_int, c_void_p),
    "numberIterations": (c_int, c_void_p),
    "objectiveValue": (c_double, c_void_p),
    "getColSolution": (POINTER(c_double), c_void_p),
    "getRowPrice": (POINTER(c_double), c_void_p),
}
_STATUSES = {0: Status.optimal, 1: Status.infeasible, 2: Status.unbounded, 3: Status.time_limit}
_AUTOMATIC_PERTURBATION = 50  # the program's default; the library's is slower on degenerate problems


def version() -> str | None:
    try:
        return str(_library().Clp_Version().decode())
    except (OSError, AttributeError):
        return None


@cache
def _library() -> ctypes.CDLL:
    if not (program := shutil.which("clp")):
        raise OSError(INSTALL)
    beside = [
        file
        for name in ("libClp.so*", "libClp.dylib")
        for file in Path(program).resolve().parent.parent.glob(f"lib/{name}")
    ]
    library = ctypes.CDLL(str(beside[0]) if beside else ctypes.util.find_library("Clp") or "libClp.so.1")
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, f"Clp_{name}")
        function.restype, function.argtypes = result, arguments
    return library


class Solve:
    def __init__(self, problem: Problem, time_limit: float) -> None:
        self._clp, self._problem, self._time_limit = _library(), problem, time_limit
        self._model = self._load(problem.c)

    def _load(self, costs: np.ndarray) -> int:
        clp, problem, A = self._clp, self._problem, self._problem.A
        model: int = clp.Clp_newModel()
        weakref.finalize(self, clp.Clp_deleteModel, model)
        clp.Clp_setLogLevel(model, 0)
        matrix = (A.indptr.astype(np.intc), A.indices.astype(np.intc), A.data)
        columns, rows = (problem.col_lower, problem.col_upper, costs), (problem.row_lower, problem.row_upper)
        clp.Clp_loadProblem(model, A.shape[1], A.shape[0], *matrix, *columns, *rows)
        clp.Clp_setOptimizationDirection(model, -1.0 if problem.maximize else 1.0)
        clp.Clp_setPerturbation(model, _AUTOMATIC_PERTURBATION)
        clp.Clp_setMaximumSeconds(model, self._time_limit)
        return model

    def run(self) -> None:
        self._clp.Clp_initialDualSolve(self._model)

    def result(self) -> Result:
        clp, model, (rows, cols) = self._clp, self._model, self._problem.A.shape
        code = clp.Clp_status(model)
        result = Result(
            _STATUSES.get(code, Status.numerical_error), iterations=clp.Clp_numberIterations(model)
        )
        if result.status == Status.optimal:
            result.objective = clp.Clp_objectiveValue(model) + self._problem.offset
            result.x = np.array(clp.Clp_getColSolution(model)[:cols])
            result.row_duals = np.array(clp.Clp_getRowPrice(model)[:rows])
        elif result.status == Status.unbounded:
            # Clp claims only that the dual is infeasible, which is not wrong if the primal is too.
            without_costs = self._load(np.zeros(cols))
            clp.Clp_initialDualSolve(without_costs)
            if _STATUSES.get(clp.Clp_status(without_costs)) == Status.infeasible:
                result.status = Status.infeasible
        elif result.status == Status.numerical_error:
            result.message = f"Clp: status {code}"
        return result
