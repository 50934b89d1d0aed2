"""One module for each way to reach a solver. Each has a function load, which reads the options into a Backend."""

from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np
from scipy.sparse import csr_matrix

from ...kit.diagnosis import Minimise
from ...kit.errors import Refusal, suggestion
from ...kit.options import parse
from ...kit.solver import Program, Status

# Minimise x²/2 with x >= 1. This tries a backend's options before any real program does.
PROBE = Program(
    np.zeros(1), np.full(1, -np.inf), np.full(1, np.inf), csr_matrix([[1.0]]), np.ones(1), np.full(1, np.inf),
    csr_matrix([[1.0]]), lambda: 10.0)


@dataclass
class Backend:
    """A solver with its settings. Its UNBOUNDED may say only that the dual has no solution."""

    minimise: Minimise
    version: str
    keys: list[str]


def kinds_of(settings: Any) -> dict[str, type]:
    """List the plain attributes of a library's settings, with their types."""
    kinds = {key: type(getattr(settings, key)) for key in dir(settings) if not key.startswith("_")}
    return {key: kind for key, kind in kinds.items() if kind in (bool, int, float, str)}


def typed(name: str, options: Mapping[str, str], kinds: Mapping[str, type]) -> dict[str, Any]:
    """Read each option as the type that the backend has for it."""
    for key in options:
        if key not in kinds:
            advice = suggestion(key, kinds) or f"; it takes [{', '.join(kinds)}]"
            raise Refusal(f"{name} has no option {key!r}{advice}")
    return {key: parse(key, text, kinds[key]) for key, text in options.items()}


def probed(name: str, backend: Backend, options: Mapping[str, str]) -> Backend:
    """Refuse options with which the backend cannot even start."""
    try:
        backend.minimise(PROBE)
    except Exception as error:
        spelled = ":".join(f"{key}={text}" for key, text in options.items())
        raise Refusal(f"{name} does not start with the options [{spelled}]: {str(error):.300}") from error
    return backend


def status_of(ending: str) -> Status:
    """Read a backend's words, such as DualInfeasible or "solved inaccurate". The host will check any optimum."""
    letters = "".join(filter(str.isalpha, ending.lower()))
    if "dualinfeasible" in letters or "unbounded" in letters:
        return Status.UNBOUNDED
    if "infeasible" in letters:
        return Status.INFEASIBLE
    if letters in ("solved", "almostsolved", "solvedinaccurate", "optimal"):
        return Status.OPTIMAL
    return Status.UNSUPPORTED if "nonconvex" in letters else Status.FAILED
