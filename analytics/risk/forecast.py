"""The headline value at risk and expected shortfall, with their uncertainty and their gap to the √h rule."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analytics._checks import Returns, band_level, one_of, real, wholes
from analytics.cost import Cost, Options, costs
from analytics.data.quality import when
from analytics.errors import InputError
from analytics.gjr.risk import tail_chances
from analytics.risk import tails
from analytics.risk.calibration import FORECAST_MEANS, MAX_HISTORY, Calibration, Outlook, spread_variance
from analytics.risk.paths import MAX_STEPS
from analytics.risk.position import Position
from analytics.wording import counted, listed

STEPS = {
    "mean_reversion": "mean reversion of volatility",
    "autocorrelation": "autocorrelation",
    "tails": "the shape of the tails",
    "drift": "drift",
}
LOSSES = ("var", "es", "var_lower", "var_upper", "rule")
MATERIAL_GAP = 0.05


@dataclass(frozen=True)
class RuleGap:
    """The √h rule against the forecast, as shares of the position if it compounds.

    ``ratio`` is the rule's VaR over the forecast's, or None unless both are losses. ``detectable`` is the relative
    gap that would count as ``off``, and ``cause`` the step that does most to make the gap.
    """

    var: float
    rule: float
    ratio: float | None
    off: bool
    detectable: float
    cause: str


@dataclass(frozen=True)
class RiskForecast:
    """``table``, by (level, horizon), has ``var``, ``es``, ``var_lower``, ``var_upper`` and the √h ``rule``'s VaR.

    Each is a positive loss of the summed returns. The same names with ``_share`` are shares of the position, and
    with ``_money`` amounts for its size. ``drift`` is the part of ``var`` and ``es`` that comes from the mean.
    ``rule_off`` says that the rule misses by more than ``rule_margin``: the uncertainty, and at least 5%.

    ``steps`` has the same rows, and leads from ``rule`` through ``STEPS`` to ``var``; for a position that
    compounds, ``steps_share`` does so in shares. ``notes`` say what was done to the data, and ``cautions`` what
    limits the figures.
    """

    table: pd.DataFrame
    steps: pd.DataFrame
    steps_share: pd.DataFrame | None
    side: str
    confidence: float
    observations: int
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def rule_gap(self, level: float, horizon: int) -> RuleGap:
        row = self.table.loc[level, horizon]
        steps = (self.steps if self.steps_share is None else self.steps_share).loc[level, horizon]
        var, rule = float(steps["var"]), float(steps["rule"])
        cause = STEPS[(np.sign(var - rule) * steps[list(STEPS)]).idxmax()]
        if min(var, rule) <= 0:
            return RuleGap(var, rule, None, bool(row["rule_off"]), np.inf, cause)
        margin = np.sign(rule - var) * row["rule_margin"]
        if self.steps_share is not None:
            margin = Position(self.side, True).share(row["var"] + margin) - var
        return RuleGap(var, rule, rule / var, bool(row["rule_off"]), float(abs(margin) / var), cause)


def _sampling_error(calibration: Calibration, outlook: Outlook, p: float) -> float:
    """The standard error of the quantile that comes from the history being finite."""
    sums, n, h = outlook.sums, outlook.observations, outlook.sums.horizon
    quantile = abs(outlook.standard_tail(p)[0])
    modelled = outlook.widening * sums.error(p, n)
    # One loss shows in about half of the sums that overlap it.
    direct = outlook.widening * sums.sparsity(p) * np.sqrt(p * (1 - p) * (h + 1) / 2 / n)
    variance = modelled**2 + outlook.direct_weight(p) ** 2 * max(direct**2 - modelled**2, 0)
    autoregression = calibration.autoregression
    # Autocorrelation too weak to be chosen still counts as one unknown coefficient.
    unknown = max(autoregression.coefficients.size, 1)
    growth = min(max(autoregression.long_run_spread, 1), np.sqrt(h)) * (1 - 1 / h)
    relative = (unknown * growth**2 + autoregression.spread(1) ** 2 - 1) / n
    # Under clustering, long sums hang on how volatility feeds on itself, which few spells show.
    relative += spread_variance(h, n) * (outlook.spread_weight**2 + 0.6 * calibration.volatility.clustering)
    return float(outlook.scale[-1] * np.sqrt(variance + quantile**2 * relative))


def _interval(var: float, drift: float, error: float, multiple: float) -> tuple[float, float]:
    """Errors in the spread multiply. A history that missed the worst losses understates the error too."""
    spread = max(var + drift, 2 * error)
    reach = multiple * error / spread if spread else 0.0
    return var + spread * np.expm1(-reach), var + spread * np.expm1(1.15 * reach)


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


def _notes(calibration: Calibration, returns: Returns, size: int) -> tuple[list[str], list[str]]:
    cleaned, first = calibration.cleaned, max(size - MAX_HISTORY, 0)
    source = getattr(returns, "returns", returns)
    labels = source.index if isinstance(source, pd.Series) else pd.RangeIndex(1, size + 1)

    def dates(positions: np.ndarray) -> str:
        named = [when(labels[first + position]) for position in positions[:3]]
        return listed([*named, f"{positions.size - 3:,} more"] if positions.size > 3 else named)

    notes, cautions = [], []
    if cleaned.ticks.size:
        ticks = counted(cleaned.ticks.size, "jump that was undone at once was", "jumps that were undone at once were")
        notes.append(f"{ticks} taken for bad data and netted out: {dates(cleaned.ticks)}.")
    if stale := size - first - cleaned.values.size:
        notes.append(f"{counted(stale, 'period')} within long runs of unchanged values did not count.")
    if cleaned.freaks.size:
        cautions.append(
            f"The move on {dates(cleaned.freaks)} is far beyond all others, and was cut to three times the fifth "
            "largest or more. If it was real and can recur, these figures are too low."
        )
    if cleaned.positions[-1] < size - first - 1:
        cautions.append("The series ends in a run of unchanged values, so the forecast starts from its last moves.")
    return notes, cautions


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

    >>> forecast_risk(load_sample("sp500"), horizons=[10], levels=[0.99]).table["var_share"]
    """
    position = Position.of(returns, side)
    x, chances = position.gains(returns), tail_chances(levels)
    steps, confidence = wholes(horizons, "horizon", 1, MAX_STEPS), band_level(confidence)
    calibration = Calibration.of(x, x.size, one_of(mean, "mean", FORECAST_MEANS))
    outlooks = {outlook.sums.horizon: outlook for outlook in calibration.outlooks(sorted({1, *steps}))}
    n = calibration.known
    # The error is itself estimated, from the few largest shocks.
    multiple = float(stdtrit(max(n / 8, 3), (1 + confidence) / 2))

    volatility_errors = {h: calibration.volatility.error(h) for h in steps}
    rows, stages, worst = [], [], []
    for p in chances.values():
        rule_error = _sampling_error(calibration, outlooks[1], p)
        for h in steps:
            outlook = outlooks[h]
            tail, drift = outlook.tails(p)[-1], float(outlook.drift[-1])
            var = float(tails.value_at_risk(tail))
            error = np.hypot(_sampling_error(calibration, outlook, p), volatility_errors[h] * (var + drift))
            lower, upper = _interval(var, drift, error, multiple)
            stages.append(_stages(outlooks[1], outlook, p))
            worst.append(tail[1:])
            rule = stages[-1][0]
            # The rule's own figure is an estimate too.
            doubt = np.hypot(upper - var if rule > var else var - lower, multiple * np.sqrt(h) * rule_error)
            margin = max(doubt, MATERIAL_GAP * abs(var), 1e-9 * calibration.unit)
            rows.append(
                {
                    "var": var,
                    "es": float(tails.expected_shortfall(tail)),
                    "var_lower": lower,
                    "var_upper": upper,
                    "rule": rule,
                    "drift": -drift,
                    "rule_margin": margin,
                    "rule_off": bool(abs(rule - var) > margin),
                }
            )
    index = pd.MultiIndex.from_product([list(chances), steps], names=["level", "horizon"])
    table, steps_share = pd.DataFrame(rows, index), None
    if position.compounds:
        table = table.assign(**{f"{name}_share": position.share(table[name].to_numpy()) for name in LOSSES})
        table["es_share"] = position.share(-np.array(worst)).mean(axis=1)
        steps_share = _step_frame(position.share(np.array(stages)), index)
    if size is not None:
        amount, suffix = real(size, "The position's size", 0), "_share" if position.compounds else ""
        table = table.assign(**{f"{name}_money": amount * table[name + suffix] for name in LOSSES})
    if not np.isfinite(table.to_numpy(float)).all():
        raise InputError("The losses are too large to compute. Check the unit of the returns and the position's size.")

    notes, cautions = _notes(calibration, returns, x.size)
    return RiskForecast(
        table, _step_frame(np.array(stages), index), steps_share, side, confidence, n, tuple(notes), tuple(cautions)
    )
