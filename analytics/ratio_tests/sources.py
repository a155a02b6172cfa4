"""Where the skewness and kurtosis of h-period returns come from.

Adding a return r to the sum y of those before it adds r³ + 3yr² + 3y²r to the cube of the sum, and
r⁴ + 4yr³ + 6y²r² + 4y³r to its fourth power. Each term is a sum of Wong's (2020) cross-cumulants, and belongs to one
kind of dependence. Neuberger and Payne (2021) split skewness in this way.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns, band_level, standardise, whole, wholes
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.core.sums import cumulants_of, sum_moments
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.model import GJR, checked_model, fading_sum
from analytics.gjr.simulation import sample_path
from analytics.robust_tests import whitened

MEASURES = ("skewness", "kurtosis")
PARTS = ("own", "leverage", "clustering", "autocorrelation", "rest")
_COLUMNS = pd.MultiIndex.from_product([MEASURES, [*PARTS, "total"]], names=["measure", "part"])
_USUAL_HORIZONS = (1, 2, 5, 10, 20, 40, 60)
_FEWEST_SUMS = 4  # that do not overlap, at the longest horizon
_ORDERS = np.array([3, 4])


@dataclass(frozen=True, repr=False)
class ShapeSources(Result):
    """The skewness and the excess kurtosis of the overlapping sums, each split into parts that add up to it.

    Attributes
    ----------
    table : DataFrame
        By horizon, with columns by measure ("skewness" or "kurtosis") and part. ``own`` is what independent returns
        of the same shape would give. ``leverage`` comes from the sign of earlier returns bearing on the size of later
        ones, and ``clustering`` from their size doing so, which gives no skewness. ``autocorrelation`` is what
        an autoregression and the variance ratio account for. ``rest`` comes from earlier returns bearing on the
        direction of later ones in other ways, and from chance. ``total`` is their sum.
    model : DataFrame or None
        The same table for a typical sample of this length from a model, if one was given: the mean over the half of
        its samples whose totals lie in the middle. ``model_lower`` and ``model_upper`` hold the share ``level`` of
        all the samples between them.
    """

    table: pd.DataFrame
    model: pd.DataFrame | None
    model_lower: pd.DataFrame | None
    model_upper: pd.DataFrame | None
    level: float

    _title = "where skewness and excess kurtosis come from"
    _shows = ("skewness", "kurtosis")

    @property
    def skewness(self) -> pd.DataFrame:
        return self.table["skewness"]

    @property
    def kurtosis(self) -> pd.DataFrame:
        """The excess over the normal's 3."""
        return self.table["kurtosis"]

    def outside(self, horizon: int) -> list[tuple[str, str]]:
        """Each measure and part that lies outside the model's range at this horizon."""
        if self.model_lower is None or self.model_upper is None:
            return []
        row = self.table.loc[horizon]
        beyond = (row < self.model_lower.loc[horizon]) | (row > self.model_upper.loc[horizon])
        return list(row.index[beyond])


def _sum_cumulants(z: Array, horizons: list[int]) -> tuple[Array, Array]:
    """The variance of the overlapping sums, and their third and fourth cumulants, with a row for each horizon."""
    found = np.column_stack(cumulants_of(sum_moments(z, np.array(horizons), wrap=False)))
    return found[:, :1], found[:, 1:]


def _cross_cumulants(z: Array, horizons: list[int]) -> tuple[Array, Array]:
    """What leverage and what clustering add to the third and fourth cumulants of the sums, a row for each horizon."""
    squares = z**2
    # Net of what the variance alone gives, these turn mean products into cumulants.
    excess_squares = squares - 1
    excess_cubes = (squares - 3) * z
    totals = np.r_[0, np.cumsum(z)]
    square_totals = np.r_[0, np.cumsum(squares)]
    leverage = np.zeros((max(horizons), 2))
    clustering = np.zeros((max(horizons), 2))
    for span in range(1, max(horizons)):
        earlier = totals[span:-1] - totals[: -span - 1]
        earlier_squares = square_totals[span:-1] - square_totals[: -span - 1]
        cross_products = earlier**2 - earlier_squares
        sizes = excess_squares[span:]
        leverage[span, 0] = 3 * (earlier @ sizes) / sizes.size
        leverage[span, 1] = (6 * (cross_products @ sizes) + 4 * (earlier @ excess_cubes[span:])) / sizes.size
        clustering[span, 1] = 6 * ((earlier_squares - span) @ sizes) / sizes.size
    rows = np.array(horizons) - 1
    return leverage.cumsum(axis=0)[rows], clustering.cumsum(axis=0)[rows]


def _own_cumulants(z: Array) -> Array:
    squares = z**2
    return np.array([squares @ z / z.size, squares @ squares / z.size - 3])


def _split(x: Array, horizons: list[int], prewhiten: bool) -> Array:
    """The values of ``ShapeSources.table``."""
    z = standardise(x)
    residuals = standardise(whitened(x)) if prewhiten else z
    h = np.array(horizons)[:, None]
    # These turn the cumulants of a sum of uncorrelated returns into its skewness and excess kurtosis.
    scale = h ** (-_ORDERS / 2)

    variance, cumulants = _sum_cumulants(z, horizons)
    if variance.min() < 1e-12:
        raise InputError("The returns cancel exactly at one of the horizons, so their sums have no shape there.")
    total = cumulants / variance ** (_ORDERS / 2)
    own = scale * h * _own_cumulants(z)
    leverage, clustering = (scale * part for part in _cross_cumulants(residuals, horizons))
    nonlinear = scale * (_sum_cumulants(residuals, horizons)[1] - h * _own_cumulants(residuals))
    autocorrelation = total - own - nonlinear
    rest = nonlinear - leverage - clustering
    parts = np.stack([own, leverage, clustering, autocorrelation, rest, total], axis=-1)
    # At one period the parts other than the own shape are zero but for rounding.
    return parts.reshape(len(horizons), -1).round(12)


def _typical(tables: Array) -> Array:
    """A few wild samples would decide a plain mean, and the parts' medians would not add up."""
    draws, horizons, _ = tables.shape
    parts = tables.reshape(draws, horizons, len(MEASURES), -1)
    by_total = np.take_along_axis(parts, parts[..., -1:].argsort(axis=0), axis=0)
    quarter = draws // 4
    return by_total[quarter : draws - quarter].mean(axis=0).reshape(horizons, -1)


@costs(
    "Splitting skewness and kurtosis",
    fixed=1e-3,
    a_return=5e-7,
    times=lambda _, options: 1 / options["draws"] if options["model"] is None else 1,
    work_a_second=1e8,
)
def shape_sources(
    returns: Returns,
    model: GJR | GJRFit | None = None,
    *,
    horizons: Iterable[int] | None = None,
    prewhiten: bool = True,
    draws: int = 100,
    level: float = 0.9,
    rng: Seed = SEED,
    progress: Progress = None,
) -> ShapeSources:
    """Split the h-period skewness and excess kurtosis into own shape, leverage, clustering and autocorrelation.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.
    model : GJR or GJRFit, optional
        A stationary model whose samples are split in the same way. A fit brings its AR(1) term.
    horizons : ints, optional
        Each up to a quarter of the series. By default those of 1, 2, 5, 10, 20, 40 and 60 that are.
    prewhiten : bool, default True
        Measure leverage and clustering on the residuals of the autoregression that BIC picks. Otherwise they take up
        some of any autocorrelation.
    draws : int, default 100
        The number of the model's samples, at least 20.
    level : float, default 0.9
        The share of those samples that the model's range holds.

    Returns
    -------
    ShapeSources

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.shape_sources(ms.load_sample("sp500")).skewness.loc[10].drop("total").idxmin()
    'leverage'
    """
    x = as_returns(returns)
    longest = x.size // _FEWEST_SUMS
    usual = [horizon for horizon in _USUAL_HORIZONS if horizon <= longest]
    spans = wholes(usual if horizons is None else horizons, "horizon", 1, longest)
    draws = whole(draws, "draws", 20)
    level = band_level(level)

    def table(values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, pd.Index(spans, name="horizon"), _COLUMNS)

    own = table(_split(x, spans, prewhiten))
    if model is None:
        return ShapeSources(own, None, None, None, level)
    ar = model.ar if isinstance(model, GJRFit) else 0.0
    model = checked_model(model)
    if not model.mean_reverting:
        raise InputError("The model is not stationary, or barely so, and its samples have no usual shape.")
    source = generator(rng)
    simulated = []
    for done in range(1, draws + 1):
        shocks = sample_path(model, float(x.var()), x.size, source) - model.mu
        simulated.append(_split(fading_sum(shocks, ar), spans, prewhiten))
        if progress:
            progress(done / draws)
    lower, upper = np.quantile(simulated, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return ShapeSources(own, table(_typical(np.array(simulated))), table(lower), table(upper), level)
