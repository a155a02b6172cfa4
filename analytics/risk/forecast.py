"""The headline value at risk and expected shortfall, with their uncertainty and their gap to the √h rule."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, one_of, real, wholes, with_nights
from analytics.core.cost import costs
from analytics.core.results import Result
from analytics.data.plain import frequency_of
from analytics.errors import InputError
from analytics.gjr.risk import tail_chances
from analytics.risk import interval, remarks, tails
from analytics.risk.calibration import FORECAST_MEANS, Calibration, Outlook
from analytics.risk.paths import MAX_STEPS
from analytics.risk.position import Position
from analytics.traits.reversion import is_hedged

STEPS = {
    "mean_reversion": "mean reversion of volatility",
    "autocorrelation": "autocorrelation",
    "tails": "the shape of the tails",
    "drift": "drift",
}
LOSSES = ("var", "es", "var_lower", "var_upper", "rule")
MATERIAL_GAP = 0.05  # a smaller miss by the rule is not worth a warning
# The rule is cleared only by a year of daily returns, and only if a gap of 30% would have been seen.
_FEWEST_TO_CLEAR = 250
_WIDEST_TO_CLEAR = 0.3


class _Row(NamedTuple):
    var: float
    es: float
    var_lower: float
    var_upper: float
    rule: float
    drift: float
    rule_margin: float
    rule_off: bool
    gap_lower: float
    gap_upper: float
    expected_scaling: float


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


class Multiplier(NamedTuple):
    """What takes one period's figure to the horizon's, in place of √h, with the ends of its interval."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, repr=False)
class RiskForecast(Result):
    """``table``, by (level, horizon), has ``var``, ``es``, ``var_lower``, ``var_upper`` and the √h ``rule``'s VaR.

    Each is a positive loss of the summed returns. The same names with ``_share`` are shares of the position, and
    with ``_money`` amounts for its size. ``drift`` is the part of ``var`` that comes from the mean.
    ``rule_off`` says that the rule misses by more than ``rule_margin``: the uncertainty, and at least 5%.
    The rule's VaR is within that uncertainty from ``gap_lower`` to ``gap_upper``. ``expected_scaling`` is the
    multiple of the rule that autocorrelation is expected to make of the volatility.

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

    def multiplier(self, level: float, horizon: int) -> Multiplier | None:
        """The VaR of the summed returns over one period's. None unless both are losses."""
        row = self.table.loc[level, horizon]
        if min(row["var"], row["rule"]) <= 0:
            return None
        one_period = row["rule"] / np.sqrt(horizon)
        return Multiplier(*(max(float(row[name] / one_period), 0.0) for name in ("var", "gap_lower", "gap_upper")))

    def rule_gap(self, level: float, horizon: int) -> RuleGap:
        row = self.table.loc[level, horizon]
        steps = (self.steps if self.steps_share is None else self.steps_share).loc[level, horizon]
        var = float(steps["var"])
        rule = float(steps["rule"])
        cause = STEPS[max(STEPS, key=lambda step: np.sign(var - rule) * steps[step])]
        if min(var, rule) <= 0:
            return RuleGap(var, rule, None, bool(row["rule_off"]), np.inf, cause)
        margin = np.sign(rule - var) * row["rule_margin"]
        if self.steps_share is not None:
            margin = Position(self.side, True).share(row["var"] + margin) - var
        detectable = float(abs(margin) / var)
        # Near the loss of everything, a wide margin is a small share.
        width = max(detectable, row["rule_margin"] / row["var"])
        if row["rule_off"]:
            off = True
        elif self.observations < _FEWEST_TO_CLEAR or width > _WIDEST_TO_CLEAR:
            off = None
        else:
            off = False
        return RuleGap(var, rule, rule / var, off, detectable, cause)


def _stages(first: Outlook, outlook: Outlook, p: float) -> list[float]:
    """The VaR as the rule has it, and after each of ``STEPS`` in turn."""
    root = np.sqrt(outlook.sums.horizon)
    rule_drift = root * first.drift_in_var(p)
    one_period = -first.standard_tail(p)[0] * first.mean_widening
    spreads = [
        root * first.scale[-1] * one_period,
        outlook.scale[-1] * one_period,
        outlook.scale[-1] * one_period * outlook.widening / first.widening,
        -outlook.scale[-1] * outlook.standard_tail(p)[0] * first.mean_widening,
    ]
    return [*(spread - rule_drift for spread in spreads), -outlook.tails(p)[-1, 0]]


def _gap_margin(own: float, rule: float) -> float:
    """The rule's figure is an estimate too, from the same shocks, so the two errors have a correlation of a half."""
    return max(own, float(np.sqrt(own**2 + rule**2 - own * rule)))


def _row(calibration: Calibration, first: Outlook, outlook: Outlook, p: float, rule: float, confidence: float) -> _Row:
    """``first`` is the outlook for one period, and ``rule`` the VaR that the √h rule makes of it."""
    tail = outlook.tails(p)[-1]
    var = float(tails.value_at_risk(tail))
    es = float(tails.expected_shortfall(tail))
    lower, upper = interval.bounds(calibration, outlook, p, confidence)

    rule_error = np.sqrt(outlook.sums.horizon) * interval.sampling_margin(calibration, first, p, confidence)
    below = _gap_margin(var - lower, rule_error)
    above = _gap_margin(upper - var, rule_error)
    rounding = 1e-9 * calibration.unit
    margin = max(above if rule > var else below, MATERIAL_GAP * abs(var), rounding)
    off = bool(abs(rule - var) > margin)
    drift = -outlook.drift_in_var(p)
    return _Row(var, es, lower, upper, rule, drift, margin, off, var - below, var + above, outlook.scaling)


def _step_frame(stages: Array, index: pd.Index) -> pd.DataFrame:
    values = np.column_stack([stages[:, 0], np.diff(stages), stages[:, -1]])
    return pd.DataFrame(values, index, ["rule", *STEPS, "var"])


@costs("Forecasting risk", fixed=0.1, a_step=2e-4)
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

    It allows for autocorrelation, clustering, the shocks' own shape, a price that comes back and doubt about the mean,
    and uses no seed. docs/risk.md has the steps.

    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        An array or Series is summed as it is. A ``ReturnSeries`` is compounded, as log returns, and its losses also
        come as shares of the position; levels and profit-and-loss series stay in their own unit.
    horizons : whole numbers, default (1, 5, 10, 20)
        The numbers of periods that the losses cover, up to 2,000.
    levels : floats, default (0.95, 0.99)
        The confidence levels of the VaR and ES: at 0.99, the VaR is exceeded with a chance of 1%.
    side : {"long", "short"}, default "long"
        The position whose losses are forecast.
    mean : {"shrunk", "sample", "zero", "fitted", "ar"}, default "shrunk"
        The drift. "shrunk" is the sample mean, pulled towards zero by its own uncertainty, and trusted less in
        the tail of losses; a price that comes back leans towards its average instead. "fitted" is the GJR model's,
        and "ar" lets the last return shift the forecast too.
    size : float, optional
        The position's value, or its value per unit of a series in its own unit. It adds the ``_money`` columns.
    confidence : float, default 0.9
        The chance that the interval from ``var_lower`` to ``var_upper`` holds the true VaR.

    Returns
    -------
    RiskForecast

    Examples
    --------
    >>> import momentscope as ms
    >>> forecast = ms.forecast_risk(ms.load_sample("sp500"), horizons=[10], levels=[0.99])
    >>> print(forecast.table["var_share"].round(3).item())
    0.147
    """
    forecast, _, _ = forecast_with_outlooks(returns, horizons, levels, side, mean, size, confidence)
    return forecast


def forecast_with_outlooks(
    returns: Returns,
    horizons: Iterable[int],
    levels: Iterable[float],
    side: str,
    mean: str,
    size: float | None,
    confidence: float,
) -> tuple[RiskForecast, Calibration, list[Outlook]]:
    """``forecast_risk``, with what stands behind it at each of its horizons."""
    returns = with_nights(returns)
    position = Position.of(returns, side)
    x = position.gains(returns)
    chances = tail_chances(levels)
    steps = wholes(horizons, "horizon", 1, MAX_STEPS)
    confidence = real(confidence, "confidence", 0.5, 1, ends="[)")
    calibration = Calibration.of(x, x.size, one_of(mean, "mean", FORECAST_MEANS), hedged=is_hedged(returns))
    outlooks = {outlook.sums.horizon: outlook for outlook in calibration.outlooks(sorted({1, *steps}))}

    rows = []
    stages = []
    slices = []
    for p in chances.values():
        for h in steps:
            stages.append(_stages(outlooks[1], outlooks[h], p))
            rule = stages[-1][0]
            rows.append(_row(calibration, outlooks[1], outlooks[h], p, rule, confidence))
            slices.append(outlooks[h].tails(p)[-1, 1:])
    index = pd.MultiIndex.from_product([list(chances), steps], names=["level", "horizon"])
    columns = {name: np.array([getattr(row, name) for row in rows]) for name in _Row._fields}
    steps_share = None
    if position.compounds:
        columns |= {f"{name}_share": position.share(columns[name]) for name in LOSSES}
        # A share is not linear in the log loss, so each slice of the tail is converted before the mean is taken.
        columns["es_share"] = position.share(-np.array(slices)).mean(axis=1)
        steps_share = _step_frame(position.share(np.array(stages)), index)
    if size is not None:
        amount = real(size, "size", 0)
        suffix = "_share" if position.compounds else ""
        columns |= {f"{name}_money": amount * columns[name + suffix] for name in LOSSES}
    table = pd.DataFrame(columns, index)
    if not np.isfinite(list(columns.values())).all():
        raise InputError("The losses are too large to compute. Check the unit of the returns and the position's size.")

    notes, cautions = remarks.on_data(calibration, mean)
    cautions += remarks.on_reach(table, x.size, frequency_of(returns).period, side)
    volatility = calibration.volatility.over(1)
    forecast = RiskForecast(
        table=table,
        steps=_step_frame(np.array(stages), index),
        steps_share=steps_share,
        side=side,
        confidence=confidence,
        observations=calibration.known,
        relative_volatility=float(volatility[-1] / volatility.mean()),
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
    return forecast, calibration, [outlooks[h] for h in steps]
