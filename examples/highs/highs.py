#!/usr/bin/python3
"""A Headroom solver plugin in Python, on SciPy's HiGHS.

It needs SciPy, grpcio and protobuf. For a virtual environment, name its
interpreter in the first line.
"""

from typing import Any, Callable

import numpy as np
import scipy
from scipy.optimize import linprog
from scipy.sparse import vstack

from serving import FAILED, INFEASIBLE, OPTIMAL, UNBOUNDED, Program, Solution, Vector, serve


def solve(p: Program, seconds_left: Callable[[], float]) -> Solution:
    # linprog takes equalities and upper bounds, so a range becomes two rows.
    equal = p.row_lower == p.row_upper
    capped = np.isfinite(p.row_upper) & ~equal
    floored = np.isfinite(p.row_lower) & ~equal

    def run(cost: Vector, presolve: bool) -> Any:
        return linprog(
            cost,
            A_ub=vstack([p.matrix[capped], -p.matrix[floored]]),
            b_ub=np.concatenate([p.row_upper[capped], -p.row_lower[floored]]),
            A_eq=p.matrix[equal],
            b_eq=p.row_lower[equal],
            bounds=list(zip(p.lower, p.upper)),
            method="highs",
            options={"presolve": presolve, "time_limit": max(0.001, seconds_left()),
                     "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9})

    result = run(p.cost, presolve=True)
    if result.status not in (0, 1):  # presolve does not tell infeasible from unbounded
        if run(0 * p.cost, presolve=False).status == 2:
            return {"status": INFEASIBLE}
        result = run(p.cost, presolve=False)
    if result.status != 0:
        return {"status": UNBOUNDED if result.status == 3 else FAILED, "message": result.message}
    duals = np.zeros(len(p.row_lower))
    duals[equal] = result.eqlin.marginals
    duals[capped] += result.ineqlin.marginals[:capped.sum()]
    duals[floored] -= result.ineqlin.marginals[capped.sum():]
    return {"status": OPTIMAL, "x": result.x, "row_duals": duals, "iterations": result.nit}


if __name__ == "__main__":
    serve("highs", "scipy-" + scipy.__version__, quadratic=False, solve=solve)
