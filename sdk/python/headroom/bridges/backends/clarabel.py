"""Clarabel, which takes Ax + s = b with s in a product of cones."""

from functools import partial
from typing import Any, Mapping

import clarabel
import numpy as np
from scipy.sparse import triu, vstack

from ...kit.solver import OneSided, Program, Solution
from . import Backend, kinds_of, probed, status_of, typed

# At its own tolerances of 1e-8, more of its answers fail the host's check.
DEFAULTS = {
    "verbose": False, "tol_feas": 1e-10, "tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10,
    "tol_infeas_abs": 1e-12, "tol_infeas_rel": 1e-12,
}


def load(options: Mapping[str, str]) -> Backend:
    kinds = kinds_of(clarabel.DefaultSettings())
    settings = DEFAULTS | typed("clarabel", options, kinds)
    return probed("clarabel", Backend(partial(minimise, settings), clarabel.__version__, list(kinds)), options)


def minimise(chosen: Mapping[str, Any], p: Program) -> Solution:
    settings = clarabel.DefaultSettings()
    for key, value in chosen.items():
        setattr(settings, key, value)
    settings.time_limit = min(settings.time_limit, p.seconds_left())
    rows = OneSided(*p.bounds_as_rows())
    cones = [clarabel.ZeroConeT(len(rows.b)), clarabel.NonnegativeConeT(len(rows.h))]
    result = clarabel.DefaultSolver(
        triu(p.hessian, format="csc"), p.cost, vstack([rows.a, rows.g], format="csc"),
        np.concatenate([rows.b, rows.h]), cones, settings).solve()
    y, z = np.split(np.array(result.z), [len(rows.b)])
    return Solution(
        status_of(str(result.status)), np.array(result.x), rows.duals(y, z)[:len(p.row_lower)], result.iterations,
        result.solve_time, f"Clarabel ended with {result.status}")  # its time includes the set-up
