"""Paths of the GJR model."""

from collections.abc import Iterable, Iterator

import numpy as np
from numba import njit

from analytics.core.checks import Array, real, whole
from analytics.core.resampling import SEED, Seed, generator
from analytics.errors import InputError
from analytics.gjr.mean import Mean
from analytics.gjr.model import GJR


@njit(nogil=True, cache=True)
def _variances(multipliers: Array, omega: float, first: float) -> Array:
    out, variance = np.empty(multipliers.size), first
    for t in range(multipliers.size):
        out[t] = variance
        variance = omega + variance * multipliers[t]
    return out


def sample_path(model: GJR, first_variance: float, length: int, source: np.random.Generator) -> Array:
    """One long sample of returns."""
    z = model.dist.sample(source, length)
    return model.mu + np.sqrt(_variances(model.multiplier(z), float(model.omega), first_variance)) * z


def running_sums(
    model: GJR, next_variance: float | Array, shocks: Iterable[Array], mean: Mean | None = None
) -> Iterator[Array]:
    """The aggregated return of every path after each period's shocks, keeping one period in memory."""
    mean = mean or Mean(model.mu)
    variance, total, excess = next_variance, np.zeros(1), np.array(mean.excess)
    for z in shocks:
        with np.errstate(over="ignore", invalid="ignore"):
            excess = mean.ar * excess + np.sqrt(variance) * z
            total = total + mean.mu + excess
            variance = model.omega + variance * model.multiplier(z)
        if not np.abs(total).max() < 1e70:
            raise InputError("The variance explodes when this model is simulated. Lower α, γ or β.")
        yield total


def simulated_sums(
    model: GJR, next_variance: float, horizon: int, paths: int, rng: Seed, mean: Mean | None = None
) -> Iterator[Array]:
    source, paths = generator(rng), whole(paths, "paths", 100)
    shocks = (model.dist.sample(source, paths) for _ in range(whole(horizon, "horizon", 1)))
    return running_sums(model, real(next_variance, "next_variance", 0), shocks, mean)


def last(sums: Iterator[Array]) -> Array:
    total = next(sums)
    for total in sums:  # noqa: B007
        pass
    return total


def simulate_gjr(
    model: GJR, next_variance: float, *, horizon: int = 10, paths: int = 100_000, rng: Seed = SEED
) -> Array:
    """``paths`` draws of the return aggregated over the next ``horizon`` periods.

    Parameters
    ----------
    model : GJR
    next_variance : float
        That of the first period, as a fit gives it.
    horizon, paths : int

    Returns
    -------
    array

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.simulate_gjr(ms.GJR(0, 0.1, 0.05, 0, 0.85), 1.0, paths=500).shape
    (500,)
    """
    return last(simulated_sums(model, next_variance, horizon, paths, rng))
