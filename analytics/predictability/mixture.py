"""A mixture of two normals by EM from several starts, with its poles fenced off."""

import numpy as np
from numba import njit

from analytics.core.checks import Array

# The likelihood is unbounded as one component shrinks onto a point or a run of ties.
MAX_VARIANCE_RATIO = 50.0
_MAX_POINTS = 1000  # a longer sample is binned
# Bins in each unit of asinh(8z), and rounds of EM: few to tell the starts apart, and many to finish the best.
_ROUGH_BINS = 15
_ROUGH_ROUNDS = 60
_FINE_BINS = 60
_FINE_ROUNDS = 2000


def mixture_parts(z: Array, *, weights: Array, means: Array, variances: Array) -> tuple[Array, Array]:
    """The density and the score, -d log f/dz."""
    gaps = z - means[:, None]
    logs = np.log(weights / np.sqrt(2 * np.pi * variances))[:, None] - gaps**2 / (2 * variances[:, None])
    total = np.logaddexp(logs[0], logs[1])
    return np.exp(total), (np.exp(logs - total) * gaps / variances[:, None]).sum(axis=0)


@njit(nogil=True, cache=True)
def _em(z: Array, mass: Array, start: Array, least: float, rounds: int) -> Array:
    """Improve (weight, mean, variance, other mean, other variance); the log likelihood comes back last."""
    w = start[0]
    m1 = start[1]
    v1 = start[2]
    m2 = start[3]
    v2 = start[4]
    mean = (mass * z).sum()
    square = (mass * z * z).sum()
    previous = -np.inf
    for _ in range(rounds):
        s0 = s1 = s2 = likelihood = 0.0
        c1 = np.log(w) - 0.5 * np.log(v1)
        c2 = np.log(1 - w) - 0.5 * np.log(v2)
        for i in range(z.size):
            a = c1 - (z[i] - m1) ** 2 / (2 * v1)
            b = c2 - (z[i] - m2) ** 2 / (2 * v2)
            odds = np.exp(-abs(a - b))
            likelihood += mass[i] * (max(a, b) + np.log(1 + odds))
            share = mass[i] * (1.0 if a > b else odds) / (1 + odds)
            s0 += share
            s1 += share * z[i]
            s2 += share * z[i] ** 2
        if abs(likelihood - previous) < 1e-10 or not 1e-12 < s0 < 1 - 1e-12:
            break
        previous = likelihood
        w = min(max(s0, least), 1 - least)
        m1 = s1 / s0
        m2 = (mean - s1) / (1 - s0)
        v1 = max(s2 / s0 - m1**2, 1e-6)
        v2 = max((square - s2) / (1 - s0) - m2**2, 1e-6)
        ratio = min(max(v1 / v2, 1 / MAX_VARIANCE_RATIO), MAX_VARIANCE_RATIO)
        v2 = s0 * v1 / ratio + (1 - s0) * v2  # the best variances with that ratio
        v1 = ratio * v2
    return np.array([w, m1, v1, m2, v2, likelihood])


def _binned(z: Array, fineness: int) -> tuple[Array, Array]:
    """Points and their masses. For a long sample they are the means of narrow bins, which is as good."""
    if z.size <= _MAX_POINTS:
        return np.sort(z), np.full(z.size, 1 / z.size)
    bins = np.round(np.arcsinh(8 * z) * fineness).astype(int)
    counts = np.bincount(bins - bins.min())
    totals = np.bincount(bins - bins.min(), z)
    return totals[counts > 0] / counts[counts > 0], counts[counts > 0] / z.size


def fit_mixture(z: Array) -> tuple[Array, Array, Array]:
    """Weights, means and variances for standardised z. Each weight is at least 2/T."""
    starts = [
        np.array([w, shift, ratio / (w * ratio + 1 - w), -shift * w / (1 - w), 1 / (w * ratio + 1 - w)])
        for w in (0.1, 0.45)
        for shift in (-0.8, 0.0, 0.8)
        for ratio in (0.4, 5.0)
    ]
    least_weight = 2 / z.size
    rough = _binned(z, _ROUGH_BINS)
    best = max((_em(*rough, start, least_weight, _ROUGH_ROUNDS) for start in starts), key=lambda found: found[-1])
    w, m1, v1, m2, v2, _ = _em(*_binned(z, _FINE_BINS), best, least_weight, _FINE_ROUNDS)
    return np.array([w, 1 - w]), np.array([m1, m2]), np.array([v1, v2])
