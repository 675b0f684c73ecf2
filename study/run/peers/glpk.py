"""GLPK's primal simplex through swiglpk, set up as its glpsol command does: with scaling and presolve."""

import math
import weakref
from typing import Any

import numpy as np

from solver import Problem, Result, Status

try:
    import swiglpk as glpk
except ImportError:
    glpk = None

INSTALL = "GLPK is not installed: pip install swiglpk, or the extra simplex-study[peers]"


def version() -> str | None:
    return glpk and str(glpk.glp_version())


class Solve:
    def __init__(self, problem: Problem, time_limit: float) -> None:
        glpk.glp_term_out(glpk.GLP_OFF)
        self._model = glpk.glp_create_prob()
        weakref.finalize(self, glpk.glp_delete_prob, self._model)
        self._shape = problem.A.shape
        _load(self._model, problem)
        self._parameters = glpk.glp_smcp()
        glpk.glp_init_smcp(self._parameters)
        self._parameters.msg_lev = glpk.GLP_MSG_OFF
        self._parameters.presolve = glpk.GLP_ON  # which also scales, and builds a starting basis
        self._parameters.tm_lim = min(math.ceil(1000 * time_limit), 2**31 - 1)

    def run(self) -> None:
        self._code = glpk.glp_simplex(self._model, self._parameters)
        if self._code == glpk.GLP_ENODFS:  # infeasible or unbounded: only a solve without presolve tells
            self._parameters.presolve = glpk.GLP_OFF
            glpk.glp_scale_prob(self._model, glpk.GLP_SF_AUTO)
            glpk.glp_adv_basis(self._model, 0)
            self._code = glpk.glp_simplex(self._model, self._parameters)

    def result(self) -> Result:
        model, (rows, cols) = self._model, self._shape
        result = Result(self._status(), iterations=glpk.glp_get_it_cnt(model))
        if result.status == Status.optimal:
            result.objective = glpk.glp_get_obj_val(model)
            result.x = np.array([glpk.glp_get_col_prim(model, j + 1) for j in range(cols)])
            result.row_duals = np.array([glpk.glp_get_row_dual(model, i + 1) for i in range(rows)])
        elif result.status == Status.numerical_error:
            result.message = f"GLPK: glp_simplex returned {self._code}"
        return result

    def _status(self) -> Status:
        if self._code == 0:
            verdicts = {
                glpk.GLP_OPT: Status.optimal,
                glpk.GLP_NOFEAS: Status.infeasible,
                glpk.GLP_UNBND: Status.unbounded,
            }
            return verdicts.get(glpk.glp_get_status(self._model), Status.numerical_error)
        stops = {
            glpk.GLP_ENOPFS: Status.infeasible,
            glpk.GLP_EBOUND: Status.infeasible,  # a lower bound above its upper bound
            glpk.GLP_ETMLIM: Status.time_limit,
            glpk.GLP_EITLIM: Status.iteration_limit,
        }
        return stops.get(self._code, Status.numerical_error)


def _load(model: Any, problem: Problem) -> None:
    """GLPK counts from 1, and keeps the objective's constant at 0."""
    glpk.glp_set_obj_dir(model, glpk.GLP_MAX if problem.maximize else glpk.GLP_MIN)
    for add, set_bounds, lower, upper in (
        (glpk.glp_add_rows, glpk.glp_set_row_bnds, problem.row_lower, problem.row_upper),
        (glpk.glp_add_cols, glpk.glp_set_col_bnds, problem.col_lower, problem.col_upper),
    ):
        if len(lower):
            add(model, len(lower))
        for k, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True), 1):
            set_bounds(model, k, _bound_type(low, high), low, high)
    for j, cost in enumerate([problem.offset, *problem.c.tolist()]):
        glpk.glp_set_obj_coef(model, j, cost)
    entries = problem.A.tocoo()
    rows, cols = (_from_one(glpk.intArray, index + 1) for index in (entries.row, entries.col))
    glpk.glp_load_matrix(model, entries.nnz, rows, cols, _from_one(glpk.doubleArray, entries.data))


def _from_one(kind: Any, values: np.ndarray) -> Any:
    array = kind(len(values) + 1)
    for k, value in enumerate(values.tolist(), 1):
        array[k] = value
    return array


def _bound_type(lower: float, upper: float) -> int:
    if lower == -math.inf:
        return int(glpk.GLP_FR if upper == math.inf else glpk.GLP_UP)
    return int(glpk.GLP_LO if upper == math.inf else glpk.GLP_FX if lower == upper else glpk.GLP_DB)
