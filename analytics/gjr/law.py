"""The exact law of the return summed over n periods, by a backward recursion for every starting variance at once.

    F(n, x, h) = E[F(n - 1, x - w(n) √h z, ω + h a(z))]

w(n) is the weight of a shock that has n periods left to act: 1 for a constant mean. In units of √h, the law
depends on h through ω/h alone, and smoothly on that ratio's fourth root, which the grid's rows are even in.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from analytics.core.checks import Array, real, whole
from analytics.core.cost import costs
from analytics.core.resampling import Progress
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr import law_kernels as kernels
from analytics.gjr.fit import GJRFit
from analytics.gjr.innovations import Innovation, normal_density
from analytics.gjr.model import GJR
from analytics.gjr.moments import MAX_HORIZON
from analytics.gjr.start import Start

_NORMAL_IQR = 1.349  # the interquartile range of the standard normal law


@dataclass(frozen=True)
class Grid:
    """``panels`` are the ends of the quadrature's stretches in asinh(z), and ``nodes`` their numbers of points."""

    rows: int
    points: int
    reach: float
    panels: tuple[float, ...]
    nodes: tuple[int, ...]


FINE = Grid(18, 151, 7.2, (0, 0.7, 2.2, 3.6, 6.2, 12), (7, 13, 18, 26, 6))
# With a low β the variance can collapse in one period, and the integrand has a steep step.
SHARP = Grid(26, 171, 7.2, (0, 0.2, 0.8, 2.2, 3.6, 6.2, 12), (8, 12, 18, 20, 26, 6))
# For a backtest's hundreds of models.
COARSE = Grid(6, 29, 4.6, (0, 1.8, 4, 7), (6, 10, 2))


def usual_grid(model: GJR) -> Grid:
    return SHARP if model.beta < 0.5 and (model.alpha or model.gamma) else FINE


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def tail_rule(p: float) -> tuple[Array, Array]:
    """Normal scores and weights that average a quantile function over its lowest ``p``."""
    nodes, weights = _legendre(32)
    top = ndtri(p)
    scores = top - (max(top, 0) + 7) * nodes
    weights = weights * normal_density(scores)
    return scores, weights / weights.sum()


def _quadrature(dist: Innovation, body: float, grid: Grid) -> tuple[Array, Array]:
    """Nodes z and weights, split at zero and at the kink, where the integrand is not smooth."""
    offsets = []
    widths = []
    for (start, end), count in zip(pairwise(grid.panels), grid.nodes, strict=True):
        nodes, weights = _legendre(count)
        t = start + (end - start) * nodes
        offsets.append(body * np.sinh(t))
        widths.append(body * np.cosh(t) * (end - start) * weights)
    low, high = sorted((0.0, dist.kink))
    z = [*(low - part for part in offsets), *(high + part for part in offsets)]
    widths = widths * 2
    if high > low:
        nodes, weights = _legendre(3 + int(grid.nodes[0] * (high - low) / body / 2))
        z.append(low + (high - low) * nodes)
        widths.append((high - low) * weights)
    nodes = np.concatenate(z)
    weights = np.concatenate(widths) * np.exp(dist.logpdf(nodes))
    needed = weights > 1e-22
    return nodes[needed], weights[needed] / weights.sum()


@dataclass(frozen=True)
class Laws:
    """The laws of one horizon's summed shocks from several starting variances, a row of ``scores`` each."""

    scores: Array
    scales: Array
    reach: float

    def quantiles(self, normal_scores: Array) -> Array:
        return self.scales[:, None] * kernels.stretch(kernels.invert(self.scores, self.reach, normal_scores))


def successive_laws(
    model: GJR, variances: Array, weights: Array, grid: Grid, lowest: float, first: int = 1
) -> Iterator[Laws]:
    """The laws at each horizon from ``first`` to the number of ``weights``. No variance is below ``lowest``."""
    dist = model.dist
    omega = model.omega
    floor = omega + model.beta * lowest
    if model.beta < 1:
        floor = min(floor, omega / (1 - model.beta))
    # The starting variances ride along as further rows, so they are never interpolated.
    roots = (np.arange(grid.rows) + 0.5) / (grid.rows - 0.5)
    ratio = np.concatenate([omega / floor * roots**4, omega / variances])

    body = float(np.ptp(dist.ppf(np.array([0.25, 0.75])))) / _NORMAL_IQR
    z, chances = _quadrature(dist, body, grid)
    multiplier = model.multiplier(z)
    growth = ratio[:, None] + multiplier
    landing = (floor / omega * ratio[:, None] / growth) ** 0.25 * (grid.rows - 0.5) - 0.5
    # The scale follows a typical variance. The expected one can be far larger, through paths that hardly occur.
    typical = float(chances @ np.sqrt(multiplier)) ** 2

    u = body * kernels.stretch(np.linspace(-grid.reach, grid.reach, grid.points))
    sign = np.where(u < 0, 1.0, -1.0)
    tails = np.tile(np.where(u < 0, dist.cdf(u), dist.sf(u)), (ratio.size, 1))
    # The squared scale is of_variance·h + of_omega·ω.
    of_variance = 0.0
    of_omega = 0.0
    table = np.empty(0)
    for horizon, weight in enumerate(weights, start=1):
        after = body * np.sqrt(of_variance * growth + of_omega * ratio[:, None])
        of_omega += of_variance
        of_variance = weight**2 + typical * of_variance
        if of_variance > 1e140:
            raise InputError("The variance of this model explodes before that horizon. Lower α, γ or β.")
        scale = np.sqrt(of_variance + of_omega * ratio)
        if table.size:
            # The rows of the starting variances are needed only at the horizons that are asked for.
            wanted = scale if horizon >= first else scale[: grid.rows]
            x = wanted[:, None] * u
            tails = kernels.one_period(table[: grid.rows], grid.reach, x, weight * z, chances, landing, after)
        table = sign * ndtri(np.clip(tails, 1e-300, 1 - 1e-16))
        if horizon >= first:
            yield Laws(table[grid.rows :], body * scale[grid.rows :] * np.sqrt(variances), grid.reach)


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers.") from None
    if np.isnan(array).any():
        raise InputError(f"{name} must not be NaN.")
    return array


@dataclass(frozen=True, repr=False)
class AggregatedLaw(Result):
    """The law of the return summed over ``horizon`` periods. Each method takes a number or an array."""

    horizon: int
    mean: float
    _law: Laws

    _title = "the exact law of a sum"
    _shows = ("horizon", "mean", "_quantiles")

    @property
    def _quantiles(self) -> pd.Series:
        chances = [0.01, 0.05, 0.5, 0.95, 0.99]
        return pd.Series(self.ppf(np.array(chances)), chances, name="return")

    def _position(self, x: ArrayLike) -> Array:
        return kernels.squeeze((_numbers(x, "x") - self.mean) / self._law.scales[0])

    def _scores(self, y: Array) -> Array:
        inside = np.clip(y, -1e6, 1e6).ravel()
        return kernels.read(self._law.scores[0], self._law.reach, inside).reshape(np.shape(y))

    def cdf(self, x: ArrayLike) -> Any:
        return ndtr(self._scores(self._position(x)))

    def pdf(self, x: ArrayLike) -> Any:
        y = np.clip(self._position(x), -1e6, 1e6)
        step = 1e-4
        rise = np.maximum(self._scores(y + step) - self._scores(y - step), 0)
        run = self._law.scales[0] * (kernels.stretch(y + step) - kernels.stretch(y - step))
        return normal_density(self._scores(y)) * rise / run

    def ppf(self, q: ArrayLike) -> Any:
        chances = _numbers(q, "q")
        if ((chances < 0) | (chances > 1)).any():
            raise InputError("Each probability q must be from 0 to 1.")
        return (self.mean + self._law.quantiles(ndtri(chances).ravel()).reshape(chances.shape))[()]

    def shortfall(self, p: ArrayLike) -> Any:
        """The expected shortfall, as a positive loss: minus the mean of the lowest ``p`` of outcomes."""
        chances = _numbers(p, "p")
        rules = [tail_rule(real(chance, "Each probability p", 0, 1)) for chance in chances.ravel()]
        means = np.array([self._law.quantiles(scores)[0] @ weights for scores, weights in rules])
        return (-self.mean - means.reshape(chances.shape))[()]


def laws_to(start: Start, horizon: int) -> Iterator[AggregatedLaw]:
    """The law at each horizon from 1 to ``horizon``."""
    variance = start.next_variance
    weights = start.mean.weights(horizon)
    steps = successive_laws(start.model, np.array([variance]), weights, usual_grid(start.model), variance)
    for n, (law, drift) in enumerate(zip(steps, start.mean.drifts(horizon), strict=True), start=1):
        yield AggregatedLaw(n, float(drift), law)


law_costs = costs(
    "Computing the model's law", a_step=0.008, times=lambda _, options: 1 + options.get("paths", 0) / 160_000
)


@law_costs
def aggregated_law(
    model: GJR | GJRFit,
    next_variance: float | None = None,
    *,
    horizon: int = 10,
    ar: float | None = None,
    last_return: float | None = None,
    progress: Progress = None,
) -> AggregatedLaw:
    """The model's law of the return summed over the next ``horizon`` periods, with no simulation.

    Quantiles from 0.1% to 99.9% are within 0.05% out to 250 periods. Raises InputError for a bad model or option.

    Parameters
    ----------
    model : GJR or GJRFit
        The model, or a fit, which also supplies the starting state.
    next_variance : float, optional
        The variance of the first period. A bare model needs it, and a fit's own is the default.
    horizon : int, default 10
        The number of periods in the sum.
    ar : float, optional
        The coefficient of an AR(1) mean, between -1 and 1. By default a fit's own, or 0 for a bare model.
    last_return : float, optional
        The return on which ``ar`` acts first. By default a fit's own, or μ for a bare model.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    AggregatedLaw

    Examples
    --------
    >>> import momentscope as ms
    >>> fit = ms.fit_gjr(ms.load_sample("sp500"))
    >>> law = ms.aggregated_law(fit, horizon=10)
    >>> print(f"{-law.ppf(0.01):.2f}")
    0.16
    """
    horizon = whole(horizon, "horizon", 1, MAX_HORIZON)
    for law in laws_to(Start.of(model, next_variance, ar, last_return), horizon):
        if progress:
            progress(law.horizon / horizon)
    return law
