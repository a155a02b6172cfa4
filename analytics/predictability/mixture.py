"""A mixture of two normals by EM from several starts, with its poles fenced off."""

import numpy as np
from numba import njit

from analytics.core.checks import Array

# The likelihood is unbounded as one component shrinks onto a point or a run of ties.
MAX_VARIANCE_RATIO = 50.0
_MAX_POINTS = 1000


def mixture_parts(z: Array, *, weights: Array, means: Array, variances: Array) -> tuple[Array, Array]:
    """The density and the score, -d log f/dz."""
    gaps = z - means[:, None]
    logs = np.log(weights / np.sqrt(2 * np.pi * variances))[:, None] - gaps**2 / (2 * variances[:, None])
    total = np.logaddexp(logs[0], logs[1])
    return np.exp(total), (np.exp(logs - total) * gaps / variances[:, None]).sum(axis=0)


@njit(nogil=True, cache=True)
def _em(z: Array, mass: Array, start: Array, least: float, rounds: int) -> Array:
    """Improve (weight, mean, variance, other mean, other variance); the log likelihood comes back last."""
    w, m1, v1, m2, v2 = start[0], start[1], start[2], start[3], start[4]
    mean, square, previous = (mass * z).sum(), (mass * z * z).sum(), -np.inf
    for _ in range(rounds):
        s0 = s1 = s2 = likelihood = 0.0
        c1, c2 = np.log(w) - 0.5 * np.log(v1), np.log(1 - w) - 0.5 * np.log(v2)
        for i in range(z.size):
            a, b = c1 - (z[i] - m1) ** 2 / (2 * v1), c2 - (z[i] - m2) ** 2 / (2 * v2)
            odds = np.exp(-abs(a - b))
            likelihood += mass[i] * (max(a, b) + np.log(1 + odds))
            share = mass[i] * (1.0 if a > b else odds) / (1 + odds)
            s0, s1, s2 = s0 + share, s1 + share * z[i], s2 + share * z[i] ** 2
        if abs(likelihood - previous) < 1e-10 or not 1e-12 < s0 < 1 - 1e-12:
            break
        previous, w = likelihood, min(max(s0, least), 1 - least)
        m1, m2 = s1 / s0, (mean - s1) / (1 - s0)
        v1, v2 = max(s2 / s0 - m1**2, 1e-6), max((square - s2) / (1 - s0) - m2**2, 1e-6)
        ratio = min(max(v1 / v2, 1 / MAX_VARIANCE_RATIO), MAX_VARIANCE_RATIO)
        v2 = s0 * v1 / ratio + (1 - s0) * v2  # the best variances with that ratio
        v1 = ratio * v2
    return np.array([w, m1, v1, m2, v2, likelihood])


def _binned(z: Array, fineness: int) -> tuple[Array, Array]:
    """Points and their masses. For a long sample they are the means of narrow bins, which is as good."""
    if z.size <= _MAX_POINTS:
        return np.sort(z), np.full(z.size, 1 / z.size)
    bins = np.round(np.arcsinh(8 * z) * fineness).astype(int)
    counts, totals = np.bincount(bins - bins.min()), np.bincount(bins - bins.min(), z)
    return totals[counts > 0] / counts[counts > 0], counts[counts > 0] / z.size


def fit_mixture(z: Array) -> tuple[Array, Array, Array]:
    """Weights, means and variances for standardised z. Each weight is at least 2/T."""
    starts = [
        np.array([w, shift, ratio / (w * ratio + 1 - w), -shift * w / (1 - w), 1 / (w * ratio + 1 - w)])
        for w in (0.1, 0.45)
        for shift in (-0.8, 0.0, 0.8)
        for ratio in (0.4, 5.0)
    ]
    rough = _binned(z, 15)  # enough to tell the starts apart
    best = max((_em(*rough, start, 2 / z.size, 60) for start in starts), key=lambda found: found[-1])
    w, m1, v1, m2, v2, _ = _em(*_binned(z, 60), best, 2 / z.size, 2000)
    return np.array([w, 1 - w]), np.array([m1, m2]), np.array([v1, v2])
