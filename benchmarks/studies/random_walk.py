"""The size of the random walk tests where zeros, ties and drift break the textbook ones, and their power."""

from functools import partial

import numpy as np

import analytics as ms
from analytics.random_walk.battery import TESTS
from benchmarks.tools import error, monte_carlo, table

RUNS, LENGTH, DRAWS = 2000, 1000, 199
Source = np.random.Generator


def _stale(rng: Source) -> np.ndarray:
    return rng.standard_normal(LENGTH) * np.repeat(rng.random(LENGTH // 10) > 0.3, 10)


DESIGNS = {
    "Normal": lambda rng: rng.standard_normal(LENGTH),
    "Drift of 0.3 sd": lambda rng: 0.3 + rng.standard_normal(LENGTH),
    "30% zeros": lambda rng: rng.standard_normal(LENGTH) * (rng.random(LENGTH) > 0.3),
    "30% zeros, in runs of ten": _stale,
    "Rounded to 1 sd, with drift": lambda rng: np.round(0.3 + rng.standard_normal(LENGTH)),
    "Student t(3)": lambda rng: rng.standard_t(3, LENGTH),
    "Option selling": lambda rng: rng.normal(0.2, 1, LENGTH) - (rng.random(LENGTH) < 0.02) * rng.exponential(7, LENGTH),
    "GJR t(5), with drift": lambda rng: 0.1 + ms.simulate_process("garch", length=LENGTH, tail=0.2, rng=rng),
    "ARCH(0.95)": lambda rng: ms.simulate_process("arch", length=LENGTH, rng=rng),
    "Normal, T = 60": lambda rng: 0.3 + rng.standard_normal(60),
    "Lognormal, T = 60": lambda rng: rng.lognormal(0, 1, 60) - 1.5,
    "Power: AR(0.1) with GJR errors": lambda rng: ms.simulate_process("ar_garch", length=LENGTH, ar_phi=0.1, rng=rng),
}


def run(name: str, rng: Source) -> list[bool]:
    result = ms.random_walk_tests(DESIGNS[name](rng), draws=DRAWS, rng=rng)
    return [*(result.table["p"] <= 0.05), result.p <= 0.05]


def main(runs: int = RUNS, seed: int = 2026) -> None:
    rates = {name: 100 * monte_carlo(partial(run, name), runs, seed).mean(axis=0) for name in DESIGNS}
    title = f"Percent rejected at 5%, T = {LENGTH:,} ({runs:,} runs, error {error(0.05, runs):.1f})"
    rows = ([name, *(f"{rate:.1f}" for rate in found)] for name, found in rates.items())
    table(title, ["Returns", *TESTS, "Valid ones together"], rows)
