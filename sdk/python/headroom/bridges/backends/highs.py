"""HiGHS, which takes a program as it is. An LP goes to its simplex method unless the option solver says otherwise."""

import time
from functools import partial
from typing import Any, Mapping

import highspy
import numpy as np
from scipy.sparse import tril

from ...kit.errors import Failure, Refusal
from ...kit.solver import Program, Solution
from . import Backend, kinds_of, status_of, typed

# The regularisation of QPs, 1e-7 by default, would show in the duals.
DEFAULTS = {"output_flag": False, "qp_regularization_value": 1e-11}


def load(options: Mapping[str, str]) -> Backend:
    highs = configured(DEFAULTS)
    kinds = kinds_of(highspy.HighsOptions())
    for key in options.keys() - kinds.keys():  # highspy lists only some of the options that HiGHS has
        status, value = highs.getOptionValue(key)
        if status == highspy.HighsStatus.kOk:
            kinds[key] = type(value)
    settings = DEFAULTS | typed("highs", options, kinds)
    configured(settings)
    return Backend(partial(minimise, settings), highs.version(), list(kinds))


def configured(settings: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    for key, value in settings.items():
        beyond_int32 = isinstance(value, int) and abs(value) >= 2**31
        if beyond_int32 or highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
            raise Refusal(f"option {key}: HiGHS does not take the value {value!r}")
    return highs


def minimise(settings: dict[str, Any], p: Program) -> Solution:
    highs = configured(settings | {"time_limit": min(settings.get("time_limit", np.inf), p.seconds_left())})
    rows, variables = p.matrix.shape
    a = p.matrix.tocsc()
    q = tril(p.hessian, format="csc")
    model = (
        variables, rows, a.nnz, q.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.HessianFormat.kTriangular),
        int(highspy.ObjSense.kMinimize), 0.0, p.cost, p.lower, p.upper, p.row_lower, p.row_upper,
        a.indptr, a.indices, a.data, q.indptr, q.indices, q.data, np.zeros(variables, np.int32))
    # HiGHS's own clock leaves out taking the model, which is its set-up.
    start = time.perf_counter()
    if highs.passModel(*model) == highspy.HighsStatus.kError:
        raise Failure("HiGHS does not take the program; a number in it may be too large")
    set_up = time.perf_counter() - start
    highs.run()
    ending = highs.modelStatusToString(highs.getModelStatus())
    info = highs.getInfo()
    counts = (info.simplex_iteration_count, info.ipm_iteration_count, info.qp_iteration_count,
              info.pdlp_iteration_count, info.crossover_iteration_count)
    solution = highs.getSolution()
    return Solution(
        status_of(ending), np.array(solution.col_value), np.array(solution.row_dual),
        sum(max(0, count) for count in counts), set_up + highs.getRunTime(), f"HiGHS ended with: {ending}")
