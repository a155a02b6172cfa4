"""Backtests from every day on real markets.

The forecast's constants were chosen on every second series, counting through the files in name order from the
first. The others were held out, and are the ones reported.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import analytics as ms
from analytics.risk.backtest import BACKTEST_METHODS
from benchmarks.real import answered
from benchmarks.tools import in_parallel, table

SHORTEST = 2000
RIVALS = ("calibrated", "simulation", "ewma", "historical")


@dataclass(frozen=True)
class Market:
    name: str
    returns: np.ndarray
    held_out: bool


def _markets(series: Iterable[tuple[str, ms.ReturnSeries]]) -> list[Market]:
    """Log returns, or the changes of a yield."""
    return [
        Market(name, one.to_log().returns.to_numpy(), held_out=position % 2 == 1)
        for position, (name, one) in enumerate(series)
    ]


def load(folder: Path) -> list[Market]:
    return _markets(named for path in sorted(folder.glob("*.csv*")) for named in answered(path).items())


def load_rates(path: Path) -> list[Market]:
    """Exchange rates or yields. A fixed peg has too few moves to forecast."""
    return _markets((name, one) for name, one in answered(path).items() if np.count_nonzero(one.returns[:500]) > 100)


def _scores(market: Market, horizon: int, level: float) -> pd.DataFrame:
    result = ms.backtest_var(market.returns, horizon=horizon, level=level, step=1)
    losses = result.ranking["quantile_loss"]
    simulated = pd.DataFrame({name: found.table["p_sim"] for name, found in result.evaluations.items()}).T
    scores = result.table[["exceptions", "rate", "acerbi_szekely_1"]].assign(
        periods=len(result.forecasts), loss=losses / losses["simulation"], series=market.name
    )
    return scores.join(simulated.add_suffix("_p")).reset_index()


def _rate(scores: pd.DataFrame) -> str:
    return f"{100 * scores['exceptions'].sum() / scores['periods'].sum():.2f}"


def main(folder: Path) -> None:
    markets = [market for market in load(folder) if market.held_out and market.returns.size > SHORTEST]
    cases = [(horizon, level) for horizon in (1, 10, 20) for level in (0.99, 0.95)]
    found = {case: pd.concat(in_parallel(partial(_scores, horizon=case[0], level=case[1]), markets)) for case in cases}

    def select(horizon: int, level: float, method: str) -> pd.DataFrame:
        scores = found[horizon, level]
        return scores[scores["method"] == method]

    head = ["Series", *(f"{horizon}-day {level:.0%}" for horizon, level in cases)]
    rows = [[len(markets), *(_rate(select(*case, "calibrated")) for case in cases)]]
    table("The headline's pooled exceptions, % (targets: 0.85-1.15 and 4.5-5.5)", head, rows)

    rows = []
    for method in RIVALS:
        scores = select(10, 0.99, method)
        worst = scores.iloc[scores["rate"].argmax()]
        rows.append(
            [
                BACKTEST_METHODS[method],
                _rate(scores),
                f"{100 * worst['rate']:.1f} ({worst['series']})",
                f"{scores['loss'].median():.3f}",
                f"{select(10, 0.95, method)['loss'].median():.3f}",
            ]
        )
    head = ["Method", "Exceptions, %", "Worst series, %", "Median loss at 99%", "At 95%"]
    table("Ten days at 99%, with quantile losses relative to the GJR simulation's", head, rows)

    tests = ("kupiec", "dq", "acerbi_szekely_1", "acerbi_szekely_2", "du_escanciano")
    rows = []
    for horizon in (1, 10, 20):
        for method in RIVALS[:3]:
            scores = select(horizon, 0.99, method)
            rejected = [f"{100 * (scores[f'{test}_p'] <= 0.05).mean():.0f}" for test in tests]
            rows.append(
                [horizon, BACKTEST_METHODS[method], f"{1 - scores['acerbi_szekely_1'].median():.2f}", *rejected]
            )
    head = ["Days", "Method", "Median loss / ES on exceptions", "Kupiec", "DQ", "Z1", "Z2", "Du-Escanciano"]
    table("Percent of the series rejected at 5%, for 99% VaR and ES", head, rows)
