"""Size of group-t against HAC tests of no autocorrelation (Ibragimov, Pedersen and Skrobotov, Table 1)."""

from functools import partial

import numpy as np

import analytics as ms
from analytics.gjr.simulation import sample_path
from benchmarks.tools import error, monte_carlo, table

RUNS = 10_000
_ALPHA = np.pi ** (1 / 3) / 2
DESIGNS = {
    "ARCH, normal": (ms.GJR(0, 0.1, _ALPHA, 0, 0), "7.9; 4.6, 4.5, 4.8, 4.8"),
    "ARCH, skewed t(50)": (ms.GJR(0, 0.1, _ALPHA, 0, 0, ms.SkewT(50, 0.5)), "8.6; –, 5.1, 5.6, 6.2"),
    "ARCH, skewed t(3)": (ms.GJR(0, 0.1, _ALPHA, 0, 0, ms.SkewT(3, 0.5)), "17.3; –, 9.5, 11.5, 13.6"),
    "GJR, normal": (ms.GJR(0, 0.1, 0, 0.1818, 0.9), "5.8; 4.6, 5.2, 5.8, 5.9"),
}


def run(model: ms.GJR, rng: np.random.Generator) -> list[bool]:
    x = sample_path(model, 1.0, 5500, rng)[500:]
    test = partial(ms.group_t, x, signed=True, lags=[1], tail=ms.tail_index(x))
    found = []
    for power, counts in ((1, (4, 8, 12, 16)), (0.25, (8,))):
        rows = [test(power=power, groups=q, hac=q == counts[0]).table.iloc[0] for q in counts]
        found += [not rows[0]["hac_lower"] <= 0 <= rows[0]["hac_upper"], *(row["p"] <= 0.05 for row in rows)]
    return found


def main() -> None:
    rows = []
    for name, (model, paper) in DESIGNS.items():
        hac, *groups, small_hac, small = (f"{100 * r:.1f}" for r in monte_carlo(partial(run, model), RUNS).mean(axis=0))
        rows.append([name, f"{hac}; {', '.join(groups)}", paper, f"{small_hac}; {small}"])
    head = ["Process", "Returns: HAC; q = 4, 8, 12, 16", "Paper", "Signed power 0.25: HAC; q = 8"]
    table(f"Percent rejected at 5%, lag 1, T = 5,000, {RUNS:,} runs (error {error(0.05, RUNS):.2f})", head, rows)
