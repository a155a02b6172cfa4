"""Paths of the GJR model, in two ways: one long path, or many short ones that advance together."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from numba import njit

from analytics.core.checks import Array, whole
from analytics.core.resampling import SEED, Seed, generator
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.model import GJR
from analytics.gjr.start import Mean, Start

FEWEST_PATHS = 100
_HIGHEST_VARIANCE = 1e200  # keeps an exploding path finite
_EXPLODED = 1e70  # the fourth power of a larger sum would overflow


@njit(nogil=True, cache=True)
def _variances(multipliers: Array, omega: float, first: float) -> Array:
    """Each period's variance along one path, from the multiplier a(z) of each period's shock."""
    out = np.empty(multipliers.size)
    variance = first
    for t in range(multipliers.size):
        out[t] = variance
        variance = omega + variance * multipliers[t]
    return out


def sample_path(model: GJR, first_variance: float, length: int, source: np.random.Generator) -> Array:
    """One long sample of returns."""
    z = model.dist.sample(source, length)
    return model.mu + np.sqrt(_variances(model.multiplier(z), float(model.omega), first_variance)) * z


@njit(nogil=True, cache=True, fastmath={"contract", "nsz"}, error_model="numpy")
def _advance(totals: Array, excesses: Array, variances: Array, z: Array, parameters: Array) -> None:
    mu, ar, omega, after_gain, after_loss, beta = parameters
    for i in range(totals.size):
        excesses[i] = ar * excesses[i] + np.sqrt(variances[i]) * z[i]
        totals[i] += mu + excesses[i]
        reaction = (after_loss if z[i] < 0 else after_gain) * z[i] * z[i]
        variances[i] = min(omega + variances[i] * (beta + reaction), _HIGHEST_VARIANCE)


class Paths:
    """``count`` paths from one variance."""

    def __init__(self, model: GJR, variance: float, count: int, mean: Mean | None = None) -> None:
        mean = mean or Mean(model.mu)
        self._totals = np.zeros(count)
        self._excesses = np.full(count, mean.excess, float)
        self._variances = np.full(count, variance, float)
        after_loss = model.alpha + model.gamma
        self._parameters = np.array([mean.mu, mean.ar, model.omega, model.alpha, after_loss, model.beta])

    def advance(self, shocks: Iterable[Array]) -> Array:
        """Take a period for each array of shocks, and return the summed returns, which the next call overwrites."""
        for z in shocks:
            if z.shape != self._totals.shape:
                raise ValueError("Each period needs one shock for every path.")
            _advance(self._totals, self._excesses, self._variances, z, self._parameters)
        return self._totals


def bootstrap_shocks(residuals: Array, horizon: int, paths: int, source: np.random.Generator) -> Iterator[Array]:
    return (residuals[source.integers(residuals.size, size=paths)] for _ in range(horizon))


def block_shocks(residuals: Array, horizon: int) -> Iterator[Array]:
    """Every run of ``horizon`` residuals once, which is what ever more block draws converge to."""
    return (residuals[step : residuals.size - horizon + 1 + step] for step in range(horizon))


def running_sums(start: Start, shocks: Iterable[Array]) -> Iterator[Array]:
    """The aggregated return of every path after each period's shocks, keeping one period in memory."""
    paths = None
    for z in shocks:
        if paths is None:
            paths = Paths(start.model, start.next_variance, z.size, start.mean)
        totals = paths.advance([z])
        if not np.abs(totals).max() < _EXPLODED:
            raise InputError("The variance explodes when this model is simulated. Lower α, γ or β.")
        yield totals.copy()


def simulated_sums(start: Start, horizon: int, paths: int, rng: Seed) -> Iterator[Array]:
    source = generator(rng)
    paths = whole(paths, "paths", FEWEST_PATHS)
    horizon = whole(horizon, "horizon", 1)
    return running_sums(start, (start.model.dist.sample(source, paths) for _ in range(horizon)))


def last(sums: Iterator[Array]) -> Array:
    return deque(sums, maxlen=1).pop()


def simulate_gjr(
    model: GJR | GJRFit,
    next_variance: float | None = None,
    *,
    horizon: int = 10,
    ar: float | None = None,
    last_return: float | None = None,
    paths: int = 100_000,
    rng: Seed = SEED,
) -> Array:
    """``paths`` draws of the return aggregated over the next ``horizon`` periods.

    Parameters
    ----------
    model : GJR or GJRFit
        A fit also supplies ``next_variance``, ``ar`` and ``last_return``, unless they are given.
    next_variance : float, optional
        The variance of the first period. A bare model needs it.
    horizon : int, default 10
        The number of periods that each draw sums.
    ar : float, optional
        The mean's AR(1) coefficient. It is 0 for a bare model.
    last_return : float, optional
        The return that ``ar`` acts on. It is the mean for a bare model.
    paths : int, default 100,000
        The number of draws.
    rng : int or Generator, optional
        The seed of the draws. The default is fixed.

    Returns
    -------
    array

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.simulate_gjr(ms.GJR(0, 0.1, 0.05, 0, 0.85), 1.0, paths=500).shape
    (500,)
    """
    start = Start.of(model, next_variance, ar, last_return)
    return last(simulated_sums(start, horizon, paths, rng))
