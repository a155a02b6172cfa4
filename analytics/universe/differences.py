"""Whether two stretches of returns really differ, by a jackknife that leaves out one block of dates at a time.

Long blocks keep the clustering. For two series on the same dates the same block is left out of both, which allows
for their moving together.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from analytics.core.checks import Array
from analytics.core.sums import wrapped_variance_ratio
from analytics.dependence.tail import usual_tail
from analytics.errors import InputError

BLOCKS = 8  # the number of groups in Ibragimov, Pedersen and Skrobotov (2020)
_MOST_SHORT_BLOCKS = 32  # beyond this the t distribution has little more to give
_HORIZONS_A_BLOCK = 4  # so that few of the overlapping sums cross a block's edge
_FIGURES = ("first", "second", "estimate", "lower", "upper")
_CLUSTERING_LAGS = 5
_ROUNDING = 1e-9
_MAX_PERSISTENCE = 0.999  # so that an integrated fit still has a long-run variance


@dataclass(frozen=True)
class Measure:
    """``of`` takes the returns and a horizon. One that is a ``ratio`` is compared by its logarithm.

    A ``slow`` one rests on the sizes of the moves, so it needs long blocks. One that ``drifts`` follows the level of
    volatility, which can outlast even those. One ``in_units`` has the returns' unit.
    """

    of: Callable[[Array, int], float]
    ratio: bool = False
    slow: bool = False
    drifts: bool = False
    in_units: bool = False


def _autocorrelation(x: Array, lags: int) -> float:
    """The mean over the first ``lags``."""
    centred = x - x.mean()
    products = [centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]
    return float(np.mean(products) / (centred @ centred))


def _tail_index(x: Array, _horizon: int) -> float:
    tail = usual_tail(x)
    return tail.estimate if tail else np.nan


MEASURES: Mapping[str, Measure] = {
    "mean": Measure(lambda x, _: float(x.mean()), in_units=True),
    "volatility": Measure(lambda x, _: float(x.std(ddof=1)), ratio=True, slow=True, drifts=True, in_units=True),
    "tail_index": Measure(_tail_index, ratio=True, slow=True),
    "autocorrelation": Measure(lambda x, _: _autocorrelation(x, 1)),
    "scaling": Measure(lambda x, horizon: float(np.sqrt(wrapped_variance_ratio(x, horizon))), ratio=True),
    "sharpe": Measure(lambda _x, _horizon: np.nan),  # unless there is a risk-free rate
    "clustering": Measure(lambda x, _: _autocorrelation(np.abs(x), _CLUSTERING_LAGS), slow=True, drifts=True),
}


@dataclass(frozen=True)
class Sharpe:
    """The Sharpe ratio of ``by_horizon``, from log returns if they compound. The ``rate`` is a year's."""

    rate: float
    per_year: float
    compounds: bool

    def __call__(self, x: Array, horizon: int) -> float:
        mean = self.per_year * (np.expm1(x) if self.compounds else x).mean()
        volatility = x.std(ddof=1) * np.sqrt(self.per_year * wrapped_variance_ratio(x, horizon))
        return float((mean - self.rate) / volatility)


def _measured(measure: Measure, x: Array, horizon: int) -> float:
    """The measure or its logarithm, or NaN if these returns cannot give it."""
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            value = measure.of(x, horizon)
            value = np.log(value) if measure.ratio else value
    except InputError:
        return np.nan
    return value if np.isfinite(value) else np.nan


def _variance_of_mean(persistence: float, length: float) -> float:
    """Of ``length`` values of an AR(1) whose variance is one."""
    unreached = 2 * persistence * (1 - persistence**length) / (length * (1 - persistence) ** 2)
    return ((1 + persistence) / (1 - persistence) - unreached) / length


def understatement(persistence: float, length: int) -> float:
    """For an AR(1), the variance of its mean over the expected estimate of that from ``BLOCKS`` block means."""
    persistence = min(persistence, _MAX_PERSISTENCE)
    true = _variance_of_mean(persistence, length)
    estimated = (_variance_of_mean(persistence, length / BLOCKS) - true) / (BLOCKS - 1)
    return true / estimated


@dataclass(frozen=True)
class Jackknife:
    """By measure, its estimate on all the returns, and in ``left_out`` without each block.

    ``widening`` multiplies the variance of those that drift, for volatility that lasts from one block into the next.
    """

    estimates: Mapping[str, float]
    left_out: Mapping[str, Array]
    widening: float

    @classmethod
    def of(
        cls,
        returns: pd.Series,
        horizon: int,
        persistence: float,
        dates: pd.Index | None = None,
        sharpe: Sharpe | None = None,
    ) -> "Jackknife":
        """``persistence`` is that of volatility. The blocks are equal parts of ``dates``, by default the returns'."""
        x = returns.to_numpy()
        dates = returns.index if dates is None else dates
        positions = np.minimum(dates.searchsorted(returns.index), dates.size - 1)
        short_blocks = int(np.clip(dates.size // (_HORIZONS_A_BLOCK * horizon), BLOCKS, _MOST_SHORT_BLOCKS))
        estimates = {}
        left_out = {}
        measures = {**MEASURES, "sharpe": Measure(sharpe)} if sharpe else MEASURES
        for name, measure in measures.items():
            count = BLOCKS if measure.slow else short_blocks
            blocks = positions * count // dates.size
            estimates[name] = _measured(measure, x, horizon)
            left_out[name] = np.array([_measured(measure, x[blocks != block], horizon) for block in range(count)])
        return cls(estimates, left_out, understatement(persistence, x.size))


def _variance(left_out: Array) -> float:
    return float((left_out.size - 1) * left_out.var())


def _standard_error(name: str, first: Jackknife, second: Jackknife, *, paired: bool) -> float:
    widenings = [one.widening if MEASURES[name].drifts else 1.0 for one in (first, second)]
    if paired:
        return np.sqrt(_variance(second.left_out[name] - first.left_out[name]) * max(widenings))
    return np.sqrt(_variance(first.left_out[name]) * widenings[0] + _variance(second.left_out[name]) * widenings[1])


def contrast(first: Jackknife, second: Jackknife, *, paired: bool, confidence: float) -> list[dict[str, Any]]:
    """For each measure, the second against the first: a ratio or a difference, with its interval and p-value."""
    rows = []
    for name, measure in MEASURES.items():
        before = first.estimates[name]
        after = second.estimates[name]
        gap = after - before
        error = _standard_error(name, first, second, paired=paired)
        if not np.isfinite(gap + error):
            continue
        # One sample's degrees of freedom stay valid when the blocks' variances differ.
        degrees = min(first.left_out[name].size, second.left_out[name].size) - 1
        margin = stdtrit(degrees, (1 + confidence) / 2) * error
        # A series and a multiple of it differ only by rounding, in the estimate and in its error alike.
        if abs(gap) <= _ROUNDING * (1 if measure.ratio else abs(before)):
            p = 1.0
        else:
            p = 2 * stdtr(degrees, -abs(gap) / error) if error else 0.0
        values = np.array([before, after, gap, gap - margin, gap + margin])
        figures = zip(_FIGURES, np.exp(values) if measure.ratio else values, strict=True)
        rows.append({"measure": name, **dict(figures), "is_ratio": measure.ratio, "p": p})
    return rows


def holm(p: Array) -> Array:
    """Holm's (1979) adjusted p-values, which bound the chance of any false claim whatever the tests' dependence."""
    order = np.argsort(p)
    adjusted = np.empty(p.size)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    return np.minimum(adjusted, 1.0)
