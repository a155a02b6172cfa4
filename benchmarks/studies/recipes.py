"""How often a recipe names each ingredient, on simulated processes and on real series.

Run as ``python -m benchmarks.studies.recipes [FOLDER]``, with the folder that ``benchmarks.real`` describes.
The processes are written out here, and share no code with those that the matcher fits.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numba import njit
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.matching.four_curves import CURVES
from analytics.matching.ingredients import INGREDIENTS
from benchmarks import real
from benchmarks.tools import in_parallel, monte_carlo, table

RUNS = 100
LENGTH = 2500
_DRAWN = LENGTH + 500
_SIGNED = ("autocorrelation", "asymmetry", "jumps")
_LEVEL = 0.05  # of the plain rivals' tests
Source = np.random.Generator


@dataclass(frozen=True)
class Case:
    """``has`` are its ingredients, with the sign of those that have one. ``moot`` ones are neither right nor wrong."""

    draw: Callable[[Source], np.ndarray]
    has: str = ""
    moot: str = ""


def _normal(rng: Source) -> np.ndarray:
    return rng.standard_normal(_DRAWN)


def _student(rng: Source, nu: float = 5) -> np.ndarray:
    return rng.standard_t(nu, _DRAWN) * np.sqrt(1 - 2 / nu)


def _skewed(rng: Source) -> np.ndarray:
    """A gamma law with a skewness of -0.8."""
    return (6.25 - rng.gamma(6.25, size=_DRAWN)) / 2.5


def _jumps(rng: Source, rate: float, sizes: np.ndarray | float) -> np.ndarray:
    return (rng.random(_DRAWN) < rate) * sizes


@njit
def _gjr(z: np.ndarray, alpha: float = 0.08, gamma: float = 0.0, beta: float = 0.9) -> np.ndarray:
    x = np.empty(z.size)
    variance = 1.0
    for t in range(z.size):
        x[t] = np.sqrt(variance) * z[t]
        variance = 1 - alpha - gamma / 2 - beta + (alpha + gamma * (z[t] < 0)) * x[t] ** 2 + beta * variance
    return x


def _egarch(z: np.ndarray, sign_effect: float) -> np.ndarray:
    news = 0.15 * (np.abs(z) - np.sqrt(2 / np.pi)) + sign_effect * z
    return np.exp(lfilter([0, 1], [1, -0.97], news) / 2) * z


def _stochastic(rng: Source, correlation: float) -> np.ndarray:
    z = _normal(rng)
    news = correlation * z + np.sqrt(1 - correlation**2) * _normal(rng)
    return np.exp(lfilter([0, 0.11], [1, -0.97], news)) * z


def _regimes(rng: Source) -> np.ndarray:
    return (1 + np.cumsum(rng.random(_DRAWN) < 0.02) % 2) * _normal(rng)


def _averaged(x: np.ndarray, *weights: float) -> np.ndarray:
    return lfilter(weights, [1], x)


def _echoed(x: np.ndarray, phi: float) -> np.ndarray:
    return lfilter([1], [1, -phi], x)


def _pulled(x: np.ndarray, half_life: float) -> np.ndarray:
    return np.diff(_echoed(x, 0.5 ** (1 / half_life)))


def _option_selling(rng: Source) -> np.ndarray:
    return 0.003 * _normal(rng) - _jumps(rng, 0.02, rng.exponential(0.02, _DRAWN))


# Those with a star are not of a form that the matcher fits.
CASES = {
    "Normal noise": Case(_normal),
    "Uniform": Case(lambda rng: rng.random(_DRAWN), "thin_tails"),
    "Student t(4)": Case(partial(_student, nu=4), "fat_tails"),
    "GARCH": Case(lambda rng: _gjr(_normal(rng)), "clustering"),
    "GARCH, t(5)": Case(lambda rng: _gjr(_student(rng)), "clustering fat_tails"),
    "GJR, γ = 0.12": Case(lambda rng: _gjr(_normal(rng), 0.02, 0.12), "clustering +asymmetry"),
    "GJR, γ = −0.12, t(5)": Case(lambda rng: _gjr(_student(rng), 0.14, -0.12), "clustering -asymmetry fat_tails"),
    "Stochastic volatility": Case(partial(_stochastic, correlation=0), "clustering"),
    "Stochastic volatility, ρ = −0.7": Case(partial(_stochastic, correlation=-0.7), "clustering +asymmetry"),
    "Option selling": Case(_option_selling, "-jumps"),
    "AR(1) of 0.3, t(5)": Case(lambda rng: _echoed(_student(rng), 0.3), "+autocorrelation fat_tails"),
    "AR(1) of −0.2, GARCH": Case(lambda rng: _echoed(_gjr(_normal(rng)), -0.2), "-autocorrelation clustering"),
    "Average, 0.6 and 0.4": Case(lambda rng: _averaged(_normal(rng), 0.6, 0.4), "smoothing"),
    "Average of three, GARCH": Case(lambda rng: _averaged(_gjr(_normal(rng)), 0.5, 0.3, 0.2), "smoothing clustering"),
    "Smoothed option selling": Case(lambda rng: _averaged(_option_selling(rng), 0.5, 0.3, 0.2), "smoothing -jumps"),
    "Half-life of 15, GARCH": Case(lambda rng: _pulled(_gjr(_normal(rng)), 15), "reversion clustering"),
    "Half-life of 40": Case(lambda rng: _pulled(_normal(rng), 40), "reversion"),
    "* Equal average of five": Case(lambda rng: _averaged(_normal(rng), 1, 1, 1, 1, 1), "smoothing"),
    "* EGARCH": Case(lambda rng: _egarch(_normal(rng), 0), "clustering"),
    "* EGARCH with leverage": Case(lambda rng: _egarch(_normal(rng), -0.1), "clustering +asymmetry"),
    "* Two regimes of volatility": Case(_regimes, "clustering"),
    "* GARCH, skewed shocks": Case(lambda rng: _gjr(_skewed(rng)), "clustering", "jumps fat_tails thin_tails"),
    "* Normal jumps to both sides": Case(lambda rng: _normal(rng) + _jumps(rng, 0.03, 4 * _normal(rng)), "fat_tails"),
    "* Jumps of 5 up": Case(lambda rng: _normal(rng) + _jumps(rng, 0.015, 5), "+jumps"),
    "* Jumps down that feed GARCH": Case(
        lambda rng: _gjr((_normal(rng) - _jumps(rng, 0.02, rng.normal(4, 1, _DRAWN)) + 0.08) / 1.155),
        "clustering -jumps",
    ),
    "* GJR plus jumps of 6 down": Case(
        lambda rng: _gjr(_normal(rng), 0.02, 0.12) - _jumps(rng, 0.015, 6), "clustering +asymmetry -jumps"
    ),
    "* Bid-ask bounce": Case(
        lambda rng: np.diff(np.cumsum(0.005 * _normal(rng)) + rng.choice([-0.008, 0.008], _DRAWN)),
        "-autocorrelation",
        "thin_tails",
    ),
}

_SHOWN_HORIZONS = (1, 2, 5, 20, 100)
SHAPES = {
    "Normal noise": ms.Recipe("normal"),
    "Persistence of 0.2": ms.Recipe("ar", {"phi": 0.2}),
    "Reversal of 0.2": ms.Recipe("ar", {"phi": -0.2}),
    "Smoothing, a third shown late": ms.Recipe("ma", {"theta1": 0.5}),
    "A reverting price, half-life 14": ms.Recipe("reverting", {"phi": 0.95, "theta": 0}),
    "Clustering, α = 0.08, β = 0.9": ms.Recipe("garch", {"alpha": 0.08, "gamma": 0, "beta": 0.9}),
    "The same with leverage, γ = 0.12": ms.Recipe("garch", {"alpha": 0.02, "gamma": 0.12, "beta": 0.9}),
    "The same with γ = −0.12": ms.Recipe("garch", {"alpha": 0.14, "gamma": -0.12, "beta": 0.9}),
    "Jumps of 5 down, one in 50": ms.Recipe("jumps", {"jump_rate": 0.02, "jump_size": -5}),
    "Fat tails, t(5)": ms.Recipe("student", {"nu": 5}),
    "Thin tails, uniform": ms.Recipe("uniform"),
}


def named(recipe: ms.Recipe) -> list[int]:
    """For each ingredient 0 if it is absent, and otherwise its sign, or 1 if it has none."""
    sizes = recipe.ingredients["size"]
    return [int(np.sign(sizes[name]) if name in _SIGNED else 1) if name in recipe else 0 for name in INGREDIENTS]


def _rivals(x: np.ndarray) -> list[int]:
    """The textbook tests: a return's correlation with the next squared one for asymmetry, and skewness for jumps."""
    asymmetry = stats.pearsonr(x[:-1], x[1:] ** 2)
    skewness = stats.skewtest(x)
    return [
        int(-np.sign(asymmetry.statistic)) * (asymmetry.pvalue <= _LEVEL),
        int(np.sign(skewness.statistic)) * (skewness.pvalue <= _LEVEL),
    ]


def _run(name: str, rng: Source) -> list[int]:
    x = CASES[name].draw(rng)[-LENGTH:]
    match = ms.match_pattern(x)
    return [*named(match.recipe), *_rivals(x), match.best is not None]


def _cell(case: Case, ingredient: str, found: np.ndarray) -> str:
    truth = {word.lstrip("+-"): -1 if word[0] == "-" else 1 for word in case.has.split()}
    if ingredient in truth:
        return f"**{100 * np.mean(found == truth[ingredient]):.0f}**"
    share = f"{100 * np.mean(found != 0):.0f}"
    if ingredient in case.moot:
        return f"({share})"
    return share if found.any() else ""


def simulated(runs: int = RUNS, seed: int = 3000) -> None:
    asked = [*INGREDIENTS, "asymmetry", "jumps"]
    rows = []
    for turn, (name, case) in enumerate(CASES.items()):
        *found, fits = monte_carlo(partial(_run, name), runs, seed + turn).T
        rows.append([name, *map(partial(_cell, case), asked, found), f"{100 * fits.mean():.0f}"])
    head = ["Truth", *INGREDIENTS, "rival: asymmetry", "rival: jumps", "fits"]
    title = f"Ingredient named, percent of {runs} runs at T = {LENGTH:,}; bold if present, * if not of a fitted form"
    table(title, head, rows)


def _inside(x: np.ndarray, recipe: ms.Recipe) -> list[bool]:
    """For each of the four curves, whether it stays within the recipe's band."""
    horizon = 100 if x.size > 1000 else 24
    curves = ms.recipe_curves(x, recipe, max_horizon=horizon, draws=200)
    return [not curves.loc[name, "outside"].any() for name in CURVES]


def _controls(x: np.ndarray, recipe: ms.Recipe) -> dict[str, list[bool]]:
    """Why curves miss. A sample of the recipe tests the bands, and random signs leave only the sizes of the moves."""
    rng = np.random.default_rng([x.size, *np.argsort(x)[:5]])  # a seed of its own for each series
    samples = {
        "simulated": ms.simulate_process(recipe.process, length=x.size, rng=rng, **recipe.parameters),
        "random signs": (x - x.mean()) * rng.choice([-1, 1], x.size),
    }
    return {name: _inside(sample, ms.match_pattern(sample).recipe) for name, sample in samples.items()}


def _measured(x: np.ndarray) -> dict[str, np.ndarray]:
    match = ms.match_pattern(x)
    first, second = (named(ms.match_pattern(half).recipe) for half in np.array_split(x, 2))
    found = {"whole": named(match.recipe), "first": first, "second": second, "inside": _inside(x, match.recipe)}
    found |= _controls(x, match.recipe)
    return {key: np.array(value) for key, value in found.items()} | {"fits": np.array(match.best is not None)}


def _counts(ingredient: str, found: Iterable[int]) -> str:
    counts = pd.Series(found).value_counts()
    if ingredient in _SIGNED:
        return ", ".join(f"{counts[sign]} {mark}" for sign, mark in ((1, "+"), (-1, "−")) if sign in counts)
    return str(counts.get(1, ""))


def _share(flags: np.ndarray) -> str:
    return f"{flags.mean():.0%} of {flags.size}" if flags.size else ""


def on_real_series(folder: Path, held_out: bool = True) -> None:
    chosen = [one for one in real.load(folder) if one.held_out == held_out]
    results = in_parallel(_measured, [one.returns for one in chosen])
    found = {key: np.array([result[key] for result in results]) for key in results[0]}
    kinds = np.array([one.kind for one in chosen])
    rows = []
    for kind in [*dict.fromkeys(kinds), "all"]:
        own = (kinds == kind) | (kind == "all")
        counts = map(_counts, INGREDIENTS, found["whole"][own].T)
        inside = found["inside"][own]
        rows.append([kind, own.sum(), *counts, found["fits"][own].sum(), *inside.sum(axis=0), inside.all(axis=1).sum()])
    head = ["Kind", "Series", *INGREDIENTS, "fits", *(f"{name} inside" for name in CURVES), "all four"]
    table("Real series with each ingredient; + is persistence, γ > 0 or jumps up", head, rows)
    commonest = pd.DataFrame(found["whole"]).value_counts()
    print(f"\nThere are {commonest.size} different recipes, and {commonest.iloc[0]} series share the commonest.")

    samples = {"The series": "inside", "A sample of its recipe": "simulated", "With random signs": "random signs"}
    rows = [[name, *found[key].sum(axis=0), found[key].all(axis=1).sum()] for name, key in samples.items()]
    table(f"Of {len(chosen)} series, those inside the bands of their own match", ["Sample", *CURVES, "all four"], rows)

    rows = []
    for name, first, second in zip(INGREDIENTS, found["first"].T, found["second"].T, strict=True):
        by_chance = np.mean(first[:, None] == second)
        again = (first == second)[first != 0]
        rows.append(
            [name, f"{np.mean(first == second):.0%}", f"{by_chance:.0%}", _share(again), (first * second < 0).sum()]
        )
    same = (found["first"] == found["second"]).all(axis=1)
    by_chance = (found["first"][:, None] == found["second"]).all(axis=2).mean()
    rows.append(["the whole recipe", f"{same.mean():.0%}", f"{by_chance:.0%}", "", ""])
    head = ["Ingredient", "Halves agree", "Halves of any two series", "Named again, if in the first", "Opposite signs"]
    table(f"The two halves of {len(chosen)} real series", head, rows)


def shapes(length: int = 5000, draws: int = 200) -> None:
    """What each ingredient does to the four curves."""
    noise = np.random.default_rng(0).standard_normal(length)
    rows = []
    for name, recipe in SHAPES.items():
        typical = ms.recipe_curves(noise, recipe, draws=draws)["recipe"]
        cells = [" / ".join(f"{typical[curve, h]:.2f}" for h in _SHOWN_HORIZONS) for curve in CURVES]
        rows.append([name, *cells])
    horizons = " / ".join(map(str, _SHOWN_HORIZONS))
    table(f"Typical curves at horizons {horizons}, from {draws} samples of {length:,}", ["Process", *CURVES], rows)


def main() -> None:
    simulated()
    shapes()


if __name__ == "__main__":
    if len(sys.argv) > 1:
        on_real_series(Path(sys.argv[1]))
    else:
        main()
