import datetime
import io
import pickle
import re
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import headroom
from headroom.arguments import REPEATED

pytestmark = pytest.mark.filterwarnings("ignore::headroom.HeadroomWarning")

# The critical fractile is (8 - 4 + 12) / (8 + 12) = 0.8.
ECONOMICS = {"revenue": 8, "cost": 4, "salvage": 0, "penalty": 12}
VALUES = [1.684, 2.125, 3.333, 4.001, 5.678, 6.789, 7.777]  # each could be read as thousands


@pytest.mark.parametrize("data", [
    VALUES, np.array(VALUES), pd.Series(VALUES), pd.DataFrame({"call": VALUES}, index=range(70, 0, -10)),
    pd.Series([*VALUES, np.nan], pd.date_range("2024-03-31", periods=8, freq="60min", tz="Europe/Berlin")),
    pd.Series(VALUES, dtype=object), pd.Series(VALUES, dtype="Float64"), [Decimal(str(value)) for value in VALUES],
    pd.Series(VALUES, pd.period_range("2024-01-01", periods=7, freq="D")),
    {"version": 1, "economics": ECONOMICS, "candidates": [{"name": "given", "values": np.array(VALUES)}]},
])
def test_data_in_memory_give_their_quantile(data):
    result = headroom.solve(data, candidates="empirical", **ECONOMICS)
    assert result.policy("empirical").capacity == 6.789
    assert result.capacity == result.policies.set_index("name").capacity["compromise"]


@pytest.mark.parametrize("data", [
    pd.DataFrame(VALUES), pd.Series(VALUES, name=2024), pd.Series(VALUES, name="-1.5"),
    pd.Series(VALUES, name=pd.Timestamp("2024-01-01")), pd.DataFrame(VALUES, list("abcdefg")),
    pd.DataFrame(VALUES, pd.date_range("2024", periods=7).date), pd.DataFrame({(1, 2): VALUES}),
    pd.DataFrame({("up", 1): VALUES}), [None, *VALUES, pd.NA],
])
def test_a_label_is_no_observation(data):
    day = headroom.describe(data).periods.iloc[0]
    assert (day["count"], day["mean"]) == (7, pytest.approx(np.mean(VALUES)))


@pytest.mark.parametrize("data", [pd.DataFrame({7: VALUES}), pd.DataFrame({6: 1, 7: VALUES}, list("abcdefg"))])
def test_a_number_names_a_column(data):
    assert headroom.describe(data, column=7).periods["mean"][0] == pytest.approx(np.mean(VALUES))


def test_a_frame_and_its_file_agree(calls):
    frame = pd.read_csv(calls)
    assert headroom.solve(frame, solver="exact").capacity == headroom.solve(calls, solver="exact").capacity


def test_lists_are_repeated_or_joined(calls):
    result = headroom.solve(
        calls, at=[100, 200], weights=(2, 1, 1), candidates=["empirical", "lognormal"], support=(0, 9000),
        grid=200.0,
        worst_cases=False, step=None, timeout=20, from_=datetime.date(2024, 1, 11), to=pd.Timestamp("2024-01-21"))
    assert list(result.policies.capacity[-2:]) == [100, 200]
    assert result.weights[0] == 2 * result.weights[1]
    assert list(result.candidates.name) == ["empirical", "lognormal"]
    assert result.input.values == 10 * 96
    assert pickle.loads(pickle.dumps(result)).capacity == result.capacity
    with pytest.raises(AttributeError, match="no polices; it has .*policies"):
        result.polices


def test_the_repeated_flags_are_those_of_the_program():
    entries = re.split(r"\n   --", "".join(
        headroom.run(command, help_all=True)
        for command in ("solve", "backtest", "bid", "settle", "compare", "sensitivity")))
    assert {entry.split()[0] for entry in entries if re.search(r"may\s+be\s+repeated", entry)} == REPEATED


def test_groups_and_intervals_have_a_capacity_each(calls):
    grouped = headroom.solve(calls, by="block", candidates="empirical")
    compromises = grouped.policies.query("name == 'compromise'").set_index("group").capacity
    assert len(grouped.capacity) == 6 and grouped.capacity.equals(compromises)
    assert len(headroom.solve(calls, for_="2024-01-31", candidates="empirical").capacity) == 96


def test_a_backtest_has_its_folds(calls):
    result = headroom.backtest(calls, train=datetime.timedelta(days=20), test="5d", candidates="empirical")
    assert len(result.folds) == 2
    assert "compromise" in set(result.policies.name)


def test_a_bid_takes_frames_by_market_and_gives_the_offers_that_it_saves(results):
    prices = pd.read_csv(results / "day-ahead.csv")
    bid = headroom.bid(
        pd.read_csv(results / "de-fcr.csv"), market={"day-ahead": prices}, power=10, energy=20, out="offers.csv",
        policies="profit", solver="ipm")
    saved = pd.read_csv("offers.csv")
    assert set(bid.input.markets.name) == {"de-fcr", "day-ahead"}
    assert len(saved) > 0 and list(bid.offers.price) == list(saved.price)


def test_settle_takes_a_bids_offers(results):
    fcr = results / "de-fcr.csv"
    bid = headroom.bid(fcr, power=10, energy=20, for_="2024-02-08", out="offers.csv")
    assert headroom.settle(fcr, offers=bid.offers).total == headroom.settle(fcr, offers="offers.csv").total > 0


def test_a_day_without_offers_has_their_columns(results):
    bid = headroom.bid(results / "de-fcr.csv", power=10, energy=20, cost=1e5)
    assert bid.offers[["date", "product", "price"]].empty
    assert bid.policy("cvar").offers.capacity.sum() == 0


def test_runs_have_their_residuals_with_or_without_an_optimum():
    alone = headroom.compare("absent.mps", solvers="ipm").runs
    both = headroom.compare("absent.mps", generate="2x5", solvers="ipm", repeats=1, shard=(1, 1)).runs
    assert alone["residuals.gap"].isna().all() and both["residuals.gap"].count() == 1
    assert "residuals" not in {*alone, *both}


def test_a_replay_dates_its_offers(results):
    replay = headroom.bid(results / "de-fcr.csv", power=10, energy=20, backtest="2024-02-08", policies="compromise")
    assert set(replay.offers.date) == {"2024-02-08", "2024-02-09"}


def test_warnings_reach_the_caller():
    with pytest.warns(headroom.HeadroomWarning, match="missing") as caught:
        result = headroom.solve(pd.Series([*VALUES, np.nan], pd.date_range("2024", periods=8)), candidates="empirical")
    assert [str(warning.message) for warning in caught] == result.warnings
    assert caught[0].filename == __file__


@pytest.mark.parametrize("inputs, flags, message", [
    (["absent.csv"], {}, "^cannot open absent.csv"),
    (["--absent.csv"], {}, "^cannot open --absent.csv"),
    ([VALUES], {"revenu": 8}, "did you mean --revenue"),
    ([VALUES], {"alpha": 2}, "alpha 2 must lie"),
    ([VALUES], {"format": "csv"}, "takes no format"),
    ([VALUES], {"solver": {"a": 1}}, "cannot be given a dict"),
    ([pd.DataFrame({"call": [1, 2, 3, "four", 5, 6]})], {}, "^frame-1.csv.*four"),
    ([pd.DataFrame()], {}, "^frame-1.csv"),
    ([np.ones((2, 2))], {}, "one dimension"),
    ([None], {}, "not NoneType"),
    ([io.StringIO("call\n1\n")], {}, "not StringIO"),
    ([VALUES], {"revenue": True}, '--revenue: "true"'),
])
def test_bad_input_says_what_is_wrong(inputs, flags, message):
    with pytest.raises(headroom.InputError, match=message):
        headroom.solve(*inputs, **flags)


def test_a_failed_run_is_no_input_error(plugin):
    plugin("headroom-solver-broken", "raise SystemExit('no licence')")
    with pytest.raises(headroom.Error, match="no licence") as caught:
        headroom.solve(VALUES, solver="broken", candidates="empirical")
    assert not isinstance(caught.value, headroom.InputError)


def test_a_missing_program_is_named(monkeypatch):
    monkeypatch.setenv("HEADROOM_BINARY", "./absent")
    with pytest.raises(headroom.Error, match="absent, which is no program"):
        headroom.solve(VALUES)


def test_a_fitter_needs_neither_pandas_nor_scipy(root):
    code = "import sys, headroom.kit.fitter; sys.exit('pandas' in sys.modules or 'scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=root / "sdk" / "python", check=True)
