"""A forecast of the size of coming shocks that does not rest on a single model.

It is a geometric mean of candidates, weighted by how well each foresaw the sizes in the history: a constant, and
three blends of a GJR model with averages of absolute shocks, in which a loss counts for more than
a gain, for the same, or for less. Only ratios matter; the level comes from the standardised shocks.

A constant marked "chosen" was set on the design markets of benchmarks/risk/markets.py.
benchmarks/risk/ablation.py measures what each device adds.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from analytics.core.checks import Array
from analytics.errors import InputError
from analytics.gjr.fit import fit_gjr
from analytics.gjr.model import GJR
from analytics.risk.surges import Surges

_CLIP = 6.0  # standard deviations: in judging the candidates, no shock counts for more
_DEVIATION_PER_SIZE = 1.3  # a standard deviation in mean absolute shocks: 1.25 if normal, and 1.41 if t(4)

_FIT_WINDOW = 2000  # about eight years of days
_MIN_FIT = 250  # about one
_MAX_PERSISTENCE = 0.999  # so that an integrated fit still has a long-run variance
_USUAL_DYNAMICS = GJR(0, 0.04, 0.08, 0, 0.88)  # typical of daily returns, for when there is no fit

_DECAYS = (0.94, 0.99, 0.999)  # of the fast (RiskMetrics'), slow and long-run averages
_SHARES = (0.65, 0.25, 0.1)  # their weights one period ahead; chosen
_FADING = 0.97  # the share of the fast average's weight, and of a surge, that is left a period later; chosen
_TILTS = (0.7, 0.0, -0.7)  # a loss counts 1 + tilt times its size, and a gain 1 - tilt times; chosen
_MODEL_SHARE = 0.25  # the GJR model's weight in each blend; chosen

# A moving forecast dies away while a rounded price stands still, and the next ordinary move then looks huge.
_BOUNDED = 8  # mean sizes, which even 5,000 normal shocks stay within
_HARMFUL = 2.5  # the factor by which standardising may raise the largest of such shocks
_LEAST_ERROR = 0.09  # the relative error of a moving volatility; set for coverage on simulated GARCH returns


@njit(nogil=True, cache=True)
def _averages(shocks: Array, start: float, tilt: float) -> Array:
    """Fast, slow and long-run averages of absolute shocks, before each shock and after the last."""
    averages = np.empty((3, shocks.size + 1))
    averages[:, 0] = fast = slow = long = start
    for t, shock in enumerate(shocks):
        size = abs(shock)
        tilted = size * (1 + tilt if shock < 0 else 1 - tilt)
        fast += (1 - _DECAYS[0]) * (tilted - fast)
        slow += (1 - _DECAYS[1]) * (tilted - slow)
        long += (1 - _DECAYS[2]) * (size - long)
        averages[0, t + 1] = fast
        averages[1, t + 1] = slow
        averages[2, t + 1] = long
    return averages


def _gjr(shocks: Array) -> GJR | None:
    if shocks.size < _MIN_FIT:
        return None
    try:
        return fit_gjr(shocks[-_FIT_WINDOW:], errors=False).model
    except InputError:
        return None


def _lasting(horizon: int) -> float:
    """The share of today's news that is left, on average over the horizon."""
    return float(np.mean(_FADING ** np.arange(horizon)))


def _weights(sizes: Array, log_forecasts: Array) -> Array:
    """Each candidate's weight, by its Laplace likelihood at its best scale."""
    ratios = sizes * np.exp(-log_forecasts)
    ratios = np.minimum(ratios, _CLIP * _DEVIATION_PER_SIZE * ratios.mean(axis=1, keepdims=True))
    likelihoods = -sizes.size * np.log(ratios.mean(axis=1)) - log_forecasts.sum(axis=1)
    odds = np.exp(likelihoods - likelihoods.max())
    return odds / odds.sum()


def _harms_bounded_shocks(sizes: Array, standardised: Array) -> bool:
    largest = sizes.max() / sizes.mean()
    largest_standardised = standardised.max() / standardised.mean()
    return bool(largest < _BOUNDED and largest_standardised > _HARMFUL * largest)


@dataclass(frozen=True)
class Tracks:
    """The state of every candidate before each shock and after the last."""

    model: GJR | None
    averages: list[Array]
    variances: Array | None

    @classmethod
    def of(cls, shocks: Array, known: int) -> "Tracks":
        start = float(np.abs(shocks[:known]).mean())
        averages = [_averages(shocks, start, tilt) for tilt in _TILTS]
        model = _gjr(shocks[:known])
        if model is None:
            return cls(None, averages, None)
        first = (_DEVIATION_PER_SIZE * start) ** 2
        return cls(model, averages, model.variance_path(shocks, first))

    def candidates(self, horizon: int) -> Array:
        """Each candidate's log volatility over the next ``horizon`` periods: the constant, then the blends."""
        # The weight that the fast average loses goes to the other two in proportion.
        fast = _SHARES[0] * _lasting(horizon)
        shares = np.array(_SHARES) * (1 - fast) / (1 - _SHARES[0])
        shares[0] = fast
        blends = np.log([shares @ track for track in self.averages])
        constant = np.zeros(blends.shape[1])
        if self.model is None or self.variances is None:
            return np.vstack([constant, blends])
        left = min(self.model.persistence, _MAX_PERSISTENCE) ** np.arange(horizon)
        mean_variances = self.variances * left.mean() + self.model.omega * (np.cumsum(left) - left).mean()
        modelled = np.log(mean_variances) / 2
        return np.vstack([constant, (1 - _MODEL_SHARE) * blends + _MODEL_SHARE * modelled])


@dataclass(frozen=True)
class Volatility:
    """``weights`` are the candidates', in the order of ``Tracks.candidates``. Shocks are of about unit size."""

    tracks: Tracks
    weights: Array
    surges: Surges

    @classmethod
    def fit(cls, shocks: Array, known: int) -> "Volatility":
        """Learn from the first ``known`` shocks. Later ones only move the forecasts that come after them."""
        tracks = Tracks.of(shocks, known)
        sizes = np.abs(shocks)
        log_forecasts = tracks.candidates(1)[:, :-1]
        weights = _weights(sizes[:known], log_forecasts[:, :known])
        standardised = sizes * np.exp(-np.einsum("k,kt->t", weights, log_forecasts))
        if _harms_bounded_shocks(sizes[:known], standardised[:known]):
            weights = np.eye(weights.size)[0]  # the constant alone
            standardised = sizes
        return cls(tracks, weights, Surges.of(standardised / standardised[:known].mean()))

    @property
    def clustering(self) -> float:
        """The weight on the candidates under which volatility moves."""
        return float(1 - self.weights[0])

    def over(self, horizon: int) -> Array:
        """The volatility per period over the next ``horizon``, before each shock and after the last."""
        return np.exp(self.weights @ self.tracks.candidates(horizon) + _lasting(horizon) * self.surges.expected)

    def error(self, horizon: int) -> float:
        """The relative standard error of the last entry of ``over``."""
        logs = self.tracks.candidates(horizon)
        latest = logs[:, -1] - logs.mean(axis=1)
        disagreement = self.weights @ (latest - self.weights @ latest) ** 2
        return float(np.sqrt(disagreement + self.clustering * _LEAST_ERROR**2 + self.surges.latest_variance))

    @property
    def dynamics(self) -> GJR:
        """The GARCH recursion within the horizon, around a variance of 1. It reacts in proportion to ``clustering``."""
        model = self.tracks.model or _USUAL_DYNAMICS
        alpha = self.clustering * model.alpha
        gamma = self.clustering * model.gamma
        beta = max(min(model.persistence, _MAX_PERSISTENCE) - alpha - gamma / 2, 0)
        omega = max(1 - alpha - gamma / 2 - beta, 1e-9)
        return GJR(0, omega, alpha, gamma, beta)
