"""How a series moves with a benchmark as the horizon grows: its correlation and its beta."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, Returns, band_level, real, standardise, whole, wholes
from analytics.core.cost import costs
from analytics.core.lags import lag_sums
from analytics.core.resampling import SEED, Seed, resample
from analytics.core.results import Result
from analytics.core.sums import LEAST_VARIANCE, Horizons
from analytics.data.frequency import Frequency
from analytics.risk.support import check_supported
from analytics.universe.leads import Lead, expected_products, lead_of, signed_products, sum_products
from analytics.universe.pair import Pair, paired

_CURVE_POINTS = 12
_FEWEST_FALLS = 3  # that do not overlap, for a beta in them
_FEWEST_DEGREES = 2
_ALMOST_ONE = 1 - 1e-12


@dataclass(frozen=True, repr=False)
class Comovement(Result):
    """``table`` is by horizon, in periods of the ``frequency`` that the two series share.

    What was: the ``correlation`` and the ``beta`` of the overlapping sums, each with an interval from ``_lower`` to
    ``_upper``, and ``beta_down``, which is the beta where the benchmark fell. ``_band_lower`` and ``_band_upper``
    hold a share ``level`` of the whole curves that the pair would give with no leads or lags.
    What to expect: ``expected_correlation`` and ``expected_beta``.

    ``p`` is the p-value of the beta leaving its band. ``lead`` is None unless one series clearly follows the other.
    """

    table: pd.DataFrame
    p: float | None
    lead: Lead | None
    names: tuple[str, ...]
    frequency: Frequency
    observations: int
    confidence: float
    level: float
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    _title = "correlation and beta by horizon"
    _shows = ("names", "observations", "_main", "p", "lead", "cautions")

    @property
    def _main(self) -> pd.DataFrame:
        return self.table[["correlation", "beta", "beta_down", "expected_correlation", "expected_beta"]]


def _correlation_and_beta(products: Array) -> tuple[Array, Array]:
    own, shared, other = np.moveaxis(products, -2, 0)
    own, other = np.maximum([own, other], LEAST_VARIANCE)
    return np.clip(shared / np.sqrt(own * other), -1, 1), shared / other


def _by_lag(values: Array, longest: int) -> Array:
    return lag_sums(values, longest - 1) / values.size


def _summed_over_lags(variances: Array, horizons: Horizons) -> Array:
    """A sum holds a share 1 - j/h of the products at lag j, so their variances add up with its square."""
    weights = np.maximum(1 - np.arange(variances.size) / horizons[:, None], 0)
    return weights**2 @ variances


def _margin(relative_variance: Array, horizons: Horizons, size: int, confidence: float) -> Array:
    """``relative_variance`` is 1 for one period of normal moves. The sums hold about 1.5 T / h separate values."""
    separate = size / (2 * _summed_over_lags(np.ones(horizons.max()), horizons) - 1)
    degrees = np.maximum(separate - 2, _FEWEST_DEGREES)
    return stdtrit(degrees, (1 + confidence) / 2) * np.sqrt(relative_variance * separate / size / degrees)


def _correlation_variance(y: Array, x: Array, horizons: Horizons) -> Array:
    """Fisher's z is half the log of the variance of y + x over that of y - x, whatever their volatility does."""
    total, gap = (one / max(one.std(), 1e-12) for one in (y + x, y - x))
    longest = horizons.max()
    variances = _by_lag(total**2, longest) + _by_lag(gap**2, longest) - 2 * _by_lag(total * gap, longest)
    variances[0] /= 4  # a square appears once in a sum's square, and every other product twice
    return _summed_over_lags(variances, horizons)


def _beta_variance(y: Array, x: Array, horizons: Horizons) -> Array:
    """White's variance, with the products of the residual and the benchmark at every lead and lag."""
    residuals = y - np.mean(x * y) * x
    residuals /= max(residuals.std(), 1e-12)
    longest = horizons.max()
    variances = _by_lag(residuals**2 + x**2, longest) - _by_lag(residuals**2, longest) - _by_lag(x**2, longest)
    variances[0] /= 2
    return _summed_over_lags(variances, horizons)


def _beta_in_falls(y: Array, x: Array, horizon: int) -> float:
    totals = np.cumsum([np.r_[0, y], np.r_[0, x]], axis=1)
    own, other = totals[:, horizon:] - totals[:, :-horizon]
    fell = other < 0
    if fell.sum() < _FEWEST_FALLS * horizon or np.ptp(other[fell]) == 0:
        return np.nan
    falls = other[fell] - other[fell].mean()
    return float(falls @ own[fell] / (falls @ falls))


def figures(pair: Pair, horizons: Horizons, confidence: float) -> pd.DataFrame:
    """The columns of ``comovement`` that need no resampling, for checked arguments."""
    series, benchmark = pair.moves.to_numpy().T
    y = standardise(series)
    x = standardise(benchmark)
    scale = series.std() / benchmark.std()
    products = sum_products(y, x, horizons)
    correlation, beta = _correlation_and_beta(products)
    columns = {"correlation": correlation}

    fisher = np.arctanh(np.clip(correlation, -_ALMOST_ONE, _ALMOST_ONE))
    margin = _margin(_correlation_variance(y, x, horizons), horizons, y.size, confidence)
    columns |= {"correlation_lower": np.tanh(fisher - margin), "correlation_upper": np.tanh(fisher + margin)}

    unexplained = np.sqrt((1 - correlation**2) * products[0] / np.maximum(products[2], LEAST_VARIANCE))
    margin = unexplained * _margin(_beta_variance(y, x, horizons), horizons, y.size, confidence)
    columns |= {"beta": scale * beta, "beta_lower": scale * (beta - margin), "beta_upper": scale * (beta + margin)}
    columns["beta_down"] = np.array([_beta_in_falls(series, benchmark, horizon) for horizon in horizons])

    expected_correlation, expected_beta = _correlation_and_beta(expected_products(y, x, horizons))
    columns |= {"expected_correlation": expected_correlation, "expected_beta": scale * expected_beta}
    return pd.DataFrame(columns, pd.Index(horizons, name="horizon"))


def curve_horizons(frequency: Frequency, observations: int) -> list[int]:
    """From one period to the frequency's longest, while the history holds ten spans or so."""
    longest = max(min(frequency.longest, observations // 10), frequency.risk_horizon)
    spread = np.geomspace(1, longest, _CURVE_POINTS).round().astype(int).tolist()
    year = round(frequency.per_year or 0)
    usual = [horizon for horizon in (*frequency.horizons, frequency.risk_horizon, year) if 1 <= horizon <= longest]
    return sorted({*spread, *usual})


@costs("Measuring the co-movement", a_return=1e-8, fixed=1e-5)
def comovement(
    series: Returns,
    benchmark: Returns,
    *,
    horizons: Iterable[int] | None = None,
    confidence: float = 0.9,
    level: float = 0.95,
    draws: int = 999,
    rng: Seed = SEED,
) -> Comovement:
    """The correlation and the beta of a series against a benchmark, by horizon: what they were, and what to expect.

    The two are lined up as the holdings of a portfolio are. Raises InputError if they cannot be, or for bad options.

    Parameters
    ----------
    series, benchmark : array, Series or ReturnSeries
        An array or Series is summed as it is, and a ``ReturnSeries`` as log returns or changes. The beta is in the
        series' unit for each unit of the benchmark.
    horizons : whole numbers, optional
        Each at most a third of the shared history. One period is always included. By default they run to a tenth.
    confidence : float, default 0.9
        The chance that an interval holds the true value.
    level : float, default 0.95
        The confidence level of the bands.
    draws : int, default 999
        How often the pair is given random signs, for the bands. With 0 there are none.

    Returns
    -------
    Comovement

    Examples
    --------
    >>> import momentscope as ms
    >>> table = ms.comovement(ms.load_sample("nasdaq"), ms.load_sample("sp500"), horizons=[10]).table
    >>> table["beta"].round(2).tolist()
    [1.17, 1.21]
    """
    confidence = real(confidence, "confidence", 0.5, 1, ends="[)")
    level = band_level(level)
    draws = draws and whole(draws, "draws", 19, 100_000)
    pair = paired(series, benchmark)
    size = len(pair.moves)
    wanted = curve_horizons(pair.frequency, size) if horizons is None else wholes(horizons, "horizon", 1, 1 << 30)
    check_supported(max(wanted), size, pair.frequency.period)
    steps = np.array(sorted({1, *wanted}), np.int64)
    table = figures(pair, steps, confidence)

    y, x = (standardise(moves) for moves in pair.moves.to_numpy().T)
    p = None
    if draws and steps.size > 1:
        signed = partial(signed_products, y, x, steps)
        drawn = _correlation_and_beta(resample(signed, draws=draws, length=size, words=size // 32 + 1, rng=rng))
        scale = np.divide(*pair.moves.std())
        for name, curves in (("correlation", drawn[0]), ("beta", scale * drawn[1])):
            band = UniformBand.of(curves)
            table[f"{name}_band_lower"], table[f"{name}_band_upper"] = band.limits(level)
        is_one_series = abs(table["correlation"].iloc[0]) > _ALMOST_ONE
        p = 1.0 if is_one_series else band.p_value(table["beta"].to_numpy())
    return Comovement(
        table=table,
        p=p,
        lead=lead_of(y, x),
        names=tuple(pair.names),
        frequency=pair.frequency,
        observations=size,
        confidence=confidence,
        level=level,
        notes=pair.notes,
        cautions=pair.cautions,
    )
