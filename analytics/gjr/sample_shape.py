"""The sample's own skewness and kurtosis by horizon, against those of samples from a model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns, band_level, real, standardise, whole, with_nights
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.core.sums import Horizons, shape_of, sum_moments
from analytics.gjr.fit import GJRFit
from analytics.gjr.model import GJR, checked_model, fading_sum
from analytics.gjr.simulation import sample_path

SHAPES = ("skewness", "kurtosis")
_FEWEST_PERIODS = 8  # that do not overlap, at the longest horizon


@dataclass(frozen=True, repr=False)
class SampleShape(Result):
    """``table``, by horizon, has the ``skewness`` and ``kurtosis`` of the overlapping sums.

    For a stationary model, each also has ``_lower``, ``_median`` and ``_upper``: the range that holds ``level``
    of the samples of this length, horizon by horizon.
    """

    table: pd.DataFrame
    observations: int
    level: float

    _title = "the sample's skewness and kurtosis, and the model's range"
    _shows = ("observations", "level", "table")

    def outside(self, horizon: int) -> list[str]:
        """Those of ``SHAPES`` that lie outside the model's range, if it has one."""
        row = self.table.loc[horizon]
        if "kurtosis_lower" not in row:
            return []
        return [name for name in SHAPES if not row[f"{name}_lower"] <= row[name] <= row[f"{name}_upper"]]


def _shapes(x: Array, horizons: Horizons) -> Array:
    return np.column_stack(shape_of(sum_moments(standardise(x), horizons, wrap=True)))


@costs("Simulating samples", a_return=8e-8)
def sample_shape(
    returns: Returns,
    model: GJR | GJRFit,
    *,
    horizon: int = 120,
    draws: int = 200,
    level: float = 0.9,
    ar: float | None = None,
    rng: Seed = SEED,
    progress: Progress = None,
) -> SampleShape:
    """Skewness and kurtosis of the sample's sums up to ``horizon``, or to an eighth of the sample if that is less.

    The model's exact moments can rest on paths that no sample of this length would hold, so the fair comparison
    is with the same statistics of ``draws`` simulated samples. Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    model : GJR or GJRFit
        The model to simulate, in the unit of the returns, or a fit of one.
    horizon : int, default 120
        The longest horizon, in periods.
    draws : int, default 200
        The number of simulated samples, at least 20.
    level : float, default 0.9
        The coverage of the model's range: the share of simulated samples inside it at each horizon.
    ar : float, optional
        The coefficient of an AR(1) mean, between -1 and 1. By default a fit's own, or 0 for a bare model.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    SampleShape

    Examples
    --------
    >>> import momentscope as ms
    >>> returns = ms.load_sample("sp500")
    >>> ms.sample_shape(returns, ms.fit_gjr(returns), draws=20).observations
    5030
    """
    x = as_returns(with_nights(returns))
    if ar is None:
        ar = model.ar if isinstance(model, GJRFit) else 0.0
    ar = real(ar, "ar", -1, 1)
    model = checked_model(model)
    level = band_level(level)
    longest = min(whole(horizon, "horizon", 1), x.size // _FEWEST_PERIODS)
    evenly = np.linspace(0, longest, 13).round()[1:]
    horizons = np.union1d([h for h in (1, 2, 5) if h <= longest], evenly[evenly > 0]).astype(np.int64)
    table = pd.DataFrame(_shapes(x, horizons), pd.Index(horizons, name="horizon"), SHAPES)
    draws = whole(draws, "draws", 20)
    source = generator(rng)
    if model.mean_reverting:
        simulated = []
        for done in range(draws):
            path = sample_path(model, float(x.var()), x.size, source)
            if ar:
                path = fading_sum(path - model.mu, ar)
            simulated.append(_shapes(path, horizons))
            if progress:
                progress((done + 1) / draws)
        edges = np.quantile(simulated, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
        for edge, values in zip(("lower", "median", "upper"), edges, strict=True):
            table[[f"{name}_{edge}" for name in SHAPES]] = values
    return SampleShape(table, x.size, level)
