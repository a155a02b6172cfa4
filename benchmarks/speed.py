"""Speed and memory, each as a ratio to a baseline in the same run. Usage: make bench"""

import io
import itertools
import math
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model
from arch.bootstrap import IIDBootstrap, MovingBlockBootstrap
from scipy import stats

import analytics as ms
from analytics.moment_ratio import kernels
from benchmarks.tools import race, table
from tests.support.twins import bootstrap_sums_twin


def plain_curve(x: np.ndarray, power: int) -> np.ndarray:
    """The baseline: the formula as one vectorised expression for each horizon."""
    path, n = np.concatenate([[0], np.cumsum(x - x.mean())]), np.arange(1, 101)
    means = np.array([np.mean(np.abs(path[k:] - path[:-k]) ** power) for k in n])
    return np.log10(means / means[0] / n ** (power / 2))


def tuned_curve(x: np.ndarray, power: int) -> np.ndarray:
    """A harder baseline, with a dot product for ζ = 2 and no power for ζ = 1."""
    path, n = np.concatenate([[0], np.cumsum(x - x.mean())]), np.arange(1, 101)
    differences = (path[k:] - path[:-k] for k in n)
    sums = np.array([np.abs(d).sum() if power == 1 else d @ d for d in differences]) / (x.size + 1 - n)
    return np.log10(sums / sums[0] / n ** (power / 2))


def both_bands(x: np.ndarray, draws: int = 1000) -> list[np.ndarray]:
    return [ms.moment_ratio(x, power=power, draws=draws).upper for power in (1, 2)]


def arch_bands(x: np.ndarray, curve: Callable[..., np.ndarray]) -> None:
    IIDBootstrap(x, seed=0).apply(partial(curve, power=1), 1000)
    MovingBlockBootstrap(10, x, seed=0).apply(partial(curve, power=2), 1000)


def peak_megabytes(call: Callable[[], Any]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def twin_gap(x: np.ndarray) -> float:
    gaps = []
    for power, block in ((1.0, 1), (2.0, 10)):
        words = np.random.default_rng(0).integers(1 << 32, size=(3, math.ceil(x.size / block)), dtype=np.uint32)
        ratio = kernels.bootstrap_sums(x, np.r_[0, x.cumsum()], words, block, power, 100)
        ratio /= bootstrap_sums_twin(x, words, block, power, 100)
        gaps.append(np.abs(np.log10(ratio / ratio[:, :1])).max())
    return max(gaps)


def bands(x: np.ndarray) -> None:
    # Ten runs a turn, so that the short call is timed over a stretch comparable with the baseline's.
    ours, *baselines = race(
        lambda: [both_bands(x) for _ in range(10)], *(partial(arch_bands, x, c) for c in (plain_curve, tuned_curve))
    )
    names = ("arch, vectorised NumPy curve", "arch, hand-tuned NumPy curve")
    rows = [
        [name, f"{t:.2f} s", f"{100 * ours:.0f} ms", f"{10 * t / ours:.0f}×"]
        for name, t in zip(names, baselines, strict=True)
    ]
    table("Both default bands on the S&P 500 sample", ["Baseline", "Its time", "Momentscope", "Ratio"], rows)
    samples = [ms.simulate_process("garch", length=size) for size in (5000, 50_000, 500_000, 1_000_000)]
    times = race(*(partial(both_bands, sample) for sample in samples), rounds=3)
    rows = [
        [
            f"{sample.size:,}",
            f"{taken:.2f} s",
            f"{taken / sample.size / (times[0] / 5000):.2f}",
            *(f"{peak_megabytes(partial(both_bands, sample, draws)):.0f} MB" for draws in (250, 1000)),
            f"{twin_gap(sample):.0e}",
        ]
        for sample, taken in zip(samples, times, strict=True)
    ]
    head = [
        "Returns",
        "Time",
        "Time per return, relative",
        "Peak, 250 draws",
        "Peak, 1,000 draws",
        "Gap to float64 twin",
    ]
    table("Growth of the bands", head, rows)


def heat_maps(x: np.ndarray) -> None:
    def afresh(sample: np.ndarray, **options: int) -> None:
        ms.rolling(sample, rng=next(seeds), **options)

    seeds = itertools.count()
    maps, ten = race(partial(afresh, x), lambda: [both_bands(x) for _ in range(10)])
    rows = [[f"{1e3 * maps:.0f} ms", f"{100 * ten:.0f} ms", f"{10 * maps / ten:.1f}"]]
    table("The default heat maps of the S&P 500 sample", ["Heat maps", "Both bands", "Ratio (target 15)"], rows)
    samples = [ms.simulate_process("garch", length=size) for size in (5000, 20_000, 80_000)]
    times = race(*(partial(afresh, sample, window=1000, step=40) for sample in samples), rounds=3)
    rows = [[f"{s.size:,}", f"{t:.2f} s", f"{1e6 * t / s.size:.0f} µs"] for s, t in zip(samples, times, strict=True)]
    table("Growth of the heat maps, with windows of 1,000 every 40", ["Returns", "Time", "Per return"], rows)


def term_structure(x: np.ndarray) -> None:
    rows = []
    for dist in ("normal", "t", "skewt"):
        fit = ms.fit_gjr(100 * x, dist=dist)
        fixed = arch_model(100 * x, o=1, dist=dist)
        fixed.distribution = type(fixed.distribution)(seed=0)
        result = fixed.fix(fit.estimates.to_numpy())

        def simulate(result: Any = result) -> np.ndarray:
            return result.forecast(horizon=120, method="simulation", simulations=100_000).simulations.values[-1]

        exact = partial(ms.gjr_moments, fit.model, fit.next_variance)
        ours, theirs = race(lambda exact=exact: [exact() for _ in range(10)], simulate, rounds=5)
        sums, truth = simulate().sum(axis=1), exact().aggregated.iloc[-1]
        shown = [
            f"{truth[k]:,.2f} / {v:,.2f}"
            for k, v in (("skewness", stats.skew(sums)), ("kurtosis", stats.kurtosis(sums) + 3))
        ]
        rows.append([dist, f"{100 * ours:.1f} ms", f"{theirs:.2f} s", f"{10 * theirs / ours:.0f}×", *shown])
    head = [
        "Innovations",
        "Exact",
        "100,000 arch paths",
        "Ratio",
        "Skewness, exact / simulated",
        "Kurtosis, exact / simulated",
    ]
    table("GJR term structure to 120 days (target: 50×)", head, rows)
    horizons = (250, 2500, 25_000)
    model = ms.GJR(0, 0.05, 0.03, 0.08, 0.88, ms.StudentT(9))
    times = race(*(partial(ms.gjr_moments, model, 1.0, horizon=h) for h in horizons))
    rows = [[f"{h:,}", f"{1e3 * t:.0f} ms", f"{1e6 * t / h:.0f} µs"] for h, t in zip(horizons, times, strict=True)]
    table("Growth of the term structure", ["Horizon", "Time", "Per period"], rows)


def process_seconds(call: Callable[[], Any], rounds: int = 3) -> float:
    """The least processor time of a few runs, which other work on the machine hardly affects."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def growth_of_fits(samples: int = 8) -> None:
    """An optimiser stalls on some samples only, so the worst ratio matters as much as the median."""
    rows = []
    for function in (ms.compare_models, ms.find_breaks):
        times = np.empty((samples, 2))
        for seed in range(samples):
            for column, size in enumerate((5000, 50_000)):
                sample = ms.simulate_process("garch", length=size, rng=seed)
                times[seed, column] = process_seconds(partial(function, sample))
        ratios = times[:, 1] / times[:, 0]
        medians = [f"{1e3 * seconds:.0f} ms" for seconds in np.median(times, axis=0)]
        rows.append([function.__name__, *medians, f"{np.median(ratios):.1f}×", f"{ratios.max():.1f}×"])
    head = ["Call", "5,000 returns", "50,000 returns", "Median ratio", "Worst ratio"]
    table(f"Growth of the GJR fits over {samples} GARCH samples, in processor time (linear: 10×)", head, rows)


def reader() -> None:
    rows = []
    for size in (100_000, 1_000_000):
        close = (100 * np.exp(ms.simulate_process("normal", length=size).cumsum() / 2000)).round(4)
        wide = pd.DataFrame(dict.fromkeys(("Open", "High", "Low", "Close", "Adj Close"), close)).assign(Volume=1000)
        wide.index = pd.date_range("2020-01-01", periods=size, freq="min", name="Date")
        for frame in (wide[["Close"]], wide):
            data = frame.to_csv().encode()
            ours, theirs = race(
                lambda data=data: ms.read_series(data).notes,
                lambda data=data: pd.read_csv(io.BytesIO(data), parse_dates=["Date"]),
                rounds=5,
            )
            rows.append(
                [f"{size:,} × {frame.shape[1] + 1}", f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}×"]
            )
    table(
        "Reading a CSV, with its warnings (target: at most 5×)",
        ["Rows × columns", "Momentscope", "pandas", "Ratio"],
        rows,
    )


if __name__ == "__main__":
    sp500 = ms.load_sample("sp500").returns.to_numpy()
    bands(sp500)
    heat_maps(sp500)
    term_structure(sp500)
    growth_of_fits()
    reader()
