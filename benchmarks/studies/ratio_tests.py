"""Size of the ratio tests, and Wong's (2020) S&P 500 findings."""

from functools import partial

import numpy as np

import analytics as ms
from benchmarks.tools import error, monte_carlo, table

RUNS = 4000
TESTS = ("skew", "kurt", "joint")


def run(design: str, length: int, rng: np.random.Generator) -> np.ndarray:
    if design == "GARCH residuals":
        garch = ms.simulate_process("garch", length=length, rng=rng, alpha=0.1, gamma=0, beta=0.85)
        x = ms.fit_gjr(garch, dist="normal", asymmetric=False, errors=False).std_residuals
    else:
        x = rng.standard_normal(length) if design == "normal" else rng.standard_t(3, length)
    row = ms.ratio_tests(x, horizons=[10], draws=199, rng=rng).table.iloc[0]
    return row[[f"{test}_p{kind}" for kind in ("_perm", "") for test in TESTS]].to_numpy()


def main() -> None:
    rows = []
    for design in ("normal", "t(3)", "GARCH residuals"):
        for length in (250, 1000):
            p = monte_carlo(partial(run, design, length), RUNS, seed=length)
            rates = [100 * (p <= level).mean(axis=0) for level in (0.05, 0.01)]
            rows.append([design, length, *(f"{a:.1f} / {b:.1f}" for a, b in zip(*rates, strict=True))])
    title = (
        f"Percent rejected at 5% / 1%, horizon 10, {RUNS:,} runs (errors {error(0.05, RUNS):.2f} / "
        f"{error(0.01, RUNS):.2f})"
    )
    table(title, ["Data", "T", *(f"{test}, {kind}" for kind in ("perm.", "χ²") for test in TESTS)], rows)

    x = ms.load_sample("sp500").between("2006-01-01", "2015-12-31").returns
    found = ms.compare_filters(x, draws=0).table[[*(f"{test}_p" for test in TESTS), "ljung_box_p", "li_mak_p"]]
    title = f"χ² p-values for the S&P 500, 2006-2015: {x.size:,} returns, first autocorrelation {x.autocorr():.3f}"
    rows = [[*key, *(f"{p:.3f}" for p in row)] for key, row in found.iterrows()]
    table(title, ["Filter", "Horizon", *TESTS, "Ljung-Box", "Li-Mak"], rows)
