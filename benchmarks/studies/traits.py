"""The findings on leverage and slow reversion: false alarms, power and intervals, each beside the plainest rival.

``python -m benchmarks.studies.traits FOLDER`` adds real series. benchmarks/real.py says what the folder holds.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import pearsonr

import analytics as ms
from analytics.gjr.simulation import sample_path
from analytics.robust_tests import LEVEL
from benchmarks import real
from benchmarks.risk.processes import Draw, bid_ask_bounce, normal_noise, option_selling
from benchmarks.tools import error, monte_carlo, table

RUNS = 500
LENGTH = 2500
_BURN_IN = 500
_DICKEY_FULLER = -3.12  # the tabulated 2.5% point, with a constant
_SKEWED = ms.SkewT(5, -0.3)
_FAT = ms.SkewT(6, 0.0)


def gjr(rng: np.random.Generator, size: int, alpha: float, gamma: float, shocks: ms.SkewT = _FAT) -> np.ndarray:
    """With a persistence of about 0.98."""
    model = ms.GJR(0.0, 0.02, alpha, gamma, 0.98 - alpha - gamma / 2, shocks)
    return 0.01 * sample_path(model, 1.0, size + _BURN_IN, rng)[_BURN_IN:]


garch = partial(gjr, alpha=0.08, gamma=0.0)
skewed_garch = partial(garch, shocks=_SKEWED)


def autocorrelated(rng: np.random.Generator, size: int) -> np.ndarray:
    return lfilter([1], [1, -0.2], skewed_garch(rng, size))


def mirrored(rng: np.random.Generator, size: int) -> np.ndarray:
    return -gjr(rng, size, 0.02, 0.12)


def volatility_step(rng: np.random.Generator, size: int, factor: float, share: float) -> np.ndarray:
    """Volatility is multiplied by ``factor`` after this share of the series."""
    return normal_noise(rng, size) * np.where(np.arange(size) < share * size, 1, factor)


def fading_drift(rng: np.random.Generator, size: int) -> np.ndarray:
    """The Sharpe ratio a year falls steadily from about 3 to 0."""
    return normal_noise(rng, size) + np.linspace(0.002, 0, size)


def reverting(rng: np.random.Generator, size: int, half_life: float, shocks: Draw) -> np.ndarray:
    level = lfilter([1], [1, -(0.5 ** (1 / half_life))], shocks(rng, size + _BURN_IN + 1))
    return np.diff(level[_BURN_IN:])


# Each process with its true direction.
LEVERAGE: dict[str, tuple[Draw, int]] = {
    "Normal": (normal_noise, 0),
    "Rare large losses": (option_selling, 0),
    "GARCH, t(6)": (garch, 0),
    "GARCH, skewed t": (skewed_garch, 0),
    "GARCH with α = 0.15, skewed t": (partial(skewed_garch, alpha=0.15), 0),
    "AR(0.2) with GARCH, skewed t": (autocorrelated, 0),
    "GJR, γ = 0.06": (partial(gjr, alpha=0.05, gamma=0.06), -1),
    "GJR, γ = 0.12": (partial(gjr, alpha=0.02, gamma=0.12), -1),
    "GJR, γ = 0.12, skewed t": (partial(gjr, alpha=0.02, gamma=0.12, shocks=_SKEWED), -1),
    "The mirror image of γ = 0.12": (mirrored, 1),
}
RANDOM_WALKS: dict[str, Draw] = {
    "Normal": normal_noise,
    "GARCH": garch,
    "GJR, γ = 0.12": partial(gjr, alpha=0.02, gamma=0.12),
    "Volatility falls to a third half way": partial(volatility_step, factor=1 / 3, share=0.5),
    "Volatility falls to a third after a fifth": partial(volatility_step, factor=1 / 3, share=0.2),
    "Volatility triples half way": partial(volatility_step, factor=3, share=0.5),
    "Bid-ask bounce": bid_ask_bounce,
    "A drift that fades": fading_drift,
}
HALF_LIVES = (10, 40, 100)


def _finding(x: np.ndarray, question: str) -> ms.Finding:
    return ms.diagnose(x, questions=[question], corroborate=False).findings[question]


def _correlation_direction(x: np.ndarray) -> int:
    """The usual check: the correlation of a return with the next one's square."""
    found = pearsonr(x[:-1], x[1:] ** 2)
    return int(np.sign(found.statistic)) if found.pvalue <= LEVEL else 0


def _leverage_run(draw: Draw, rng: np.random.Generator) -> list[int]:
    x = draw(rng, LENGTH)
    return [_finding(x, "leverage").direction, _correlation_direction(x)]


def _leverage_row(name: str) -> list[str]:
    draw, truth = LEVERAGE[name]
    directions = monte_carlo(partial(_leverage_run, draw), RUNS)
    found = directions == truth if truth else directions != 0
    return [name, "Power" if truth else "False alarms", *(f"{rate:.1%}" for rate in found.mean(axis=0))]


def _reversion_run(draw: Draw, rng: np.random.Generator) -> list[float]:
    x = draw(rng, LENGTH)
    result = ms.slow_reversion(x)
    found = bool(_finding(x, "slow_reversion").found)
    tabulated = result.statistic < _DICKEY_FULLER
    return [found, tabulated, result.half_life, result.least_squares, result.lower, result.upper]


def _random_walk_row(name: str) -> list[str]:
    found, tabulated = monte_carlo(partial(_reversion_run, RANDOM_WALKS[name]), RUNS).T[:2]
    return [name, f"{found.mean():.1%}", f"{tabulated.mean():.1%}"]


def _reverting_row(half_life: int, name: str) -> list[str]:
    draw = partial(reverting, half_life=half_life, shocks=RANDOM_WALKS[name])
    found, tabulated, estimate, least_squares, lower, upper = monte_carlo(partial(_reversion_run, draw), RUNS).T
    covers = (lower <= half_life) & (half_life <= upper)
    rates = [f"{hits.mean():.1%}" for hits in (found, tabulated, covers, covers[found == 1])]
    return [f"{half_life}, {name}", *rates, f"{np.median(estimate):.1f}", f"{np.median(least_squares):.1f}"]


def _real_row(one: real.Real) -> dict[str, object]:
    first, second = np.array_split(one.returns, 2)
    whole = _finding(one.returns, "leverage")
    early = _finding(first, "leverage").direction
    rival = _correlation_direction(first)
    return {
        "kind": one.kind,
        "held_out": one.held_out,
        "ratio": whole.ratio,
        "falls": whole.direction < 0,
        "rises": whole.direction > 0,
        "early": early != 0,
        "same": early == ms.leverage(second).direction,
        "rival_early": rival != 0,
        "rival_same": rival == np.sign(pearsonr(second[:-1], second[1:] ** 2).statistic),
        "reverts": bool(_finding(one.returns, "slow_reversion").found),
    }


def _kind_row(name: str, rows: pd.DataFrame) -> list[object]:
    counts = rows.drop(columns=["kind", "ratio"]).sum()
    return [
        name,
        len(rows),
        f"{rows['ratio'].median():.2f}",
        counts["falls"],
        counts["rises"],
        f"{counts['same']} of {counts['early']}",
        f"{counts['rival_same']} of {counts['rival_early']}",
        counts["reverts"],
    ]


def on_real_series(folder: Path) -> None:
    found = pd.DataFrame(map(_real_row, real.load(folder)))
    held_out = found[found["held_out"]]
    groups = [*held_out.groupby("kind", sort=False), ("All held out", held_out), ("Design", found[~found["held_out"]])]
    head = ["Kind", "Series", "Median fall ÷ rise", "Falls raise volatility", "Rises do"]
    head += ["Found in the first half, same sign in the second", "The same for the correlation", "Comes back"]
    table("Held-out real series", head, (_kind_row(*group) for group in groups))


def main() -> None:
    runs = f"{RUNS} runs, T = {LENGTH:,}, at the {LEVEL:.1%} level (error {error(LEVEL, RUNS):.1f} points near it)"
    head = ["Process", "Rate of", "The finding", "Correlation with the next square"]
    table(f"Leverage in {runs}", head, map(_leverage_row, LEVERAGE))
    rival = "Dickey and Fuller's table"
    head = ["Random walk", "The finding", rival]
    table(f"False alarms of slow reversion in {runs}", head, map(_random_walk_row, RANDOM_WALKS))
    head = ["Half-life, shocks", "Found", rival, "90% interval covers", "Where found", "Median", "Least squares"]
    rows = (_reverting_row(half_life, name) for half_life in HALF_LIVES for name in ("Normal", "GARCH"))
    table(f"Reverting prices in {RUNS} runs", head, rows)


if __name__ == "__main__":
    main()
    if len(sys.argv) > 1:
        on_real_series(Path(sys.argv[1]))
