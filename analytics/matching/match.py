"""Rank the families of known processes by how well they give a series' curves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns, standardise
from analytics.core.cost import Cost, Options, costs
from analytics.core.resampling import SEED, Seed, fixed_seed
from analytics.core.results import Result
from analytics.data.processes import EVERY_PROCESS, process_name
from analytics.matching.linear import LinearFit, linear_fits
from analytics.matching.shocks import ShockFit, shock_fits
from analytics.robust_tests import LEVEL
from analytics.stability.lone_step import lone_step

FIT_LEVEL = 0.01  # the significance level at which a process is said not to fit
_MOST_PERSISTENT = 0.999  # α + β, so that a rounded GARCH fit stays stationary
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
_LINEAR_FAMILIES = {"": "", "ar": "autoregressive", "reverting": "reverting"}


@dataclass(frozen=True)
class _Kind:
    """``handicap`` is taken off the log likelihood, so that a richer process has to fit clearly better."""

    family: str
    handicap: float


_KINDS = {
    "normal": _Kind("normal", 0.0),
    "uniform": _Kind("thin_tails", 3.0),
    "bernoulli": _Kind("thin_tails", 3.0),
    "student": _Kind("fat_tails", 1.0),
    "laplace": _Kind("fat_tails", 3.0),
    "stable": _Kind("fat_tails", 2.0),
    "arch": _Kind("clustering", 3.0),
    "garch": _Kind("clustering", 1.5),
    "sv": _Kind("clustering", 3.0),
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
    def process(self) -> str:
        return process_name(self.linear, self.shocks)

    @property
    def parameters(self) -> dict[str, float]:
        prefix = "" if self.shocks == "normal" else f"{self.linear}_"
        return {prefix + name: value for name, value in self.linear_parameters.items()} | dict(self.shock_parameters)

    @property
    def clusters(self) -> bool:
        return _KINDS[self.shocks].family == "clustering"

    @property
    def has_fat_shocks(self) -> bool:
        return _KINDS[self.shocks].family == "fat_tails"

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
    and ``parameters`` that stand for it. ``best`` is the first family, or None if none fits.

    Weights add up to one over the families that fit, or over all if none does. ``candidates`` has every fitted
    process by name. ``step`` is the position of a single step in variance that stands in for clustering, if any.
    That rules the clustering families out, whatever their p-values.
    """

    best: str | None
    table: pd.DataFrame
    candidates: Mapping[str, Candidate]
    step: int | None

    _title = "known processes, best first"
    _shows = ("best", "_ranking")

    @property
    def _ranking(self) -> pd.DataFrame:
        return self.table.drop(columns="parameters")

    @property
    def closest(self) -> Candidate:
        return self.candidates[self.table["process"].iloc[0]]


def _on_steps(process: str, values: Mapping[str, float]) -> dict[str, float]:
    """Rounded as the process's sliders are: the fit is no more exact than that."""
    specs = EVERY_PROCESS[process].parameters
    found = {}
    for name, value in values.items():
        step = specs[name].step
        found[name] = round(round(value / step) * step, 6)
    if process == "garch":
        largest_beta = round(_MOST_PERSISTENT - found["alpha"], 6)
        found |= {"gamma": 0.0, "beta": min(found["beta"], largest_beta)}
    return found


def _candidate(linear: str, fit: LinearFit, shocks: str, shock_fit: ShockFit, top: float) -> Candidate:
    kind = _KINDS[shocks]
    # Thin tails under a linear part are too rare to have a family of their own.
    own = "" if linear and kind.family in ("normal", "thin_tails") else kind.family
    return Candidate(
        family="_".join(filter(None, (_LINEAR_FAMILIES[linear], own))),
        linear=linear,
        shocks=shocks,
        linear_parameters=_on_steps(linear, fit.parameters) if linear else {},
        shock_parameters=_on_steps(shocks, shock_fit.parameters),
        score=fit.score + shock_fit.score - kind.handicap - top,
        linear_p=fit.p,
        shocks_p=shock_fit.p,
    )


def _candidates(x: Array) -> list[Candidate]:
    linear = linear_fits(standardise(x))
    found = []
    shocks = shock_fits([fit.residuals for fit in linear.values()])
    for (name, fit), by_process in zip(linear.items(), shocks, strict=True):
        # Likelihoods of different residuals do not compare, so each counts from its best.
        top = max(shock_fit.score - _KINDS[process].handicap for process, shock_fit in by_process.items())
        found += [_candidate(name, fit, process, shock_fit, top) for process, shock_fit in by_process.items()]
    return found


def _in_order(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: (not candidate.fits, -candidate.score))


def _judged(x: Array, seed: int) -> tuple[list[Candidate], int | None]:
    """The candidates, best first, and the position of a step that rules out those with clustering."""
    candidates = _in_order(_candidates(x))
    step = lone_step(x, LEVEL, seed) if candidates[0].clusters else None
    if step is None:
        return candidates, None
    return _in_order([replace(candidate, ruled_out=candidate.clusters) for candidate in candidates]), step.at


def best_family(x: Array, seed: int) -> str | None:
    """``match_pattern``'s ``best`` alone, for checked returns."""
    candidates, _ = _judged(x, seed)
    return candidates[0].family if candidates[0].fits else None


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


def _cost(length: int, _options: Options) -> Cost:
    return Cost("Fitting the patterns", 6e-5 * min(length, 5000) + 2e-6 * length)


@costs(_cost)
def match_pattern(returns: Returns, *, rng: Seed = SEED) -> PatternMatch:
    """Fit each family of known processes to the series' moment ratio curves, and rank them.

    A process is a linear part, which sets the ζ = 2 curve, and shocks, whose tails and clustering set what the ζ = 1
    curve does beyond that. The shocks are fitted against 256 simulated samples in each of 240 cells of parameters.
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
    candidates, step = _judged(as_returns(returns), fixed_seed(rng))
    table = _ranked(candidates)
    best = str(table.index[0]) if table["fits"].iloc[0] else None
    return PatternMatch(best, table, {candidate.process: candidate for candidate in candidates}, step)
