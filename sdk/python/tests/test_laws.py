import numpy as np
import pytest
from scipy import stats

import headroom
from headroom.bridges.laws import fit
from headroom.kit.fitter import Failure, Refusal, Sample

pytestmark = pytest.mark.filterwarnings("ignore")

LEVELS = (np.arange(3000) + 0.5) / 3000


def sample_of(law):
    """Evenly spaced quantiles of a law's positive part."""
    return Sample(law.ppf(law.cdf(0) + law.sf(0) * LEVELS), np.ones(len(LEVELS)))


@pytest.mark.parametrize("name, parameters", [
    ("weibull_min", [1.7, 0, 300]), ("gamma", [0.4, 0, 2e-6]), ("lognorm", [0.8, 0, 5e8]), ("burr12", [2, 3, 0, 50]),
    ("norm", [10, 20]), ("gumbel_r", [100, 30]), ("uniform", [20, 5]), ("pareto", [2.5, 0, 7]),
    ("genextreme", [-0.2, 100, 20]),
])
def test_a_law_is_found_again_from_its_quantiles(name, parameters):
    result = fit(sample_of(getattr(stats, name)(*parameters)), law=name)
    assert list(result.parameters.values()) == pytest.approx(parameters, rel=0.02, abs=0)


def test_a_pole_does_not_settle_on_rounded_values():
    values, counts = np.unique(np.ceil(sample_of(stats.expon(scale=10)).values), return_counts=True)
    result = fit(Sample(values, counts.astype(float)), law="beta")
    assert result.parameters["loc"] <= 0.5 + 1e-6
    assert result.log_density(values).max() < 0  # whole numbers cannot show a density above 1


def test_weights_count_as_repeats():
    result = fit(Sample(np.array([1.0, 2, 10]), np.array([0.5, 3, 1.5])), law="expon")
    assert result.parameters["scale"] == pytest.approx((0.5 + 6 + 15) / 5, rel=1e-5)
    assert result.free_parameters == 1


def test_fixed_parameters_stay():
    sample = sample_of(stats.lognorm(0.5, scale=40))
    result = fit(sample, law="gamma", shapes="2", loc=-3)
    assert result.parameters == pytest.approx({"a": 2, "loc": -3, "scale": result.parameters["scale"]})
    assert fit(sample, law="gamma", shapes="2").parameters["scale"] == pytest.approx(sample.values.mean() / 2, rel=1e-4)
    assert fit(sample, law="gamma", shapes="2", scale=9).free_parameters == 0


@pytest.mark.parametrize("name, shapes, index", [
    ("t", "3", 3), ("lomax", "1.5", 1.5), ("burr12", "2/3", 6), ("levy", None, 0.5), ("cauchy", None, 1),
    ("lognorm", "3", 0), ("weibull_min", "0.2", 0), ("norm", None, 0), ("uniform", None, 0),
])
def test_the_tail_index_is_the_laws(name, shapes, index):
    assert fit(sample_of(stats.expon()), law=name, shapes=shapes).tail_index == index


@pytest.mark.parametrize("options, message", [
    ({"law": "weibull"}, "did you mean .*weibull_min"), ({"law": "poisson"}, "is discrete; choose"),
    ({"law": "ttest_ind"}, "no continuous law"), ({"law": "vonmises"}, "on a circle"),
    ({"law": "gamma", "shapes": "1/2"}, r"has the shapes \[a\]"), ({"law": "gamma", "shapes": "-1"}, "does not allow"),
    ({"law": "norm", "scale": 0}, "must be positive"), ({"law": "norm", "loc": -50, "scale": 1}, "no mass above zero"),
])
def test_what_does_not_suit_is_refused(options, message):
    with pytest.raises(Refusal, match=message):
        fit(sample_of(stats.expon()), **options)


def test_a_fit_that_cannot_be_made_says_why():
    sample = sample_of(stats.expon())
    with pytest.raises(Failure, match="no parameters under which gamma can give all"):
        fit(sample, law="gamma", loc=5)
    sample.seconds_left = lambda: 0
    with pytest.raises(Failure, match="too slowly.*--timeout"):
        fit(sample, law="burr12")


def test_the_bridge_conforms():
    assert "conforms" in headroom.run("plugins check", "scipy", with_="scipy:law=weibull_min")


def test_a_solve_finds_the_quantile_and_leaves_out_an_infinite_mean():
    calls = 300 * np.random.default_rng(1).weibull(1.7, 20_000)
    result = headroom.solve(calls, candidates=["scipy:law=weibull_min", "scipy:law=cauchy"])
    assert result.policy("profit").capacity == pytest.approx(300 * np.log(5) ** (1 / 1.7), rel=0.03)
    assert list(result.left_out.name) == ["scipy:law=cauchy"]
    assert "its mean is infinite" in result.left_out.reason[0]


def test_scipys_lognormal_bids_as_the_bundled_one_does(results):
    bid = headroom.bid(results / "de-fcr.csv", power=10, energy=20, candidates=["lognormal", "scipy:law=lognorm"])
    bundled, bridged = bid.candidates.best_expected_profit
    assert bridged == pytest.approx(bundled, rel=1e-3)
