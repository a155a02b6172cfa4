"""Sums that run on from the end of a sample round to its start, written plainly."""

import numpy as np


def wrapped_sums(x, horizon):
    return sum(np.roll(x, -lag) for lag in range(horizon))


def wrapped_ratio(x, horizon):
    """By the variance of a sum that is drawn without replacement."""
    return wrapped_sums(x, horizon).var() / (horizon * x.var() * (x.size - horizon) / (x.size - 1))


def wrapped_curve(x, power, horizons):
    """Eq. 13 of Groenendijk, Lucas and de Vries."""
    x = x - x.mean()
    means = np.array([np.mean(np.abs(wrapped_sums(x, h)) ** power) / h ** (power / 2) for h in horizons])
    return np.log10(means / np.mean(np.abs(x) ** power))
