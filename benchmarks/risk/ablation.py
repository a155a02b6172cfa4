"""Take each device out of the headline forecast in turn, and score what is left.

Usage: python -m benchmarks.risk.ablation FOLDER [--rates CSV ...] [--design]

Decide with --design, which uses every second series and one seed. Without it, the figures are those of the other
series and another seed. Every variant meets the same data and the same paths, so its difference from the whole
forecast is far more exact than either figure.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import analytics as ms
from analytics.risk import shape, volatility
from analytics.risk.calibration import Calibration
from analytics.risk.scoring import quantile_loss
from benchmarks.risk import cases, markets
from benchmarks.risk.devices import INTERVAL_DEVICES, POINT_DEVICES, Replacement
from benchmarks.tools import table

WHOLE = "Nothing"
RIVAL = "All: the plain rival"
CHANCE = cases.CHANCE
MARKET_HORIZONS = (1, 10, 60)
REFITS = (500, 1000, 2000, 4000)
RUNS = 40
PATHS = 1 << 13  # a quarter of the product's, for speed

# Given gains and how many are known, the VaR by horizon (rows) from there and from after each later gain.
Forecaster = Callable[[np.ndarray, int, Sequence[int]], np.ndarray]


def headline(gains: np.ndarray, known: int, horizons: Sequence[int]) -> np.ndarray:
    return np.array([-outlook.tails(CHANCE)[:, 0] for outlook in Calibration.of(gains, known).outlooks(horizons)])


def plain_rival(gains: np.ndarray, known: int, horizons: Sequence[int]) -> np.ndarray:
    """Fast, slow and long-run averages of absolute returns, the history's quantile over their blend, and √h."""
    sizes = pd.Series(np.r_[np.abs(gains[:known]).mean(), np.abs(gains)])
    fast = sizes.ewm(alpha=0.06, adjust=False).mean()
    slow = sizes.ewm(alpha=0.01, adjust=False).mean()
    blend = (0.65 * fast + 0.25 * slow + 0.1 * sizes.expanding().mean()).to_numpy()
    quantile = np.quantile(gains[:known] / blend[:known], CHANCE, method="weibull")
    return -quantile * np.outer(np.sqrt(horizons), blend[known:])


@contextmanager
def replaced(replacements: list[Replacement]) -> Iterator[None]:
    with ExitStack() as stack:
        for owner, name, stand_in in replacements:
            stack.enter_context(patch.object(owner, name, stand_in))
        yield


def _shared_fits() -> Callable[..., ms.GJRFit]:
    """Most variants fit the same shocks."""
    fits: dict[int, ms.GJRFit] = {}

    def fit(shocks: np.ndarray, **options: Any) -> ms.GJRFit:
        key = hash(shocks.tobytes())
        if key not in fits:
            fits[key] = ms.fit_gjr(shocks, **options)
        return fits[key]

    return fit


def _backtest(gains: np.ndarray, forecaster: Forecaster) -> np.ndarray:
    """The quantile loss and the rate of exceptions (columns) by horizon, from every day after the first refit."""
    edges = [*(refit for refit in REFITS if refit < gains.size), gains.size]
    forecasts = np.hstack([forecaster(gains[: end - 1], known, MARKET_HORIZONS) for known, end in pairwise(edges)])
    totals = np.r_[0, gains[REFITS[0] :].cumsum()]
    scores = []
    for horizon, var in zip(MARKET_HORIZONS, forecasts, strict=True):
        realised = totals[horizon:] - totals[:-horizon]
        var = var[: realised.size]
        scores.append([quantile_loss(realised, var, CHANCE).mean(), np.mean(realised < -var)])
    return np.array(scores)


def on_markets(series: list[np.ndarray], devices: dict[str, list[Replacement]]) -> None:
    positions = [sign * returns for returns in series for sign in (1, -1)]
    scores = {}
    for name, replacements in {WHOLE: [], **devices}.items():
        with replaced(replacements):
            scores[name] = np.array([_backtest(gains, headline) for gains in positions])
    scores[RIVAL] = np.array([_backtest(gains, plain_rival) for gains in positions])

    rows = []
    for name, found in scores.items():
        changes = 100 * np.log(found[..., 0] / scores[WHOLE][..., 0])
        errors = changes.std(axis=0) / np.sqrt(len(series))
        losses = [f"{mean:+.2f} ± {error:.2f}" for mean, error in zip(changes.mean(axis=0), errors, strict=True)]
        rates = " / ".join(f"{100 * rate:.2f}" for rate in found[..., 1].mean(axis=0))
        medians = " / ".join(f"{median:+.1f}" for median in np.median(changes, axis=0))
        rows.append([name, *losses, medians, rates])
    head = ["Taken out", *(f"Mean, h = {h}" for h in MARKET_HORIZONS), "Medians", "Exceptions, %"]
    table(f"Change in the 99% quantile loss, in %, on {len(series)} series held long and short", head, rows)


def intervals(histories: list[cases.History]) -> np.ndarray:
    """The VaR and its interval's two ends, by history and horizon."""
    tables = [ms.forecast_risk(returns, horizons=cases.HORIZONS, levels=[1 - CHANCE]).table for returns, _ in histories]
    return np.array([found[["var", "var_lower", "var_upper"]].to_numpy() for found in tables])


def _misses(histories: list[cases.History], forecaster: Forecaster) -> float:
    """The mean miss in % of the true VaR. Each counts for 100 at most, so that one run cannot decide."""
    var = np.array([forecaster(returns, returns.size, cases.HORIZONS)[:, 0] for returns, _ in histories])
    truth = np.array([history.true_var for history in histories])
    return 100 * float(np.minimum(np.abs(var / truth - 1), 1).mean())


def on_processes(drawn: dict[str, list[cases.History]], devices: dict[str, list[Replacement]]) -> None:
    misses = {}
    for name, replacements in {WHOLE: [], **devices}.items():
        with replaced(replacements):
            misses[name] = [_misses(histories, headline) for histories in drawn.values()]
    misses[RIVAL] = [_misses(histories, plain_rival) for histories in drawn.values()]

    whole = pd.Series(misses.pop(WHOLE), list(drawn))
    rows = [[WHOLE, f"{whole.mean():.1f}", ", ".join(f"{case} {miss:.1f}" for case, miss in whole.items())]]
    for name, found in misses.items():
        changes = (found - whole).sort_values(ascending=False)
        named = [f"{case} {change:+.1f}" for case, change in changes.items() if abs(change) >= 0.5]
        rows.append([name, f"{changes.mean():+.1f}", ", ".join(named)])
    head = ["Taken out", "All processes", "Those that move by half a point"]
    table(f"Mean miss of the true VaR in %, and its change, in {RUNS} runs at h = 1 and 10", head, rows)


def on_intervals(drawn: dict[str, list[cases.History]], devices: dict[str, list[Replacement]]) -> None:
    rows = []
    for name, replacements in {WHOLE: [], **devices}.items():
        coverages = []
        widths = []
        for histories in drawn.values():
            with replaced(replacements):
                _, lower, upper = np.moveaxis(intervals(histories), -1, 0)
            truth = np.array([history.true_var for history in histories])
            coverages.append(np.mean((lower <= truth) & (truth <= upper)))
            widths.append(np.median((upper - lower) / np.abs(truth)))
        rows.append([name, *(f"{100 * c:.0f} ({100 * w:.0f})" for c, w in zip(coverages, widths, strict=True))])
    table("Coverage of the 90% interval, and its median width over the true VaR, in %", ["Taken out", *drawn], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rates", type=Path, nargs="*", default=[], help="wide files of exchange rates or yields")
    parser.add_argument("--design", action="store_true")
    options = parser.parse_args()

    loaded = markets.load(options.folder)
    for path in options.rates:
        loaded += markets.load_rates(path)
    series = [m.returns for m in loaded if m.held_out != options.design and m.returns.size > markets.SHORTEST]
    rng = np.random.default_rng(1 if options.design else 2)
    drawn = {name: [draw(rng) for _ in range(RUNS)] for name, draw in cases.CASES.items()}
    with replaced([(shape, "PATHS", PATHS), (volatility, "fit_gjr", _shared_fits())]):
        on_markets(series, POINT_DEVICES)
        on_processes(drawn, POINT_DEVICES)
        on_intervals({name: drawn[name] for name in cases.WITH_INTERVALS}, INTERVAL_DEVICES)


if __name__ == "__main__":
    main()
