"""The four curves in people's units, each against what independent returns would give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, Returns, band_level, standardise, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, resample
from analytics.core.results import Result
from analytics.core.sums import LEAST_VARIANCE, SIZE, SQUARE, Horizons, shape_of, shuffled_moments, sum_moments
from analytics.data.plain import frequency_of
from analytics.errors import InputError
from analytics.risk.position import Position

CURVES = ("volatility", "typical_move", "skewness", "kurtosis")
_POINTS = 24  # evenly spread on a log scale
_EDGES = np.linspace(-6, 6, 25)  # of the histograms, in standard deviations
# Each band is placed on a scale on which the shuffled curves spread evenly: the function there, and the one back.
_SCALES = dict.fromkeys(CURVES, (np.log, np.exp)) | {"skewness": (np.arcsinh, np.sinh)}


@dataclass(frozen=True, repr=False)
class HorizonCurves(Result):
    """``table``, by horizon, has the ``volatility``, ``typical_move``, ``skewness`` and ``kurtosis`` of the sums.

    The typical move is the mean distance of a sum from its mean. It and the volatility are scaled by the square-root
    rule to a year of ``per_year`` periods, or to one period if that is None. The same names with ``_lower`` and
    ``_upper`` bound a band that a share ``level`` of shuffled histories stay within at every horizon.

    ``shares``, by horizon, is the histogram of the sums. Its columns are intervals in standard deviations from the
    mean, and the outermost two also hold all that lies beyond them.
    """

    table: pd.DataFrame
    per_year: float | None
    level: float
    shares: pd.DataFrame

    _title = "four curves by horizon"
    _shows = ("level", "_curves")

    @property
    def _curves(self) -> pd.DataFrame:
        return self.table[list(CURVES)]


def _curves(moments: Array, horizons: Horizons, x: Array, periods: float) -> dict[str, Array]:
    skewness, kurtosis = shape_of(moments)
    # The correction for the estimated mean, as in ``wrapped_variance_ratio``.
    scale = x.std() * np.sqrt(periods / horizons / (1 - horizons / x.size))
    return {
        "volatility": scale * np.sqrt(np.maximum(moments[..., SQUARE], LEAST_VARIANCE)),
        "typical_move": scale * np.maximum(moments[..., SIZE], np.sqrt(LEAST_VARIANCE)),
        "skewness": skewness,
        "kurtosis": kurtosis,
    }


def _shares(z: Array, horizons: Horizons) -> Array:
    """The histogram of the wrapped sums at each horizon."""
    path = np.cumsum(np.r_[0, z, z[: horizons[-1]]])
    counts = []
    for horizon in horizons:
        sums = path[horizon : horizon + z.size] - path[: z.size]
        bins = np.searchsorted(_EDGES[1:-1], sums / sums.std())
        counts.append(np.bincount(bins, minlength=_EDGES.size - 1))
    return np.array(counts) / z.size


@costs("Shuffling the returns", a_return=1.2e-8)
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

    moments = sum_moments(z, horizons, wrap=True)
    if (vanishes := moments[:, SQUARE] < LEAST_VARIANCE).any():
        raise InputError(
            f"The series repeats itself exactly every {horizons[vanishes][0]} periods, so its curves are undefined "
            "there. Use a series with some randomness."
        )

    drawn = resample(
        lambda words: shuffled_moments(z, words, horizons, wrap=True),
        draws=whole(draws, "draws", 39),
        length=x.size,
        words=x.size,
        rng=rng,
        progress=progress,
    )
    periods = frequency.per_year or 1
    columns = _curves(moments, horizons, x, periods)
    for name, curves in _curves(drawn, horizons, x, periods).items():
        there, back = _SCALES[name]
        lower, upper = UniformBand.of(there(curves)).limits(level)
        columns |= {f"{name}_lower": back(lower), f"{name}_upper": back(upper)}
    columns["kurtosis_lower"] = np.maximum(columns["kurtosis_lower"], 1)  # no law has less
    index = pd.Index(horizons, name="horizon")
    shares = pd.DataFrame(_shares(z, horizons), index, pd.IntervalIndex.from_breaks(_EDGES))
    return HorizonCurves(pd.DataFrame(columns, index), frequency.per_year, level, shares)
