"""The solver qpsolvers, as in --solver qpsolvers:backend=osqp:eps_abs=1e-4. Further options go to the backend."""

import sys
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Mapping

from ..kit.errors import NotInstalled, Refusal, suggestion
from ..kit.solver import Solver, diagnosed, serve_configured
from .backends import Backend

DEFAULT = "clarabel"

# The backends of qpsolvers, and the package of each.
PACKAGES = {
    "clarabel": "clarabel", "copt": "coptpy", "cvxopt": "cvxopt", "daqp": "daqp", "ecos": "ecos", "gurobi": "gurobipy",
    "highs": "highspy", "hpipm": "hpipm_python", "jaxopt_osqp": "jaxopt", "kvxopt": "kvxopt", "mosek": "mosek",
    "osqp": "osqp", "piqp": "piqp", "proxqp": "proxsuite", "qpalm": "qpalm", "qpax": "qpax", "qpoases": "qpoases",
    "qpswift": "qpSWIFT", "qtqp": "qtqp", "quadprog": "quadprog", "scs": "scs", "sip": "sip_python",
}

# These are called directly, because qpsolvers drops their status, clock or iterations, and splits their ranges.
DIRECT = ("clarabel", "highs", "osqp")


def configure(options: Mapping[str, str]) -> Solver:
    settings = dict(options)
    name = settings.pop("backend", DEFAULT).lower()
    backend = load(name, settings)
    version = f"{name}-{backend.version}"
    return Solver(partial(diagnosed, backend.minimise), "qpsolvers", version, True, ["backend", *backend.keys])


def load(name: str, settings: Mapping[str, str]) -> Backend:
    if name not in PACKAGES and name not in installed():
        advice = suggestion(name, PACKAGES) or f"; choose from {', '.join(PACKAGES)}"
        raise Refusal(f"there is no backend {name!r}{advice}")
    package = PACKAGES.get(name, name)
    needed = [package] if name in DIRECT else ["qpsolvers", package]
    missing = [module for module in needed if find_spec(module) is None]
    if missing:
        raise NotInstalled(
            f"the backend {name} is not installed for {sys.executable}; "
            f"install it with `pip install {' '.join(missing)}`, or from conda-forge")
    adapter = import_module(f"{__package__}.backends.{name if name in DIRECT else 'generic'}")
    backend: Backend = adapter.load(settings) if name in DIRECT else adapter.load(name, package, settings)
    return backend


def installed() -> list[str]:
    """List the backends at hand, among which a later qpsolvers may have new ones."""
    return list(import_module("qpsolvers").available_solvers) if find_spec("qpsolvers") else []


def main() -> None:
    serve_configured(configure)


if __name__ == "__main__":
    main()
