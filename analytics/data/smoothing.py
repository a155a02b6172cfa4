"""Returns as they were before appraisal or stale prices spread each one over later periods.

In both models a reported return is a weighted average of true ones, which are uncorrelated. The weights add up to
one, so smoothing keeps the mean and hides volatility. Geltner's (1993) weights decay geometrically, which makes an
AR(1). Those of Getmansky, Lo and Makarov (2004) end after one or two lags, which makes a moving average.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytics.core.checks import Array, Returns, as_returns

# Each weight is at most this share of the one before. At 1, the true returns could not be recovered.
_SLOWEST_DECAY = 0.95


class _Model(NamedTuple):
    """``polynomials`` turns the ``parameters``, each a ratio of successive weights, into AR and MA coefficients."""

    parameters: int
    polynomials: Callable[..., tuple[list[float], list[float]]]


_MODELS = (
    _Model(1, lambda decay: ([1, -decay], [1])),
    _Model(1, lambda first: ([1], [1, first])),
    _Model(2, lambda first, second: ([1], [1, first, first * second])),
)


def _bic(errors: Array, parameters: int) -> float:
    return float(errors.size * np.log(np.mean(errors**2)) + parameters * np.log(errors.size))


def _fitted(model: _Model, deviations: Array) -> tuple[float, Array]:
    """The BIC of a fit by conditional least squares, and the true deviations that it implies."""
    from scipy.optimize import least_squares
    from scipy.signal import lfilter

    def errors(ratios: Array) -> Array:
        return lfilter(*model.polynomials(*ratios), deviations)[1:]

    start = np.full(model.parameters, _SLOWEST_DECAY / 2)
    fit = least_squares(errors, start, bounds=(0, _SLOWEST_DECAY))
    ar, ma = model.polynomials(*fit.x)
    first_weight = sum(ar) / sum(ma)
    return _bic(fit.fun, model.parameters), fit.fun / first_weight


def unsmoothed(returns: Returns) -> Array:
    """All returns but the first, by the model that BIC prefers, or as they are if it prefers no smoothing."""
    x = as_returns(returns)
    unit = x.std()
    deviations = (x - x.mean()) / unit
    bic, true = min((_fitted(model, deviations) for model in _MODELS), key=lambda fit: fit[0])
    if bic >= _bic(deviations[1:], 0):
        return x[1:]
    return x[1:].mean() + unit * (true - true.mean())
