"""The headline against the true VaR of known processes, on other draws than those of the ablation."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from benchmarks.tools import monte_carlo, table

Draw = Callable[[np.random.Generator, int], np.ndarray]
RUNS = 300
CASES = ((2500, 1), (2500, 10), (2500, 20), (500, 10), (60, 3))  # returns and horizon


def normal_noise(rng: np.random.Generator, size: int) -> np.ndarray:
    return 0.01 * rng.standard_normal(size)


def smoothed(rng: np.random.Generator, size: int) -> np.ndarray:
    return lfilter([1], [1, -0.4], 0.003 * rng.standard_t(6, size + 50))[50:]


def bid_ask_bounce(rng: np.random.Generator, size: int) -> np.ndarray:
    return 0.005 * rng.standard_normal(size) + np.diff(rng.choice([-0.008, 0.008], size + 1))


def option_selling(rng: np.random.Generator, size: int) -> np.ndarray:
    return 0.0006 + 0.003 * rng.standard_normal(size) - (rng.random(size) < 0.02) * rng.exponential(0.02, size)


def _run(rng: np.random.Generator, draw: Draw, size: int, horizon: int) -> list[float]:
    row = ms.forecast_risk(draw(rng, size), horizons=[horizon], levels=[0.99]).table.iloc[0]
    return [row["var"], row["var_lower"], row["var_upper"], row["rule_off"]]


def main() -> None:
    rows = []
    verdicts = []
    for draw in (normal_noise, smoothed, bid_ask_bounce, option_selling):
        name = draw.__name__.replace("_", " ").capitalize()
        totals = draw(np.random.default_rng(0), 10_000_000).cumsum()
        cells = []
        for size, horizon in CASES:
            truth = -np.quantile(totals[horizon:] - totals[:-horizon], 0.01)
            var, lower, upper, off = monte_carlo(partial(_run, draw=draw, size=size, horizon=horizon), RUNS).T
            cells.append(f"{np.median(var) / truth:.2f}, {np.mean((lower <= truth) & (truth <= upper)):.0%}")
            if (size, horizon) == (2500, 10):
                rule = -np.sqrt(horizon) * np.quantile(np.diff(totals), 0.01)
                verdicts.append([name, f"{truth:.1%}", f"{rule / truth - 1:+.0%}", f"{off.mean():.0%}"])
        rows.append([name, *cells])
    head = ["Process", *(f"T = {size:,}, h = {horizon}" for size, horizon in CASES)]
    table(f"Median 99% VaR over the true one, and the 90% interval's coverage, in {RUNS} runs", head, rows)
    table("The square-root rule at T = 2,500, h = 10", ["Process", "True VaR", "Rule's error", "Called off"], verdicts)
