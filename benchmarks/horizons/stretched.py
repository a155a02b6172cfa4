"""Forecasts of prices that come back, from dates at which they stood far from their mean and from the others."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import analytics as ms
from analytics.risk.calibration import MAX_HISTORY, Calibration
from analytics.risk.scoring import quantile_loss
from benchmarks.real import answered
from benchmarks.tools import in_parallel, table

HORIZON = 63
FIRST = 750
STRETCHED = 1.5  # standard deviations of the earlier prices
CHANCE = 0.05
HALF_LIFE = 25
RUNS = 40
BUTTERFLIES = {
    "mof_jgb.csv": ["1Y", "2Y", "3Y", "4Y", "5Y", "6Y", "7Y", "8Y", "9Y", "10Y"],
    "quandl_treasury.csv": ["3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr", "20 Yr"],
    "boc_bond_yields.csv": [f"BD.CDN.{term}.DQ.YLD" for term in ("2YR", "3YR", "5YR", "7YR", "10YR", "LONG")],
}


def _real_levels(folder: Path) -> list[np.ndarray]:
    """The VIX, Brent less WTI, and each yield twice less its two neighbours."""
    brent = ms.read_series(folder / "files/eia_brent.csv", fix="keep_all").observations
    wti = ms.load_sample("wti").observations
    levels = [np.log(ms.load_sample("vix").observations), brent - wti]
    for name, terms in BUTTERFLIES.items():
        curve = answered(folder / "files" / name)
        for short, middle, long in zip(terms, terms[1:], terms[2:], strict=False):
            levels.append(2 * curve[middle].observations - curve[short].observations - curve[long].observations)
    return [level.dropna().to_numpy() for level in levels]


def _simulated_levels(seed: int) -> list[np.ndarray]:
    shocks = np.random.default_rng(seed).standard_normal((RUNS, 2000))
    return list(lfilter([1], [1, -(0.5 ** (1 / HALF_LIFE))], shocks))


def _trials(level: np.ndarray) -> list[dict]:
    """The position is the one that loses if the price comes back, and the rival is centred on today's price."""
    trials = []
    for origin in range(FIRST, level.size - HORIZON, HORIZON):
        earlier = level[max(origin - MAX_HISTORY, 0) : origin + 1]
        distance = (earlier[-1] - earlier.mean()) / earlier.std()
        for side in (1, -1):
            steps = side * np.diff(earlier)
            calibration = Calibration.of(steps, steps.size)
            if calibration.pull is None:
                break
            outcome = side * (level[origin + HORIZON] - level[origin])
            for name, one in (("Forecast", calibration), ("No pull", Calibration.of(steps, steps.size, "zero"))):
                (outlook,) = one.outlooks([HORIZON])
                chances = np.linspace(0.01, 0.99, 99)
                quantiles = outlook.latest_quantiles(chances)
                worst, median = np.interp([CHANCE, 0.5], chances, quantiles)
                where = "Stretched, against it" if side * distance > 0 else "Stretched, with it"
                trials.append(
                    {
                        "dates": where if abs(distance) > STRETCHED else "Other",
                        "method": name,
                        "says": np.interp(0, quantiles, chances),
                        "lost": outcome < 0,
                        "exceeded": outcome < worst,
                        "loss": quantile_loss(np.array([outcome]), np.array([-worst]), CHANCE)[0] / earlier.std(),
                        "miss": abs(outcome - median) / earlier.std(),
                    }
                )
    return trials


def main(folder: Path, design: bool) -> None:
    rows = []
    cases = {"Simulated": _simulated_levels(1 if design else 2), "Real": _real_levels(folder)[int(design) :: 2]}
    for case, levels in cases.items():
        trials = pd.DataFrame([trial for found in in_parallel(_trials, levels) for trial in found])
        for dates, part in trials.groupby("dates"):
            means = part.drop(columns="dates").groupby("method").mean()
            ours, rival = means.loc["Forecast"], means.loc["No pull"]
            shares = [f"{ours[name]:.1%} ({rival[name]:.1%})" for name in ("says", "exceeded")]
            ratios = [f"{ours[name] / rival[name]:.2f}" for name in ("loss", "miss")]
            rows.append([case, dates, len(part) // 2, f"{ours['lost']:.0%}", *shares, *ratios])
    head = ["Series", "Dates", "Cases", "Lost", "Chance of loss", "95% VaR exceeded", "Its loss", "Median's error"]
    table(f"Over {HORIZON} days. Brackets and ratios are for a forecast with no pull (aim: 7%)", head, rows)
