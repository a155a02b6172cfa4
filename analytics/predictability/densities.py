"""Densities fitted under the i.i.d. null, and their scores (Fiorentini and Sentana 2018, section 2.1)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, digamma

from analytics.core.checks import Array
from analytics.predictability.mixture import fit_mixture, mixture_parts


@dataclass(frozen=True)
class Density:
    """A law fitted to standardised returns z. ``evaluate`` gives its density and score, -d log f/dz."""

    location: float
    evaluate: Callable[[Array], tuple[Array, Array]]
    parameters: dict[str, float] = field(default_factory=dict)


def _gaussian(z: Array) -> Density:
    return Density(0.0, lambda v: (np.exp(-0.5 * v**2) / np.sqrt(2 * np.pi), v))


def _laplace(z: Array) -> Density:
    median = float(np.median(z))
    scale = np.abs(z - median).mean()
    return Density(median, lambda v: (np.exp(-np.abs(v - median) / scale) / (2 * scale), np.sign(v - median) / scale))


def _student(z: Array) -> Density:
    def parts(v: Array, location: float, scale: float, nu: float) -> tuple[Array, Array]:
        u = (v - location) / scale
        log_density = -betaln(0.5, nu / 2) - np.log(np.sqrt(nu) * scale) - (nu + 1) / 2 * np.log1p(u**2 / nu)
        return log_density, (nu + 1) * u / (nu + u**2) / scale

    def loss(theta: Array) -> tuple[float, Array]:
        location = theta[0]
        scale = np.exp(theta[1])
        nu = 1 / theta[2]
        log_density, score = parts(z, location, scale, nu)
        spread = np.mean(score * (z - location)) - 1
        shape = digamma((nu + 1) / 2) - digamma(nu / 2) - np.log1p(((z - location) / scale) ** 2 / nu).mean()
        return -log_density.mean(), -np.array([score.mean(), spread, -(nu**2) * (shape + spread / nu) / 2])

    # As in the paper, 1/ν stays below 1/2. The floor on the scale holds off the pole that ties create.
    start = [np.median(z), np.log(max(np.abs(z - np.median(z)).mean(), 1e-2)), 0.15]
    bounds = [(-5, 5), (np.log(1e-3), 1), (1e-4, 0.499)]
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-15, "gtol": 1e-10})
    location = float(best.x[0])
    scale = float(np.exp(best.x[1]))
    nu = float(1 / best.x[2])

    def evaluate(v: Array) -> tuple[Array, Array]:
        log_density, score = parts(v, location, scale, nu)
        return np.exp(log_density), score

    return Density(location, evaluate, {"nu": nu})


def _mixture(z: Array) -> Density:
    weights, means, variances = fit_mixture(z)
    rare = int(weights.argmin())
    parameters = {
        "weight": float(weights[rare]),
        "variance_ratio": float(variances[rare] / variances[1 - rare]),
    }
    return Density(0.0, partial(mixture_parts, weights=weights, means=means, variances=variances), parameters)


def _kernel_estimate(sample: Array, bandwidth: float) -> Callable[[Array], tuple[Array, Array]]:
    """A Gaussian kernel estimate on a fine grid, so the cost is linear in the sample, not quadratic."""
    per_bandwidth = 40
    step = bandwidth / per_bandwidth
    reach = int(np.abs(sample).max() / step) + 8 * per_bandwidth
    position = sample / step + reach
    left = position.astype(int)
    size = 2 * reach + 1
    mass = np.bincount(left, left + 1 - position, size) + np.bincount(left + 1, position - left, size)
    gaps = np.linspace(-7, 7, 14 * per_bandwidth + 1)
    bell = np.exp(-(gaps**2) / 2)
    bell /= bell.sum() * sample.size * step
    density = np.convolve(mass, bell, "same")
    slope = np.convolve(mass, -gaps / bandwidth * bell, "same")

    def evaluate(v: Array) -> tuple[Array, Array]:
        # The grid is even, so no point has to be searched for.
        place = np.clip(v / step + reach, 0, size - 1)
        below = np.minimum(place.astype(int), size - 2)
        share = place - below
        height, rise = ((1 - share) * curve[below] + share * curve[below + 1] for curve in (density, slope))
        return height, -rise / np.maximum(height, 1e-300)

    return evaluate


def _bandwidth(z: Array) -> float:
    return float(1.06 * z.size**-0.2)  # Silverman's rule for unit variance, as in the paper


def _semiparametric(z: Array) -> Density:
    return Density(0.0, _kernel_estimate(z, _bandwidth(z)), {"bandwidth": _bandwidth(z)})


def _symmetric(z: Array) -> Density:
    def about(centre: float) -> Callable[[Array], tuple[Array, Array]]:
        evaluate = _kernel_estimate(np.concatenate([z - centre, centre - z]), _bandwidth(z))
        return lambda v: evaluate(v - centre)

    score = about(0.0)(z)[1]
    location = 0.0
    # With a few distinct values, each sits on top of its own spike, and the scores are rounding noise.
    if score @ score > 0.01 * z.size:
        location = float(np.clip(score.sum() / (score @ score), -1, 1))  # eq. 9: one efficient step from the mean
    return Density(location, about(location), {"bandwidth": _bandwidth(z)})


DENSITIES: Mapping[str, Callable[[Array], Density]] = {
    "gaussian": _gaussian,
    "t": _student,
    "mixture": _mixture,
    "laplace": _laplace,
    "semiparametric": _semiparametric,
    "symmetric": _symmetric,
}
