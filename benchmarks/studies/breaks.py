"""The size of the break tests, and how well they date a real break."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from analytics import Finding
from analytics.gjr.simulation import sample_path
from analytics.stability.breaks import BREAK_LEVEL
from benchmarks.tools import error, monte_carlo, table

RUNS, LENGTH, AT = 600, 2500, 1500
EARLY = 500
QUARTER = 63
Source = np.random.Generator
Design = Callable[[Source, int], np.ndarray]


def _process(name: str, **parameters: float) -> Design:
    return lambda rng, n: ms.simulate_process(name, length=n, rng=rng, **parameters)


_USUAL = _process("garch", alpha=0.08, gamma=0, beta=0.9)
_SKEWED = ms.GJR(0.05, 0.015, 0.01, 0.15, 0.895, ms.SkewT(6, -0.2))
STATIONARY = {
    "Normal": _process("normal"),
    "Student t(3)": _process("student"),
    "GARCH, persistence 0.90": _process("garch", alpha=0.1, gamma=0, beta=0.8),
    "GARCH, 0.98": _USUAL,
    "GARCH t(5), 0.99": _process("garch", alpha=0.07, gamma=0, beta=0.92, tail=0.2),
    "GARCH, 0.995": _process("garch", alpha=0.045, gamma=0, beta=0.95),
    "GJR, skewed t": lambda rng, n: sample_path(_SKEWED, 1.0, n + 500, rng)[500:],
    "ARCH(0.95)": _process("arch"),
    "AR(0.3) with GJR errors": _process("ar_garch", ar_phi=0.3),
    "Stochastic volatility, 0.98": _process("sv", phi=0.98),
    "GARCH with 30% zeros": lambda rng, n: _USUAL(rng, n) * (rng.random(n) > 0.3),
}


def _joined(before: Design, after: Design, scale: float = 1) -> Design:
    return lambda rng, n: np.r_[before(rng, AT), scale * after(rng, n - AT)]


def _turning(shocks: Design, before: float, after: float) -> Design:
    def draw(rng: Source, n: int) -> np.ndarray:
        e = shocks(rng, n)
        return np.r_[lfilter([1], [1, -before], e)[:AT], lfilter([1], [1, -after], e)[AT:]]

    return draw


_NORMAL = _process("normal")
BROKEN = {
    "0.15 to −0.1, GARCH errors": ("autocorrelation", _turning(_USUAL, 0.15, -0.1)),
    "0 to 0.3, normal errors": ("autocorrelation", _turning(_NORMAL, 0, 0.3)),
    "× 1.3, normal": ("volatility", _joined(_NORMAL, _NORMAL, 1.3)),
    "× 2, GARCH 0.98": ("volatility", _joined(_USUAL, _USUAL, 2)),
    "normal to t(3), same variance": ("tails", _joined(_NORMAL, _process("student"), 3**-0.5)),
    "normal to t(4), GARCH": ("tails", _joined(_USUAL, _process("garch", alpha=0.08, gamma=0, beta=0.9, tail=0.25))),
}


def _clustering(x: np.ndarray) -> Finding:
    return ms.diagnose(x, questions=["volatility_clustering"], corroborate=False).findings["volatility_clustering"]


def _size(name: str, length: int, rng: Source) -> list[bool]:
    x = STATIONARY[name](rng, length)
    return [*(ms.find_breaks(x, level=1e-9).table["p"] <= 0.05), _clustering(x).since is not None]


def _dating(name: str, rng: Source) -> list[float]:
    changed, design = BROKEN[name]
    x = design(rng, LENGTH)
    found = ms.find_breaks(x, level=1e-9).table
    return [*(found["p"] <= 0.05), abs(found.loc[changed, "at"] - AT), bool(_clustering(x).found)]


def _coverage(name: str, at: int, rng: Source) -> list[float]:
    """The rival is the plainest interval: a quarter of a year of days on each side of the likeliest date."""
    changed, design = BROKEN[name]
    x = design(rng, LENGTH + AT - at)[AT - at :]
    row = ms.find_breaks(x, properties=[changed]).table.loc[changed]
    covered = row["at_lower"] <= at <= row["at_upper"]
    return [row["p"] <= BREAK_LEVEL, covered, row["at_upper"] - row["at_lower"], abs(row["at"] - at) <= QUARTER]


def intervals(runs: int = RUNS // 2, seed: int = 2026) -> None:
    rows = []
    for name, (changed, _) in BROKEN.items():
        for at in (AT, EARLY):
            outcomes = monte_carlo(partial(_coverage, name, at), runs, seed)
            _, covered, widths, near = outcomes.T
            found = outcomes[:, 0] > 0
            rates = [f"{100 * rate.mean():.0f}" for rate in (found, covered, covered[found], near)]
            rows.append([f"{changed.capitalize()}: {name}", f"{at:,}", *rates, f"{np.median(widths):.0f}"])
    title = f"The 90% interval of a break's date, T = {LENGTH:,} ({runs:,} runs, error {error(0.1, runs):.1f})"
    head = ["Break", "At", "Found, %", "Covered, %", "Covered when found, %", f"Within {QUARTER}, %", "Median width"]
    table(title, head, rows)


def main(runs: int = RUNS, seed: int = 2026) -> None:
    head, rows = ["Autocorrelation", "Volatility", "Tails"], []
    for name in STATIONARY:
        rates = [100 * monte_carlo(partial(_size, name, n), runs, seed).mean(axis=0) for n in (500, LENGTH)]
        rows.append([name, *(f"{short:.1f} / {long:.1f}" for short, long in zip(*rates, strict=True))])
    title = f"Percent rejected at 5% with no break, T = 500 / {LENGTH:,} ({runs:,} runs, error {error(0.05, runs):.1f})"
    table(title, ["Process", *head, "Called a lone step"], rows)
    rows = []
    for name, (changed, _) in BROKEN.items():
        found = monte_carlo(partial(_dating, name), runs // 2, seed)
        misses = " / ".join(f"{miss:.0f}" for miss in np.quantile(found[:, 3], [0.5, 0.9]))
        rates = [f"{100 * rate:.0f}" for rate in found.mean(axis=0)]
        rows.append([f"{changed.capitalize()}: {name}", *rates[:3], misses, rates[4]])
    title = f"Percent rejected with a break at {AT:,} of {LENGTH:,} ({runs // 2:,} runs)"
    table(title, ["Break", *head, "Dating error, median / 90%", "Called clustering"], rows)
    intervals(runs // 2, seed)


if __name__ == "__main__":
    intervals()
