"""Any backend by way of qpsolvers, which takes Gx <= h, Ax = b and bounds."""

import time
import warnings
from dataclasses import replace
from functools import partial
from importlib import import_module, metadata
from typing import Any, Mapping

import numpy as np
import qpsolvers

from ...kit.errors import NotInstalled, Refusal
from ...kit.solver import OneSided, Program, Solution, Status
from . import PROBE, Backend, kinds_of, probed, status_of, typed

# Settings that bring a backend to the accuracy of the host's check, or let it take a singular Hessian.
DEFAULTS: dict[str, dict[str, Any]] = {
    "cvxopt": {"abstol": 1e-9, "reltol": 1e-9, "feastol": 1e-9},
    "daqp": {"primal_tol": 1e-9, "eps_prox": 1e-4, "eta_prox": 1e-10, "iter_limit": 100_000},
    "proxqp": {"eps_abs": 1e-9, "eps_rel": 1e-10, "check_duality_gap": True, "compute_timings": True},
    "qpalm": {"eps_abs": 1e-9, "eps_rel": 1e-9},
    "scs": {"eps_abs": 1e-9, "eps_rel": 1e-9},
}
CVXOPT_KINDS = {"abstol": float, "reltol": float, "feastol": float, "maxiters": int, "refinement": int}

# Where a backend reports its own time: the fields, and their unit in seconds.
CLOCKS: dict[str, tuple[list[str], float]] = {
    "piqp": (["run_time"], 1.0), "proxqp": (["run_time"], 1e-6), "qpalm": (["run_time"], 1.0),
    "scs": (["setup_time", "solve_time"], 1e-3),
}
MAX_DENSE_ENTRIES = 10**8


def load(name: str, package: str, options: Mapping[str, str]) -> Backend:
    if name not in qpsolvers.available_solvers:
        raise NotInstalled(
            f"qpsolvers {qpsolvers.__version__} cannot load {name}; try `pip install -U qpsolvers {package}`")
    kinds = known_kinds(name, package)
    settings = typed(name, options, kinds) if kinds else tried(name, options)
    settings = DEFAULTS.get(name, {}) | settings
    backend = Backend(partial(minimise, name, settings), version_of(package), list(kinds or settings))
    return probed(name, backend, options)


def version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return str(getattr(import_module(package), "__version__", "unknown"))


def known_kinds(name: str, package: str) -> dict[str, type]:
    """List the options of those backends that would ignore an unknown one."""
    if name == "piqp":
        return kinds_of(import_module(package).SparseSolver().settings)
    if name == "qpalm":
        return kinds_of(import_module(package).Settings())
    return dict(CVXOPT_KINDS) if name in ("cvxopt", "kvxopt") else {}


def tried(name: str, options: Mapping[str, str]) -> dict[str, Any]:
    """Find each option's type by trial, which needs a backend that rejects what it does not know."""
    if options and accepts(name, "no_such_option", 1):
        raise Refusal(f"{name} does not tell which options it has, so it can be given none")
    settings = {}
    for key, text in options.items():
        accepted = [value for value in readings(text) if accepts(name, key, value)]
        if not accepted:
            raise Refusal(f"{name} has no option {key!r}, or does not take the value {text!r} for it")
        settings[key] = accepted[0]
    return settings


def readings(text: str) -> list[Any]:
    if text.lower() in ("true", "false"):
        return [text.lower() == "true"]
    try:
        number = float(text)
    except ValueError:
        return [text]
    if not np.isfinite(number):
        return []
    return [int(number), number] if number.is_integer() else [number]


def accepts(name: str, key: str, value: Any) -> bool:
    try:
        minimise(name, DEFAULTS.get(name, {}) | {key: value}, PROBE)
    except Exception:
        return False
    return True


def minimise(name: str, settings: Mapping[str, Any], p: Program) -> Solution:
    rows = OneSided(p.matrix, p.row_lower, p.row_upper)
    variables = len(p.cost)
    matrices = [p.hessian.tocsc(), rows.g, rows.a]
    if name not in qpsolvers.sparse_solvers:
        if variables * sum(matrix.shape[0] for matrix in matrices) > MAX_DENSE_ENTRIES:
            return Solution(Status.UNSUPPORTED, message=f"the program is too large for the dense matrices of {name}")
        matrices = [matrix.toarray() for matrix in matrices]
    hessian, g, a = matrices
    problem = qpsolvers.Problem(
        hessian, p.cost,
        *((g, rows.h) if len(rows.h) else (None, None)),
        *((a, rows.b) if len(rows.b) else (None, None)),
        p.lower if np.isfinite(p.lower).any() else None,
        p.upper if np.isfinite(p.upper).any() else None)
    start = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they repeat the status
        result = qpsolvers.solve_problem(problem, name, **settings)
    report = read_report(name, result.extras, time.perf_counter() - start)
    if not result.found:
        return report
    y = np.ravel(result.y) if len(rows.b) else np.zeros(0)
    z = np.ravel(result.z) if len(rows.h) else np.zeros(0)
    return replace(report, status=Status.OPTIMAL, x=np.ravel(result.x), row_duals=rows.duals(y, z))


def read_report(name: str, extras: Mapping[str, Any], elapsed: float) -> Solution:
    """Take what a backend says of its ending, work and time. qpsolvers hands that on in the backend's own form."""
    info = extras.get("info", extras)

    def field(key: str) -> Any:
        return info.get(key) if isinstance(info, Mapping) else getattr(info, key, None)

    keys, unit = CLOCKS.get(name, ([], 0.0))
    seconds = unit * sum(field(key) or 0 for key in keys)
    ending = str(field("status") or "no solution")
    status = status_of(ending)
    return Solution(
        Status.FAILED if status == Status.OPTIMAL else status, iterations=field("iter") or field("iterations") or 0,
        seconds=seconds or elapsed, message=f"{name} ended with: {ending}")
