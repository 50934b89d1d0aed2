"""Fits a continuous law of scipy.stats to weighted observations.

Calls and prices are not negative, so the law is taken on condition that its value is positive: f(x) / P(X > 0).
"""

import time
from dataclasses import dataclass
from typing import Any, Callable, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

from ..kit.errors import suggestion
from ..kit.fitter import Failure, Fit, Refusal, Sample, Vector

Mask = NDArray[np.bool_]

START_POINTS = 200  # stand for the sample in SciPy's own fit, which knows no weights
SEARCH_POINTS = 1000  # stand for it in the search
EVALUATIONS = 300  # of the likelihood, for each parameter and each of the search's runs
RUNS = 3
LEAST_POSITIVE_SHARE = 1e-6
STRETCHES = (1, 1.001, 1.1, 1.5, 2, 0.5, 4, 0.25, 10, 100, 1000)
NUMERICAL_TROUBLE = (ArithmeticError, RuntimeError, ValueError)


@dataclass
class Family:
    name: str
    law: Any  # an rv_continuous
    shapes: list[str]

    @property
    def keys(self) -> list[str]:
        """Name the parameters, in SciPy's order."""
        return [*self.shapes, "loc", "scale"]


def find(name: str) -> Family:
    laws = {key: law for key, law in vars(stats).items() if isinstance(law, stats.rv_continuous)}
    law = laws.get(name.lower())
    if law is stats.vonmises:
        raise Refusal("the law vonmises lies on a circle; did you mean vonmises_line?")
    if law is not None:
        return Family(name.lower(), law, law.shapes.replace(",", " ").split() if law.shapes else [])
    if isinstance(vars(stats).get(name.lower()), stats.rv_discrete):
        raise Refusal(f"the law {name} is discrete; choose a continuous one, such as gamma, lognorm or weibull_min")
    advice = suggestion(name, laws) or "; choose one such as gamma, lognorm or weibull_min"
    raise Refusal(f"scipy.stats has no continuous law {name!r}{advice}")


class Watch:
    """Gives up with a reason before the host would without one. Some laws integrate numerically for every value."""

    def __init__(self, name: str, sample: Sample) -> None:
        self.name = name
        self.end = time.monotonic() + 0.9 * sample.seconds_left()

    def __call__(self, function: Callable[..., Any], *arguments: Any, calls_to_come: int = 1) -> Any:
        start = time.thread_time()
        result = function(*arguments)
        if time.monotonic() + calls_to_come * (time.thread_time() - start) > self.end:
            raise Failure(f"SciPy computes {self.name} too slowly for the time allowed; allow more with --timeout")
        return result


def estimate(family: Family, sample: Sample, fixed: Mapping[str, float]) -> Fit:
    """Maximise the likelihood over the parameters that are not fixed."""
    watch = Watch(family.name, sample)
    # The work is done in units of the median, so that the search's steps suit any unit.
    unit = float(sample.quantiles(np.array([0.5]))[0])
    units = np.array([1.0] * len(family.shapes) + [unit, unit])
    scaled = Sample(sample.values / unit, sample.weights)
    held = {key: fixed[key] / size for key, size in zip(family.keys, units) if key in fixed}
    shapes = [held.get(key, 1.0) for key in family.shapes]
    lowest, highest = family.law.support(*shapes)
    if family.keys[0] in held and np.isnan(lowest):
        raise Refusal(f"{family.name} does not allow the shapes {'/'.join(f'{shape:g}' for shape in shapes)}")
    if lowest >= 0 and highest == np.inf:
        held.setdefault("loc", 0.0)  # a free threshold can make the likelihood unbounded

    start = first_guess(family, scaled, held, watch)
    free = np.array([key not in held and not is_whole(family, start, i) for i, key in enumerate(family.keys)])
    found, converged = search(family, thinned(scaled), start, free, watch)
    fit = described(family, units * found, unit, watch)
    fit.free_parameters = int(free.sum())
    if not converged:
        fit.warnings.append(f"the search for the parameters of {family.name} ended before it had settled")
    for key, value, is_free in zip(family.keys, found, free):
        if not is_free and key not in held:
            fit.warnings.append(f"{key} must be a whole number, so it is held at {value:g}; shapes= sets another")
    return fit


def is_whole(family: Family, parameters: Vector, index: int) -> bool:
    """Tell whether a parameter may change by 1, but not by a little."""
    step = np.eye(len(parameters))[index]
    allowed = [not np.isnan(family.law.support(*parameters + size * step)).any() for size in (-1e-3, 1e-3, 1)]
    return allowed == [False, False, True]


def first_guess(family: Family, sample: Sample, held: Mapping[str, float], watch: Watch) -> Vector:
    """Ask SciPy, which has a start or a formula for each law, and can move a law's support over the data."""
    if len(held) == len(family.keys):
        return np.array([held[key] for key in family.keys])

    def optimizer(cost: Callable[..., float], x0: Vector, args: Any = (), disp: int = 0) -> Any:
        return optimize.fmin(lambda x: watch(cost, x, *args, calls_to_come=30), x0, maxfun=100 * len(x0), disp=False)

    points = sample.quantiles(np.linspace(0, 1, START_POINTS))
    try:
        return np.array(family.law.fit(points, optimizer=optimizer, **{"f" + key: held[key] for key in held}), float)
    except NUMERICAL_TROUBLE:
        return standard_form(family, sample, held)


def standard_form(family: Family, sample: Sample, held: Mapping[str, float]) -> Vector:
    """Start from shapes of 1, with a bounded support laid over the data."""
    shapes = [held.get(key, 1.0) for key in family.shapes]
    lowest, highest = family.law.support(*shapes)
    loc, scale = 0.0, 1.0
    if np.isfinite(highest - lowest):
        scale = 1.1 * sample.values[-1] / (highest - lowest)
        loc = -scale * lowest
    return np.array([*shapes, held.get("loc", loc), held.get("scale", scale)])


def thinned(sample: Sample) -> Sample:
    """Merge runs of neighbours into their geometric means. The runs are short in the tails, which tell the most."""
    count = len(sample.values)
    shares = (1 - np.cos(np.linspace(0, np.pi, SEARCH_POINTS))) / 2
    starts = np.arange(count) if count <= SEARCH_POINTS else np.unique([1, *np.round(shares * (count - 1))]).astype(int)
    weights = np.add.reduceat(sample.weights, starts)
    values = np.exp(np.add.reduceat(sample.weights * np.log(sample.values), starts) / weights)
    # A support may end at the outermost values, which rounding must not leave outside it.
    values[[0, -1]] = sample.values[[0, -1]] * [1 - 1e-9, 1 + 1e-9]
    return Sample(values, weights)


def loss(family: Family, sample: Sample, parameters: Vector) -> float:
    """Give minus the mean log-likelihood, or infinity where there is none."""
    try:
        positive = family.law.sf(0, *parameters)
        value = np.log(positive) - sample.average(family.law.logpdf(sample.values, *parameters))
    except NUMERICAL_TROUBLE:
        return np.inf
    return float(value) if np.isfinite(value) and positive >= LEAST_POSITIVE_SHARE else np.inf


def stretched(parameters: Vector, factor: float) -> Vector:
    """Widen a law around the median, which is 1."""
    *shapes, loc, scale = parameters
    return np.array([*shapes, 1 + factor * (loc - 1), factor * scale])


def search(family: Family, sample: Sample, start: Vector, free: Mask, watch: Watch) -> tuple[Vector, bool]:
    """Run Nelder and Mead's method, and again from its answer until that gains nothing. Say whether it settled."""
    if not free.any():
        return start, True

    def whole(numbers: Vector) -> Vector:
        parameters = start.copy()
        parameters[free] = numbers
        return parameters

    # A pole at an observation would make the likelihood infinite. So a support that can move keeps half a gap away.
    x = sample.values
    low = max(0, x[0] - (x[1] - x[0]) / 2)
    high = x[-1] + (x[-1] - x[-2]) / 2

    def cost(numbers: Vector) -> float:
        parameters = whole(numbers)
        lowest, highest = family.law.support(*parameters)
        if free[-2] and (lowest > low or highest < high):
            return np.inf
        return float(watch(loss, family, sample, parameters))

    for factor in STRETCHES:
        best = stretched(start, factor)[free]
        least = cost(best)
        if least < np.inf:
            break
    else:
        raise Failure(f"found no parameters under which {family.name} can give all the observed values")
    for _ in range(RUNS):
        simplex = np.vstack([best, best + np.diag(0.05 * np.maximum(np.abs(best), 0.01))])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-10, "maxfev": EVALUATIONS * len(best)}
        result = optimize.minimize(cost, best, method="Nelder-Mead", options=options)
        if least - result.fun < 1e-6:
            return whole(result.x), True
        best, least = result.x, result.fun
    return whole(best), False


def described(family: Family, parameters: Vector, typical: float, watch: Watch) -> Fit:
    law = family.law(*parameters)
    positive = float(law.sf(0))
    if not positive >= LEAST_POSITIVE_SHARE:
        raise Refusal(f"{family.name} has next to no mass above zero with these parameters")

    def in_batches(function: Callable[[Vector], Vector], numbers: Vector) -> Vector:
        batches = np.array_split(numbers, len(numbers) // 500 + 1)
        return np.concatenate([watch(function, batch) for batch in batches])

    def log_density(x: Vector) -> Vector:
        return np.asarray(in_batches(law.logpdf, x) - np.log(positive))

    def quantile(p: Vector) -> Vector:
        return np.maximum(0, in_batches(law.ppf, 1 - positive * (1 - p)))

    fit = Fit(log_density=log_density, parameters=dict(zip(family.keys, parameters)))
    lowest, highest = law.support()
    # Many of SciPy's quantiles come from slow root-finding, so the density serves, unless it may have a pole at an end.
    if (lowest > 0 or highest < np.inf) and type(family.law)._ppf is not stats.rv_continuous._ppf:
        fit.quantile = quantile
    if highest == np.inf:
        fit.tail_index = tail_index(log_density, max(typical, abs(parameters[-2]), parameters[-1]))
    if positive < 0.99:
        fit.warnings.append(f"{family.name} is cut off at zero, which keeps {100 * positive:.2g}% of its mass")
    return fit


def tail_index(log_density: Callable[[Vector], Vector], typical: float) -> float:
    """Find a in f(x) ~ x^(-1-a) from the farthest slopes that can be computed. It is 0 if they keep steepening."""
    logarithms = np.log(typical) + 4 * 1.5 ** np.arange(11)
    heights = np.array([far_height(log_density, x) for x in np.exp(logarithms)])
    slopes = -np.diff(heights) / np.diff(logarithms) - 1
    slopes = slopes[np.cumprod(np.isfinite(slopes)) > 0]
    if len(slopes) < 2 or abs(slopes[-1] - slopes[-2]) > 0.01 * abs(slopes[-1]):
        return 0
    return max(1e-3, round(float(slopes[-1]), 3))


def far_height(log_density: Callable[[Vector], Vector], x: float) -> float:
    try:
        return float(log_density(np.array([x]))[0])
    except NUMERICAL_TROUBLE:
        return np.nan
