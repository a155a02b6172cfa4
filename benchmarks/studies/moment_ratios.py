"""Rejection rates of the uniform bands (Groenendijk, Lucas and de Vries 1998, section 4)."""

from functools import partial

import numpy as np

import analytics as ms
from benchmarks.tools import monte_carlo, table

RUNS = 2000
PAPER = {
    "normal": ("–", "–", "–", "–"),
    "student": (8, 98, 1, 3),
    "reverting": (100, 0, 91, 94),
    "arch": (100, 98, 2, 6),
}


def run(process: str, rng: np.random.Generator) -> list[bool]:
    x = ms.simulate_process(process, length=1000, rng=rng)
    results = [ms.moment_ratio(x, power=power, rng=rng) for power in (1, 2)]
    return [outside.any() for result in results for outside in (result.curve_outside, result.axis_outside)]


def main() -> None:
    rows = []
    for process, paper in PAPER.items():
        rates = monte_carlo(partial(run, process), RUNS).mean(axis=0)
        rows.append([process, *(f"{100 * rate:.1f} ({theirs})" for rate, theirs in zip(rates, paper, strict=True))])
    head = ["Process", "ζ = 1 curve", "ζ = 1 axis", "ζ = 2 curve", "ζ = 2 axis"]
    table(f"Percent of {RUNS:,} runs outside the 95% band, T = 1,000 (paper in brackets)", head, rows)
