"""Whether the price comes back to a usual level, and how fast.

The test is Dickey and Fuller's regression on the running sum of the returns. Its null gives the returns random signs,
which keeps their pattern of volatility (Cavaliere and Taylor 2008). The half-life inverts the regression's t-test, as
Hansen (1999) does, because least squares makes it too short.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

from analytics.core.checks import Array, Returns, as_returns, real
from analytics.core.resampling import SEED, Seed, fixed_seed
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError

FEWEST_RETURNS = 60
_FOUND = 0.025  # the largest p-value that counts, as in the Overview
_CLEARLY_NONE = -2  # a t-statistic above this is far from that p-value
_TRENDED = 2  # standard errors of the mean return. A price that comes back travels far less than a random walk.
_DRAWS = 1999
_STEPS = 128  # of a simulated path. The law of the statistic barely changes with more.
_WORST_CONDITION = 1e10
# The rate of reversion times the length of the series, from a random walk to where the t-test is all but normal.
_STRENGTHS = np.array([0, 1, 2, 4, 7, 11, 16, 24, 36, 55, 85, 128])
_RATES = 2000  # at which the t-test is tried
_PICTURE_DRAWS = 399
_PICTURE_STEPS = 512
_PICTURE_POINTS = 24


@dataclass(frozen=True, repr=False)
class SlowReversion(Result):
    """Whether the running sum of the returns, which is the log price or the level, has come back to its mean.

    Attributes
    ----------
    statistic : float
        The Dickey-Fuller t-statistic, with ``lags`` lagged returns. ``p`` is its one-sided p-value.
    half_life : float
        The periods in which half of a departure is undone. It is as likely too long as too short, and infinite if the
        series is most like a random walk. ``lower`` and ``upper`` are the ends of its interval.
    least_squares : float
        The half-life without the correction for bias.
    """

    statistic: float
    p: float
    lags: int
    half_life: float
    lower: float
    upper: float
    least_squares: float
    confidence: float

    _title = "whether the price comes back, and how fast"
    _shows = ("statistic", "p", "half_life", "lower", "upper")


def price_steps(returns: Returns) -> Array:
    """The returns in the form that adds up to the log price, or to the level."""
    x = as_returns(returns, minimum=FEWEST_RETURNS)
    if isinstance(returns, ReturnSeries):
        # Intraday returns are analysed without the nights, but the price has them.
        return returns.to_log().raw_returns.to_numpy(float)
    return x


def _half_life(rate: float) -> float:
    """``rate`` is the share of a departure that is undone in one period."""
    if rate <= 0:
        return math.inf
    if rate >= 1:
        return 0.0
    return math.log(0.5) / math.log1p(-rate)


@lru_cache(maxsize=4)
def _signs(seed: int, draws: int, steps: int) -> Array:
    return np.random.default_rng(seed).choice([-1.0, 1.0], (steps, draws))


def coarse_path(steps: Array, points: int) -> Array:
    """The running sum at so many evenly spread places."""
    points = min(points, steps.size)
    return np.cumsum(steps)[np.arange(1, points + 1) * steps.size // points - 1]


def is_hedged(returns: Returns) -> bool:
    return isinstance(returns, ReturnSeries) and returns.hedge is not None


def _hedged(walks: Array) -> Array:
    """Each walk less its best multiple of the next, as Engle and Granger's (1987) first step makes it."""
    walks = walks - walks.mean(axis=0)
    others = np.roll(walks, 1, axis=1)
    return walks - others * (walks * others).sum(axis=0) / (others**2).sum(axis=0)


def random_walks(residuals: Array, steps: int, draws: int, seed: int) -> Array:
    """Paths in columns. Each step has a random sign, and the variance of its stretch of the residuals."""
    steps = min(steps, residuals.size)
    starts = np.linspace(0, residuals.size, steps, endpoint=False).astype(int)
    sizes = np.sqrt(np.add.reduceat(residuals**2, starts))
    return np.cumsum(sizes[:, None] * _signs(seed, draws, steps), axis=0)


def _t_statistics(paths: Array, rate: float = 0.0) -> Array:
    """For each column, the t-statistic of the hypothesis that it reverts at this rate."""
    levels = paths[:-1] - paths[:-1].mean(axis=0)
    changes = np.diff(paths, axis=0)
    count = len(changes)
    spread = np.einsum("tj,tj->j", levels, levels)
    slope = np.einsum("tj,tj->j", levels, changes) / spread
    total = np.einsum("tj,tj->j", changes, changes) - changes.sum(axis=0) ** 2 / count
    variance = (total - slope**2 * spread) / (count - 2)
    return (slope + rate) * np.sqrt(spread / variance)


@cache
def _t_laws() -> Array:
    """A row of simulated t-statistics for each of ``_STRENGTHS``, under the true rate."""
    shocks = np.random.default_rng(SEED).standard_normal((_STEPS, _DRAWS))
    laws = []
    for strength in _STRENGTHS:
        kept = math.exp(-strength / _STEPS)
        paths = shocks.copy()
        for step in range(1, _STEPS):
            paths[step] += kept * paths[step - 1]
        laws.append(_t_statistics(paths, 1 - kept))
    return np.array(laws)


@dataclass(frozen=True)
class DickeyFuller:
    """Each return regressed on the level before it and ``lags`` earlier returns, all net of their means."""

    design: Array
    inverse: Array
    coefficients: Array
    residuals: Array
    lags: int

    @classmethod
    def of(cls, steps: Array) -> "DickeyFuller":
        # Schwert's (1989) shorter rule. The lags absorb quick reversal, such as bid-ask bounce.
        lags = int(4 * (steps.size / 100) ** 0.25)
        z = steps / steps.std()
        level = np.cumsum(z)[lags - 1 : -1]
        earlier = [z[lags - lag : -lag] for lag in range(1, lags + 1)]
        design = np.column_stack([level, *earlier])
        design -= design.mean(axis=0)
        changes = z[lags:] - z[lags:].mean()
        products = design.T @ design
        scale = np.sqrt(np.diag(products))
        if not scale.all() or np.linalg.cond(products / np.outer(scale, scale)) > _WORST_CONDITION:
            raise InputError("The returns follow a fixed rule or hardly ever change, so reversion cannot be tested.")
        inverse = np.linalg.inv(products)
        coefficients = inverse @ (design.T @ changes)
        return cls(design, inverse, coefficients, changes - design @ coefficients, lags)

    @property
    def statistic(self) -> float:
        variance = self.residuals @ self.residuals / (self.residuals.size - self.lags - 2)
        return float(self.coefficients[0] / np.sqrt(variance * self.inverse[0, 0]))

    def p(self, seed: int, *, hedged: bool = False) -> float:
        """A fitted hedge makes any two walks seem to come back, so for one the simulated walks are ``hedged`` too."""
        walks = random_walks(self.residuals, _STEPS, _DRAWS, seed)
        with np.errstate(all="ignore"):
            null = _t_statistics(_hedged(walks) if hedged else walks)
        if not np.isfinite(null).all():
            raise InputError("The series hardly ever moves, so reversion cannot be tested.")
        reached = np.count_nonzero(null <= self.statistic)
        share = (1 + reached) / (1 + _DRAWS)
        if reached:
            return float(share)
        # A screen needs p-values beyond the last draw, where the law is close to normal.
        return float(min(share, ndtr((self.statistic - null.mean()) / null.std())))

    @property
    def rate(self) -> float:
        """The share of a departure undone in a period, once the quick dynamics of the lags have played out."""
        return float(-self.coefficients[0] / (1 - self.coefficients[1:].sum()))

    def _t_by_rate(self, rates: Array) -> Array:
        """White's t-statistic for each rate. Each is a linear restriction on the slope and the sum of the lags."""
        slope = self.coefficients[0]
        lag_sum = self.coefficients[1:].sum()
        weights = np.column_stack([self.inverse[:, 0], self.inverse[:, 1:].sum(axis=1)])
        scores = (self.design @ weights) * self.residuals[:, None]
        covariance = scores.T @ scores
        variance = covariance[0, 0] - 2 * rates * covariance[0, 1] + rates**2 * covariance[1, 1]
        return (slope + rates * (1 - lag_sum)) / np.sqrt(variance)

    def half_lives(self, confidence: float) -> list[float]:
        """The lower end of the interval, the median-unbiased estimate and the upper end."""
        length = self.residuals.size
        rates = np.r_[0, np.geomspace(0.1 / length, 1, _RATES)]
        observed = self._t_by_rate(rates)
        found = []
        for share in ((1 + confidence) / 2, 0.5, (1 - confidence) / 2):
            critical = np.interp(rates * length, _STRENGTHS, np.quantile(_t_laws(), share, axis=1))
            reached = np.flatnonzero(observed >= critical)
            found.append(_half_life(rates[reached[0]] if reached.size else 1))
        return found


def is_trended(steps: Array) -> bool:
    """To the regression, a trend that slows down looks like one long return to a level."""
    return bool(abs(steps.mean()) > _TRENDED * steps.std() / math.sqrt(steps.size))


def comes_back(steps: Array, *, hedged: bool) -> bool:
    if steps.size < FEWEST_RETURNS or is_trended(steps):
        return False
    try:
        regression = DickeyFuller.of(steps)
        return regression.statistic < _CLEARLY_NONE and regression.p(SEED, hedged=hedged) <= _FOUND
    except InputError:
        return False


def _autocorrelations(paths: Array, lags: Array) -> Array:
    """A row for each lag, and a column for each path."""
    centred = paths - paths.mean(axis=0)
    products = np.array([np.einsum("tj,tj->j", centred[lag:], centred[: len(centred) - lag]) for lag in lags])
    return products / np.einsum("tj,tj->j", centred, centred)


def departures_left(steps: Array, level: float, seed: int) -> pd.DataFrame:
    """By horizon, the share of a departure from the mean that is left, and the range that random walks give.

    That share is the autocorrelation of the level. A share ``level`` of the random walks lie beyond each edge.
    """
    walks = random_walks(DickeyFuller.of(steps).residuals, _PICTURE_STEPS, _PICTURE_DRAWS, seed)
    lags = np.unique(np.r_[0, np.geomspace(1, len(walks) / 8, _PICTURE_POINTS).round()]).astype(int)
    horizons = np.round(lags * steps.size / len(walks)).astype(int)
    lower, upper = np.quantile(_autocorrelations(walks, lags), [level, 1 - level], axis=1)
    value = _autocorrelations(np.cumsum(steps)[:, None], horizons)[:, 0]
    return pd.DataFrame({"value": value, "lower": lower, "upper": upper}, pd.Index(horizons, name="horizon"))


def slow_reversion(returns: Returns, *, confidence: float = 0.9, rng: Seed = SEED) -> SlowReversion:
    """Test whether the price comes back to a fixed level, and estimate the half-life of a departure.

    A price that swings around a trend does not count as coming back.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 60, in any unit. The price is their running sum, so an array should hold log returns or changes.
    confidence : float, default 0.9
        The confidence level of the half-life's interval, from 0.5 to 0.99.

    Returns
    -------
    SlowReversion

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.slow_reversion(ms.load_sample("vix")).p < 0.025
    True
    """
    steps = price_steps(returns)
    confidence = real(confidence, "confidence", 0.5, 0.99, ends="[]")
    regression = DickeyFuller.of(steps)
    lower, half_life, upper = regression.half_lives(confidence)
    return SlowReversion(
        statistic=regression.statistic,
        p=regression.p(fixed_seed(rng), hedged=is_hedged(returns)),
        lags=regression.lags,
        half_life=half_life,
        lower=lower,
        upper=upper,
        least_squares=_half_life(regression.rate),
        confidence=confidence,
    )
