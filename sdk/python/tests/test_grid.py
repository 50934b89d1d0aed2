import numpy as np
import pytest
from scipy import special

from headroom.kit import grid
from headroom.kit.errors import Failure

CELLS = 200
EDGES = np.arange(CELLS + 1) / CELLS


def pareto(a):
    return (lambda p: (1 - p) ** (-1 / a), lambda x: np.where(x >= 1, np.log(a) - (a + 1) * np.log(x), -np.inf),
            lambda p: -(1 - p) ** (1 - 1 / a) / (1 - 1 / a))


def lognormal(mu, sigma):
    return (lambda p: np.exp(mu + sigma * special.ndtri(p)),
            lambda x: -((np.log(x) - mu) / sigma) ** 2 / 2 - np.log(x * sigma * np.sqrt(2 * np.pi)),
            lambda p: np.exp(mu + sigma ** 2 / 2) * special.ndtr(special.ndtri(p) - sigma))


# Each law is its quantile function, its log density, and an antiderivative of the former.
LAWS = {
    "exponential": (lambda p: -np.log1p(-p), lambda x: -x, lambda p: p + special.xlogy(1 - p, 1 - p)),
    "uniform": (lambda p: 2 + p, lambda x: np.where((x >= 2) & (x <= 3), 0, -np.inf), lambda p: 2 * p + p * p / 2),
    "pareto": pareto(3), "heavy pareto": pareto(1.1),
    "narrow lognormal": lognormal(-20, 1e-4), "wide lognormal": lognormal(20, 2),
}


@pytest.mark.parametrize("name", LAWS)
def test_cells_match_the_closed_form(name):
    quantile, log_density, integral = LAWS[name]
    landmarks = quantile(np.linspace(0.1, 0.9, 5))
    means = CELLS * np.diff(integral(EDGES))
    middles = quantile(EDGES[:-1] + 0.5 / CELLS)
    assert grid.from_density(log_density, landmarks, CELLS, False) == pytest.approx(means, rel=1e-7, abs=0)
    assert grid.from_density(log_density, landmarks, CELLS, True) == pytest.approx(middles, rel=1e-7, abs=0)
    by_quantile = grid.from_quantile(quantile, CELLS, False)
    assert by_quantile[1:] == pytest.approx(means[1:], rel=1e-5, abs=0)
    assert by_quantile[0] == pytest.approx(means[0], rel=1e-2, abs=0)  # six nodes meet an infinite slope there


@pytest.mark.parametrize("a", [1.001, 1.02, 1.06])
def test_a_mean_that_is_barely_finite_is_found(a):
    _, log_density, integral = pareto(a)
    means = CELLS * np.diff(integral(EDGES))
    assert grid.from_density(log_density, np.array([1.0, 2.0]), CELLS, False) == pytest.approx(means, rel=1e-7)


def test_one_cell_is_the_mean():
    quantile, log_density, _ = LAWS["pareto"]
    assert grid.from_quantile(quantile, 1, False) == pytest.approx([1.5])
    assert grid.from_density(log_density, np.array([1.0, 2.0]), 1, False) == pytest.approx([1.5])


def test_an_infinite_mean_is_no_number():
    quantile, log_density, _ = pareto(0.9)
    with pytest.raises(Failure, match="mean seems infinite"):
        grid.from_quantile(quantile, CELLS, False)
    with pytest.raises(Failure, match="mean seems infinite"):
        grid.from_density(log_density, np.array([1.0, 2.0]), CELLS, False)


def test_a_density_must_integrate_to_one():
    with pytest.raises(Failure, match="integrates to 0.5 "):
        grid.from_density(lambda x: -2 * x, np.array([0.1, 1.0]), CELLS, False)
