"""Lists a law of positive values as cells of equal probability, from its quantile function or its density."""

from typing import Callable

import numpy as np
from numpy.polynomial import legendre

from .errors import Failure
from .wire import Vector

Function = Callable[[Vector], Vector]  # of each entry

INFINITE_MEAN = "the law's tail does not end, so its mean seems infinite; if so, give its tail index"

NODES = 16
PANEL_TOLERANCE = 1e-11
MAX_PANELS = 20_000
FARTHEST = 700.0  # the logarithm of a value that a float can still hold


def gauss(count: int) -> tuple[Vector, Vector]:
    """Give the nodes and weights of the Gauss-Legendre rule on [-1, 1]."""
    nodes, weights = legendre.leggauss(count)  # type: ignore[no-untyped-call]
    return nodes, weights


def from_quantile(quantile: Function, cells: int, midpoints: bool) -> Vector:
    """Give each cell's mean, or else its middle quantile."""
    if midpoints:
        return quantile((np.arange(cells) + 0.5) / cells)
    # The last cell is halved towards 1 while floating point can resolve it.
    rests = 0.5 ** np.arange(max(3, int(np.log2(1e10 / cells)))) / cells
    edges = np.concatenate([np.arange(cells - 1) / cells, 1 - rests])
    halves = np.diff(edges) / 2
    nodes, weights = gauss(6)
    places = edges[:-1, None] + halves[:, None] * (1 + nodes)
    integrals = halves * (quantile(places.ravel()).reshape(places.shape) @ weights)
    # The last two pieces go on as a geometric series, as those of a power tail do.
    ratio = integrals[-1] / integrals[-2] if integrals[-1] else 0.0
    if ratio >= 1:
        raise Failure(INFINITE_MEAN)
    last = integrals[cells - 1:].sum() + integrals[-1] * ratio / (1 - ratio)
    return np.asarray(cells * np.append(integrals[:cells - 1], last))


def from_density(log_density: Function, landmarks: Vector, cells: int, midpoints: bool) -> Vector:
    """Do as from_quantile does. The landmarks are values spread over the bulk of the law."""
    table = Table(log_density, np.unique(np.log(landmarks)))
    if midpoints:
        return table.invert((np.arange(cells) + 0.5) / cells)[0]
    below = np.concatenate([[0], table.invert(np.arange(1, cells) / cells)[1], [table.mean]])
    return np.maximum.accumulate(np.maximum(0, cells * np.diff(below)))  # rounding must not undo the order


class Table:
    """The density of y = log x, and x times that, as Legendre series on panels that are split until both converge."""

    def __init__(self, log_density: Function, edges: Vector) -> None:
        self.log_density = log_density
        self.log_unit = float(np.median(edges))
        self.parts: list[tuple[Vector, Vector, Vector, Vector]] = []  # middles, half widths and the two series
        self.mass = 0.0
        self.moment = 0.0  # in units of the typical value
        self._cover(edges)
        width = max(edges[-1] - edges[0], 1e-3) / 16
        self._extend(edges[0], -width)
        self._extend(edges[-1], width)
        if not abs(self.mass - 1) <= 1e-4:
            raise Failure(f"the density integrates to {self.mass:.7g} instead of 1")
        self.mean = self.moment * np.exp(self.log_unit) / self.mass

    def _extend(self, edge: float, width: float) -> None:
        """Go outward on ever wider panels, until they add neither mass nor mean."""
        for step in range(200):
            mass, moment = self.mass, self.moment
            further = float(np.clip(edge + width, -FARTHEST, FARTHEST))
            self._cover(np.sort([edge, further]))
            faded = self.mass - mass < 1e-13 and self.moment - moment <= 1e-11 * self.moment
            if faded and (step >= 10 or self.mass > 1 - 1e-10) or further == -FARTHEST:
                return
            rest = self._power_tail(edge, further) if width > 0 and self.mass - mass < 1e-13 else None
            if rest is not None:
                self.moment += rest
                return
            if further == FARTHEST:
                break
            edge, width = further, 1.5 * width
        raise Failure(INFINITE_MEAN)

    def _power_tail(self, edge: float, further: float) -> float | None:
        """Give the mean's part beyond these, if f(x) ~ x^(-1-a) there. Near a = 1 it outlasts floating point."""
        y = np.linspace(edge, further, 3)
        heights = self.log_density(np.exp(y)) + 2 * y - self.log_unit
        if not np.isfinite(heights).all():
            return None
        first, second = -np.diff(heights) / np.diff(y)  # a - 1
        return float(np.exp(heights[-1]) / second) if abs(first - second) < 1e-8 * second else None

    def _cover(self, edges: Vector) -> None:
        nodes, weights = gauss(NODES)
        # The coefficient k of f is (k + 1/2) times the integral of f·P_k.
        transform = legendre.legvander(nodes, NODES - 1) * np.outer(weights, np.arange(NODES) + 0.5)  # type: ignore
        halves = np.diff(edges) / 2
        middles = edges[:-1] + halves
        for depth in range(41):
            if len(middles) == 0:
                return
            if len(middles) > MAX_PANELS:
                raise Failure("the density is too irregular to tabulate")
            y = middles[:, None] + halves[:, None] * nodes
            logarithms = self.log_density(np.exp(y.ravel())).reshape(y.shape) + y
            # Far tails and poles give NaN or infinity. Whatever mass is lost here, the total shows.
            logarithms[~np.isfinite(logarithms)] = -np.inf
            density = halves[:, None] * np.exp(logarithms) @ transform
            weighted = halves[:, None] * np.exp(logarithms + y - self.log_unit) @ transform
            size = max(1, self.moment, weighted[:, 0].max())
            roughness = np.abs(density[:, -2:]).sum(axis=1) + np.abs(weighted[:, -2:]).sum(axis=1) / size
            done = (roughness <= PANEL_TOLERANCE) | (depth == 40)
            self.parts.append((middles[done], halves[done], density[done], weighted[done]))
            self.mass += 2 * density[done, 0].sum()
            self.moment += 2 * weighted[done, 0].sum()
            middles, halves = middles[~done], halves[~done] / 2
            middles, halves = np.concatenate([middles - halves, middles + halves]), np.tile(halves, 2)

    def invert(self, levels: Vector) -> tuple[Vector, Vector]:
        """Give the quantile q at each level, and E[x; x <= q]."""
        columns = [np.concatenate(column) for column in zip(*self.parts)]
        order = np.argsort(columns[0])
        middles, halves, density, weighted = (column[order] for column in columns)
        masses_before = np.cumsum(2 * density[:, 0]) - 2 * density[:, 0]
        moments_before = np.cumsum(2 * weighted[:, 0]) - 2 * weighted[:, 0]
        panel = np.searchsorted(masses_before, levels * self.mass) - 1
        wanted = levels * self.mass - masses_before[panel]
        mass_up_to = running_integral(density[panel])
        t = np.zeros(len(levels))
        for step in 0.5 ** np.arange(1, 50):  # bisection
            t += np.where(mass_up_to(t) < wanted, step, -step)
        moments = moments_before[panel] + running_integral(weighted[panel])(t)
        return np.exp(middles[panel] + halves[panel] * t), moments * np.exp(self.log_unit) / self.mass


def running_integral(series: Vector) -> Function:
    """Integrate each row's Legendre series from -1 to that row's t."""
    integral = legendre.legint(series.T, lbnd=-1)  # type: ignore[no-untyped-call]
    return lambda t: np.asarray(legendre.legval(t, integral, tensor=False))  # type: ignore[no-untyped-call]
