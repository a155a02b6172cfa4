"""How often ``compare`` calls a difference real where there is none, and how often it finds one."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.data.plain import as_series
from analytics.universe.comparison import stretch_of
from analytics.universe.comparison_pairs import differences_of
from analytics.universe.differences import MEASURES, holm
from benchmarks.tools import error, monte_carlo, table

RUNS = 300
LEVEL = 0.05
HORIZON = 10
CORRELATION = 0.8
_BURN_IN = 1000
Source = np.random.Generator
Pair = tuple[np.ndarray, np.ndarray]
Design = Callable[[Source, int], Sequence[np.ndarray]]

# α, γ, β and the shocks' degrees of freedom
PROCESSES = {
    "Independent t(5)": (0.0, 0.0, 0.0, 5),
    "GARCH 0.90": (0.1, 0.0, 0.8, 200),
    "GARCH 0.98": (0.08, 0.0, 0.9, 200),
    "GARCH t(5) 0.99": (0.07, 0.0, 0.92, 5),
    "GJR t(7) 0.985": (0.01, 0.15, 0.9, 7),
}
_NULLS = [*((process, 1250) for process in PROCESSES), ("GARCH 0.98", 250)]


def _paths(process: str, rng: Source, length: int, correlation: float = 0, degrees: float | None = None) -> Pair:
    """Two series of one law, whose shocks are correlated."""
    alpha, gamma, beta, usual_degrees = PROCESSES[process]
    degrees = degrees or usual_degrees
    size = length + _BURN_IN
    normal = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], size)
    shocks = normal * np.sqrt((degrees - 2) / rng.chisquare(degrees, (size, 1)))
    growth = beta + (alpha + gamma * (shocks < 0)) * shocks**2
    variances = np.ones_like(shocks)
    for step in range(1, size):
        variances[step] = 1 - alpha - gamma / 2 - beta + growth[step - 1] * variances[step - 1]
    first, second = (0.01 * np.sqrt(variances) * shocks)[_BURN_IN:].T
    return first, second


def _halves(process: str, rng: Source, length: int) -> Pair:
    returns = _paths(process, rng, 2 * length)[0]
    return returns[:length], returns[length:]


def _six_periods(rng: Source, length: int) -> list[np.ndarray]:
    return np.split(_paths("GARCH 0.98", rng, 6 * length)[0], 6)


def _correlated(process: str, rng: Source, length: int) -> Pair:
    return _paths(process, rng, length, CORRELATION)


def _changed(design: Design, change: Callable[[np.ndarray], np.ndarray], rng: Source, length: int) -> Pair:
    first, second = design(rng, length)
    return first, change(second)


def _persisting(weight: float, x: np.ndarray) -> np.ndarray:
    return lfilter([np.sqrt(1 - weight**2)], [1, -weight], x)


def _fatter(rng: Source, length: int) -> Pair:
    return _paths("GARCH 0.90", rng, length)[0], _paths("GARCH 0.90", rng, length, degrees=3)[0]


def _textbook(first: np.ndarray, second: np.ndarray) -> dict[str, float]:
    """The p-values of the usual tests for two independent samples of independent returns."""

    def z_test(gap: float, variance: float) -> float:
        return float(2 * stats.norm.sf(abs(gap) / np.sqrt(variance)))

    tails = [ms.tail_index(x) for x in (first, second)]
    correlations = [np.corrcoef(x[1:], x[:-1])[0, 1] for x in (first, second)]
    return {
        "mean": stats.ttest_ind(first, second, equal_var=False).pvalue,
        "volatility": stats.levene(first, second).pvalue,
        "tail_index": z_test(np.log(tails[1].estimate / tails[0].estimate), 4 / (0.05 * first.size)),
        "autocorrelation": z_test(correlations[1] - correlations[0], 2 / first.size),
    }


def _run(design: Design, is_paired: bool, length: int, rng: Source) -> list[float]:
    """Whether any difference is called real, by ours and by the rival; then each measure's own test, likewise."""
    samples = design(rng, length)
    stretches = {}
    for number, x in enumerate(samples):
        key = (str(number), "whole") if is_paired else ("one", str(number))
        series = as_series(x, "Returns", log=True)
        stretches[key] = stretch_of(series, series, HORIZON, seed=0)
    found = differences_of(stretches, None, 1 - LEVEL)[0]
    rival = pd.DataFrame([_textbook(first, second) for first, second in combinations(samples, 2)])
    verdicts = [found["real"].any(), (holm(rival.to_numpy().ravel()) <= LEVEL).any()]
    alone = (found["p"] <= LEVEL).groupby(found["measure"]).mean()
    return [*verdicts, *alone.reindex(MEASURES), *(rival <= LEVEL).mean().reindex(MEASURES)]


def _row(name: str, design: Design, is_paired: bool, length: int, runs: int, seed: int) -> list[str]:
    rates = 100 * monte_carlo(partial(_run, design, is_paired, length), runs, seed).mean(axis=0)
    ours, rival = rates[2:].reshape(2, -1)
    has_rival = [measure not in ("scaling", "clustering") for measure in MEASURES]
    alone = [f"{a:.1f} / {b:.1f}" if both else f"{a:.1f}" for a, b, both in zip(ours, rival, has_rival, strict=True)]
    return [name, f"{length:,}", f"{rates[0]:.1f} / {rates[1]:.1f}", *alone]


def main(runs: int = RUNS, seed: int = 2026) -> None:
    head = ["Design", "Each side", "Any called real", *(name.replace("_", " ").capitalize() for name in MEASURES)]
    rows = [
        _row(f"{kind}, {process}", partial(design, process), design is _correlated, length, runs, seed)
        for kind, design in (("Halves", _halves), ("Correlated", _correlated))
        for process, length in _NULLS
    ]
    rows.append(_row("Six periods, GARCH 0.98", _six_periods, False, 1250, runs, seed))
    scope = f"ours / the textbook tests ({runs:,} runs, error {error(LEVEL, runs):.1f})"
    table(f"Percent rejected at 5% with no difference, {scope}", head, rows)

    changes: list[tuple[str, str, Callable[[np.ndarray], np.ndarray]]] = [
        ("GARCH 0.90", "volatility × 1.3", partial(np.multiply, 1.3)),
        ("GARCH 0.98", "volatility × 2", partial(np.multiply, 2)),
        ("GARCH 0.98", "autocorrelation 0.2", partial(_persisting, 0.2)),
    ]
    rows = [
        _row(
            f"{kind}, {process}, {words}",
            partial(_changed, partial(design, process), change),
            design is _correlated,
            1250,
            runs // 2,
            seed,
        )
        for kind, design in (("Halves", _halves), ("Correlated", _correlated))
        for process, words, change in changes
    ]
    rows.append(_row("Halves, GARCH 0.90, normal to t(3) shocks", _fatter, False, 1250, runs // 2, seed))
    table(f"Percent rejected at 5% with a difference, ours / the textbook tests ({runs // 2:,} runs)", head, rows)
