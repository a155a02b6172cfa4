"""Published figures that need data which the project does not ship.

Usage: python -m benchmarks.published FOLDER. The files are looked for anywhere under FOLDER, and
docs/validation.md says where each comes from.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import chdtrc

import analytics as ms
from analytics.predictability.densities import DENSITIES
from benchmarks.tools import table


def garch_benchmark(path: Path) -> list[list[str]]:
    fit = ms.fit_gjr(pd.read_csv(path)["rate"], dist="normal", asymmetric=False)
    ours = ", ".join(f"{fit.estimates[name]:.6f}" for name in ("omega", "alpha", "beta"))
    return [["DEM/GBP GARCH: ω, α, β", ours, "0.010761, 0.153134, 0.805974"]]


def variance_ratios(rates: Path, expected: Path) -> list[list[str]]:
    returns, gaps = np.log(pd.read_csv(rates)).diff().dropna(), []
    for row in pd.read_csv(expected).itertuples():
        ours = ms.variance_ratios(returns[row.series], horizons=[row.k], debiased=False).table.iloc[0]
        gaps += [abs(ours["ratio"] - row.VR), abs(ours["z"] - row.M1), abs(ours["z_robust"] - row.M2)]
    return [[f"Wright's exchange rates: {len(gaps)} Lo-MacKinlay figures", f"largest gap {max(gaps):.0e}", "–"]]


def sp500(path: Path) -> list[list[str]]:
    returns = ms.read_series(path).returns
    s = ms.summarise(returns["1990":"2018-03-30"])
    shape = f"{s.mean:.5f}, {s.sd * 252**0.5:.3f}, {s.skewness:.3f}, {s.kurtosis - 3:.2f}"
    x = returns["1999-03-03":"2020-01-14"]
    tail = ms.tail_index(x)
    rows = [
        ["S&P 500, 1990-2018: mean, volatility, skewness, excess kurtosis", shape, "0.00028, 0.176, -0.262, 8.88"],
        [
            "S&P 500, 1999-2020: tail index",
            f"{tail.estimate:.3f} [{tail.lower:.3f}, {tail.upper:.3f}]",
            "3.27 [2.71, 3.83]",
        ],
    ]
    for power, signed, lag, paper in (
        (1, True, 1, "-0.07 [-0.09, -0.001]"),
        (0.25, True, 1, "-0.05 [-0.08, 0.01]"),
        (0.5, False, 5, "0.27 [0.05, 0.25]"),
        (1, False, 10, "0.29 [0.09, 0.23]"),
    ):
        row = ms.group_t(x, power=power, signed=signed).table.loc[lag]
        name = f"… {'signed' if signed else 'absolute'} power {power}, lag {lag}"
        rows.append([name, "{estimate:.3f} [{lower:.3f}, {upper:.3f}]".format(**row), paper])
    plain, damped = (ms.group_t(x, power=power, signed=True, hac=True).mac for power in (1, 0.1))
    hac = "{estimate:.3f} [{hac_lower:.3f}, {hac_upper:.3f}]".format(**plain)
    return [
        *rows,
        ["… MAC(5), HAC", hac, "-0.08 [-0.1, -0.03]"],
        ["… MAC(5), signed power 0.1", "[{lower:.3f}, {upper:.3f}]".format(**damped), "[-0.09, -0.01]"],
    ]


def _ar_p_after(x: np.ndarray, skipped: int) -> float:
    """The Student t score test, with the density fitted to all returns."""
    z = (x - x.mean()) / x.std()
    score = DENSITIES["t"](z).evaluate(z)[1]
    return chdtrc(1, (z.size - skipped) * np.corrcoef(score[skipped:], z[skipped - 1 : -1])[0, 1] ** 2)


def europe(path: Path) -> list[list[str]]:
    excess, safe = (ms.read_series(path, column=name).between(None, "2018-09-30") for name in ("Mkt-RF", "RF"))
    # As in the paper's appendix C.4, the market and the safe rate are compounded separately.
    market = replace(excess, observations=excess.observations + safe.observations)
    x = 100 * (market.resample("quarterly").returns - safe.resample("quarterly").returns)
    s, p = ms.summarise(x), ms.predictability(x, decay=0.84, draws=9999).table.loc["t", "p_boot"]
    shape = f"{s.count}, {s.mean:.2f}, {s.sd:.2f}, {s.skewness:.2f}, {s.kurtosis:.2f}"
    tests = ", ".join(f"{p[name]:.2f}" for name in ("AR(1)", "Momentum(12)", "ARCH(1)", "GARCH"))
    return [
        ["European market, quarterly: count, mean, sd, skewness, kurtosis", shape, "113, 1.57, 9.29, -0.32, 3.94"],
        ["… Student t p-values: AR(1), momentum, ARCH(1), GARCH", tests, "0.58, 0.42, 0.04, 0.00"],
        ["… AR(1), regressing from the 13th quarter", f"{_ar_p_after(x.to_numpy(), 12):.2f}", "0.58"],
    ]


def century(path: Path) -> None:
    """The S&P 500 went from persisting to reversing, which one curve of the whole sample averages away."""
    series, rows = ms.read_series(path), []
    for regime in ms.find_breaks(series, properties=["autocorrelation"]).regimes.itertuples():
        ratio = ms.variance_ratios(series.returns.iloc[regime.start : regime.stop], horizons=[2]).table.iloc[0, 0]
        p = "–" if np.isnan(regime.p) else f"{regime.p:.0e}"
        rows.append([f"{regime.first:%Y-%m} to {regime.last:%Y-%m}", f"{regime.value:+.2f}", p, f"{ratio:.2f}"])
    table("The S&P 500 since 1927", ["Regime", "Autocorrelation", "p of its start", "Two-day variance ratio"], rows)


def main(folder: Path) -> None:
    rows = []
    for check, *names in (
        (garch_benchmark, "dmbp.csv"),
        (variance_ratios, "exrates.csv", "exrates_variance_ratios.csv"),
        (sp500, "sp500_yahoo_1927_2023.csv"),
        (europe, "ff_Europe_5_Factors.csv"),
    ):
        paths = [next(folder.rglob(name), None) for name in names]
        rows += check(*paths) if all(paths) else [[", ".join(names), "not found", "–"]]
    table("Published figures", ["Figure", "Momentscope", "Published"], rows)
    if path := next(folder.rglob("sp500_yahoo_1927_2023.csv"), None):
        century(path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
