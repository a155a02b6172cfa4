"""The PRIIPs market risk class, which is indicative. Points are those of Regulation 2017/653, Annex II."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, analysed, as_returns, real, with_nights
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Seed
from analytics.core.results import Result
from analytics.data.frequency import DAYS_A_YEAR, counted_per_year, gaps_in_days, infer_frequency
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.ratio_tests.gmm import RatioTests, ratio_tests

CLASS_STARTS = (0.005, 0.05, 0.12, 0.2, 0.3, 0.8)  # the VEV at which classes 2 to 7 begin
HISTORY_YEARS = 5  # point 9
REVIEW_MONTHS = 4  # point 53
_CLOSED_DAYS = 6  # by which a full history may fall short, since it starts and ends on trading days
_HISTORY_POINTS = 200  # enough for a plot
HIGHEST_CLASS = len(CLASS_STARTS) + 1


@dataclass(frozen=True)
class _Sampling:
    """Data with at least ``per_year`` returns a year need ``fewest_years`` of them (point 10)."""

    name: str
    per_year: float
    fewest_years: int
    horizons: tuple[int, ...]


_MONTHLY = _Sampling("monthly", 11, 5, (3, 6, 12))
_SAMPLINGS = (
    _Sampling("daily", 130, 2, (5, 10, 20)),
    _Sampling("weekly", 40, 4, (2, 4, 13)),
    _Sampling("fortnightly", 20, 5, (2, 4, 13)),
    _MONTHLY,
)


@dataclass(frozen=True, repr=False)
class Priips(Result):
    """``var`` is the regulation's 97.5% VaR, a log return and so negative, and ``vev`` its equivalent volatility.

    ``latest_class`` is the class of that VEV. ``risk_class`` is the one to publish: the commonest of
    ``recent_classes``, which are those of the last four months. All include any ``added_class`` for monthly prices.
    ``periods`` is the regulation's N.

    ``scaling`` is Wong's test that skewness and kurtosis fade as the formula assumes, on wrapped sums. ``history``
    is the VEV of the five years up to each of a selection of periods.
    """

    vev: float
    var: float
    risk_class: int
    volatility: float
    skewness: float
    excess_kurtosis: float
    periods: float
    observations: int
    scaling: RatioTests
    history: pd.Series
    cautions: tuple[str, ...]
    latest_class: int
    recent_classes: pd.Series
    added_class: bool

    _title = "the market risk measure, indicative"
    _shows = ("risk_class", "latest_class", "vev", "var", "observations", "cautions")


def cornish_fisher_var(volatility: float, skewness: float, excess_kurtosis: float, periods: float) -> float:
    """Regulation 2017/653, Annex II, for category 2, with its rounded constants."""
    root = np.sqrt(periods)
    z = -1.96 + 0.474 * skewness / root - 0.0687 * excess_kurtosis / periods + 0.146 * skewness**2 / periods
    return float(volatility * root * z - volatility**2 * periods / 2)


def equivalent_volatility(var: float, years: float) -> float:
    """The regulation's VaR-equivalent volatility, with its rounded constants."""
    return float((np.sqrt(max(3.842 - 2 * var, 0)) - 1.96) / np.sqrt(years))


def market_risk_class(vev: float, monthly: bool = False) -> int:
    return min(1 + int(np.searchsorted(CLASS_STARTS, vev, "right")) + monthly, HIGHEST_CLASS)


def _shape(x: Array) -> tuple[float, float, float]:
    """Population moments: the volatility, skewness and excess kurtosis."""
    centred = x - x.mean()
    volatility = float(centred.std())
    z = centred / (volatility or 1)
    return volatility, float(np.mean(z * z * z)), float(np.mean((z * z) ** 2) - 3)


@dataclass(frozen=True)
class _Window:
    """The returns behind the measure on one date, and how many of them a year has."""

    returns: Array
    per_year: float

    def var(self, years: float) -> float:
        return cornish_fisher_var(*_shape(self.returns), years * self.per_year)

    def vev(self, years: float) -> float:
        return equivalent_volatility(self.var(years), years)


@dataclass(frozen=True)
class _Past:
    """Log returns, which are measured off by their ``dates`` if they have them, and by ``per_year`` if not."""

    returns: Array
    per_year: float
    dates: pd.DatetimeIndex | None

    @cached_property
    def _gaps(self) -> Array:
        return gaps_in_days(self.dates)

    def start(self, end: int, months: int) -> int:
        """The position at which the ``months`` before position ``end`` begin. It is 0 if they reach further back."""
        if self.dates is None:
            return max(end - round(months * self.per_year / 12), 0)
        return int(self.dates.searchsorted(self.dates[end - 1] - pd.DateOffset(months=months), "right"))

    def window(self, end: int) -> _Window:
        start = self.start(end, 12 * HISTORY_YEARS)
        returns = self.returns[start:end]
        # Less than a year lacks some of a year's holidays.
        if self.dates is None or returns.size < self.per_year:
            return _Window(returns, self.per_year)
        return _Window(returns, counted_per_year(self._gaps[max(start - 1, 0) : end - 1]))

    def first_full(self) -> int:
        """The number of returns in the first five years."""
        if self.dates is None:
            return min(round(HISTORY_YEARS * self.per_year), self.returns.size)
        return int(self.dates.searchsorted(self.dates[0] + pd.DateOffset(years=HISTORY_YEARS)))

    def vevs(self, ends: np.ndarray, years: float) -> list[float]:
        return [self.window(end).vev(years) for end in ends]


def _sampling(per_year: float) -> _Sampling:
    if not _MONTHLY.per_year <= per_year <= 366:
        raise InputError("A PRIIPs risk class needs daily, weekly or monthly returns.")
    return next(sampling for sampling in _SAMPLINGS if per_year >= sampling.per_year)


def _past(returns: Returns, periods_per_year: float | None) -> _Past:
    dates = None
    if isinstance(returns, ReturnSeries):
        if returns.in_own_unit:
            raise InputError("A PRIIPs risk class needs prices or returns. This series holds levels or money.")
        # Months are counted, because their stamps wander, and so are rows whose frequency was overridden.
        seen = infer_frequency(returns.observations.index)
        if periods_per_year is None and seen == returns.frequency and seen.name not in ("undated", "monthly"):
            dates = returns.returns.index
        periods_per_year = periods_per_year or returns.frequency.per_year
        returns = returns.to_log().returns
    if periods_per_year is None:
        raise InputError("A PRIIPs risk class needs the frequency. Set that of the rows, or give periods_per_year.")
    return _Past(as_returns(returns), real(periods_per_year, "periods_per_year", 0), dates)


def _commonest(classes: pd.Series) -> int:
    """A tie goes to the higher class."""
    counts = Counter(classes.tolist())
    return int(max(counts, key=lambda number: (counts[number], number)))


def _needed(window: _Window) -> int:
    """The fewest returns from which a class may be given."""
    years = _sampling(window.per_year).fewest_years - _CLOSED_DAYS / DAYS_A_YEAR
    return math.ceil(years * window.per_year)


@costs("Testing the scaling", fixed=0.1)
def priips(
    returns: Returns,
    *,
    years: float = 5,
    periods_per_year: float | None = None,
    priced_more_often: bool = False,
    rng: Seed = SEED,
) -> Priips:
    """The market risk measure of a category 2 product held for ``years``, from its last five years of returns.

    A product that has nothing but monthly prices goes up a class; a series that was resampled does not. Raises
    InputError for levels, amounts of money, data that are intraday or rarer than monthly, or less history than
    the regulation asks for: two years of daily returns, four of weekly or five of monthly.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        Anything but a ``ReturnSeries`` holds log returns as decimals.
    years : float, default 5
        The recommended holding period.
    periods_per_year : float, optional
        By default the actual number, from a ``ReturnSeries``' dates in those five years. Other input needs it.
    priced_more_often : bool, default False
        True if monthly returns are of a product that also has daily or weekly prices. No class is then added.
    rng : int or Generator, optional
        The seed of the permutations in Wong's test. The default is fixed.

    Returns
    -------
    Priips

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.priips(ms.load_sample("sp500")).risk_class
    4
    """
    years = real(years, "years", 0, 100, ends="(]")
    returns = with_nights(returns)
    past = _past(returns, periods_per_year)
    _sampling(past.per_year)  # refuses other frequencies before any work
    size = past.returns.size
    window = past.window(size)
    sampling = _sampling(window.per_year)
    needed = _needed(window)
    if window.returns.size < needed:
        raise InputError(
            f"A PRIIPs risk class needs {sampling.fewest_years} years of {sampling.name} returns, or {needed:,}, and "
            f"there are {window.returns.size:,}. Use a longer history, or fill it with a benchmark's or proxy's."
        )
    x = as_returns(window.returns)
    volatility, skewness, excess = _shape(x)
    periods = years * window.per_year

    resampled_from = returns.resampled_from if isinstance(returns, ReturnSeries) else None
    added_class = sampling is _MONTHLY and not (resampled_from or priced_more_often)
    source = analysed(returns)
    labels = source.index if isinstance(source, pd.Series) else pd.RangeIndex(1, size + 1)
    recent = np.arange(max(past.start(size, REVIEW_MONTHS) + 1, needed), size + 1)
    classes = pd.Series([market_risk_class(vev, added_class) for vev in past.vevs(recent, years)], labels[recent - 1])
    ends = np.unique(np.linspace(past.first_full(), size, _HISTORY_POINTS).round().astype(int))

    cautions = []
    if resampled_from in ("daily", "weekly"):
        cautions.append(f"The regulation asks for the {resampled_from} prices, and these returns were resampled.")
    if abs(excess) > periods:
        cautions.append("The holding period is so short for these tails that the formula's expansion is unreliable.")
    return Priips(
        vev=window.vev(years),
        var=window.var(years),
        risk_class=_commonest(classes),
        volatility=volatility,
        skewness=skewness,
        excess_kurtosis=excess,
        periods=periods,
        observations=x.size,
        scaling=ratio_tests(x, horizons=sampling.horizons, wrap=True, rng=rng),
        history=pd.Series(past.vevs(ends, years), labels[ends - 1]),
        cautions=tuple(cautions),
        latest_class=int(classes.iloc[-1]),
        recent_classes=classes,
        added_class=added_class,
    )
