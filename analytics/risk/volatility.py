"""A forecast of the size of coming shocks that no single model, and no single return, can wreck.

It is a geometric mean of candidates, weighted by how well each foresaw the sizes in the history: a constant, a
GJR model, and three blends of that model with averages of absolute shocks, in which a loss counts for more than
a gain, for the same, or for less. A run of shocks far beyond that forecast raises it at once, whatever the
history taught. Only ratios matter; the level comes from the standardised shocks.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from analytics.core.checks import Array
from analytics.errors import InputError
from analytics.gjr.fit import fit_gjr
from analytics.gjr.model import GJR

CLIP = 6.0  # standard deviations: a larger shock moves the variance no further
_FIT_WINDOW, _MIN_FIT = 2000, 250
_MAX_PERSISTENCE = 0.999
# The fast, slow and long-run averages: their daily decay, their weights at one period, and how those fade.
_DECAYS, _SHARES, _FADING = (0.94, 0.99, 0.999), (0.65, 0.25, 0.1), (0.97, 0.998)
_WARM_UP = 100.0
_FLOOR = 0.3
_SHARED_SAY = 0.15
_TILTS = (0.7, 0.0, -0.7)
_MODEL_SHARE = 0.25  # of each blend
# In log likelihood, by candidate. Losses usually raise volatility most, and the model was fitted to the very shocks
# that judge it, so the others have to win clearly.
_HANDICAPS, _HANDICAPS_A_SHOCK = (0, 0, 2, 4, 7), (0, 0, 0.004, 0.004, 0.012)
_SURGE_STARTS, _SURGE_ENDS, _T3_SCALE = 5e-4, 0.05, (np.pi / 2) ** 2
# A forecast that dies away in still stretches, as those of a rounded price, makes the next ordinary move look huge.
_BOUNDED, _HARMFUL = 8, 2.5  # the largest shock in mean ones, and by how much standardising may raise that
_UNSURE = 0.09  # the relative error of a moving volatility that the candidates' disagreement does not show


@njit(nogil=True, cache=True)
def _averages(shocks: Array, start: float, tilt: float, clip: float, warm_up: float) -> Array:
    """Fast, slow and long-run averages of absolute shocks, before each shock and after the last."""
    averages = np.empty((3, shocks.size + 1))
    fast = slow = long = start
    for t in range(shocks.size + 1):
        averages[0, t], averages[1, t], averages[2, t] = fast, slow, long
        if t < shocks.size:
            size = min(abs(shocks[t]), clip * 1.3 * (fast + slow + long) / 3)
            tilted = size * (1 + tilt if shocks[t] < 0 else 1 - tilt)
            fast += (1 - _DECAYS[0]) * (tilted - fast)
            slow += (1 - _DECAYS[1]) * (tilted - slow)
            long += max(1 - _DECAYS[2], 1 / (t + warm_up)) * (size - long)
    return averages


@njit(nogil=True, cache=True)
def _variances(
    shocks: Array, start: float, floor: float, clip: float, omega: float, gain: float, loss: float, beta: float
) -> Array:
    variances = np.empty(shocks.size + 1)
    variances[0] = h = start
    for t in range(shocks.size):
        news = min(shocks[t] ** 2, clip**2 * max(h, floor))
        h = variances[t + 1] = max(omega + (loss if shocks[t] < 0 else gain) * news + beta * h, floor / 100)
    return variances


@njit(nogil=True, cache=True)
def _surges(sizes: Array) -> Array:
    """The chance that volatility has left the forecast behind, and the log of by how much, before each size.

    ``sizes`` are absolute shocks over their forecast, of mean 1. Their likelihood is t(3), so one jump is no surge.
    """
    found, chance, multiple = np.zeros((2, sizes.size + 1)), 0.0, 1.0
    for t, size in enumerate(sizes):
        ratio = ((_T3_SCALE + size**2) / (_T3_SCALE + (size / multiple) ** 2)) ** 2 / multiple
        chance = chance * ratio / (chance * ratio + 1 - chance)
        chance = chance * (1 - _SURGE_ENDS) + (1 - chance) * _SURGE_STARTS
        multiple = max(0.8 * multiple + 0.2 * min(size, 12 * multiple), 1.0)
        found[0, t + 1], found[1, t + 1] = chance, np.log(multiple)
    return found


def _starting_size(sizes: Array) -> float:
    return float(0.9 * sizes[:250].mean() + 0.1 * sizes.mean())


def _reach(sizes: Array) -> float:
    return float(sizes.max() / sizes.mean())


def _gjr(shocks: Array) -> GJR | None:
    if shocks.size < _MIN_FIT:
        return None
    try:
        return fit_gjr(shocks[-_FIT_WINDOW:], errors=False).model
    except InputError:
        return None


@dataclass(frozen=True)
class Tracks:
    """The state of every candidate before each shock and after the last."""

    model: GJR | None
    averages: list[Array]
    variances: Array | None

    def candidates(self, horizon: int) -> Array:
        """Each candidate's log volatility over the next ``horizon`` periods: constant, blends, then the model."""
        steps = np.arange(horizon)
        fast = _SHARES[0] * np.mean(_FADING[0] ** steps)
        slow = (1 - fast) * _SHARES[1] / (1 - _SHARES[0]) * np.mean(_FADING[1] ** steps)
        blends = np.log([np.array([fast, slow, 1 - fast - slow]) @ track for track in self.averages])
        constant = np.zeros(blends.shape[1])
        if self.model is None or self.variances is None:
            return np.vstack([constant, blends])
        left = min(self.model.persistence, _MAX_PERSISTENCE) ** steps
        modelled = np.log(self.variances * left.mean() + self.model.omega * (np.cumsum(left) - left).mean()) / 2
        return np.vstack([constant, (1 - _MODEL_SHARE) * blends + _MODEL_SHARE * modelled, modelled])


@dataclass(frozen=True)
class Volatility:
    """``weights`` are the candidates', in the order of ``Tracks.candidates``. Shocks are of about unit size."""

    tracks: Tracks
    weights: Array
    surges: Array

    @classmethod
    def fit(cls, shocks: Array, known: int) -> "Volatility":
        """Learn from the first ``known`` shocks. Later ones only move the forecasts that come after them."""
        model, sizes = _gjr(shocks[:known]), np.abs(shocks[:known])
        start = _starting_size(sizes)
        variances = None
        if model:
            rule = (model.omega, model.alpha, model.alpha + model.gamma, model.beta)
            variances = _variances(shocks, (1.3 * start) ** 2, _FLOOR * sizes.mean() ** 2, CLIP, *rule)
        tracks = Tracks(model, [_averages(shocks, start, tilt, CLIP, _WARM_UP) for tilt in _TILTS], variances)

        every = tracks.candidates(1)
        logs = every[:, :known]
        ratios = sizes * np.exp(-logs)
        ratios = np.minimum(ratios, CLIP * 1.3 * ratios.mean(axis=1, keepdims=True))
        fit = -known * np.log(ratios.mean(axis=1)) - logs.sum(axis=1)  # the Laplace likelihood
        prior = -(np.array(_HANDICAPS) + known * np.array(_HANDICAPS_A_SHOCK))[: len(logs)]
        odds = np.exp(fit + prior - (fit + prior).max())
        weights = odds / odds.sum()
        surprises = np.abs(shocks) * np.exp(-np.einsum("k,kt->t", weights, every[:, :-1]))
        if _reach(sizes) < _BOUNDED and _reach(surprises[:known]) > _HARMFUL * _reach(sizes):
            weights, surprises = np.eye(weights.size)[0], np.abs(shocks)
        return cls(tracks, weights, _surges(surprises / surprises[:known].mean()))

    @property
    def clustering(self) -> float:
        """The weight on the candidates under which volatility moves."""
        return float(1 - self.weights[0])

    def over(self, horizon: int) -> Array:
        """The volatility per period over the next ``horizon``, before each shock and after the last."""
        chance, size = self.surges
        lasting = np.mean(_FADING[0] ** np.arange(horizon))
        return np.exp(self.weights @ self.tracks.candidates(horizon) + lasting * chance * size)

    def error(self, horizon: int) -> float:
        """The relative standard error of the last entry of ``over``."""
        logs = self.tracks.candidates(horizon)
        latest = logs[:, -1] - logs.mean(axis=1)
        # Each moving candidate gets some say, as the weights judge one period ahead and can be too sure.
        equal = np.r_[0, np.full(len(logs) - 1, 1 / (len(logs) - 1))]
        weights = (1 - _SHARED_SAY) * self.weights + _SHARED_SAY * self.clustering * equal
        disagreement = weights @ (latest - self.weights @ latest) ** 2
        chance, size = self.surges[:, -1]
        surge = chance * ((1 - chance) + 0.05) * size**2
        return float(np.sqrt(disagreement + self.clustering * _UNSURE**2 + surge))

    @property
    def surging(self) -> bool:
        """Whether the latest shocks are likely to be of a larger kind than the history foresaw."""
        chance, size = self.surges[:, -1]
        return bool(chance > 0.3 and size > np.log(1.5))

    @property
    def dynamics(self) -> GJR:
        """How shocks feed on each other within the horizon, around a variance of 1."""
        model = self.tracks.model or GJR(0, 0.04, 0.08, 0, 0.88)
        alpha, gamma = self.clustering * model.alpha, self.clustering * model.gamma
        beta = max(min(model.persistence, _MAX_PERSISTENCE) - alpha - gamma / 2, 0)
        return GJR(0, max(1 - alpha - gamma / 2 - beta, 1e-9), alpha, gamma, beta)
