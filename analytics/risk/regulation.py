"""Regulators' conventions: the usual horizons and levels, and the PRIIPs market risk class. All are indicative."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics._checks import Array, Returns, as_returns, real
from analytics._resampling import SEED, Seed
from analytics.cost import Cost, Options, costs
from analytics.data.frequency import Frequency
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.ratio_tests.gmm import RatioTests, ratio_tests
from analytics.results import Result
from analytics.risk.paths import MAX_STEPS

CLASS_STARTS = (0.005, 0.05, 0.12, 0.2, 0.3, 0.8)  # the VEV at which classes 2 to 7 begin
HISTORY_YEARS = 5
_FEWEST_YEARS = {"daily": 2, "weekly": 4, "monthly": 5}


@dataclass(frozen=True)
class Preset:
    """``measure`` is "var" or "es", and ``limit`` the share of the position that it may not exceed."""

    name: str
    days: int
    level: float
    measure: str = "var"
    limit: float | None = None

    def horizon(self, frequency: Frequency) -> int:
        """The days in periods of a series. Raises InputError if they are not near a whole number of them."""
        if frequency.name in ("daily", "undated") or not frequency.per_year:
            return self.days
        periods = self.days * frequency.per_year / 252
        if abs(round(periods) / periods - 1) > 0.1 or periods > MAX_STEPS:
            raise InputError(
                f"{self.name}'s horizon of {self.days} trading days does not suit {frequency.name} data. Use daily "
                "data, or no convention and a horizon of your own."
            )
        return round(periods)


PRESETS: Mapping[str, Preset] = {
    "basel": Preset("Basel", 10, 0.99),
    "frtb": Preset("FRTB", 10, 0.975, "es"),
    "ucits": Preset("UCITS", 20, 0.99, limit=0.2),
}


@dataclass(frozen=True, repr=False)
class Priips(Result):
    """``var`` is the regulation's 97.5% VaR, a log return and so negative, and ``vev`` its equivalent volatility.

    ``scaling`` is Wong's test that skewness and kurtosis fade as the formula assumes. ``history`` is the VEV of
    the five years up to each of a selection of periods.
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

    _title = "the market risk measure, indicative"
    _shows = ("risk_class", "vev", "var", "observations", "cautions")


def cornish_fisher_var(volatility: float, skewness: float, excess_kurtosis: float, periods: float) -> float:
    """Regulation 2017/653, Annex II, for category 2, with its rounded constants."""
    root = np.sqrt(periods)
    z = -1.96 + 0.474 * skewness / root - 0.0687 * excess_kurtosis / periods + 0.146 * skewness**2 / periods
    return float(volatility * root * z - volatility**2 * periods / 2)


def equivalent_volatility(var: float, years: float) -> float:
    return float((np.sqrt(max(3.842 - 2 * var, 0)) - 1.96) / np.sqrt(years))


def market_risk_class(vev: float, monthly: bool = False) -> int:
    return min(1 + int(np.searchsorted(CLASS_STARTS, vev, "right")) + monthly, 7)


def _shape(x: Array) -> tuple[float, float, float]:
    """Population moments: the volatility, skewness and excess kurtosis."""
    centred = x - x.mean()
    volatility = float(centred.std())
    z = centred / (volatility or 1)
    return volatility, float(np.mean(z * z * z)), float(np.mean((z * z) ** 2) - 3)


def _cost(_length: int, _options: Options) -> Cost:
    return Cost("Testing the scaling", 0.1)


@costs(_cost)
def priips(returns: Returns, *, years: float = 5, periods_per_year: float | None = None, rng: Seed = SEED) -> Priips:
    """The market risk measure of a category 2 product held for ``years``, from its last five years of returns.

    ``returns`` is a ``ReturnSeries``, or decimal log returns with their ``periods_per_year``. Monthly data add a
    class. Raises InputError for levels, amounts of money, or data that are intraday or rarer than monthly.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
    years : float
        The recommended holding period.
    periods_per_year : float, optional

    Returns
    -------
    Priips

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.priips(ms.load_sample("sp500")).risk_class
    4
    """
    years, source = real(years, "The holding period", 0, 100, ends="(]"), returns
    if isinstance(returns, ReturnSeries):
        if returns.in_own_unit:
            raise InputError("A PRIIPs risk class needs prices or returns. This series holds levels or money.")
        source, periods_per_year = returns.to_log().returns, periods_per_year or returns.frequency.per_year
    if periods_per_year is None:
        raise InputError("A PRIIPs risk class needs the frequency. Set that of the rows, or give periods_per_year.")
    per_year, everything = real(periods_per_year, "periods_per_year", 0), as_returns(source)
    if not 11 <= per_year <= 366:
        raise InputError("A PRIIPs risk class needs daily, weekly or monthly returns.")
    frequency = "daily" if per_year > 100 else "weekly" if per_year > 20 else "monthly"
    length, periods = min(round(HISTORY_YEARS * per_year), everything.size), years * per_year
    x = as_returns(everything[-length:])

    volatility, skewness, excess = _shape(x)
    var = cornish_fisher_var(volatility, skewness, excess, periods)
    vev = equivalent_volatility(var, years)
    ends = np.unique(np.linspace(length, everything.size, 200).round().astype(int))
    past = [cornish_fisher_var(*_shape(everything[end - length : end]), periods) for end in ends]
    labels = source.index if isinstance(source, pd.Series) else pd.RangeIndex(1, everything.size + 1)

    cautions = []
    if x.size < 0.97 * _FEWEST_YEARS[frequency] * per_year:
        cautions.append(
            f"The regulation asks for at least {_FEWEST_YEARS[frequency]} years of {frequency} returns, and there "
            f"are {x.size / per_year:.1f}."
        )
    if abs(excess) > periods:
        cautions.append("The holding period is so short for these tails that the formula's expansion is unreliable.")
    horizons = {"daily": (5, 10, 20), "weekly": (2, 4, 13), "monthly": (3, 6, 12)}[frequency]
    return Priips(
        vev=vev,
        var=var,
        risk_class=market_risk_class(vev, frequency == "monthly"),
        volatility=volatility,
        skewness=skewness,
        excess_kurtosis=excess,
        periods=periods,
        observations=x.size,
        scaling=ratio_tests(x, horizons=[h for h in horizons if h <= x.size // 4], rng=rng),
        history=pd.Series([equivalent_volatility(value, years) for value in past], labels[ends - 1]),
        cautions=tuple(cautions),
    )
