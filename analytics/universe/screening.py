"""The findings and the risk of each of many series, with false discoveries controlled across them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from analytics.core.checks import (
    Array,
    Returns,
    as_returns,
    labels_of,
    real,
    whole,
)
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.core.sums import wrapped_variance_ratio
from analytics.data.plain import frequency_of, tidied
from analytics.data.series import ReturnSeries
from analytics.dependence.tail import default_fraction, tail_index
from analytics.diagnosis.case import Case
from analytics.diagnosis.questions import QUESTIONS
from analytics.errors import InputError
from analytics.gjr.fit import fit_gjr
from analytics.horizons.compounding import compound_return
from analytics.horizons.risk_free import RiskFree, checked_rate
from analytics.horizons.scaling import Scaling, longest_measured
from analytics.matching.match import closest_candidate
from analytics.record import Assumptions, Record
from analytics.risk.forecast import RiskForecast
from analytics.risk.position import Position
from analytics.risk.support import check_supported
from analytics.universe import funds, records
from analytics.universe.atlas import CURVE_HORIZONS, short_curves
from analytics.universe.each import Many, for_each

FALSE_DISCOVERY_RATE = 0.01


@dataclass(frozen=True, repr=False)
class Screened(Result):
    """One series' ``row`` of the screen's table, and its two ``curves`` at ``CURVE_HORIZONS``.

    ``present`` has each finding as ``diagnose`` gives it, and ``on_second_look`` names those found only that way.
    """

    row: Mapping[str, Any]
    present: Mapping[str, bool | None]
    curves: Array
    on_second_look: tuple[str, ...] = ()

    _title = "one row of a screen"
    _shows = ("_figures",)

    @property
    def _figures(self) -> pd.Series:
        return pd.Series(self.row, name="value").reindex(["recipe", "tail_index", "var", "es"])


@dataclass(frozen=True, repr=False)
class Screen(Result):
    """``table`` by name. For each of the Overview's questions it says whether the finding is a discovery in this
    list, with its ``_p`` and its Benjamini-Hochberg ``_q``. ``alone`` has the findings as each series' own Overview
    gives them, and ``direction`` is 1 where that says that returns persist, and -1 where they reverse.

    The other columns are ``observations``, ``frequency``, ``first``, ``last``, ``tail_index``, ``persistence``,
    the closest ``recipe``, its family as ``pattern`` ("none" if it fits poorly) and, at ``horizon``, the
    ``variance_ratio``, ``var``, ``es``, their ``var_share`` and ``es_share`` of a position that compounds, and
    ``rule_error``: the square-root rule's VaR over the forecast's, less one.
    ``warnings`` are those about the data and the forecast, and the reason for any figure that is missing. A series
    is ``suspect`` if it seems to have a bad tick, an unadjusted split or a switch of unit.

    What was, as ``by_horizon`` gives it at ``horizon``: the ``compound_return``, the arithmetic ``mean`` and the
    ``volatility`` a year (or a period, without dates), the ``sharpe`` ratio, and the ``scaling``, which is that
    volatility over the square-root rule's ``normal_volatility``, with its 90% ``scaling_lower`` and ``scaling_upper``
    and its log's ``scaling_error``.
    ``risk_free``, ``risk_free_source`` and ``risk_free_column`` are the Sharpe ratio's ``Rate``.
    ``drawdown`` is the deepest. Where a series ``compounds``, its returns and its drawdown are shares of the position.
    ``leverage_ratio`` and ``half_life`` are the ``ratio`` and the ``half_life`` of the two findings. A series is
    ``smoothed`` if its own Overview says that it looks so.

    The volatility and the Sharpe ratio have 90% intervals in ``_lower`` and ``_upper``, and ``normal_sharpe`` is one
    period's ratio. With a benchmark, the columns of ``comovement`` are filled, with one period's ``reported_beta`` and
    ``reported_correlation``, and so are the returns a year ``return_1y``, ``return_3y`` and ``return_5y``.

    ``curves`` has the ζ = 1 and ζ = 2 curves, by power and horizon. ``failures`` has each other series' cause.
    ``found`` is ``alone`` with the findings of the second look. ``level`` is the confidence level of the VaR and ES.
    """

    table: pd.DataFrame
    alone: pd.DataFrame
    curves: pd.DataFrame
    failures: Mapping[str, str]
    level: float
    fdr: float
    found: pd.DataFrame = field(default_factory=pd.DataFrame)

    _title = "findings and risk by series"
    _shows = ("level", "fdr", "_overview", "failures")

    @property
    def _overview(self) -> pd.DataFrame:
        return self.table[["linear_dependence", "volatility_clustering", "tail_index", "recipe", "var", "es"]]

    @property
    def directions(self) -> pd.Series:
        """``direction`` where ``variance_ratio`` lies on the same side of 1, and otherwise 0.

        The test damps large moves and picks its own horizon, so the two can differ.
        """
        # A ratio that is written as 1.00 shows no direction.
        excess = self.table["variance_ratio"].astype(float).round(2) - 1
        return self.table["direction"].where(self.table["direction"] * excess > 0, 0)

    @property
    def extremes(self) -> pd.DataFrame:
        """For ``compound_return``, ``mean``, ``volatility``, ``scaling``, ``sharpe`` and ``drawdown``: the ``lowest``
        and the ``highest`` series, with their values ``low`` and ``high``. Series in another unit take part only in
        ``scaling``, and levels never in a return. If any series has a risk-free rate, only those are in ``sharpe``.
        """
        return records.extremes(self.table)

    @property
    def scaling_sides(self) -> pd.Series:
        """1 or -1 where ``scaling`` is above or below the list's median by more than chance, and otherwise 0."""
        return records.scaling_sides(self.table)

    @classmethod
    def of(cls, screened: Mapping[str, Screened], failures: Mapping[str, str], level: float, fdr: float) -> "Screen":
        from scipy.stats import false_discovery_control

        index = pd.Index(list(screened), name="name", dtype=str)
        table = pd.DataFrame([one.row for one in screened.values()], index, columns=_COLUMNS)
        alone = pd.DataFrame([one.present for one in screened.values()], index, list(QUESTIONS), dtype=object)
        found = alone.copy()
        for series, one in screened.items():
            for name in one.on_second_look:
                found.loc[series, name] = True
        for name in QUESTIONS:
            q = false_discovery_control(table[f"{name}_p"].to_numpy(float))
            table.insert(table.columns.get_loc(f"{name}_p"), name, alone[name].eq(True) & (q <= fdr))
            table.insert(table.columns.get_loc(f"{name}_p") + 1, f"{name}_q", q)
        columns = pd.MultiIndex.from_product([[1, 2], CURVE_HORIZONS], names=["power", "horizon"])
        curves = np.reshape([one.curves for one in screened.values()], (len(index), len(columns)))
        return cls(table, alone, pd.DataFrame(curves, index, columns), dict(failures), level, fdr, found)


_COLUMNS = [
    *("observations", "frequency", "first", "last"),
    *(f"{name}_p" for name in QUESTIONS),
    *("direction", "tail_index", "variance_ratio", "persistence", "pattern", "recipe"),
    *("horizon", "var", "es", "var_share", "es_share", "rule_error", "suspect", "warnings"),
    *("leverage_ratio", "half_life", "smoothed", *records.COLUMNS, *funds.COLUMNS),
]


def _rule_p(forecast: RiskForecast, scaling: Scaling) -> float:
    """The rule can be off for the VaR or for volatility, so the smaller p-value takes Bonferroni's correction."""
    row = forecast.table.iloc[0]
    # The VaR's margin is that of an interval, so its gap is read as a z-score.
    scores = [abs(row["rule"] - row["var"]) / row["rule_margin"] * ndtri((1 + forecast.confidence) / 2)]
    if scaling.error > 0 and scaling.estimate > 0:
        scores.append(abs(np.log(scaling.estimate)) / scaling.error)
    return float(min(len(scores) * 2 * ndtr(-max(scores)), 1))


def _risk(case: Case) -> dict[str, float]:
    check_supported(case.horizon, case.observations, case.period)
    forecast = case.forecast
    row = forecast.table.iloc[0]
    gap = forecast.rule_gap(case.var_level, case.horizon)
    figures = {name: float(row.get(name, np.nan)) for name in ("var", "es", "var_share", "es_share")}
    error = np.nan if gap.ratio is None else gap.ratio - 1
    return figures | {"rule_error": error, "square_root_rule_p": _rule_p(forecast, case.scaling)}


@costs("Screening", fixed=0.02, a_return=2e-6)
def screen_one(
    returns: Returns,
    *,
    horizon: int | None = None,
    level: float = 0.99,
    risk_free: RiskFree = None,
    benchmark: Returns | None = None,
    rng: Seed = SEED,
) -> Screened:
    """What ``screen`` works out for one series, for a program that keeps the results and adds to its list.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.
    horizon : int, optional
        The periods that the VaR and the scaling cover. By default it follows the frequency: 10 days, or 3 months.
    level : float, default 0.99
        The confidence level of the VaR and ES.
    risk_free : float, str, Series or ReturnSeries, optional
        The rate that the Sharpe ratio subtracts, as in ``by_horizon``. By default that of the series' own file.
    benchmark : array, Series or ReturnSeries, optional
        Adds the figures of ``comovement`` at the horizon, and the returns of the last one, three and five years.

    Returns
    -------
    Screened
        ``Screen.of`` makes a mapping of these into the table.

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.screen_one(ms.load_sample("sp500")).row["pattern"]
    'autoregressive_clustering'
    """
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    horizon = None if horizon is None else whole(horizon, "horizon", 1)
    checked_rate(risk_free)
    known = returns if isinstance(returns, ReturnSeries) else None
    returns, gaps = tidied(returns)
    x = as_returns(returns)
    labels = labels_of(returns)
    frequency = frequency_of(returns)
    record = Record(returns, Assumptions(horizon, level, risk_free=risk_free, seed=fixed_seed(rng)))
    horizon = record.horizon
    case = record.case
    findings = record.findings
    warnings = [*known.warnings, *known.mends] if known else gaps
    row: dict[str, Any] = {f"{name}_p": 1.0 if f.p is None else float(f.p) for name, f in findings.items()}
    row |= {"observations": x.size, "frequency": frequency.name, "first": labels[0], "last": labels[-1]}
    row |= {"horizon": horizon, "direction": findings["linear_dependence"].direction}
    row["smoothed"] = findings["linear_dependence"].smoothed
    row["suspect"] = bool(known and known.is_suspect)
    row["compounds"] = Position.of(returns, "long").compounds
    row["leverage_ratio"] = findings["leverage"].ratio or np.nan
    half_life = findings["slow_reversion"].half_life
    row["half_life"] = np.nan if half_life is None else half_life
    closest = closest_candidate(case.x, case.seed)
    row |= {"pattern": closest.family if closest.fits else "none", "recipe": closest.recipe.summary}
    figures = {
        "tail index": lambda: {"tail_index": (case.tail or tail_index(x, fraction=default_fraction(x.size))).estimate},
        "variance ratio": lambda: {"variance_ratio": wrapped_variance_ratio(x, max(horizon, 2))},
        "persistence": lambda: {"persistence": fit_gjr(returns, errors=False).model.persistence},
        "drawdown": lambda: {"drawdown": records.deepest_drawdown(returns)},
        "return": lambda: {"compound_return": compound_return(returns)},
        "volatility or Sharpe ratio": lambda: records.record_row(returns, horizon, risk_free),
        "risk forecast": lambda: _risk(case),
    }
    if benchmark is not None:
        figures["recent returns"] = lambda: funds.recent_returns(returns)
        figures["beta"] = lambda: funds.against(returns, benchmark, horizon, frequency.name)
    for name, compute in figures.items():
        try:
            row |= compute()
        except InputError as error:
            warnings.append(f"No {name}. {error}")
    if horizon > longest_measured(x.size):
        warnings.append("No volatility, multiple or Sharpe ratio, because the horizon is over half of the history.")
    if "var" in row:
        warnings += case.forecast.cautions
        if np.isnan(row["rule_error"]):
            warnings.append("No error of the square-root rule, because it or the forecast is a gain.")
    on_second_look = tuple(name for name, finding in findings.items() if finding.result.on_second_look)
    present = {name: finding.present for name, finding in findings.items()}
    return Screened(row | {"warnings": " ".join(warnings)}, present, short_curves(x), on_second_look)


def screen(
    series: Many,
    *,
    horizon: int | None = None,
    level: float = 0.99,
    risk_free: RiskFree = None,
    benchmark: Returns | None = None,
    fdr: float = FALSE_DISCOVERY_RATE,
    workers: int | None = None,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Screen:
    """The Overview's findings, the closest recipe, the record and the risk forecast of each of up to 5,000 series.

    Parameters
    ----------
    series : mapping from name to ReturnSeries or returns, or a DataFrame of returns
    horizon : int, optional
        Of the VaR and the scaling, in each series' own periods. By default it follows the frequency: 10 days, or
        3 months.
    level : float, default 0.99
        The confidence level of the VaR and ES.
    risk_free : float, str, Series or ReturnSeries, optional
        The rate that the Sharpe ratio subtracts, as in ``by_horizon``. By default that of each series' own file.
    benchmark : array, Series or ReturnSeries, optional
        Adds the figures of ``comovement`` at the horizon, and the returns of the last one, three and five years.
    fdr : float
        The share of each question's discoveries that may be false.
    workers : int, optional
        The most processes to use, by default one for each core. A short list starts none.

    Returns
    -------
    Screen

    Examples
    --------
    >>> import momentscope as ms
    >>> result = ms.screen(ms.load_samples())
    >>> print(result.table.loc["S&P 500", "volatility_clustering"])
    True
    """
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    fdr = real(fdr, "fdr", 0, 0.5)
    horizon = None if horizon is None else whole(horizon, "horizon", 1, 1000)
    checked_rate(risk_free)
    one = partial(
        screen_one, horizon=horizon, level=level, risk_free=risk_free, benchmark=benchmark, rng=fixed_seed(rng)
    )
    return Screen.of(*for_each(one, series, workers, progress), level, fdr)
