"""For each of four properties: its likeliest change in a stretch of returns, how well that is dated, and its level."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.core.outliers import ranks
from analytics.stability.dating import Interval, step_interval
from analytics.stability.mean_shift import mean_change, mean_interval
from analytics.stability.steps import Change, step_p, step_position
from analytics.stability.volatility import volatility_change, volatility_interval

MIN_RETURNS = 100
THINNEST = 30.0  # degrees of freedom that stand for normal tails
_NEIGHBOURS = 15  # on each side of a return, for its local volatility
_CLIP = 4  # local mean sizes, or 3.2 standard deviations of normal returns
_FEWEST_RUNS = 8  # to look for a change in the tails


def _levelled(x: Array) -> Array:
    """Each return over the mean size of those around it, and clipped, so that every period counts alike."""
    centred = x - np.median(x)
    near = np.ones(2 * _NEIGHBOURS + 1)
    sizes = np.convolve(np.abs(centred), near, "same") / np.convolve(np.ones(x.size), near, "same")
    z = np.clip(centred / np.maximum(sizes, 1e-9 * np.abs(centred).max() + 1e-300), -_CLIP, _CLIP)
    return z - z.mean()


def _slope(z: Array) -> float:
    return float(z[1:] @ z[:-1]) / max(float(z @ z), 1e-300)


def _autocorrelation_scores(x: Array) -> Array:
    z = _levelled(x)
    return (z[1:] - _slope(z) * z[:-1]) * z[:-1]


def autocorrelation_change(x: Array, _seed: int) -> Change:
    scores = _autocorrelation_scores(x)
    # Blocks of √T ÷ 3 returns take in any dependence that one lag leaves.
    blocks = min(x.size // 6, int(3 * np.sqrt(x.size)))
    return Change(step_position(scores) + 1, step_p(scores, blocks))


def autocorrelation_interval(x: Array, at: int) -> Interval:
    lower, upper = step_interval(_autocorrelation_scores(x), at - 1)
    return lower + 1, upper + 1


def _unevenness(moves: Array, width: int) -> Array:
    """In each run of ``width`` moves, log(root mean square ÷ mean size), which the run's volatility does not affect."""
    runs = np.abs(moves[: moves.size // width * width].reshape(-1, width))
    return 0.5 * np.log((runs**2).mean(axis=1)) - np.log(runs.mean(axis=1))


def _moves(x: Array) -> tuple[Array, np.ndarray, int]:
    """The returns about their median, their positions, and a run's width. Unchanged prices say nothing of tails."""
    centred = x - np.median(x)
    positions = np.flatnonzero((x != 0) & (centred != 0))
    width = 20 if positions.size >= 600 else 10
    return centred[positions], positions, width


def _tail_scores(moves: Array, width: int) -> Array:
    places = ranks(_unevenness(moves, width).round(9))
    return ndtri(places / (places.size + 1))


def tails_change(x: Array, _seed: int) -> Change:
    moves, positions, width = _moves(x)
    if moves.size < _FEWEST_RUNS * width:
        return Change(x.size // 2, 1.0)
    scores = _tail_scores(moves, width)
    return Change(int(positions[step_position(scores) * width]), step_p(scores, min(scores.size, 128)))


def tails_interval(x: Array, at: int) -> Interval:
    moves, positions, width = _moves(x)
    if moves.size < _FEWEST_RUNS * width:
        return 1, x.size - 1
    lower, upper = step_interval(_tail_scores(moves, width), int(np.searchsorted(positions, at)) // width)
    # The change may lie anywhere within the run on either side.
    return int(positions[(lower - 1) * width + 1]), int(positions[(upper + 1) * width - 1])


@cache
def _student_unevenness(width: int) -> tuple[Array, Array]:
    degrees = np.array([THINNEST, 12, 8, 6, 4.5, 3.5, 2.7, 2, 1.5])
    source = np.random.default_rng(0)
    return np.array([_unevenness(source.standard_t(nu, 5000 * width), width).mean() for nu in degrees]), degrees


def _degrees_of_freedom(x: Array) -> float:
    """Those of the Student t law whose runs are as uneven."""
    moves, _, width = _moves(x)
    if moves.size < width:
        return THINNEST
    unevenness, degrees = _student_unevenness(width)
    return float(1 / np.interp(_unevenness(moves, width).mean(), unevenness, 1 / degrees))


@dataclass(frozen=True)
class Property:
    change: Callable[[Array, int], Change]
    level: Callable[[Array, int, int], float]
    interval: Callable[[Array, int], Interval]


PROPERTIES: Mapping[str, Property] = {
    "autocorrelation": Property(
        autocorrelation_change, lambda x, start, stop: _slope(_levelled(x)[start:stop]), autocorrelation_interval
    ),
    "volatility": Property(
        volatility_change, lambda x, start, stop: float(x[start:stop].std(ddof=1)), volatility_interval
    ),
    "tails": Property(tails_change, lambda x, start, stop: _degrees_of_freedom(x[start:stop]), tails_interval),
    "mean": Property(mean_change, lambda x, start, stop: float(np.cumsum(x)[start:stop].mean()), mean_interval),
}
