"""The four curves in people's units, each against what independent returns would give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, Returns, band_level, standardise, whole
from analytics.core.cost import Cost, Options, costs
from analytics.core.resampling import SEED, Progress, Seed, Words, resample, shuffled
from analytics.core.results import Result
from analytics.data.plain import frequency_of
from analytics.errors import InputError
from analytics.risk.position import Position

CURVES = ("volatility", "typical_move", "skewness", "kurtosis")
_POINTS = 24  # evenly spread on a log scale
_LEAST_VARIANCE = 1e-11  # of sums of standardised returns; anything less is rounding
# Each band is placed on a scale on which the shuffled curves spread evenly: the function there, and the one back.
_SCALES = dict.fromkeys(CURVES, (np.log, np.exp)) | {"skewness": (np.arcsinh, np.sinh)}


@dataclass(frozen=True, repr=False)
class HorizonCurves(Result):
    """``table``, by horizon, has the ``volatility``, ``typical_move``, ``skewness`` and ``kurtosis`` of the sums.

    The typical move is the mean distance of a sum from its mean. It and the volatility are scaled by the square-root
    rule to a year of ``per_year`` periods, or to one period if that is None. The same names with ``_lower`` and
    ``_upper`` bound a band that a share ``level`` of shuffled histories stay within at every horizon.
    """

    table: pd.DataFrame
    per_year: float | None
    level: float

    _title = "four curves by horizon"
    _shows = ("level", "_curves")

    @property
    def _curves(self) -> pd.DataFrame:
        return self.table[list(CURVES)]


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def overlapping_moments(z: Array, horizons: NDArray[np.int64]) -> Array:
    """By horizon, the mean size of the overlapping sums, and their first four raw moments."""
    path = np.zeros(z.size + 1)
    path[1:] = np.cumsum(z)
    moments = np.empty((horizons.size, 5))
    for i, horizon in enumerate(horizons):
        late = path[horizon:]
        size = first = second = third = fourth = 0.0
        for t in range(late.size):
            total = late[t] - path[t]
            square = total * total
            size += abs(total)
            first += total
            second += square
            third += square * total
            fourth += square * square
        for column, moment in enumerate((size, first, second, third, fourth)):
            moments[i, column] = moment / late.size
    return moments


def shape_of(moments: Array) -> tuple[Array, Array]:
    """The skewness and kurtosis, from ``overlapping_moments`` along the last axis."""
    _, mean, second, third, fourth = np.moveaxis(moments, -1, 0)
    variance = np.maximum(second - mean**2, _LEAST_VARIANCE)
    skewness = (third - 3 * mean * second + 2 * mean**3) / variance**1.5
    kurtosis = (fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4) / variance**2
    return skewness, np.maximum(kurtosis, 1)


def _curves(moments: Array, horizons: NDArray[np.int64], x: Array, periods: float) -> dict[str, Array]:
    size, _, square, _, _ = np.moveaxis(moments, -1, 0)
    skewness, kurtosis = shape_of(moments)
    # Lo and MacKinlay's (1988) correction for the estimated mean, as in ``by_horizon``.
    scale = x.std() * np.sqrt(periods / horizons / (1 - horizons / x.size))
    return {
        "volatility": scale * np.sqrt(np.maximum(square, _LEAST_VARIANCE)),
        "typical_move": scale * np.maximum(size, np.sqrt(_LEAST_VARIANCE)),
        "skewness": skewness,
        "kurtosis": kurtosis,
    }


def _cost(length: int, options: Options) -> Cost:
    values = options["draws"] * length
    return Cost("Shuffling the returns", 1.2e-8 * values, values * _POINTS)


@costs(_cost)
def horizon_curves(
    returns: Returns,
    *,
    max_horizon: int | None = None,
    draws: int = 399,
    level: float = 0.95,
    rng: Seed = SEED,
    progress: Progress = None,
) -> HorizonCurves:
    """Volatility, the typical move, skewness and kurtosis by horizon, with the bands that independence allows.

    The first two are the moment ratio curves for ζ = 2 and ζ = 1, in the unit of the returns.
    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        An array or Series is summed as it is. A ``ReturnSeries`` is compounded, as log returns.
    max_horizon : int, optional
        The longest horizon, in periods. It is cut to a quarter of the sample. By default it is at least a year.
    draws : int, default 399
        The number of shuffled histories, at least 39.
    level : float, default 0.95
        The confidence level of each uniform band.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    HorizonCurves

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.horizon_curves(ms.load_sample("sp500")).table.loc[1, "volatility"].round(3))
    0.191
    """
    x = Position.of(returns, "long").gains(returns)
    frequency = frequency_of(returns)
    level = band_level(level)
    if max_horizon is None:
        max_horizon = max(frequency.longest, round((frequency.per_year or 0) / frequency.bars))
    longest = min(whole(max_horizon, "max_horizon", 2), x.size // 4)
    horizons = np.unique(np.geomspace(1, longest, _POINTS).round()).astype(np.int64)
    z = standardise(x)

    moments = overlapping_moments(z, horizons)
    if (vanishes := moments[:, 2] < _LEAST_VARIANCE).any():
        raise InputError(
            f"The series repeats itself exactly every {horizons[vanishes][0]} periods, so its curves are undefined "
            "there. Use a series with some randomness."
        )

    def shuffles(words: Words) -> Array:
        return np.array([overlapping_moments(z[shuffled(row)], horizons) for row in words])

    drawn = resample(shuffles, draws=whole(draws, "draws", 39), length=x.size, words=x.size, rng=rng, progress=progress)
    periods = frequency.per_year or 1
    columns = _curves(moments, horizons, x, periods)
    for name, curves in _curves(drawn, horizons, x, periods).items():
        there, back = _SCALES[name]
        lower, upper = UniformBand.of(there(curves)).limits(level)
        columns |= {f"{name}_lower": back(lower), f"{name}_upper": back(upper)}
    columns["kurtosis_lower"] = np.maximum(columns["kurtosis_lower"], 1)  # no law has less
    return HorizonCurves(pd.DataFrame(columns, pd.Index(horizons, name="horizon")), frequency.per_year, level)
