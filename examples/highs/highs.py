#!/usr/bin/env python3
"""A Headroom solver plugin for LPs, on SciPy's HiGHS."""

from functools import partial

import scipy
from scipy.optimize import linprog

from headroom.kit.solver import OneSided, Program, Solution, Status, diagnosed, serve

STATUSES = {0: Status.OPTIMAL, 2: Status.INFEASIBLE, 3: Status.UNBOUNDED}


def minimise(p: Program, presolve: bool) -> Solution:
    rows = OneSided(p.matrix, p.row_lower, p.row_upper)
    result = linprog(
        p.cost, A_ub=rows.g, b_ub=rows.h, A_eq=rows.a, b_eq=rows.b, bounds=list(zip(p.lower, p.upper)), method="highs",
        options={"presolve": presolve, "time_limit": max(0.001, p.seconds_left()),
                 "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9})
    status = STATUSES.get(result.status, Status.FAILED)
    if status != Status.OPTIMAL:
        return Solution(status, message=result.message)
    return Solution(status, result.x, rows.duals(-result.eqlin.marginals, -result.ineqlin.marginals), result.nit)


def solve(p: Program, *, presolve: bool = True) -> Solution:
    solution = minimise(p, presolve)
    if solution.status == Status.OPTIMAL:
        return solution
    return diagnosed(partial(minimise, presolve=False), p)  # presolve does not tell infeasible from unbounded


if __name__ == "__main__":
    serve(solve, "highs", "scipy-" + scipy.__version__)
