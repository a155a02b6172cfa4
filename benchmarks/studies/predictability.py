"""Size and power of the score tests at 5%, against Fiorentini and Sentana's (2018) Tables 1A-1D."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from analytics.predictability.densities import DENSITIES
from benchmarks.tools import error, monte_carlo, table

RUNS = 4000
LAWS = {"normal": ms.Normal(), "t(6)": ms.StudentT(6)}
# By (table, process, test, p-value): the paper's percent for each density, under normal and t(6) errors.
PAPER = {
    ("1A", "null", "AR(1)", "p"): ("4.7 4.8 4.8 5.0 5.0 4.9", "4.7 4.8 4.6 4.9 4.8 4.8"),
    ("1A", "null", "Momentum(12)", "p"): ("7.4 7.5 6.8 6.7 7.4 7.4", "7.3 7.2 6.9 6.6 7.1 7.3"),
    ("1A", "null", "ARCH(1)", "p"): ("3.7 3.8 3.9 4.4 4.0 3.9", "3.0 3.6 3.9 3.7 4.2 4.2"),
    ("1A", "null", "GARCH", "p"): ("5.8 6.0 4.9 6.2 5.8 5.9", "3.5 4.9 4.2 4.7 4.8 4.9"),
    ("1B", "null", "AR(1)", "p_boot"): ("4.7 4.7 4.8 4.8 4.9 4.8", "5.0 4.8 4.6 4.7 4.7 4.8"),
    ("1B", "null", "Momentum(12)", "p_boot"): ("5.1 5.1 5.0 5.0 5.4 5.4", "5.2 4.9 5.3 4.9 5.1 5.0"),
    ("1B", "null", "ARCH(1)", "p_boot"): ("5.2 5.2 4.6 5.1 5.1 5.0", "4.5 5.0 4.8 5.0 5.2 5.2"),
    ("1B", "null", "GARCH", "p_boot"): ("5.2 5.2 5.3 5.1 5.2 5.2", "4.4 4.7 5.0 4.6 4.6 4.7"),
    ("1C", "ar", "AR(1)", "p_boot"): ("45 45 35 31 41 43", "47 51 42 40 47 49"),
    ("1C", "ar", "Momentum(12)", "p_boot"): ("4.9 5.0 5.0 5.2 5.2 5.1", "5.0 5.4 5.2 5.4 5.6 5.5"),
    ("1C", "arma", "AR(1)", "p_boot"): ("12 12 10 9.6 11 12", "12 13 12 12 12 13"),
    ("1C", "arma", "Momentum(12)", "p_boot"): ("21 21 18 18 20 21", "22 25 22 23 25 25"),
    ("1D", "arch", "ARCH(1)", "p_boot"): ("47 45 35 41 35 40", "39 40 30 39 29 32"),
    ("1D", "arch", "GARCH", "p_boot"): ("10 8.7 8.7 8.2 8.0 8.5", "9.1 8.8 8.9 8.7 9.1 9.0"),
    ("1D", "garch", "ARCH(1)", "p_boot"): ("20 20 16 18 17 18", "18 20 15 19 16 17"),
    ("1D", "garch", "GARCH", "p_boot"): ("32 31 24 30 28 30", "27 33 26 32 29 31"),
}
TESTS = ("AR(1)", "Momentum(12)", "ARCH(1)", "GARCH")


def draw(process: str, law: str, rng: np.random.Generator, before: int = 0) -> np.ndarray:
    alpha, beta = {"arch": (0.25, 0), "garch": (0.1, 0.88)}.get(process, (0, 0))
    rho, theta = {"ar": (0.2, 0), "arma": (0.98, -0.92)}.get(process, (0, 0))
    shocks = sample_path(ms.GJR(0, 1 - alpha - beta, alpha, 0, beta, LAWS[law]), 1.0, 212, rng)
    return lfilter([1, theta], [1, -rho], shocks)[112 - before :]


def run(process: str, law: str, rng: np.random.Generator) -> np.ndarray:
    found = ms.predictability(draw(process, law, rng), draws=199, lags=12, decay=0.84, rng=rng).table
    return np.array([[found[kind].xs(test, level="test") <= 0.05 for test in TESTS] for kind in ("p", "p_boot")])


def t_ratios(process: str, rng: np.random.Generator) -> list[float]:
    """Gaussian GARCH and momentum t-ratios with 12 pre-sample values, written apart from the library."""
    x = draw(process, "normal", rng, before=12)
    z = (x - x[12:].mean()) / x[12:].std()
    pairs = ((z**2, lfilter([0, 1], [1, -0.84], z**2 - 1)), (z, lfilter([0, *[1] * 12], [1], z)))
    return [10 * np.corrcoef(y[12:], regressor[12:])[0, 1] for y, regressor in pairs]


def two_sided() -> None:
    """Where the misses come from: the paper's rates are closer to those of two-sided tests with a pre-sample."""
    found = {name: abs(monte_carlo(partial(t_ratios, name), RUNS)) for name in ("null", "arch", "garch", "arma")}
    critical = np.quantile(found["null"], 0.95, axis=0)
    rates = [(found["null"][:, 0] > 1.96).mean()]
    rates += [(found[name][:, k] > critical[k]).mean() for name, k in (("arch", 0), ("garch", 0), ("arma", 1))]
    head = ["GARCH test, null", "GARCH test, arch", "GARCH test, garch", "Momentum test, arma"]
    table("Percent rejected by two-sided Gaussian tests with a pre-sample", head, [[f"{100 * r:.1f}" for r in rates]])


def main() -> None:
    two_sided()
    for i, law in enumerate(LAWS):
        processes = dict.fromkeys(key[1] for key in PAPER)
        rates = {process: 100 * monte_carlo(partial(run, process, law), RUNS).mean(axis=0) for process in processes}
        rows = []
        for (number, process, test, kind), paper in PAPER.items():
            ours = rates[process][int(kind == "p_boot"), TESTS.index(test)]
            cells = (f"{a:.{int(a < 10)}f} ({b})" for a, b in zip(ours, paper[i].split(), strict=True))
            rows.append([number, process, test, *cells])
        errors = f"errors {error(0.05, RUNS):.1f} near 5% and {error(0.4, RUNS):.1f} near 40%"
        title = f"Percent rejected, {law} errors, T = 100, {RUNS:,} runs (paper in brackets; {errors})"
        table(title, ["Table", "Process", "Test", *DENSITIES], rows)
