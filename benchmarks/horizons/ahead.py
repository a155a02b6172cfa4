"""The forecast's drawdowns and long-horizon VaR, against what real series went on to do."""

import numpy as np
import pandas as pd

import analytics as ms
from analytics.risk.support import longest_supported
from benchmarks.real import Real
from benchmarks.tools import in_parallel, table

# By whether the series is daily: the first origin, the step between origins, and the horizons.
DESIGNS = {True: (1000, 500, (60, 250, 750, 1250)), False: (60, 12, (12, 36, 60))}
HEDGE_FUND_STEP = 3  # there are few of them
LIMITS = ("drawdown_median", "drawdown_95", "var_95", "var")


def _drawdown(gains: np.ndarray) -> float:
    path = np.r_[0, gains.cumsum()]
    return float((np.maximum.accumulate(path) - path).max())


def _trials(market: Real) -> list[dict]:
    first, step, horizons = DESIGNS[market.is_daily]
    step = HEDGE_FUND_STEP if market.kind == "hedge funds" else step
    dates = market.series.returns.index
    trials = []
    for turn, origin in enumerate(range(first, market.returns.size - horizons[0] + 1, step)):
        # Nobody holds a fund or an industry short, and a rate has no natural side.
        is_rate = market.kind in ("exchange rates", "yields")
        gains = -market.returns if is_rate and turn % 2 else market.returns
        scored = [h for h in horizons if h <= min(longest_supported(origin), gains.size - origin)]
        found = ms.by_horizon(gains[:origin], horizons=scored)
        forecast = found.table.assign(var_95=-found.fan[0.05], normal_var_95=-found.normal_fan[0.05])
        for horizon in scored:
            later = gains[origin : origin + horizon]
            losses = dict(zip(LIMITS, (*2 * [_drawdown(later)], *2 * [-later.sum()]), strict=True))
            beyond = {
                prefix + name: loss > forecast.loc[horizon, prefix + name]
                for name, loss in losses.items()
                for prefix in ("", "normal_")
            }
            kind = "shares" if market.kind in ("indices", "commodities", "VIX") else market.kind
            centre = {"lost": later.sum() < 0, "chance": forecast.loc[horizon, "chance_of_loss"]}
            trials.append({"kind": kind, "horizon": horizon, "year": dates[origin].year, **beyond, **centre})
    return trials


def _rate(trials: pd.DataFrame, name: str) -> str:
    """Series crash together, so the standard error takes each calendar year as one observation."""
    rate = trials[name].mean()
    yearly_misses = (trials[name] - rate).groupby(trials["year"]).sum()
    error = np.sqrt((yearly_misses**2).sum()) / len(trials)
    return f"{100 * rate:.1f} ± {100 * error:.1f} ({100 * trials[f'normal_{name}'].mean():.1f})"


def main(markets: list[Real]) -> None:
    trials = pd.DataFrame([trial for found in in_parallel(_trials, markets) for trial in found])
    groups = [*trials.groupby(["kind", "horizon"], sort=False), (("all", "all"), trials)]
    rows = []
    for key, part in groups:
        losses = f"{100 * part['lost'].mean():.0f} ({100 * part['chance'].mean():.0f})"
        rows.append([*key, len(part), *(_rate(part, name) for name in LIMITS), losses])
    head = ["Series", "Horizon", "Origins", "Median drawdown", "95% drawdown", "95% VaR", "99% VaR", "Lost (forecast)"]
    title = "Percent of outcomes beyond the forecast, and in brackets beyond the normal law's (aims: 50, 5, 5, 1)"
    table(title, head, rows)
