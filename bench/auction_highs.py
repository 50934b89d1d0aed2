"""A day's four programs in full, on SciPy's HiGHS.

Usage: auction_highs.py PROBLEM.json. It prints, as JSON, the least value of
each objective, and the seconds that HiGHS took without building the programs.
"""
import json
import sys
import time
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

Array = NDArray[Any]
Terms = dict[str, Any]


def earnings(problem: Terms) -> tuple[Array, Array]:
    """What a MW on each rung earns in each scenario, and its product."""
    marginals = np.array(problem["scenarios"])
    columns, products = [], []
    for j, product in enumerate(problem["products"]):
        marginal = marginals[:, j]
        for price in np.unique(marginal):
            paid = price if problem["payment"] == "pay-as-bid" else marginal
            margin = product["hours"] * (paid - problem["cost"])
            columns.append(margin * (price <= marginal))
            products.append(j)
    return np.array(columns).T, np.array(products)


def limits(problem: Terms) -> Array:
    """The battery's limits on the MW in each product, as rows at most 1."""
    battery, products = problem["battery"], problem["products"]
    eta = battery["efficiency"] ** 0.5

    def pick(direction: str, block: int) -> Array:
        return np.array([float(p["direction"] == direction
                               and p["block"] == block) for p in products])

    rows = []
    for block in sorted({p["block"] for p in products}):
        up, down = pick("up", block), pick("down", block)
        rows.append((up + battery["recharge"] * down) / battery["power"])
        rows.append((down + battery["recharge"] * up) / battery["power"])
        for neighbour in (block - 1, block, block + 1):
            stored = up / eta + eta * pick("down", neighbour)
            rows.append(battery["duration"] * stored / battery["energy"])
    return np.array(rows)


class Programs:
    """The columns are rungs, profits, levels, thresholds and excesses."""

    def __init__(self, problem: Terms) -> None:
        self.earned, products = earnings(problem)
        self.uses = limits(problem)[:, products]
        weights = np.array([c["weights"] for c in problem["candidates"]])
        self.weights = weights / weights.sum(axis=1, keepdims=True)
        self.tail = 1 - problem["alpha"]
        self.seconds = 0.0
        self.best = np.array([
            -linprog(-w @ self.earned, self.uses, np.ones(len(self.uses))).fun
            for w in self.weights])

    def minimise(self, costs: Array) -> float:
        """The least weighted sum of worst loss, CVaR and regret."""
        candidates, scenarios = self.weights.shape
        rungs = self.earned.shape[1]
        each, one = sparse.eye(candidates), sparse.eye(scenarios)

        def level(j: int) -> Array:
            return -np.tile(np.eye(3)[j], (candidates, 1))

        blocks: list[list[Optional[Any]]] = [
            [self.uses, None, None, None, None],
            [-self.earned, one, None, None, None],
            [None, -self.weights, level(0), None, None],
            [None, -self.weights, level(2), None, None],
            [None, None, level(1), each,
             sparse.block_diag([[w / self.tail] for w in self.weights])],
            [None, -sparse.vstack([one] * candidates), None,
             -sparse.kron(each, np.ones((scenarios, 1))),
             -sparse.eye(candidates * scenarios)]]
        right = np.concatenate([
            np.ones(len(self.uses)), np.zeros(scenarios + candidates),
            -self.best, np.zeros(candidates + candidates * scenarios)])
        rows = sparse.bmat(blocks, format="csr")
        cost = np.zeros(rows.shape[1])
        cost[rungs + scenarios:][:3] = costs
        bounds = ([(0, None)] * rungs
                  + [(None, None)] * (scenarios + 3 + candidates)
                  + [(0, None)] * (candidates * scenarios))
        start = time.perf_counter()
        result = linprog(cost, rows, right, bounds=bounds, method="highs")
        self.seconds += time.perf_counter() - start
        return float(result.fun)


def main(path: str) -> None:
    with open(path) as file:
        programs = Programs(json.load(file))
    ideal = [programs.minimise(costs) for costs in np.eye(3)]
    programs.minimise(np.ones(3) / 3)
    json.dump({"ideal": ideal, "seconds": programs.seconds}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
