"""Tells why a program has no optimum, for solvers that do not tell, or do not tell infeasible from unbounded."""

from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix, vstack

from .program import Program, Solution, Status
from .wire import Vector

Minimise = Callable[[Program], Solution]


def diagnosed(minimise: Minimise, p: Program) -> Solution:
    """Minimise, and settle any ending but an optimum or infeasibility by one or two LPs. Their work is added.

    The method may say UNBOUNDED where it only knows that the dual has no solution.
    """
    solutions = [minimise(p)]
    first = solutions[0]
    if first.status not in (Status.UNBOUNDED, Status.FAILED) or p.seconds_left() <= 0:
        return replace(first, status=Status.FAILED) if first.status == Status.UNBOUNDED else first

    def noted(program: Program) -> Solution:
        solutions.append(minimise(program))
        return solutions[-1]

    feasibility = noted(replace(p, cost=0 * p.cost, hessian=csr_matrix(p.hessian.shape))).status
    if feasibility == Status.INFEASIBLE:
        status = Status.INFEASIBLE
    elif feasibility == Status.OPTIMAL and _has_falling_ray(noted, p):
        status = Status.UNBOUNDED
    else:
        status = Status.FAILED
    times = [solution.seconds for solution in solutions if solution.seconds is not None]
    return Solution(
        status, message=first.message, iterations=sum(solution.iterations for solution in solutions),
        seconds=sum(times) if len(times) == len(solutions) else None)


def _has_falling_ray(minimise: Minimise, p: Program) -> bool:
    """Look for a direction d with Qd = 0 and cost'd < 0 that no bound stops."""
    # The unit of cost is the largest cost of a variable that is free to lower the objective.
    gain = np.abs(p.cost[np.isinf(np.where(p.cost > 0, p.lower, p.upper))]).max(initial=0)
    if gain == 0:
        return False
    curved = p.hessian[p.hessian.getnnz(axis=1) > 0]
    zeros = np.zeros(curved.shape[0])
    rays = Program(
        p.cost / gain, np.maximum(_recession(p.lower), -1), np.minimum(_recession(p.upper), 1),
        vstack([p.matrix, curved], format="csr"),
        np.concatenate([_recession(p.row_lower), zeros]), np.concatenate([_recession(p.row_upper), zeros]),
        csr_matrix(p.hessian.shape), p.seconds_left)
    steepest = minimise(rays)
    return steepest.status == Status.OPTIMAL and bool(rays.cost @ np.asarray(steepest.x) < -1e-6)


def _recession(bound: Vector) -> Vector:
    return np.where(np.isinf(bound), bound, 0.0)
