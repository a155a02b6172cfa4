"""One fitted GJR model's tails by each of ``RISK_METHODS``, from many starting variances.

Over its standard deviation, a tail changes slowly with the starting variance. It is therefore computed on a
lattice of variances and interpolated. The lattice depends on the fit alone, so a later variance cannot touch an
earlier forecast.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from analytics.core.checks import Array, standardise
from analytics.gjr.fit import GJRFit
from analytics.gjr.grid import VarianceGrid
from analytics.gjr.innovations import Innovation
from analytics.gjr.law import COARSE, successive_laws
from analytics.gjr.moments import weighted_moments
from analytics.gjr.simulation import Paths, block_shocks
from analytics.gjr.start import Mean
from analytics.gjr.var_methods import FORMULAS, RISK_METHODS, Assembled, assemble, over_horizon
from analytics.risk import tails
from analytics.risk.paths import Design, evenly, midpoints

_SPACING = 0.6  # in log variance, at which the interpolation is good to about 0.2%
_KNOTS = 97  # an innovation's quantile is costly, and so smooth in the normal score that it can be interpolated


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
    knots = np.linspace(scores[0], scores[-1], _KNOTS)
    return np.interp(scores, knots, dist.ppf(ndtr(knots)))


def _path_shocks(fit: GJRFit, design: Design) -> dict[str, list[Array]]:
    """Each period's shocks, for the methods that run paths."""
    residuals = standardise(fit.std_residuals)
    paths = design.order.size
    return {
        "simulation": design.shocks(_innovation_pool(fit.model.dist, paths)),
        "iid_bootstrap": design.shocks(evenly(np.sort(residuals), paths)),
        "block_bootstrap": list(block_shocks(residuals, design.offsets.size)),
    }


def _deviation_of_sum(fit: GJRFit, starts: Array, weights: Array) -> Array:
    left = fit.model.persistence ** np.arange(weights.size)
    squares = weights[::-1] ** 2
    return np.sqrt(starts * (squares @ left) + fit.model.omega * (squares @ (np.cumsum(left) - left)))


def _assembled(fit: GJRFit, starts: Array, horizon: int, p: float, design: Design) -> list[Assembled]:
    """Every method's tail without its drift, from each of the starting variances."""
    model = fit.model
    no_drift = Mean(0.0, fit.ar)
    weights = no_drift.weights(horizon)
    lowest = min(fit.next_variance, model.omega / max(1 - model.beta, 1e-9)) / 2
    scores, averaging = tails.score_rule(p)
    innovation = averaging @ model.dist.ppf(ndtr(scores))
    (laws,) = successive_laws(model, starts, weights, COARSE, lowest, first=horizon)
    exact = np.einsum("ik,jk->ij", laws.quantiles(scores), averaging)
    with np.errstate(all="ignore"):
        moments = weighted_moments(model, starts, weights, VarianceGrid.of(model, lowest, coarse=True))[-1]
    path_shocks = _path_shocks(fit, design)

    found = []
    for node, variance in enumerate(starts):
        simulated = {}
        for method, shocks in path_shocks.items():
            sums = Paths(model, variance, shocks[0].size, no_drift).advance(shocks)
            simulated[method] = tails.of_sample(sums, p)
        found.append(
            assemble(
                horizon=horizon,
                p=p,
                next_variance=variance,
                moments=moments[:, node].tolist(),
                innovation=innovation,
                exact=exact[node],
                simulated=simulated,
            )
        )
    return found


def model_tails(fit: GJRFit, variances: Array, previous: Array, horizon: int, p: float, design: Design) -> ModelTails:
    """``previous`` holds the return before each origin, for an AR(1) mean."""
    positions = np.log(variances / fit.next_variance) / _SPACING
    nodes = np.union1d(np.floor(positions), np.ceil(positions))
    below = np.searchsorted(nodes, np.floor(positions))
    above = np.searchsorted(nodes, np.ceil(positions))
    share = (positions - np.floor(positions))[:, None]
    starts = fit.next_variance * np.exp(_SPACING * nodes)
    at_nodes = _assembled(fit, starts, horizon, p, design)

    mu = fit.model.mu
    weights = Mean(mu, fit.ar).weights(horizon)
    carried = fit.ar * (previous - mu)
    drifts = (mu + carried, horizon * mu + carried * weights[-1])
    deviations = (np.sqrt(variances), _deviation_of_sum(fit, variances, weights))
    node_deviations = (np.sqrt(starts), _deviation_of_sum(fit, starts, weights))
    found = {}
    for method in RISK_METHODS:
        node_tails = np.array([node.tails[method] for node in at_nodes])
        shapes = node_tails / over_horizon(method, horizon, *node_deviations)[:, None]
        shape = (1 - share) * shapes[below] + share * shapes[above]
        drift = over_horizon(method, horizon, *drifts)
        deviation = over_horizon(method, horizon, *deviations)
        found[method] = drift[:, None] + deviation[:, None] * shape

    fallbacks = {}
    for method in FORMULAS:
        failed = np.array([method in node.failures for node in at_nodes])
        fallbacks[method] = failed[below] | failed[above]
    return ModelTails(found, fallbacks)
