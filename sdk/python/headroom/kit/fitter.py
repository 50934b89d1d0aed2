"""Serves a function from a Sample to a Fit as a fitter plugin."""

import math
from dataclasses import dataclass, field
from typing import Any, Callable, NoReturn

import numpy as np

from . import grid, wire
from .errors import Failure, NotInstalled, Refusal
from .grid import Function
from .options import Keywords
from .wire import Vector

__all__ = ["Failure", "Fit", "NotInstalled", "Refusal", "Sample", "Vector", "serve"]

MIDPOINT_RULE = 1


@dataclass
class Sample:
    """The observations above zero, of which there are at least two. The kit puts the share of zeros back."""

    values: Vector  # distinct and ascending
    weights: Vector  # how often each was observed, which need not be a whole number
    seed: int = 0  # for any randomness, since the same sample must always get the same fit
    seconds_left: wire.Clock = lambda: math.inf  # until the host gives up

    def average(self, numbers: Vector) -> float:
        """Weigh one number for each value, as in sample.average(np.log(sample.values))."""
        return float(np.average(numbers, weights=self.weights))

    def quantiles(self, levels: Vector) -> Vector:
        """Give the least value up to which each share of the observations lies."""
        shares = np.cumsum(self.weights) / self.weights.sum()
        return np.take(self.values, np.searchsorted(shares, levels), mode="clip")


@dataclass
class Fit:
    """A law of positive values. It needs one of the two functions, which take and give arrays."""

    quantile: Function | None = None
    log_density: Function | None = None  # without it, the fit has no likelihood and no AIC
    parameters: dict[str, float] = field(default_factory=dict)
    free_parameters: int | None = None  # how many were estimated; by default all
    tail_index: float = 0  # the order at which moments cease to exist; zero if they all exist
    warnings: list[str] = field(default_factory=list)


def serve(fit: Callable[..., Fit], name: str, version: str, *, summary: str = "") -> NoReturn:
    """Serve fit(sample) as the family of that name, until the host goes away.

    Its keyword-only parameters are the family's options. It may raise a Refusal of them, or of the data.
    """
    keywords = Keywords(fit)

    def info(request: Any, seconds_left: wire.Clock) -> Any:
        family = {"name": name, "summary": summary, "options": list(keywords.kinds)}
        return wire.MESSAGES["FitterInfo"](name=name, version=version, families=[family])

    def answer(request: Any, seconds_left: wire.Clock) -> Any:
        if request.family != name:
            raise Refusal(f"{name} offers no family {request.family!r}")
        arguments = keywords.read(name, request.options)
        sample, zero_share = _decode(request, seconds_left)
        with np.errstate(all="ignore"):  # the results are checked instead
            return _encode(fit(sample, **arguments), sample, zero_share, request)

    wire.serve("Fitter", {"Info": info, "Fit": answer})


def _decode(request: Any, seconds_left: wire.Clock) -> tuple[Sample, float]:
    values = wire.vector(request.values)
    weights = wire.vector(request.weights)
    if request.grid < 1:
        raise Refusal(f"a grid of {request.grid} cells cannot hold a law")
    if len(values) != len(weights):
        raise Refusal(f"got {len(values)} observations and {len(weights)} weights")
    if not (np.isfinite(values + weights) & (values >= 0) & (weights > 0)).all() or (np.diff(values) <= 0).any():
        raise Refusal("the observations must be finite, not negative, positive in weight and in ascending order")
    positive = values > 0
    if positive.sum() < 2:
        raise Refusal(f"the fit needs two different positive values, and got {positive.sum()}")
    sample = Sample(values[positive], weights[positive], request.seed, seconds_left)
    return sample, float(weights[~positive].sum() / weights.sum())


def _encode(fit: Fit, sample: Sample, zero_share: float, request: Any) -> Any:
    if not isinstance(fit, Fit):
        raise Failure(f"the function returned {type(fit).__name__}, not a Fit")
    for key, value in fit.parameters.items():
        if not math.isfinite(value):
            raise Failure(f"the parameter {key} came out as {value}")
    if not fit.tail_index >= 0:
        raise Failure(f"the tail index came out as {fit.tail_index}")
    response = wire.MESSAGES["FitResponse"](
        parameters=[{"name": key, "value": float(value)} for key, value in fit.parameters.items()],
        free_parameters=len(fit.parameters) if fit.free_parameters is None else fit.free_parameters,
        tail_index=fit.tail_index if math.isfinite(fit.tail_index) else 0, warnings=_listed(fit.warnings))
    if fit.log_density is not None:
        # The likelihood is that of log values, so that families can be compared in any unit.
        likelihood = sample.average(fit.log_density(sample.values) + np.log(sample.values))
        if math.isfinite(likelihood):
            response.mean_log_likelihood = likelihood
        else:
            response.warnings.append("its density is zero or undefined at an observed value, so it has no likelihood")
    if 0 < fit.tail_index <= 1:  # no grid holds an infinite mean
        return response
    if zero_share > 0:
        response.values.append(0)
        response.weights.append(zero_share)
    response.values.extend(_cells(fit, sample, request.grid, request.grid_rule == MIDPOINT_RULE).tolist())
    response.weights.extend([(1 - zero_share) / request.grid] * request.grid)
    return response


def _listed(texts: str | list[str]) -> list[str]:
    """Keep a lone text from being taken letter by letter."""
    return [texts] if isinstance(texts, str) else texts


def _cells(fit: Fit, sample: Sample, count: int, midpoints: bool) -> Vector:
    if fit.quantile is not None:
        quantile = fit.quantile
        cells = grid.from_quantile(lambda p: np.asarray(quantile(p), dtype=float), count, midpoints)
    elif fit.log_density is not None:
        cells = grid.from_density(fit.log_density, sample.quantiles(np.linspace(0, 1, 33)), count, midpoints)
    else:
        raise Failure("the fit has neither a quantile function nor a density")
    unsound = np.flatnonzero(~(np.isfinite(cells) & (cells >= 0)))
    if len(unsound):
        raise Failure(f"cell {unsound[0] + 1} of {count} has the value {cells[unsound[0]]:.6g}, "
                      "but a law's values must be finite and not negative")
    if cells[-1] < cells[0] * (1 - 1e-4):  # the two ends of a constant differ by their quadrature
        raise Failure(f"the quantile function falls from {cells[0]:.6g} to {cells[-1]:.6g}, but it must rise with p")
    return cells
