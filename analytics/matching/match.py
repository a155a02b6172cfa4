"""Rank the families of known processes by how well they give a series' curves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Seed, fixed_seed
from analytics.core.results import Result
from analytics.data.processes import PROCESSES, Parts, within_limits
from analytics.errors import InputError
from analytics.matching.jumps import jump_fit
from analytics.matching.linear import LinearFit, linear_fits
from analytics.matching.recipe import Recipe
from analytics.matching.shocks import shock_fits
from analytics.robust_tests import LEVEL
from analytics.stability.lone_step import lone_step
from analytics.traits.leverage import leverage

FIT_LEVEL = 0.01  # the significance level at which a process is said not to fit
FAMILIES = {
    "normal": "Normal noise",
    "thin_tails": "Thin tails",
    "fat_tails": "Fat tails",
    "clustering": "Clustering",
    "autoregressive": "Autocorrelation",
    "autoregressive_fat_tails": "Autocorrelation with fat tails",
    "autoregressive_clustering": "Autocorrelation with clustering",
    "reverting": "Reverting price",
    "reverting_fat_tails": "Reverting price with fat tails",
    "reverting_clustering": "Reverting price with clustering",
}
_SYMMETRIC = ("normal", "thin_tails")  # the families that jumps would contradict
_LINEAR_FAMILIES = {"": "", "ar": "autoregressive", "ma": "autoregressive", "reverting": "reverting"}


@dataclass(frozen=True)
class _Kind:
    """``handicap`` is taken off the log likelihood, so that a richer process has to fit clearly better."""

    family: str
    handicap: float


_KINDS = {
    "normal": _Kind("normal", 0.0),
    "uniform": _Kind("thin_tails", 3.0),
    "bernoulli": _Kind("thin_tails", 3.0),
    "jumps": _Kind("fat_tails", 0.0),
    "student": _Kind("fat_tails", 1.0),
    "laplace": _Kind("fat_tails", 3.0),
    "stable": _Kind("fat_tails", 2.0),
    "arch": _Kind("clustering", 3.0),
    "garch": _Kind("clustering", 1.5),
    "garch_t": _Kind("clustering", 3.5),
    "sv": _Kind("clustering", 2.0),
}


@dataclass(frozen=True)
class Candidate:
    """A fitted process: ``simulate_process(process, **parameters)`` draws from it."""

    family: str
    linear: str
    shocks: str
    linear_parameters: Mapping[str, float]
    shock_parameters: Mapping[str, float]
    score: float
    linear_p: float
    shocks_p: float
    ruled_out: bool = False

    @property
    def parts(self) -> Parts:
        return Parts(self.linear, self.shocks, self.linear_parameters, self.shock_parameters)

    @property
    def process(self) -> str:
        return self.parts.process

    @property
    def parameters(self) -> dict[str, float]:
        return self.parts.parameters

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.process, self.parameters)

    @property
    def clusters(self) -> bool:
        return _KINDS[self.shocks].family == "clustering"

    @property
    def p(self) -> float:
        """Šidák's correction of the smaller p-value of two nearly independent tests."""
        worse = min(self.linear_p, self.shocks_p)
        return worse * (2 - worse)

    @property
    def fits(self) -> bool:
        return self.p > FIT_LEVEL and not self.ruled_out


@dataclass(frozen=True, repr=False)
class PatternMatch(Result):
    """``table`` by family, best first: its ``weight``, goodness-of-fit ``p``, whether it ``fits``, and the ``process``
    and ``parameters`` that stand for it. ``best`` is the first family, or None if none fits. ``recipe``
    gives the closest process as ingredients in words.

    Weights add up to one over the families that fit, or over all if none does. ``candidates`` has every fitted
    process by name. ``step`` is the position of a single step in variance that stands in for clustering, if any.
    That rules the clustering families out, whatever their p-values.
    """

    best: str | None
    table: pd.DataFrame
    candidates: Mapping[str, Candidate]
    step: int | None

    _title = "known processes, best first"
    _shows = ("best", "_ingredients", "_ranking")

    @property
    def _ranking(self) -> pd.DataFrame:
        return self.table.drop(columns="parameters")

    @property
    def closest(self) -> Candidate:
        return self.candidates[self.table["process"].iloc[0]]

    @property
    def recipe(self) -> Recipe:
        """Of the closest process, whether or not that fits."""
        return self.closest.recipe

    @property
    def _ingredients(self) -> dict[str, str]:
        return self.recipe.words()


def _on_steps(process: str, values: Mapping[str, float]) -> dict[str, float]:
    """Rounded as the process's sliders are, and within their range: the fit is no more exact than that."""
    found = {}
    for name, value in values.items():
        spec = PROCESSES[process].parameters[name]
        found[name] = round(round(min(max(value, spec.low), spec.high) / spec.step) * spec.step, 6) + 0.0
    return found


def _with_asymmetry(shocks: str, fitted: Mapping[str, float], sign: int) -> dict[str, float]:
    """A clustering process's parameters, from its cell's. γ is kept only if it has this ``sign``."""
    gamma = fitted["gamma"] if sign * fitted["gamma"] > 0 else 0.0
    if shocks == "sv":
        return within_limits(shocks, _on_steps(shocks, {**fitted, "gamma": gamma}))
    reaction = fitted["alpha"]
    specs = PROCESSES[shocks].parameters
    gamma = np.clip(
        gamma, max(-2 * reaction, 2 * (reaction - specs["alpha"].high)), min(2 * reaction, specs["gamma"].high)
    )
    return within_limits(shocks, _on_steps(shocks, {**fitted, "alpha": reaction - gamma / 2, "gamma": float(gamma)}))


def _candidates(linear: str, fit: LinearFit, sign: int) -> list[Candidate]:
    """Those with one linear part. Jumps are fitted to its residuals, and the other shocks to what those leave."""
    jumps = jump_fit(fit.residuals, FIT_LEVEL)
    fits = shock_fits(jumps.residuals)
    fits["jumps"] = fits["normal"]
    # Likelihoods of different residuals do not compare, so each counts from its best.
    top = max(shock_fit.score - _KINDS[name].handicap for name, shock_fit in fits.items())
    linear_parameters = _on_steps(linear, fit.parameters)
    found = []
    for name, shock_fit in fits.items():
        kind = _KINDS[name]
        shocks = name.removesuffix("_t")
        score = fit.score + shock_fit.score - kind.handicap - top
        p = shock_fit.p
        if kind.family == "clustering":
            parameters = _with_asymmetry(shocks, shock_fit.parameters, sign)
        else:
            parameters = _on_steps(shocks, shock_fit.parameters)
        if shocks == "jumps" or (jumps.found and kind.family not in _SYMMETRIC):
            parameters |= _on_steps(shocks, jumps.parameters)
            score += min(jumps.score, 0)
        elif jumps.found:
            score -= jumps.score
            p = min(p, jumps.p / 2)
        # Thin tails under a linear part are too rare to have a family of their own.
        own = "" if linear and kind.family in _SYMMETRIC else kind.family
        family = "_".join(filter(None, (_LINEAR_FAMILIES[linear], own)))
        found.append(Candidate(family, linear, shocks, linear_parameters, parameters, score, fit.p, p))
    return found


def _asymmetry_sign(x: Array) -> int:
    """The sign of γ by the test behind the finding on leverage, or 0 if that finds none."""
    try:
        found = leverage(x)
    except InputError:
        return 0
    return -found.direction if found.p <= LEVEL else 0


def _in_order(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: (not candidate.fits, -candidate.score))


def _judged(x: Array, seed: int, candidates: list[Candidate]) -> tuple[list[Candidate], int | None]:
    """The candidates, best first, and the position of a step that rules out those with clustering."""
    candidates = _in_order(candidates)
    step = lone_step(x, LEVEL, seed) if candidates[0].clusters else None
    if step is None:
        return candidates, None
    return _in_order([replace(candidate, ruled_out=candidate.clusters) for candidate in candidates]), step.at


def _every_candidate(linear: Mapping[str, LinearFit], sign: int) -> list[Candidate]:
    return [candidate for name, fit in linear.items() for candidate in _candidates(name, fit, sign)]


def closest_candidate(x: Array, seed: int) -> Candidate:
    """``match_pattern``'s ``closest`` alone, for checked returns."""
    sign = _asymmetry_sign(x)
    linear = linear_fits(x)
    candidates: list[Candidate] = []
    for name, fit in sorted(linear.items(), key=lambda item: -item[1].score):
        # No candidate scores above its linear part, so most series need only one.
        if not any(candidate.fits and candidate.score >= fit.score for candidate in candidates):
            candidates += _candidates(name, fit, sign)
    candidates, step = _judged(x, seed, candidates)
    if step is not None:
        candidates, _ = _judged(x, seed, _every_candidate(linear, sign))
    return candidates[0]


def _ranked(candidates: list[Candidate]) -> pd.DataFrame:
    """Each family's first candidate."""
    leaders: dict[str, Candidate] = {}
    for candidate in candidates:
        leaders.setdefault(candidate.family, candidate)
    first = next(iter(leaders.values()))
    weights = np.array([np.exp(c.score - first.score) if c.fits == first.fits else 0.0 for c in leaders.values()])
    columns = {
        name: [getattr(candidate, name) for candidate in leaders.values()]
        for name in ("p", "fits", "process", "parameters")
    }
    return pd.DataFrame({"weight": weights / weights.sum(), **columns}, pd.Index(list(leaders), name="family"))


@costs("Fitting the patterns", fixed=0.25, a_return=2e-6)
def match_pattern(returns: Returns, *, rng: Seed = SEED) -> PatternMatch:
    """Fit each family of known processes to the series' four curves, rank them, and give the closest as a recipe.

    A process is a linear part, which sets the ζ = 2 curve, and shocks. Their tails and clustering set what the ζ = 1
    and kurtosis curves do beyond that, and their one-sided jumps and asymmetry set the skewness curve. A clustering
    process's ``gamma`` is positive if falls raise volatility more than rises do, negative for the opposite, and zero
    unless ``leverage`` finds either.

    The shocks are fitted against 256 simulated samples in each of some 240 cells of parameters.
    Those samples are fixed, so ``rng`` moves only the test for a single step in variance.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.

    Returns
    -------
    PatternMatch

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.match_pattern(ms.simulate_process("ar_garch", length=2500)).best
    'autoregressive_clustering'
    """
    x = as_returns(returns)
    candidates, step = _judged(x, fixed_seed(rng), _every_candidate(linear_fits(x), _asymmetry_sign(x)))
    table = _ranked(candidates)
    best = str(table.index[0]) if table["fits"].iloc[0] else None
    by_process: dict[str, Candidate] = {}
    for candidate in candidates:
        by_process.setdefault(candidate.process, candidate)  # GARCH comes with normal and with Student t shocks
    return PatternMatch(best, table, by_process, step)
