"""Multi-period value at risk and expected shortfall, as positive losses in the unit of the returns."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analytics.core.checks import Array, as_returns, real, standardise, whole, wholes
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.law import law_costs, laws_to
from analytics.gjr.model import GJR
from analytics.gjr.moments import MAX_HORIZON, gjr_moments
from analytics.gjr.simulation import FEWEST_PATHS, block_shocks, bootstrap_shocks, last, running_sums, simulated_sums
from analytics.gjr.start import Start
from analytics.gjr.var_methods import (
    FORMULAS,
    Assembled,
    Tail,
    assemble,
    over_horizon,
)

FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
HIGHEST_LEVEL = 0.9999
_FEW_OUTCOMES = 10  # in a sample's tail
_POOR_FORMULA = 0.1  # a relative gap to the exact VaR


@dataclass(frozen=True)
class _SampleTail:
    """A sample's quantile and the mean below it, with their standard errors and the number of outcomes there."""

    tail: Array
    var_se: float
    es_se: float
    outcomes: float


@dataclass(frozen=True, repr=False)
class Risk(Result):
    """``table``, indexed by (level, horizon, method), has ``var``, ``es``, ``var_se``, ``es_se`` and ``note``.

    Standard errors are those of simulation, and zero for formulas. Where a formula fails, its row repeats the
    exact law's, ``fallback`` is set and ``note`` says why. ``drift`` is the part of each figure that comes from
    the mean. ``fan`` holds exact quantiles of the return by horizon.
    """

    table: pd.DataFrame
    fan: pd.DataFrame
    paths: int

    _title = "the model's VaR and ES by method"
    _shows = ("_losses",)

    @property
    def _losses(self) -> pd.DataFrame:
        return self.table[["var", "es", "fallback"]]


def var_level(level: float, name: str = "level") -> float:
    """Check the confidence level of a VaR. ``name`` is what an error calls it."""
    return real(level, name, 0.5, HIGHEST_LEVEL, ends="(]")


def tail_chances(levels: Iterable[float] | float) -> dict[float, float]:
    """The chance of a loss beyond each level's VaR, lowest level first."""
    listed = list(levels) if isinstance(levels, Iterable) else [levels]
    if not listed:
        raise InputError("Give at least one level in levels.")
    checked = sorted(var_level(level, "Each level in levels") for level in listed)
    return {level: 1 - level for level in checked}


def one_period_tail(model: GJR, p: float) -> Tail:
    """The tail of the innovation itself."""
    from scipy.integrate import tanhsinh

    return float(model.dist.ppf(np.array(p))), float(tanhsinh(model.dist.ppf, 1e-15, p).integral / p)


def _sample_tail(ordered: Array, p: float) -> _SampleTail:
    size = ordered.size
    # The quantile's error is read off the ranks that lie one binomial standard error either side of it.
    width = np.sqrt(p * (1 - p) / size)
    ranks = np.clip([p - width, p, p + width], 0, 1) * (size - 1)
    lowest = ordered[: int(ranks[-1]) + 2]
    low, quantile, high = np.interp(ranks, np.arange(lowest.size), lowest)
    beyond = np.maximum(quantile - lowest, 0) / p
    excess = beyond.sum() / size
    excess_variance = max(beyond @ beyond / size - excess**2, 0)
    return _SampleTail(
        tail=np.array([quantile, quantile - excess]),
        var_se=(high - low) / 2,
        es_se=np.sqrt(excess_variance / size),
        outcomes=size * p,
    )


def _bootstraps(
    start: Start, residuals: Array, horizons: list[int], paths: int, source: np.random.Generator
) -> Iterator[tuple[str, int, Array]]:
    """The name, horizon and outcomes of each bootstrap."""
    shocks = bootstrap_shocks(residuals, horizons[-1], paths, source)
    for horizon, sums in enumerate(running_sums(start, shocks), start=1):
        if horizon not in horizons:
            continue
        yield "iid_bootstrap", horizon, sums
        if horizon <= residuals.size // 2:
            blocks = block_shocks(residuals, horizon)
            yield "block_bootstrap", horizon, last(running_sums(start, blocks))


def _note(method: str, found: Assembled, samples: Mapping[str, _SampleTail], drift: float) -> str:
    if method in found.failures:
        return f"Exact law shown. {found.failures[method]}"
    if method in samples and samples[method].outcomes < _FEW_OUTCOMES:
        return f"Fewer than {_FEW_OUTCOMES} outcomes lie in this tail, so the figure is rough."
    exact = found.tails["exact"][0]
    gap = abs(found.tails[method][0] - exact)
    if method in FORMULAS and gap > _POOR_FORMULA * abs(exact + drift):
        return f"More than {_POOR_FORMULA:.0%} from the exact law: four moments describe it poorly."
    return ""


def _row(method: str, found: Assembled, samples: Mapping[str, _SampleTail], drift: float) -> dict[str, Any]:
    var, es = -(found.tails[method] + drift)
    # The block bootstrap takes every block once, so it has no simulation error.
    drawn = method in samples and method != "block_bootstrap"
    return {
        "var": var,
        "es": es,
        "var_se": samples[method].var_se if drawn else 0.0,
        "es_se": samples[method].es_se if drawn else 0.0,
        "note": _note(method, found, samples, drift),
        "fallback": method in found.failures,
        "drift": -drift,
    }


@law_costs
def gjr_risk(
    model: GJR | GJRFit,
    next_variance: float | None = None,
    *,
    horizons: Iterable[int] = (1, 5, 10, 20),
    levels: Iterable[float] = (0.95, 0.99),
    residuals: ArrayLike | None = None,
    ar: float | None = None,
    last_return: float | None = None,
    paths: int = 100_000,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Risk:
    """The model's VaR and ES of the aggregated return, by each of ``RISK_METHODS``; "exact" is the yardstick.

    The square-root rule scales the model's one-period figures. The two bootstraps (Wong 2020, section 5.3)
    run the model on ``residuals``, and are left out without them. The block bootstrap is also left out at horizons
    beyond half the sample.

    Parameters
    ----------
    model : GJR or GJRFit
        A fit also supplies ``next_variance``, ``residuals``, ``ar`` and ``last_return``, unless they are given.
    next_variance : float, optional
        The variance of the first period. A bare model needs it.
    horizons : whole numbers, default (1, 5, 10, 20)
        The numbers of periods that the losses cover.
    levels : floats, default (0.95, 0.99)
        The confidence levels of the VaR and ES: at 0.99, the VaR is exceeded with a chance of 1%.
    residuals : array, optional
        Standardised residuals. They are rescaled to mean 0 and variance 1, so that they add no drift or persistence.
    ar : float, optional
        The mean's AR(1) coefficient. It is 0 for a bare model.
    last_return : float, optional
        The return that ``ar`` acts on. It is the mean for a bare model.
    paths : int, default 100,000
        The number of paths for the methods that simulate.
    rng : int or Generator, optional
        The seed of those paths. The default is fixed.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Risk

    Examples
    --------
    >>> import momentscope as ms
    >>> risk = ms.gjr_risk(ms.GJR(0, 1, 0, 0, 0), 1.0, horizons=[4], levels=[0.99])
    >>> print(risk.table.loc[(0.99, 4, "exact"), "var"].round(2))
    4.65
    """
    steps = wholes(horizons, "horizon", 1, MAX_HORIZON)
    longest = steps[-1]
    chances = tail_chances(levels)
    start = Start.of(model, next_variance, ar, last_return)
    paths = whole(paths, "paths", FEWEST_PATHS)
    source = generator(rng)
    if residuals is None and isinstance(model, GJRFit):
        residuals = model.std_residuals
    moments = gjr_moments(model, next_variance, horizon=longest, ar=ar, last_return=last_return).aggregated
    drifts = moments["mean"]

    samples: dict[tuple[float, int], dict[str, _SampleTail]] = {(level, h): {} for level in chances for h in steps}

    def record(method: str, horizon: int, sums: Array) -> None:
        ordered = np.sort(sums)
        for level, p in chances.items():
            samples[level, horizon][method] = _sample_tail(ordered, p)

    fan = []
    exact = {}
    laws = laws_to(start, longest)
    simulations = simulated_sums(start, longest, paths, source)
    for law, sums in zip(laws, simulations, strict=True):
        fan.append(law.ppf(FAN))
        if law.horizon in steps:
            record("simulation", law.horizon, sums)
            for level, p in chances.items():
                exact[level, law.horizon] = np.array([law.ppf(p), -law.shortfall(p)])
        if progress:
            progress(0.8 * law.horizon / longest)
    if residuals is not None:
        shocks = standardise(as_returns(residuals, name="residuals"))
        for method, horizon, sums in _bootstraps(start, shocks, steps, paths, source):
            record(method, horizon, sums)

    rows = {}
    for level, p in chances.items():
        innovation = np.array(one_period_tail(start.model, p))
        for h in steps:
            found = assemble(
                horizon=h,
                p=p,
                next_variance=start.next_variance,
                moments=moments.loc[h, ["variance", "skewness", "kurtosis"]].tolist(),
                innovation=innovation,
                exact=exact[level, h] - drifts[h],
                simulated={method: sample.tail - drifts[h] for method, sample in samples[level, h].items()},
            )
            for method in found.tails:
                drift = over_horizon(method, h, drifts[1], drifts[h])
                rows[level, h, method] = _row(method, found, samples[level, h], drift)

    index = pd.MultiIndex.from_tuples(rows, names=["level", "horizon", "method"])
    every_horizon = pd.RangeIndex(1, longest + 1, name="horizon")
    return Risk(pd.DataFrame(rows.values(), index), pd.DataFrame(fan, every_horizon, FAN), paths)
