"""OSQP, which takes l <= Ax <= u."""

from functools import partial
from typing import Any, Mapping

import osqp
from scipy.sparse import triu

from ...kit.errors import Failure, NotInstalled
from ...kit.solver import Program, Solution
from . import Backend, kinds_of, probed, status_of, typed

# OSQP's own tolerances of 1e-3 would fail the host's check, and would take nearly parallel rows for contradictory.
DEFAULTS = {
    "verbose": False, "eps_abs": 1e-9, "eps_rel": 1e-9, "eps_prim_inf": 1e-8, "eps_dual_inf": 1e-8,
    "max_iter": 1_000_000, "polishing": True,
    "adaptive_rho": 3,  # by the KKT error; a change every 50 iterations keeps some LPs from converging
}
SWITCHES = ("verbose", "polishing", "warm_starting", "scaled_termination", "check_dualgap", "rho_is_vec")


def load(options: Mapping[str, str]) -> Backend:
    if osqp.__version__.startswith("0."):
        raise NotInstalled(f"OSQP {osqp.__version__} is too old; install version 1 with `pip install -U osqp`")
    kinds = kinds_of(osqp.OSQP().ext.OSQPSettings()) | dict.fromkeys(SWITCHES, bool)
    settings = DEFAULTS | typed("osqp", options, kinds)
    return probed("osqp", Backend(partial(minimise, settings), osqp.__version__, list(kinds)), options)


def minimise(settings: dict[str, Any], p: Program) -> Solution:
    matrix, lower, upper = p.bounds_as_rows()
    limit = min(settings.get("time_limit", 1e9), max(p.seconds_left(), 0.001))
    solver = osqp.OSQP()
    try:
        solver.setup(
            triu(p.hessian, format="csc"), p.cost, matrix.tocsc(), lower, upper, **settings | {"time_limit": limit})
    except osqp.OSQPException as error:
        raise Failure(f"OSQP's set-up ended with {osqp.SolverError(error.args[0]).name}") from error
    result = solver.solve(raise_error=False)
    info = result.info
    return Solution(
        status_of(info.status), result.x, -result.y[:len(p.row_lower)], info.iter,
        info.setup_time + info.solve_time + info.polish_time, f"OSQP ended with: {info.status}")
