"""How often ``diagnose`` finds what is there, and only that."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from benchmarks.tools import error, monte_carlo, table

RUNS = 2000
LENGTH = 1000
THREE = ("linear_dependence", "fat_tails", "volatility_clustering")
_SKEWED = ms.GJR(0.05, 0.02, 0.02, 0.12, 0.88, ms.SkewT(5, -0.3))
# The generator, an optional linear filter, and which of the three are true.
DESIGNS = {
    "Normal": ("normal", None, "---"),
    "Student t(3)": ("student", None, "-+-"),
    "ARMA log price": ("reverting", None, "+--"),
    "ARCH(0.95)": ("arch", None, "-++"),
    "AR(0.3) with t(3) errors": ("student", ([1], [1, -0.3]), "++-"),
    "MA(-0.5) with t(3) errors": ("student", ([1, -0.5], [1]), "++-"),
    "ARMA log price with t(3) errors": ("student", ([1, -1.1, 0.1], [1, -0.95]), "++-"),
    "AR(0.2)": ("ar", None, "+--"),
    "Stable(1.7)": ("stable", None, "-+-"),
    "Stochastic volatility": ("sv", None, "-++"),
    "GJR, skewed t": (_SKEWED, None, "-++"),
    "AR(0.2) with GJR errors": (_SKEWED, ([1], [1, -0.2]), "+++"),
}


def run(name: str, rng: np.random.Generator) -> list[bool]:
    source, weights, _ = DESIGNS[name]
    size = LENGTH + 200
    x = (
        ms.simulate_process(source, length=size, rng=rng)
        if isinstance(source, str)
        else sample_path(source, 1.0, size, rng)
    )
    x = (lfilter(*weights, x) if weights else x)[200:]
    findings = ms.diagnose(x, questions=THREE, corroborate=False, second_look=False).findings
    return [bool(findings[key].found) for key in THREE]


def main() -> None:
    rows = []
    for name, (*_, signs) in DESIGNS.items():
        found = monte_carlo(partial(run, name), RUNS)
        truth = np.array([sign == "+" for sign in signs])
        rates = (
            f"**{r:.1f}**" if true else f"{r:.1f}" for r, true in zip(100 * found.mean(axis=0), truth, strict=True)
        )
        rows.append([name, *rates, f"{100 * (found == truth).all(axis=1).mean():.1f}"])
    title = (
        f"Percent flagged in {RUNS:,} runs, T = {LENGTH:,} (bold where present; error {error(0.9, RUNS):.1f} near 90%)"
    )
    table(title, ["Process", "Linear dependence", "Fat tails", "Clustering", "All three right"], rows)
