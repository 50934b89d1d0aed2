#!/usr/bin/env python3
"""A Headroom solver plugin for LPs and convex QPs, on CVXOPT's interior-point methods."""

from typing import Any, Callable

import cvxopt
import numpy as np
from cvxopt import cholmod, solvers
from scipy.sparse import bmat, csr_matrix, tril, vstack

from headroom.kit.solver import OneSided, Program, Solution, Status, Vector, diagnosed, serve

TOLERANCES = (1e-9, 1e-7)  # the second is tried if CVXOPT cannot reach the first
REGULARISATIONS = (1e-9, 1e-7, 1e-5)  # each is tried if the one before leaves a zero pivot
REFINEMENTS = 3
STATUSES = {"optimal": Status.OPTIMAL, "primal infeasible": Status.INFEASIBLE, "dual infeasible": Status.UNBOUNDED}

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


def minimise(p: Program) -> Solution:
    """Run CVXOPT, which takes Ax = b and Gx <= h. Its "unbounded" says only that there is no dual solution."""
    rows = OneSided(*p.bounds_as_rows())
    # The last row, 0 <= 1, is there because CVXOPT needs an inequality to iterate on.
    g = vstack([rows.g, csr_matrix((1, len(p.cost)))])
    arguments = {
        "G": sparse(g), "h": dense(np.append(rows.h, 1.0)), "A": sparse(rows.a), "b": dense(rows.b),
        "kktsolver": kkt_solver(p.hessian, rows.a, g, p.seconds_left),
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
    status = STATUSES.get(result["status"], Status.FAILED)
    if status != Status.OPTIMAL:
        return Solution(status, iterations=iterations, message="CVXOPT ended with: " + result["status"])
    duals = rows.duals(flat(result["y"]), flat(result["z"])[:-1])
    return Solution(status, np.clip(flat(result["x"]), p.lower, p.upper), duals[:len(p.row_lower)], iterations)


def solve(p: Program) -> Solution:
    return diagnosed(minimise, p)  # CVXOPT's QP method detects neither infeasible nor unbounded programs


if __name__ == "__main__":
    serve(solve, "cvxopt", cvxopt.__version__, quadratic=True)
