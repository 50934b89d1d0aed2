"""A reserve gate's programs in full, on SciPy's HiGHS.

Usage: gate_highs.py PROBLEM.json, for a problem of version 2. Each scenario
has a copy of the battery's day. It prints, as JSON, the least value of each
objective, and the seconds that HiGHS took without building the programs.
"""
import json
import sys
import time
from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

Entry = dict[str, Any]
Terms = dict[int, float]  # coefficients by column


class Program:
    """Columns with bounds, and rows that are equal to or at most a side."""

    def __init__(self) -> None:
        self.bounds: list[tuple[Any, Any]] = []
        self.equal: list[tuple[Terms, float]] = []
        self.at_most: list[tuple[Terms, float]] = []
        self.seconds = 0.0

    def column(self, lower: Any = 0, upper: Any = None) -> int:
        self.bounds.append((lower, upper))
        return len(self.bounds) - 1

    def matrix(self, rows: list[tuple[Terms, float]]) -> tuple[Any, Any]:
        matrix = sparse.lil_matrix((len(rows), len(self.bounds)))
        for i, (terms, _) in enumerate(rows):
            for column, value in terms.items():
                matrix[i, column] = value
        return matrix.tocsr(), [side for _, side in rows]

    def minimise(self, terms: Terms) -> float:
        cost = np.zeros(len(self.bounds))
        cost[list(terms)] = list(terms.values())
        rows = *self.matrix(self.at_most), *self.matrix(self.equal)
        start = time.perf_counter()
        result = linprog(cost, *rows, bounds=self.bounds, method="highs")
        self.seconds += time.perf_counter() - start
        return float(result.fun)


def hours(problem: Entry, product: Entry) -> float:
    covered = problem["intervals"][product["from"]:product["to"]]
    return float(sum(interval["hours"] for interval in covered))


def add_day(p: Program, problem: Entry, awards: list[int]) -> Terms:
    """Writes a day with the awards in some columns, and returns its value."""
    b = problem["battery"]
    eta = b["efficiency"] ** 0.5
    value: Terms = defaultdict(float)
    reserves = list(zip(problem["products"], awards))
    for held in problem["held"]:
        reserves.append((held, p.column(held["capacity"], held["capacity"])))
    for later in problem["later"]:
        reserves.append((later, p.column()))
        value[reserves[-1][1]] = hours(problem, later) * later["worth"]

    def taken(t: int, need: str, factor: float = 1) -> Terms:
        return {column: factor * product["needs"][need]
                for product, column in reserves
                if product["from"] <= t < product["to"]}

    before = p.column(b["charge"], b["charge"])
    value[before] -= b["end_price"]
    cycles = {}
    for t, interval in enumerate(problem["intervals"]):
        h, power = interval["hours"], interval.get("power", b["power"])
        buy, sell, after = p.column(), p.column(), p.column()
        value[buy] = -h * interval["price"]
        value[sell] = h * (interval["price"] - b["wear"])
        cycles[sell] = h / eta
        balance = {after: 1, before: -1, buy: -h * eta, sell: h / eta}
        p.equal.append((balance, 0))
        p.at_most.append(({sell: 1} | taken(t, "up_power"), power))
        p.at_most.append(({buy: 1} | taken(t, "down_power"), power))
        for e in before, after:
            p.at_most.append(({e: -1} | taken(t, "up_hours", 1 / eta), 0))
            free = taken(t, "down_hours", eta)
            p.at_most.append(({e: 1} | free, b["energy"]))
        before = after
    lowest, highest = b["end_charge"]
    p.bounds[before] = lowest, highest
    value[before] += b["end_price"]
    p.at_most.append((cycles, b["cycles"] * b["energy"]))
    return value


def add_profits(p: Program, problem: Entry) -> list[int]:
    """Writes the ladders and the days, and returns each scenario's profit."""
    marginals = np.array(problem["scenarios"])
    won: list[dict[float, int]] = []  # MW at or below each price
    paid: list[dict[float, int]] = []  # what they ask
    for prices in marginals.T:
        won.append({})
        paid.append({})
        below = None
        for price in np.unique(prices):
            rung, size, money = p.column(), p.column(), p.column(None)
            p.equal.append(({size: -1, rung: 1}, 0))
            p.equal.append(({money: -1, rung: price}, 0))
            if below is not None:
                p.equal[-2][0][won[-1][below]] = 1
                p.equal[-1][0][paid[-1][below]] = 1
            won[-1][price], paid[-1][price], below = size, money, price
    add_day(p, problem, [sizes[max(sizes)] for sizes in won])
    profits = []
    for prices in marginals:
        row = add_day(p, problem, [won[j][m] for j, m in enumerate(prices)])
        for j, product in enumerate(problem["products"]):
            if product["payment"] == "pay-as-bid":
                row[paid[j][prices[j]]] = hours(problem, product)
            else:
                row[won[j][prices[j]]] = hours(problem, product) * prices[j]
        profits.append(p.column(None))
        p.equal.append((row | {profits[-1]: -1}, 0))
    return profits


def main(path: str) -> None:
    with open(path) as file:
        problem = json.load(file)
    p = Program()
    profits = add_profits(p, problem)
    means = []
    for candidate in problem["candidates"]:
        weights = np.array(candidate["weights"]) / sum(candidate["weights"])
        means.append({c: -w for c, w in zip(profits, weights) if w > 0})
    best = [-p.minimise(mean) for mean in means]
    loss, cvar, regret = p.column(None), p.column(None), p.column(None)
    for mean, most in zip(means, best):
        p.at_most.append((mean | {loss: -1}, 0))
        p.at_most.append((mean | {regret: -1}, -most))
        threshold = p.column(None)
        tail = {cvar: -1.0, threshold: 1.0}
        for profit, weight in mean.items():
            excess = p.column()
            p.at_most.append(({excess: -1, threshold: -1, profit: -1}, 0))
            tail[excess] = -weight / (1 - problem["alpha"])
        p.at_most.append((tail, 0))
    ideal = [p.minimise({level: 1}) for level in (loss, cvar, regret)]
    p.minimise({loss: 1, cvar: 1, regret: 1})
    json.dump({"ideal": ideal, "seconds": p.seconds}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
