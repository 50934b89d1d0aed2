"""Serves a function from a Program to a Solution as a solver plugin."""

import time
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, Callable, Mapping, NoReturn

import numpy as np

from . import wire
from .errors import Failure, NotInstalled, Refusal, describe
from .options import Keywords
from .wire import Vector

try:
    from .diagnosis import diagnosed
    from .program import OneSided, Program, Solution, Status, decode
except ModuleNotFoundError as missing:  # SciPy is an extra of the package
    raise ModuleNotFoundError(f"{missing}; a solver needs SciPy: install it with `pip install scipy`") from None

__all__ = [
    "Failure", "NotInstalled", "OneSided", "Program", "Refusal", "Solution", "Solver", "Status", "Vector",
    "diagnosed", "serve", "serve_configured",
]


@dataclass
class Solver:
    """A solver under one set of options."""

    solve: Callable[[Program], Solution]
    name: str
    version: str
    quadratic: bool = False
    options: list[str] = field(default_factory=list)  # the keys that it accepts
    max_variables: int = 0  # zero means no limit
    max_rows: int = 0


def serve(
    solve: Callable[..., Solution], name: str, version: str, *,
    quadratic: bool = False, max_variables: int = 0, max_rows: int = 0,
) -> NoReturn:
    """Serve solve(program) until the host goes away. Its keyword-only parameters are the solver's options.

    It sees only well-formed programs within the stated limits, and only LPs unless it is quadratic.
    """
    keywords = Keywords(solve)

    def configure(options: Mapping[str, str]) -> Solver:
        configured = partial(solve, **keywords.read(name, options))
        return Solver(configured, name, version, quadratic, list(keywords.kinds), max_variables, max_rows)

    serve_configured(configure)


def serve_configured(configure: Callable[[Mapping[str, str]], Solver]) -> NoReturn:
    """Serve a solver whose keys or abilities depend on its options. The function may raise a Refusal."""
    @lru_cache
    def configured(options: frozenset[tuple[str, str]]) -> Solver:
        return configure(dict(sorted(options)))

    def info(request: Any, seconds_left: wire.Clock) -> Any:
        solver = configured(frozenset(request.options.items()))
        return wire.MESSAGES["SolverInfo"](
            name=solver.name, version=solver.version, quadratic=solver.quadratic, options=solver.options,
            max_variables=solver.max_variables, max_rows=solver.max_rows)

    def solve(request: Any, seconds_left: wire.Clock) -> Any:
        solver = configured(frozenset(request.options.items()))
        response = wire.MESSAGES["SolveResponse"]()
        for message in request.programs:
            if seconds_left() <= 0:
                raise Failure("the call has ended")
            response.solutions.add(**_encode(_answer(solver, message, seconds_left)))
        return response

    wire.serve("Solver", {"Info": info, "Solve": solve})


def _answer(solver: Solver, message: Any, seconds_left: wire.Clock) -> Solution:
    try:
        program = decode(message, seconds_left)
    except ValueError as flaw:
        return Solution(Status.FAILED, message=f"malformed program: {flaw}")
    excess = _excess(solver, program)
    if excess:
        return Solution(Status.UNSUPPORTED, message=excess)
    if (program.lower > program.upper).any() or (program.row_lower > program.row_upper).any():
        return Solution(Status.INFEASIBLE)
    start = time.perf_counter()
    try:
        solution = solver.solve(program)
        seconds = time.perf_counter() - start
        _check(solution, program)
    except Refusal:
        raise
    except Exception as error:
        return Solution(Status.FAILED, message=describe(error), seconds=time.perf_counter() - start)
    if solution.seconds is None:
        solution.seconds = seconds
    return solution


def _excess(solver: Solver, program: Program) -> str:
    """Say what in a program lies beyond the solver, if anything."""
    rows, variables = program.matrix.shape
    if program.hessian.nnz and not solver.quadratic:
        return f"{solver.name} solves linear programs only"
    if 0 < solver.max_variables < variables:
        return f"the program has {variables} variables and {solver.name} holds at most {solver.max_variables}"
    if 0 < solver.max_rows < rows:
        return f"the program has {rows} rows and {solver.name} holds at most {solver.max_rows}"
    return ""


def _check(solution: Solution, program: Program) -> None:
    if not isinstance(solution, Solution):
        raise Failure(f"the function returned {type(solution).__name__}, not a Solution")
    if solution.status != Status.OPTIMAL:
        return
    rows, variables = program.matrix.shape
    for name, numbers, size in (("x", solution.x, variables), ("row_duals", solution.row_duals, rows)):
        given = np.asarray([] if numbers is None else numbers, dtype=float)
        if given.shape != (size,):
            raise Failure(f"{name} of an optimal solution has the shape {given.shape}, not ({size},)")
        if not np.isfinite(given).all():
            raise Failure(f"{name} of an optimal solution has an entry that is not finite")


def _encode(solution: Solution) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "status": int(solution.status), "iterations": int(solution.iterations),
        "seconds": solution.seconds, "message": solution.message,
    }
    if solution.status == Status.OPTIMAL:
        fields["x"] = np.asarray(solution.x, dtype=float).tolist()
        fields["row_duals"] = np.asarray(solution.row_duals, dtype=float).tolist()
    return fields
