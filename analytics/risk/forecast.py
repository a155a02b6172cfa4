"""The headline value at risk and expected shortfall, with their uncertainty and their gap to the √h rule."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from analytics.core.checks import Returns, band_level, one_of, real, wholes
from analytics.core.cost import Cost, Options, costs
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.risk import tail_chances
from analytics.risk import remarks, tails
from analytics.risk.calibration import DEEPEST, FORECAST_MEANS, Calibration, Outlook, spread_variance
from analytics.risk.paths import MAX_STEPS
from analytics.risk.position import Position

STEPS = {
    "mean_reversion": "mean reversion of volatility",
    "autocorrelation": "autocorrelation",
    "tails": "the shape of the tails",
    "drift": "drift",
}
LOSSES = ("var", "es", "var_lower", "var_upper", "rule")
MATERIAL_GAP = 0.05
_GARCH_ERROR = 0.6
_LARGEST_ERROR = 0.5
_FEWEST_DEGREES = 4
_UPPER_STRETCH = 1.15
_FEWEST_TO_CLEAR, _WIDEST_TO_CLEAR = 250, 0.3


class _Row(NamedTuple):
    var: float
    es: float
    var_lower: float
    var_upper: float
    rule: float
    drift: float
    rule_margin: float
    rule_off: bool


@dataclass(frozen=True)
class RuleGap:
    """The √h rule against the forecast, as shares of the position if it compounds.

    ``ratio`` is the rule's VaR over the forecast's, or None unless both are losses. ``detectable`` is the relative
    gap that would count as ``off``, which is None if the history is too short or that gap too wide to tell.
    ``cause`` is the step that does most to make the gap.
    """

    var: float
    rule: float
    ratio: float | None
    off: bool | None
    detectable: float
    cause: str


@dataclass(frozen=True, repr=False)
class RiskForecast(Result):
    """``table``, by (level, horizon), has ``var``, ``es``, ``var_lower``, ``var_upper`` and the √h ``rule``'s VaR.

    Each is a positive loss of the summed returns. The same names with ``_share`` are shares of the position, and
    with ``_money`` amounts for its size. ``drift`` is the part of ``var`` and ``es`` that comes from the mean.
    ``rule_off`` says that the rule misses by more than ``rule_margin``: the uncertainty, and at least 5%.

    ``steps`` has the same rows, and leads from ``rule`` through ``STEPS`` to ``var``; for a position that
    compounds, ``steps_share`` does so in shares. ``relative_volatility`` is today's over its average.
    ``notes`` say what was done to the data, and ``cautions`` what limits the figures.
    """

    table: pd.DataFrame
    steps: pd.DataFrame
    steps_share: pd.DataFrame | None
    side: str
    confidence: float
    observations: int
    relative_volatility: float
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    _title = "value at risk and expected shortfall"
    _shows = ("side", "observations", "relative_volatility", "_losses", "cautions", "notes")

    @property
    def _losses(self) -> pd.DataFrame:
        return self.table[[name if self.steps_share is None else f"{name}_share" for name in LOSSES]]

    def rule_gap(self, level: float, horizon: int) -> RuleGap:
        # Plain dictionaries, because a screen asks this of thousands of series and pandas' lookups are slow.
        at = {key: place for place, key in enumerate(self.table.index)}[level, horizon]
        row, steps = (
            dict(zip(frame.columns.tolist(), frame.to_numpy(float)[at].tolist(), strict=True))
            for frame in (self.table, self.steps if self.steps_share is None else self.steps_share)
        )
        var, rule = float(steps["var"]), float(steps["rule"])
        cause = STEPS[max(STEPS, key=lambda step: np.sign(var - rule) * steps[step])]
        if min(var, rule) <= 0:
            return RuleGap(var, rule, None, bool(row["rule_off"]), np.inf, cause)
        margin = np.sign(rule - var) * row["rule_margin"]
        if self.steps_share is not None:
            margin = Position(self.side, True).share(row["var"] + margin) - var
        detectable = float(abs(margin) / var)
        blind = self.observations < _FEWEST_TO_CLEAR or detectable > _WIDEST_TO_CLEAR
        return RuleGap(var, rule, rule / var, True if row["rule_off"] else None if blind else False, detectable, cause)


def _direct_variance(outlook: Outlook, p: float, direct: float, modelled: float) -> float:
    return float(outlook.direct_weight(p) ** 2 * max(direct**2 - modelled**2, 0))


def _autoregression_variance(calibration: Calibration, h: int) -> float:
    autoregression = calibration.autoregression
    # Autocorrelation too weak to be chosen still counts as one unknown coefficient.
    unknown = max(autoregression.coefficients.size, 1)
    growth = min(max(autoregression.long_run_spread, 1), np.sqrt(h)) * (1 - 1 / h)
    return float((unknown * growth**2 + autoregression.spread(1) ** 2 - 1) / calibration.known)


def _sampling_margin(calibration: Calibration, outlook: Outlook, p: float, confidence: float) -> float:
    """Half the width of the quantile's interval, for the history being finite."""
    sums, n, h = outlook.sums, outlook.observations, outlook.sums.horizon
    quantile = abs(outlook.standard_tail(p)[0])
    if p < DEEPEST:
        stretch = (quantile or 1) / (abs(outlook.standard_tail(DEEPEST)[0]) or 1)
        extrapolation = 0.15 * np.log(DEEPEST / p) * outlook.scale[-1] * quantile
        return float(np.hypot(stretch * _sampling_margin(calibration, outlook, DEEPEST, confidence), extrapolation))
    error, influential = sums.error(p, n)
    modelled = outlook.widening * error
    # One loss shows in about half of the sums that overlap it.
    direct = outlook.widening * sums.sparsity(p) * np.sqrt(p * (1 - p) * (h + 1) / 2 / n)
    variance = modelled**2 + _direct_variance(outlook, p, direct, modelled)
    relative = _autoregression_variance(calibration, h)
    # Under clustering, long sums hang on how volatility feeds on itself, which few spells show.
    relative += spread_variance(h, n) * (outlook.spread_weight**2 + _GARCH_ERROR * calibration.volatility.clustering)
    # The error is a linear estimate, which means nothing once it nears the figure itself.
    total = min(np.sqrt(variance + quantile**2 * relative), max(quantile, outlook.widening) * _LARGEST_ERROR)
    # It is also estimated, and from few shocks where jumps make the tail.
    return float(outlook.scale[-1] * total * stdtrit(max(influential / 2, _FEWEST_DEGREES), (1 + confidence) / 2))


def _interval(var: float, drift: float, margin: float) -> tuple[float, float]:
    """Errors in the spread multiply. A history that missed the worst losses understates the error too."""
    spread = max(var + drift, margin)
    reach = margin / spread if spread else 0.0
    return var + spread * np.expm1(-reach), var + spread * np.expm1(_UPPER_STRETCH * reach)


def _stages(first: Outlook, outlook: Outlook, p: float) -> list[float]:
    """The VaR as the rule has it, and after each of ``STEPS`` in turn."""
    root = np.sqrt(outlook.sums.horizon)
    rule_drift, one_period = root * first.drift[-1], -first.standard_tail(p)[0]
    spreads = [
        root * first.scale[-1] * one_period,
        outlook.scale[-1] * one_period,
        outlook.scale[-1] * one_period * outlook.widening / first.widening,
        -outlook.scale[-1] * outlook.standard_tail(p)[0],
    ]
    return [*(spread - rule_drift for spread in spreads), spreads[-1] - outlook.drift[-1]]


def _step_frame(stages: np.ndarray, index: pd.Index) -> pd.DataFrame:
    values = np.column_stack([stages[:, 0], np.diff(stages), stages[:, -1]])
    return pd.DataFrame(values, index, ["rule", *STEPS, "var"])


def _cost(_length: int, options: Options) -> Cost:
    return Cost("Forecasting risk", 0.1 + 2e-4 * max(options["horizons"]))


@costs(_cost)
def forecast_risk(
    returns: Returns,
    *,
    horizons: Iterable[int] = (1, 5, 10, 20),
    levels: Iterable[float] = (0.95, 0.99),
    side: str = "long",
    mean: str = "shrunk",
    size: float | None = None,
    confidence: float = 0.9,
) -> RiskForecast:
    """Forecast the loss over the next ``horizons`` periods, from the last 5,000 returns at most.

    It allows for autocorrelation, clustering and the shocks' own shape, sets bad ticks and stale prices aside,
    and uses no seed. docs/methods.md has the steps.

    ``returns`` in an array are summed as they are. A ``ReturnSeries`` is compounded, as log returns, and its
    losses also come as shares of the position; levels and profit-and-loss series stay in their own unit.
    ``size`` is the position's value, or its value per unit of such a series. ``side`` is "long" or "short".
    ``mean`` is "shrunk" (the sample mean, pulled towards zero by its own uncertainty), "sample", "zero",
    "fitted" by the GJR model, or "ar" to let the last return shift the forecast too. The interval has
    ``confidence`` of holding the true VaR.

    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
    horizons : whole numbers, up to 1,000
    levels : floats, such as 0.99
    side, mean, size, confidence
        As above.

    Returns
    -------
    RiskForecast

    Examples
    --------
    >>> import momentscope as ms
    >>> forecast = ms.forecast_risk(ms.load_sample("sp500"), horizons=[10], levels=[0.99])
    >>> print(forecast.table["var_share"].round(2).item())
    0.14
    """
    position = Position.of(returns, side)
    x, chances = position.gains(returns), tail_chances(levels)
    steps, confidence = wholes(horizons, "horizon", 1, MAX_STEPS), band_level(confidence)
    calibration = Calibration.of(x, x.size, one_of(mean, "mean", FORECAST_MEANS))
    outlooks = {outlook.sums.horizon: outlook for outlook in calibration.outlooks(sorted({1, *steps}))}
    n = calibration.known
    normal_multiple = ndtri((1 + confidence) / 2)
    volatility_margins = {h: normal_multiple * calibration.volatility.error(h) for h in steps}
    rows, stages, worst = [], [], []
    for p in chances.values():
        one_period_margin = _sampling_margin(calibration, outlooks[1], p, confidence)
        for h in steps:
            tail, drift = outlooks[h].tails(p)[-1], float(outlooks[h].drift[-1])
            var, es = float(tails.value_at_risk(tail)), float(tails.expected_shortfall(tail))
            sampling = _sampling_margin(calibration, outlooks[h], p, confidence)
            lower, upper = _interval(var, drift, np.hypot(sampling, volatility_margins[h] * (var + drift)))
            stages.append(_stages(outlooks[1], outlooks[h], p))
            worst.append(tail[1:])
            rule = stages[-1][0]
            # The rule's own figure is an estimate too. It comes from the same shocks, so shares half of its error.
            ours, theirs = upper - var if rule > var else var - lower, np.sqrt(h) * one_period_margin
            doubt = max(ours, np.sqrt(ours**2 + theirs**2 - ours * theirs))
            margin = max(doubt, MATERIAL_GAP * abs(var), 1e-9 * calibration.unit)
            rows.append(_Row(var, es, lower, upper, rule, -drift, margin, bool(abs(rule - var) > margin)))
    places = np.divmod(np.arange(len(rows)), len(steps))
    index = pd.MultiIndex([list(chances), steps], places, names=["level", "horizon"], verify_integrity=False)
    columns = {name: np.array(values) for name, values in zip(_Row._fields, zip(*rows, strict=True), strict=True)}
    steps_share = None
    if position.compounds:
        columns |= {f"{name}_share": position.share(columns[name]) for name in LOSSES}
        columns["es_share"] = position.share(-np.array(worst)).mean(axis=1)
        steps_share = _step_frame(position.share(np.array(stages)), index)
    if size is not None:
        amount, suffix = real(size, "The position's size", 0), "_share" if position.compounds else ""
        columns |= {f"{name}_money": amount * columns[name + suffix] for name in LOSSES}
    table = pd.DataFrame(columns, index)
    if not np.isfinite(list(columns.values())).all():
        raise InputError("The losses are too large to compute. Check the unit of the returns and the position's size.")

    notes, cautions = remarks.on_data(calibration, returns, x.size)
    if calibration.mean != mean:
        notes.append("Each return is nearly the last one again, so the forecast starts from that, by an AR(1).")
    cautions += remarks.on_reach(table, n, side)
    volatility = calibration.volatility.over(1)
    return RiskForecast(
        table=table,
        steps=_step_frame(np.array(stages), index),
        steps_share=steps_share,
        side=side,
        confidence=confidence,
        observations=n,
        relative_volatility=float(volatility[-1] / volatility.mean()),
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
