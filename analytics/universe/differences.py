"""Whether two stretches of returns really differ, by a jackknife that leaves out one block of dates at a time.

Long blocks keep the clustering. For two series on the same dates the same block is left out of both, which allows
for their moving together.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from analytics.core.checks import Array
from analytics.dependence.tail import usual_tail
from analytics.errors import InputError
from analytics.moment_ratio.variance_ratio import variance_ratio

BLOCKS = 8  # the number of groups in Ibragimov, Pedersen and Skrobotov (2020)
_FIGURES = ("first", "second", "estimate", "lower", "upper")
_CLUSTERING_LAGS = 5
_MAX_PERSISTENCE = 0.999  # so that an integrated fit still has a long-run variance


@dataclass(frozen=True)
class Measure:
    """``of`` takes the returns and a horizon. One that is a ``ratio`` is compared by its logarithm.

    One that ``drifts`` follows the level of volatility, which can outlast a block. One ``in_units`` has the returns'.
    """

    of: Callable[[Array, int], float]
    ratio: bool = False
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
    "volatility": Measure(lambda x, _: float(x.std(ddof=1)), ratio=True, drifts=True, in_units=True),
    "tail_index": Measure(_tail_index, ratio=True),
    "autocorrelation": Measure(lambda x, _: _autocorrelation(x, 1)),
    "scaling": Measure(lambda x, horizon: float(np.sqrt(variance_ratio(x, horizon))), ratio=True),
    "clustering": Measure(lambda x, _: _autocorrelation(np.abs(x), _CLUSTERING_LAGS), drifts=True),
}
_RATIOS = np.array([measure.ratio for measure in MEASURES.values()])
_DRIFTS = np.array([measure.drifts for measure in MEASURES.values()])


def _measured(x: Array, horizon: int) -> Array:
    """Each measure, or its logarithm. One that these returns cannot give is NaN."""
    values = np.full(len(MEASURES), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        for place, measure in enumerate(MEASURES.values()):
            try:
                value = measure.of(x, horizon)
            except InputError:
                continue
            values[place] = np.log(value) if measure.ratio else value
    return np.where(np.isfinite(values), values, np.nan)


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
    """Each measure on all the returns, and in ``left_out`` without each block.

    ``widening`` multiplies each measure's variance, for volatility that lasts from one block into the next.
    """

    estimates: Array
    left_out: Array
    widening: Array

    @classmethod
    def of(cls, x: Array, horizon: int, persistence: float, blocks: np.ndarray | None = None) -> "Jackknife":
        """``persistence`` is that of volatility. ``blocks`` numbers each return's block; by default they are equal."""
        if blocks is None:
            blocks = equal_blocks(x.size)
        left_out = np.array([_measured(x[blocks != block], horizon) for block in range(BLOCKS)])
        widening = np.where(_DRIFTS, understatement(persistence, x.size), 1.0)
        return cls(_measured(x, horizon), left_out, widening)


def equal_blocks(length: int) -> np.ndarray:
    return np.arange(length) * BLOCKS // length


def _variance(left_out: Array) -> Array:
    return (BLOCKS - 1) * left_out.var(axis=0)


def contrast(first: Jackknife, second: Jackknife, *, paired: bool, confidence: float) -> list[dict[str, Any]]:
    """For each measure, the second against the first: a ratio or a difference, with its interval and p-value."""
    gap = second.estimates - first.estimates
    if paired:
        variance = _variance(second.left_out - first.left_out) * np.maximum(first.widening, second.widening)
    else:
        variance = _variance(first.left_out) * first.widening + _variance(second.left_out) * second.widening
    error = np.sqrt(variance)
    # A series and a multiple of it differ only by rounding, in the estimate and in its error alike.
    rounding = 1e-9 * np.where(_RATIOS, 1, np.abs(first.estimates))
    with np.errstate(divide="ignore", invalid="ignore"):
        t_ratio = np.where(np.abs(gap) <= rounding, 0, gap / error)
    # One sample's degrees of freedom stay valid when the blocks' variances differ (Ibragimov and Müller 2016).
    degrees = BLOCKS - 1
    margin = stdtrit(degrees, (1 + confidence) / 2) * error
    p = 2 * stdtr(degrees, -np.abs(t_ratio))
    rows = []
    for place, (name, measure) in enumerate(MEASURES.items()):
        if np.isfinite(gap[place] + error[place]):
            values = np.array([first.estimates, second.estimates, gap, gap - margin, gap + margin])[:, place]
            figures = zip(_FIGURES, np.exp(values) if measure.ratio else values, strict=True)
            rows.append({"measure": name, **dict(figures), "is_ratio": measure.ratio, "p": p[place]})
    return rows


def holm(p: Array) -> Array:
    """Holm's (1979) adjusted p-values, which bound the chance of any false claim whatever the tests' dependence."""
    order = np.argsort(p)
    adjusted = np.empty(p.size)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    return np.minimum(adjusted, 1.0)
