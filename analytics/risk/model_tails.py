"""One fitted GJR model's tails by each of ``RISK_METHODS``, from many starting variances.

Over its standard deviation, a tail changes slowly with the starting variance. It is therefore computed on a
lattice of variances and interpolated. The lattice hangs on the fit alone, so a later variance cannot touch an
earlier forecast.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from analytics.core.checks import Array, standardise
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.grid import VarianceGrid
from analytics.gjr.innovations import Innovation
from analytics.gjr.law import COARSE, successive_laws
from analytics.gjr.mean import Mean
from analytics.gjr.moments import weighted_moments
from analytics.gjr.risk import FORMULAS, normal_tail
from analytics.risk import tails
from analytics.risk.paths import Design, Paths, evenly, midpoints

_SPACING = 0.6  # in log variance


@dataclass(frozen=True)
class ModelTails:
    """``fallbacks`` marks, for each formula, the forecasts for which the exact law had to stand in."""

    tails: dict[str, Array]
    fallbacks: dict[str, NDArray[np.bool_]]


@cache
def _pool_scores(paths: int) -> Array:
    return ndtri(midpoints(paths))


def _innovation_pool(dist: Innovation, paths: int) -> Array:
    scores = _pool_scores(paths)
    knots = np.linspace(scores[0], scores[-1], 97)
    return np.interp(scores, knots, dist.ppf(ndtr(knots)))


def _simulated(fit: GJRFit, starts: Array, weights: Array, p: float, design: Design) -> dict[str, Array]:
    model, z, paths, horizon = fit.model, standardise(fit.std_residuals), design.order.size, weights.size
    residual_pool = evenly(np.sort(z), paths)
    plans = {
        "simulation": (design.shocks(_innovation_pool(model.dist, paths)), design.offsets, paths),
        "iid_bootstrap": (design.shocks(residual_pool), design.offsets, paths),
        "block_bootstrap": (z, np.arange(horizon), z.size - horizon + 1),
    }
    in_time = weights[::-1].copy()
    return {
        name: np.array([tails.of_sample(Paths(model, h, shocks, count).advance(offsets, in_time), p) for h in starts])
        for name, (shocks, offsets, count) in plans.items()
    }


def _variance_of_sum(fit: GJRFit, starts: Array, weights: Array) -> Array:
    left = fit.model.persistence ** np.arange(weights.size)
    squares = weights[::-1] ** 2
    return starts * (squares @ left) + fit.model.omega * (squares @ (np.cumsum(left) - left))


def model_tails(fit: GJRFit, variances: Array, previous: Array, horizon: int, p: float, design: Design) -> ModelTails:
    """``previous`` holds the return before each origin, for an AR(1) mean."""
    model, weights = fit.model, Mean(fit.model.mu, fit.ar).weights(horizon)
    positions = np.log(variances / fit.next_variance) / _SPACING
    nodes = np.union1d(np.floor(positions), np.ceil(positions))
    starts = fit.next_variance * np.exp(_SPACING * nodes)
    below, above = np.searchsorted(nodes, np.floor(positions)), np.searchsorted(nodes, np.ceil(positions))
    share = (positions - np.floor(positions))[:, None]

    lowest = min(fit.next_variance, model.omega / max(1 - model.beta, 1e-9)) / 2
    scores, averaging = tails.score_rule(p)
    (laws,) = successive_laws(model, starts, weights, COARSE, lowest, first=horizon)
    found = {"exact": np.einsum("ik,jk->ij", laws.quantiles(scores), averaging)}
    found |= _simulated(fit, starts, weights, p, design)
    with np.errstate(all="ignore"):
        moments = weighted_moments(model, starts, weights, VarianceGrid.of(model, lowest, coarse=True))[-1]
    failed = {name: np.zeros(starts.size, bool) for name in FORMULAS}
    for name, formula in FORMULAS.items():
        found[name] = found["exact"].copy()
        for i, (variance, skewness, kurtosis) in enumerate(moments.T):
            try:
                found[name][i] = tails.of_formula(formula, p, 0.0, variance, skewness, kurtosis)
            except InputError:
                failed[name][i] = True

    def drift(periods: int) -> Array:
        return (periods * model.mu + fit.ar * weights[periods - 1] * (previous - model.mu))[:, None]

    spread = np.sqrt(_variance_of_sum(fit, variances, weights))[:, None]
    node_spread = np.sqrt(_variance_of_sum(fit, starts, weights))[:, None]
    result = {}
    for name, values in found.items():
        shape = values / node_spread
        result[name] = drift(horizon) + spread * ((1 - share) * shape[below] + share * shape[above])
    result["normal"] = drift(horizon) + spread * tails.of_formula(normal_tail, p, 0.0, 1.0)
    one_period = averaging @ model.dist.ppf(ndtr(scores))
    result["sqrt_time"] = np.sqrt(horizon) * (drift(1) + np.sqrt(variances)[:, None] * one_period)
    return ModelTails(result, {name: flags[below] | flags[above] for name, flags in failed.items()})
