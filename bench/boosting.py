"""scikit-learn's quantile gradient boosting on the folds of a backtest.

Usage: boosting.py CALLS.csv BACKTEST.json. It prints its mismatch cost.
"""
import json
import sys

import numpy as np
import pandas as pd
from sklearn.ensemble import GradientBoostingRegressor


def features(calls: pd.DataFrame) -> pd.DataFrame:
    """The calendar, and lags that are known a week ahead."""
    when = calls["time"].dt
    week = 7 * 96
    earlier = calls["opportunity"].shift(week)
    return pd.DataFrame({
        "time of day": 60 * when.hour + when.minute,
        "minute": when.minute,
        "weekday": when.weekday,
        "a week earlier": earlier,
        "level": earlier.rolling(week, min_periods=1).mean(),
    }).fillna(0)


def main(calls_path: str, backtest_path: str) -> None:
    calls = pd.read_csv(calls_path, parse_dates=["time"])
    with open(backtest_path) as file:
        folds = json.load(file)["folds"]
    x, y, time = features(calls), calls["opportunity"], calls["time"]
    costs = []
    for fold in folds:
        train = (time >= fold["train_from"]) & (time < fold["test_from"])
        test = (time >= fold["test_from"]) & (time < fold["test_to"])
        model = GradientBoostingRegressor(
            loss="quantile", alpha=0.8, n_estimators=60, max_depth=4)
        short = y[test] - model.fit(x[train], y[train]).predict(x[test])
        costs.append(np.maximum(16 * short, -4 * short))
    print(np.concatenate(costs).mean())


if __name__ == "__main__":
    main(*sys.argv[1:])
