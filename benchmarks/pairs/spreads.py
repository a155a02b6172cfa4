"""Whether a hedged spread is found to come back, and whether a shift of its mean is found, where the truth is known."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from benchmarks.tools import monte_carlo, table

RUNS = 400


def _reverting(rng: np.random.Generator, size: int, half_life: float) -> np.ndarray:
    return lfilter([1], [1, -(0.5 ** (1 / half_life))], rng.standard_t(5, size + 1))


def _hedged(rng: np.random.Generator, size: int, half_life: float) -> list[bool]:
    """Found by the product, and by the same test without its allowance for the fit."""
    second = 0.01 * rng.standard_t(5, size)
    first = 0.8 * second + 0.005 * np.diff(_reverting(rng, size, half_life))
    spread = ms.spread(first, second, how="hedged")
    return [
        bool(ms.diagnose(one, questions=["slow_reversion"], corroborate=False).findings["slow_reversion"].found)
        for one in (spread, spread.returns)
    ]


def _shift(rng: np.random.Generator, size: int, half_life: float, shift: float) -> list[bool]:
    """``shift`` is in deviations of the level. It is found, and its date's interval holds the true one."""
    level = _reverting(rng, size, half_life)
    at = 2 * size // 3
    level[at + 1 :] += shift * level.std()
    found = ms.find_breaks(np.diff(level), properties=["mean"]).table.iloc[0]
    return [found["p"] <= 0.025, found["at_lower"] <= at <= found["at_upper"]]


def main() -> None:
    rows = []
    for size in (1000, 2500):
        for half_life in (np.inf, 15):
            shares = monte_carlo(partial(_hedged, size=size, half_life=half_life), RUNS).mean(axis=0)
            rows.append([size, half_life, *(f"{share:.1%}" for share in shares)])
    head = ["Returns", "Half-life", "Comes back", "Without the allowance"]
    table(f"A hedged spread, in {RUNS} runs (aims: at most 5% of unrelated walks, and 90% at 15)", head, rows)

    rows = []
    for half_life, shift in ((np.inf, 0), (5, 0), (25, 0), (60, 0), (25, 2), (25, 4)):
        found, held = monte_carlo(partial(_shift, size=2500, half_life=half_life, shift=shift), RUNS).T
        rows.append([half_life, shift, f"{found.mean():.1%}", f"{held[found].mean():.0%}" if shift else "–"])
    table("A shift of the mean, in 2,500 returns", ["Half-life", "Shift, in deviations", "Found", "Date held"], rows)
