#!/usr/bin/python3
"""A Headroom solver plugin in Python, on CVXOPT's interior-point methods for LPs and convex QPs.

It needs CVXOPT, SciPy, grpcio and protobuf. For a virtual environment, name its
interpreter in the first line.
"""

from dataclasses import replace
from typing import Any, Callable

import cvxopt
import numpy as np
from cvxopt import cholmod, solvers
from scipy.sparse import bmat, csr_matrix, identity, tril, vstack

from serving import FAILED, INFEASIBLE, OPTIMAL, UNBOUNDED, Program, Solution, Vector, serve

TOLERANCES = (1e-9, 1e-7)  # the second is tried if CVXOPT cannot reach the first
REGULARISATIONS = (1e-9, 1e-7, 1e-5)  # each is tried if the one before leaves a zero pivot
REFINEMENTS = 3
STATUSES = {"optimal": OPTIMAL, "primal infeasible": INFEASIBLE, "dual infeasible": UNBOUNDED}

# CHOLMOD's simplicial method gives LDL', which a quasi-definite matrix has in any order.
cholmod.options["supernodal"] = 0


def sparse(matrix: Any) -> Any:
    entries = matrix.tocoo()
    return cvxopt.spmatrix(entries.data.tolist(), entries.row.tolist(), entries.col.tolist(), entries.shape, "d")


def dense(vector: Vector) -> Any:
    return cvxopt.matrix(vector.tolist(), (len(vector), 1), "d")


def flat(matrix: Any) -> Vector:
    return np.array(matrix, dtype=float).ravel()


def kkt_solver(hessian: Any, a: Any, g: Any, seconds_left: Callable[[], float]) -> Callable[[Any], Any]:
    """Solve CVXOPT's Newton systems [Q A' G'; A 0 0; G 0 -W'W] by a sparse, regularised factorisation.

    Its own sparse method needs A and [Q; A; G] to have full rank, which many published programs lack.
    """
    variables = hessian.shape[0]
    first_inequality = variables + a.shape[0]
    constraints = vstack([a, g])
    fixed = bmat([[hessian, constraints.T], [constraints, None]], format="csr")
    size = fixed.shape[0]
    signs = np.where(np.arange(size) < variables, 1.0, -1.0)
    triangle = sparse(tril(fixed))
    places = cvxopt.matrix(range(size))
    factors = cholmod.symbolic(triangle + cvxopt.spmatrix(1.0, places, places))

    def factor(scaling: Any) -> Callable[[Any, Any, Any], None]:
        if seconds_left() <= 0:
            raise TimeoutError("the call has ended")
        w = flat(scaling["d"])
        diagonal = np.concatenate([np.zeros(first_inequality), -w * w])
        for shift in REGULARISATIONS:
            shifted = triangle + cvxopt.spmatrix(cvxopt.matrix(diagonal + shift * signs), places, places)
            try:
                cholmod.numeric(shifted, factors)
                break
            except ArithmeticError:
                if shift == REGULARISATIONS[-1]:
                    raise

        def substitute(x: Any, y: Any, z: Any) -> None:
            side = np.concatenate([flat(x), flat(y), flat(z)])
            step = np.zeros(size)
            for _ in range(REFINEMENTS):
                correction = cvxopt.matrix(side - fixed @ step - diagonal * step)
                cholmod.solve(factors, correction)
                step += flat(correction)
            step[first_inequality:] *= w
            whole = cvxopt.matrix(step)
            x[:] = whole[:variables]
            y[:] = whole[variables:first_inequality]
            z[:] = whole[first_inequality:]

        return substitute

    return factor


def minimise(p: Program, seconds_left: Callable[[], float]) -> Solution:
    """Run CVXOPT, which takes Ax = b and Gx <= h. Its "unbounded" says only that there is no dual solution."""
    rows, variables = p.matrix.shape
    matrix = vstack([p.matrix, identity(variables)], format="csr")
    lower = np.concatenate([p.row_lower, p.lower])
    upper = np.concatenate([p.row_upper, p.upper])
    equal = lower == upper
    capped = np.isfinite(upper) & ~equal
    floored = np.isfinite(lower) & ~equal
    a = matrix[equal]
    # The last row, 0 <= 1, is there because CVXOPT needs an inequality to iterate on.
    g = vstack([matrix[capped], -matrix[floored], csr_matrix((1, variables))])
    h = np.concatenate([upper[capped], -lower[floored], [1.0]])
    arguments = {
        "G": sparse(g), "h": dense(h), "A": sparse(a), "b": dense(lower[equal]),
        "kktsolver": kkt_solver(p.hessian, a, g, seconds_left),
    }
    iterations = 0
    for tolerance in TOLERANCES:
        options = {"show_progress": False, "abstol": tolerance, "reltol": tolerance, "feastol": tolerance}
        try:
            if p.hessian.nnz:
                result = solvers.coneqp(sparse(p.hessian), dense(p.cost), options=options, **arguments)
            else:
                result = solvers.conelp(dense(p.cost), options=options, **arguments)
        except (ArithmeticError, ValueError, TimeoutError) as trouble:
            result = {"status": str(trouble), "iterations": 0}
        iterations += result["iterations"]
        if result["status"] in STATUSES:
            break
    status = STATUSES.get(result["status"], FAILED)
    if status != OPTIMAL:
        return {"status": status, "iterations": iterations, "message": "CVXOPT ended with: " + result["status"]}
    z = flat(result["z"])
    duals = np.zeros(len(lower))
    duals[equal] = -flat(result["y"])
    duals[capped] -= z[:capped.sum()]
    duals[floored] += z[capped.sum():-1]
    x = np.clip(flat(result["x"]), p.lower, p.upper)
    return {"status": OPTIMAL, "x": x, "row_duals": duals[:rows], "iterations": iterations}


def has_falling_ray(p: Program, seconds_left: Callable[[], float]) -> bool:
    """Look for a direction d with Qd = 0 and cost'd < 0 that no bound stops."""
    def recession(bound: Vector) -> Vector:
        return np.where(np.isinf(bound), bound, 0.0)

    curved = p.hessian[p.hessian.getnnz(axis=1) > 0]
    zeros = np.zeros(curved.shape[0])
    # The unit of cost is the largest cost of a variable that is free to lower the objective.
    gain = np.abs(p.cost[np.isinf(np.where(p.cost > 0, p.lower, p.upper))]).max(initial=0)
    if gain == 0:
        return False
    rays = Program(
        p.cost / gain, np.maximum(recession(p.lower), -1), np.minimum(recession(p.upper), 1),
        vstack([p.matrix, curved], format="csr"),
        np.concatenate([recession(p.row_lower), zeros]), np.concatenate([recession(p.row_upper), zeros]),
        csr_matrix(p.hessian.shape))
    steepest = minimise(rays, seconds_left)
    return bool(steepest["status"] == OPTIMAL and p.cost @ steepest["x"] < -1e-6 * gain)


def solve(p: Program, seconds_left: Callable[[], float]) -> Solution:
    if (p.lower > p.upper).any() or (p.row_lower > p.row_upper).any():
        return {"status": INFEASIBLE}
    solution = minimise(p, seconds_left)
    if solution["status"] in (OPTIMAL, INFEASIBLE):
        return solution
    # CVXOPT's QP method detects neither infeasible nor unbounded programs, so LPs settle both.
    feasibility = minimise(replace(p, cost=0 * p.cost, hessian=csr_matrix(p.hessian.shape)), seconds_left)
    if feasibility["status"] == INFEASIBLE:
        return {**solution, "status": INFEASIBLE}
    unbounded = feasibility["status"] == OPTIMAL and has_falling_ray(p, seconds_left)
    return {**solution, "status": UNBOUNDED if unbounded else FAILED}


if __name__ == "__main__":
    serve("cvxopt", cvxopt.__version__, quadratic=True, solve=solve)
