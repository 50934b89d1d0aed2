"""The baseline that a script would use: score 5,001 capacities with NumPy, and pick the best.

Usage: grid_search.py PROBLEM.json
"""

import json
import sys

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def objectives(values: Vector, weights: Vector, grid: Vector, economics: dict[str, float], alpha: float) -> Vector:
    """Return the expected loss, CVaR and regret of one candidate at each capacity."""
    revenue, cost, salvage, penalty = (economics[name] for name in ("revenue", "cost", "salvage", "penalty"))
    table = np.empty((3, len(grid)))
    for i, q in enumerate(grid):
        loss = np.maximum(penalty * values - (revenue + penalty - cost) * q, (cost - salvage) * q - (revenue - salvage) * values)
        worst_first = np.argsort(-loss)
        in_tail = np.diff(np.minimum(np.cumsum(weights[worst_first]), 1 - alpha), prepend=0)
        table[0, i], table[1, i] = weights @ loss, in_tail @ loss[worst_first] / (1 - alpha)
    table[2] = table[0] - table[0].min()
    return table


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        problem = json.load(file)
    grid = np.linspace(0, problem["max_capacity"], 5001)
    worst = np.max([
        objectives(np.array(c["values"]), np.array(c["weights"]) / sum(c["weights"]), grid, problem["economics"], problem["alpha"])
        for c in problem["candidates"]], axis=0)
    best = worst.argmin(axis=1)
    rise = worst - worst.min(axis=1, keepdims=True)
    span = np.maximum(rise[:, best.min()], rise[:, best.max()])
    compromise = ((rise / np.where(span > 0, span, 1)[:, None]) ** 2).sum(axis=0).argmin()
    print(*grid[best], grid[compromise])


if __name__ == "__main__":
    main()
