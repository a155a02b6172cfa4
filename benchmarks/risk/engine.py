"""The fit's speed and likelihood against arch, the backtest's speed, and the exact law's accuracy."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from arch import arch_model
from scipy.special import ndtri

import analytics as ms
from analytics.gjr.law import Grid, successive_laws, usual_grid
from benchmarks.risk.markets import Market, load
from benchmarks.tools import in_parallel, race, table

LAWS = ("normal", "t", "skewt")
CHANCES = np.array([0.001, 0.01, 0.05, 0.95, 0.99, 0.999])
FINEST = Grid(32, 241, 8.2, (0, 0.1, 0.7, 2.2, 3.6, 6.2, 13), (10, 18, 22, 30, 44, 16))
MODELS = {
    "S&P 500 fit, Student t": ms.GJR(0, 0.01318, 0, 0.1819, 0.8985, ms.StudentT(7.51)),
    "S&P 500 fit, normal": ms.GJR(0, 0.02, 0, 0.18, 0.89),
    "Skewed t(4), skew -0.6": ms.GJR(0, 0.05, 0.05, 0.1, 0.8, ms.SkewT(4, -0.6)),
    "Integrated, t(4)": ms.GJR(0, 1e-8, 0.06, 0, 0.94, ms.StudentT(4)),
    "Independent t(3)": ms.GJR(0, 1, 0, 0, 0, ms.StudentT(3)),
    "ARCH(0.9)": ms.GJR(0, 0.1, 0.9, 0, 0),
}


def _arch_fit(x: np.ndarray, dist: str = "t", **options: Any) -> Any:
    return arch_model(x, o=1, dist=dist).fit(disp="off", show_warning=False, **options)


def _likelihood_gaps(market: Market) -> list[float]:
    z = (market.returns - market.returns.mean()) / market.returns.std()
    return [ms.fit_gjr(z, dist=dist).loglikelihood - _arch_fit(z, dist, backcast=1.0).loglikelihood for dist in LAWS]


def _law_errors(model: ms.GJR) -> np.ndarray:
    def quantiles(grid: Grid) -> np.ndarray:
        laws = successive_laws(model, np.ones(1), np.ones(250), grid, 1.0)
        return np.array([law.quantiles(ndtri(CHANCES))[0] for law in laws])

    return np.abs(quantiles(usual_grid(model)) / quantiles(FINEST) - 1).max(axis=0)


def main(folder: Path) -> None:
    percent = 100 * ms.load_sample("sp500").returns.to_numpy()
    rows = []
    for dist in LAWS:
        theirs, ours = race(partial(_arch_fit, percent, dist), partial(ms.fit_gjr, percent, dist=dist), rounds=21)
        rows.append([f"Fit with standard errors, {dist}", f"{1e3 * ours:.1f} ms", f"{theirs / ours:.0f}× as fast"])
    theirs, ours = race(lambda: [_arch_fit(percent) for _ in range(15)], partial(ms.backtest_var, percent, step=1))
    rows.append(["Backtest from every day, 11 methods", f"{1e3 * ours:.0f} ms", f"{15 * ours / theirs:.1f} fits"])
    table("On the S&P 500 sample (targets: 15× as fast; 15 fits)", ["Task", "Time", "Against arch's fit"], rows)

    gaps = np.array(in_parallel(_likelihood_gaps, load(folder)))
    rows = [
        [dist, len(part), f"{part.min():.0e}", (part > 0.01).sum()] for dist, part in zip(LAWS, gaps.T, strict=True)
    ]
    table("Log likelihood less arch's", ["Law", "Series", "Lowest", "Higher by over 0.01"], rows)

    errors = in_parallel(_law_errors, MODELS.values())
    rows = [[name, *(f"{100 * e:.3f}" for e in row)] for name, row in zip(MODELS, errors, strict=True)]
    head = ["Model", *(f"{100 * chance:g}%" for chance in CHANCES)]
    table("Largest gap of a quantile to a much finer grid's, in %, over 250 periods (target: 0.05)", head, rows)
