"""Multi-period value at risk and expected shortfall, as positive losses in the unit of the returns."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import HermiteE
from numpy.typing import ArrayLike
from scipy.integrate import tanhsinh
from scipy.special import ndtri

from analytics._checks import Array, as_returns, real, standardise, whole, wholes
from analytics._resampling import SEED, Progress, Seed, generator
from analytics.errors import InputError
from analytics.gjr.distributions import normal_density
from analytics.gjr.johnson import match_moments
from analytics.gjr.model import GJR
from analytics.gjr.moments import MAX_HORIZON, gjr_moments
from analytics.gjr.simulation import last, running_sums, simulated_sums

RISK_METHODS = {
    "sqrt_time": "Square root of time",
    "normal": "Normal",
    "cornish_fisher": "Cornish-Fisher",
    "johnson_su": "Johnson SU",
    "simulation": "Simulation",
    "iid_bootstrap": "Residual bootstrap",
    "block_bootstrap": "Block bootstrap",
}
FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
Tail = tuple[float, float]  # a quantile and the mean below it


@dataclass(frozen=True)
class Risk:
    """``table``, indexed by (level, horizon, method), has ``var``, ``es``, ``var_se``, ``es_se`` and ``note``.

    Standard errors are those of simulation, and zero for formulas. Where a formula fails, its row repeats
    the simulation and ``note`` says why. ``fan`` holds simulated quantiles of the return by horizon.
    """

    table: pd.DataFrame
    fan: pd.DataFrame
    paths: int

    def sqrt_time_error(self, horizon: int, level: float) -> float:
        """The square-root rule's VaR relative to the simulated one, less 1: negative means too low."""
        var = self.table["var"]
        return float(var[level, horizon, "sqrt_time"] / var[level, horizon, "simulation"] - 1)


def normal_tail(mean: float, variance: float, p: float) -> Tail:
    z, sd = ndtri(p), np.sqrt(variance)
    return mean + sd * z, mean - sd * normal_density(z) / p


def cornish_fisher_tail(mean: float, variance: float, skewness: float, kurtosis: float, p: float) -> Tail:
    """Raises InputError where the expansion is not increasing from far in the tail to the centre."""
    if not np.isfinite([skewness, kurtosis]).all():
        raise InputError("Cornish-Fisher needs a finite skewness and kurtosis.")
    series = HermiteE([0, 1 - skewness**2 / 36, skewness / 6, (kurtosis - 3) / 24 - skewness**2 / 18])
    z, sd = ndtri(p), np.sqrt(variance)
    if (series.deriv()(np.linspace(ndtri(p / 100), 0, 50)) <= 0).any():
        raise InputError("The Cornish-Fisher quantiles turn back on themselves at this skewness and kurtosis.")
    return mean + sd * series(z), mean - sd * normal_density(z) * HermiteE(series.coef[1:])(z) / p


def johnson_tail(mean: float, variance: float, skewness: float, kurtosis: float, p: float) -> Tail:
    law = match_moments(mean, variance, skewness, kurtosis)
    return law.tail(p) if law else normal_tail(mean, variance, p)


FORMULAS = {"cornish_fisher": cornish_fisher_tail, "johnson_su": johnson_tail}


def one_period_tail(model: GJR, p: float) -> Tail:
    """The tail of the innovation itself."""
    return float(model.dist.ppf(np.array(p))), float(tanhsinh(model.dist.ppf, 1e-15, p).integral / p)


def bootstrap_shocks(residuals: Array, horizon: int, paths: int, source: np.random.Generator) -> Iterator[Array]:
    return (residuals[source.integers(residuals.size, size=paths)] for _ in range(horizon))


def block_shocks(residuals: Array, horizon: int) -> Iterator[Array]:
    """Every run of ``horizon`` residuals once, which is what ever more block draws converge to."""
    return (residuals[step : residuals.size - horizon + 1 + step] for step in range(horizon))


def _sample_row(sample: Array, p: float, *, drawn: bool = True) -> tuple[Any, ...]:
    width = np.sqrt(p * (1 - p) / sample.size)
    low, quantile, high = np.quantile(sample, np.clip([p - width, p, p + width], 0, 1))
    beyond = np.maximum(quantile - sample, 0) / p
    errors = ((high - low) / 2, beyond.std() / np.sqrt(sample.size)) if drawn else (0.0, 0.0)
    note = "Fewer than 10 outcomes lie in this tail, so the figure is rough." if sample.size * p < 10 else ""
    return -quantile, beyond.mean() - quantile, *errors, note


def _formula_row(
    tail: Callable[..., Tail], moments: pd.Series, p: float, simulated: tuple[Any, ...]
) -> tuple[Any, ...]:
    try:
        var, es = np.negative(tail(*moments, p))
    except InputError as error:
        return *simulated[:4], f"Simulation shown. {error}"
    far = abs(var - simulated[0]) > 0.1 * abs(simulated[0]) + 3 * simulated[2]
    return var, es, 0.0, 0.0, "More than 10% from the simulation: four moments describe this law poorly." * bool(far)


def gjr_risk(
    model: GJR,
    next_variance: float,
    *,
    horizons: Iterable[int] = (1, 5, 10, 20),
    levels: Iterable[float] = (0.95, 0.99),
    residuals: ArrayLike | None = None,
    paths: int = 100_000,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Risk:
    """VaR and ES of the aggregated return by each of ``RISK_METHODS``.

    The square-root rule scales the model's one-period figures. The two bootstraps (Wong 2020, section 5.3)
    run the model on ``residuals``, rescaled to mean 0 and variance 1 so that they add no drift or persistence,
    and are left out without them. The block bootstrap is also left out at horizons beyond half the sample.
    """
    steps = wholes(horizons, "horizon", 1, MAX_HORIZON)
    tails = {level: 1 - real(level, "Each level", 0.5, 0.9999, ends="(]") for level in levels}
    moments = gjr_moments(model, next_variance, horizon=steps[-1]).aggregated
    source, paths = generator(rng), whole(paths, "paths", 100)
    rows, fan = {}, []

    def record(method: str, h: int, sample: Array) -> None:
        for level, p in tails.items():
            rows[level, h, method] = _sample_row(sample, p, drawn=method != "block_bootstrap")

    for h, sample in enumerate(simulated_sums(model, next_variance, steps[-1], paths, source), start=1):
        fan.append(np.sort(sample)[(np.array(FAN) * paths).astype(int)])
        if h in steps:
            record("simulation", h, sample)
        if progress:
            progress(0.7 * h / steps[-1])
    if residuals is not None:
        z = standardise(as_returns(residuals, name="residuals"))
        shocks = bootstrap_shocks(z, steps[-1], paths, source)
        for h, sample in enumerate(running_sums(model, next_variance, shocks), start=1):
            if h in steps:
                record("iid_bootstrap", h, sample)
            if h in steps and h <= z.size // 2:
                record("block_bootstrap", h, last(running_sums(model, next_variance, block_shocks(z, h))))

    for level, p in tails.items():
        one_period = model.mu + np.sqrt(next_variance) * np.array(one_period_tail(model, p))
        for h in steps:
            mean, variance = moments.loc[h, ["mean", "variance"]]
            rows[level, h, "sqrt_time"] = (*(-np.sqrt(h) * one_period), 0.0, 0.0, "")
            rows[level, h, "normal"] = (*np.negative(normal_tail(mean, variance, p)), 0.0, 0.0, "")
            for method, tail in FORMULAS.items():
                rows[level, h, method] = _formula_row(tail, moments.loc[h], p, rows[level, h, "simulation"])
    keys = [(level, h, m) for level in sorted(tails) for h in steps for m in RISK_METHODS if (level, h, m) in rows]
    index = pd.MultiIndex.from_tuples(keys, names=["level", "horizon", "method"])
    table = pd.DataFrame([rows[key] for key in keys], index, ["var", "es", "var_se", "es_se", "note"])
    return Risk(table, pd.DataFrame(fan, pd.RangeIndex(1, steps[-1] + 1, name="horizon"), FAN), paths)
