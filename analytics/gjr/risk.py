"""Multi-period value at risk and expected shortfall, as positive losses in the unit of the returns."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from analytics.core.checks import Array, as_returns, real, standardise, whole, wholes
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.innovations import normal_density
from analytics.gjr.johnson import match_moments
from analytics.gjr.law import law_cost, laws_to
from analytics.gjr.mean import Mean
from analytics.gjr.model import GJR, checked_model
from analytics.gjr.moments import MAX_HORIZON
from analytics.gjr.simulation import last, running_sums, simulated_sums

RISK_METHODS = {
    "sqrt_time": "Square root of time",
    "normal": "Normal",
    "cornish_fisher": "Cornish-Fisher",
    "johnson_su": "Johnson SU",
    "simulation": "Simulation",
    "iid_bootstrap": "Residual bootstrap",
    "block_bootstrap": "Block bootstrap",
    "exact": "Exact law",
}
FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_EVENLY = np.linspace(0, 1, 50)
Tail = tuple[Any, Any]  # a quantile and the mean below it, for one probability or for each of an array


@dataclass(frozen=True)
class _Row:
    var: float
    es: float
    var_se: float = 0.0
    es_se: float = 0.0
    note: str = ""
    fallback: bool = False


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

    def sqrt_time_error(self, horizon: int, level: float) -> float:
        """The square-root rule's VaR relative to the exact one, less 1: negative means too low."""
        var = self.table["var"]
        return float(var[level, horizon, "sqrt_time"] / var[level, horizon, "exact"] - 1)


def tail_chances(levels: Iterable[float] | float) -> dict[float, float]:
    """The chance of a loss beyond each level's VaR, lowest level first."""
    listed = list(levels) if isinstance(levels, Iterable) else [levels]
    if not listed:
        raise InputError("Give at least one level.")
    checked = sorted(real(level, "Each level", 0.5, 0.9999, ends="(]") for level in listed)
    return {level: 1 - level for level in checked}


def normal_tail(mean: float, variance: float, p: Any) -> Tail:
    z, sd = ndtri(p), np.sqrt(variance)
    return mean + sd * z, mean - sd * normal_density(z) / p


def cornish_fisher_tail(mean: float, variance: float, skewness: float, kurtosis: float, p: Any) -> Tail:
    """Raises InputError where the expansion is not increasing from far in the tail to the centre."""
    if not (math.isfinite(skewness) and math.isfinite(kurtosis)):
        raise InputError("Cornish-Fisher needs a finite skewness and kurtosis.")
    # The expansion's coefficients of the first three Hermite polynomials.
    first, second, third = 1 - skewness**2 / 36, skewness / 6, (kurtosis - 3) / 24 - skewness**2 / 18
    z, sd = ndtri(p), np.sqrt(variance)
    span = ndtri(np.max(p) / 100) * _EVENLY
    if (first + 2 * second * span + 3 * third * (span * span - 1)).min() <= 0:
        raise InputError("The Cornish-Fisher quantiles turn back on themselves at this skewness and kurtosis.")
    quantile = first * z + second * (z * z - 1) + third * z * (z * z - 3)
    below = -normal_density(z) * (first + second * z + third * (z * z - 1)) / p
    return mean + sd * quantile, mean + sd * below


def johnson_tail(mean: float, variance: float, skewness: float, kurtosis: float, p: Any) -> Tail:
    law = match_moments(mean, variance, skewness, kurtosis)
    return law.tail(p) if law else normal_tail(mean, variance, p)


FORMULAS = {"cornish_fisher": cornish_fisher_tail, "johnson_su": johnson_tail}


def one_period_tail(model: GJR, p: float) -> Tail:
    """The tail of the innovation itself."""
    from scipy.integrate import tanhsinh

    return float(model.dist.ppf(np.array(p))), float(tanhsinh(model.dist.ppf, 1e-15, p).integral / p)


def bootstrap_shocks(residuals: Array, horizon: int, paths: int, source: np.random.Generator) -> Iterator[Array]:
    return (residuals[source.integers(residuals.size, size=paths)] for _ in range(horizon))


def block_shocks(residuals: Array, horizon: int) -> Iterator[Array]:
    """Every run of ``horizon`` residuals once, which is what ever more block draws converge to."""
    return (residuals[step : residuals.size - horizon + 1 + step] for step in range(horizon))


def _sample_row(ordered: Array, p: float, *, drawn: bool = True) -> _Row:
    size = ordered.size
    width = np.sqrt(p * (1 - p) / size)
    ranks = np.clip([p - width, p, p + width], 0, 1) * (size - 1)
    tail = ordered[: int(ranks[-1]) + 2]
    low, quantile, high = np.interp(ranks, np.arange(tail.size), tail)
    beyond = np.maximum(quantile - tail, 0) / p
    excess = beyond.sum() / size
    row = _Row(-quantile, excess - quantile)
    if drawn:
        row = replace(row, var_se=(high - low) / 2, es_se=np.sqrt(max(beyond @ beyond / size - excess**2, 0) / size))
    if size * p < 10:
        row = replace(row, note="Fewer than 10 outcomes lie in this tail, so the figure is rough.")
    return row


def _formula_row(tail: Callable[..., Tail], moments: pd.Series, p: float, exact: _Row) -> _Row:
    try:
        row = _Row(*np.negative(tail(*moments, p)))
    except InputError as error:
        return replace(exact, note=f"Exact law shown. {error}", fallback=True)
    if abs(row.var - exact.var) > 0.1 * abs(exact.var):
        return replace(row, note="More than 10% from the exact law: four moments describe it poorly.")
    return row


@costs(law_cost)
def gjr_risk(
    model: GJR,
    next_variance: float,
    *,
    horizons: Iterable[int] = (1, 5, 10, 20),
    levels: Iterable[float] = (0.95, 0.99),
    residuals: ArrayLike | None = None,
    ar: float = 0.0,
    last_return: float | None = None,
    paths: int = 100_000,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Risk:
    """The model's VaR and ES of the aggregated return, by each of ``RISK_METHODS``; "exact" is the yardstick.

    The square-root rule scales the model's one-period figures. The two bootstraps (Wong 2020, section 5.3)
    run the model on ``residuals``, rescaled to mean 0 and variance 1 so that they add no drift or persistence,
    and are left out without them. The block bootstrap is also left out at horizons beyond half the sample.
    ``ar`` and ``last_return`` give the mean an AR(1) term, as in a fit with ``mean="ar"``.

    Parameters
    ----------
    model : GJR
    next_variance : float
        That of the first period, as a fit gives it.
    horizons, levels
        Of the VaR.
    residuals : array, optional
        Standardised, for the bootstraps.
    ar, last_return : float
        For an AR(1) mean, as a fit gives them.
    paths : int
        For the methods that simulate.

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
    steps, tails = wholes(horizons, "horizon", 1, MAX_HORIZON), tail_chances(levels)
    mean = Mean.of(checked_model(model), ar, last_return)
    moments = mean.moments(model, next_variance, steps[-1])
    source, paths = generator(rng), whole(paths, "paths", 100)
    rows: dict[tuple[float, int, str], _Row] = {}
    fan = []

    def record(method: str, h: int, sample: Array) -> None:
        ordered = np.sort(sample)
        for level, p in tails.items():
            rows[level, h, method] = _sample_row(ordered, p, drawn=method != "block_bootstrap")

    samples = simulated_sums(model, next_variance, steps[-1], paths, source, mean)
    for law, sample in zip(laws_to(model, next_variance, steps[-1], mean), samples, strict=True):
        fan.append(law.ppf(FAN))
        if law.horizon in steps:
            record("simulation", law.horizon, sample)
            for level, p in tails.items():
                rows[level, law.horizon, "exact"] = _Row(-law.ppf(p), law.shortfall(p))
        if progress:
            progress(0.8 * law.horizon / steps[-1])
    if residuals is not None:
        z = standardise(as_returns(residuals, name="residuals"))
        shocks = bootstrap_shocks(z, steps[-1], paths, source)
        for h, sample in enumerate(running_sums(model, next_variance, shocks, mean), start=1):
            if h in steps:
                record("iid_bootstrap", h, sample)
            if h in steps and h <= z.size // 2:
                record("block_bootstrap", h, last(running_sums(model, next_variance, block_shocks(z, h), mean)))

    drifts = moments["mean"]
    for level, p in tails.items():
        one_period = drifts[1] + np.sqrt(next_variance) * np.array(one_period_tail(model, p))
        for h in steps:
            rows[level, h, "sqrt_time"] = _Row(*(-np.sqrt(h) * one_period))
            rows[level, h, "normal"] = _Row(*np.negative(normal_tail(drifts[h], moments.loc[h, "variance"], p)))
            for method, tail in FORMULAS.items():
                rows[level, h, method] = _formula_row(tail, moments.loc[h], p, rows[level, h, "exact"])

    keys = [(level, h, m) for level in tails for h in steps for m in RISK_METHODS if (level, h, m) in rows]
    index = pd.MultiIndex.from_tuples(keys, names=["level", "horizon", "method"])
    table = pd.DataFrame([vars(rows[key]) for key in keys], index)
    table["drift"] = [-np.sqrt(h) * drifts[1] if method == "sqrt_time" else -drifts[h] for _, h, method in keys]
    return Risk(table, pd.DataFrame(fan, pd.RangeIndex(1, steps[-1] + 1, name="horizon"), FAN), paths)
