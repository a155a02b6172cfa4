"""Which kind of shocks a series has: its features against those of simulated samples, cell by cell.

Each cell's features are summed up by their mean and covariance (Wood's 2010 synthetic likelihood).
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.core.resampling import SEED, on_threads
from analytics.matching.features import features, horizons_for
from analytics.matching.sampling import CLUSTERED, Drawn, Sampler

LENGTHS = np.array([40, 80, 160, 320, 625, 1250, 2500, 5000])
_WIDTH = 64
_BATCHES = 4
DRAWS = _WIDTH * _BATCHES
_DEGREES = 10  # of the Student t law that scores a distance, since outliers give features heavy tails of their own
_FLOOR = 0.01  # of a feature's variance, times the length


@dataclass(frozen=True)
class ShockFit:
    """``score`` is the log likelihood, averaged over the process's cells."""

    parameters: dict[str, float]
    score: float
    p: float


@dataclass(frozen=True)
class _Cell:
    """Its parameters' range, and their regression on the features within it."""

    names: list[str]
    low: Array
    high: Array
    centre: Array
    slopes: Array

    def parameters(self, gap: Array) -> dict[str, float]:
        values = np.clip(self.centre + gap @ self.slopes, self.low, self.high)
        return dict(zip(self.names, values.tolist(), strict=True))


def _two_distances(whitened: Array, length: int) -> Array:
    """Of the sizes' features with leverage, and of the shapes' given those. In one sum, wild shapes would hide them."""
    _, size_horizons = horizons_for(length)
    sizes, shapes = np.split(whitened**2, [size_horizons.size + 1], axis=-1)
    return np.array([sizes.sum(axis=-1), shapes.sum(axis=-1)])


def _share_beyond(distance: float, simulated: Array) -> float:
    """Past the furthest sample, the share is continued as a power law that falls slowly."""
    share = (1 + DRAWS - np.searchsorted(simulated, distance)) / (1 + DRAWS)
    return float(share * min(1.0, simulated[-1] / max(distance, 1e-300)) ** 2)


@dataclass(frozen=True)
class Simulations:
    """By cell: the features' ``means``, the matrices that whiten them, and the samples' own sorted ``distances``."""

    length: int
    members: dict[str, NDArray[np.int64]]
    cells: list[_Cell]
    means: Array
    whiteners: Array
    distances: Array

    def fits(self, observed: Array, length: int) -> dict[str, ShockFit]:
        """By process, for the features of a sample of ``length``, which is near the simulated one."""
        gaps = observed - self.means
        whitened = np.einsum("cij,cj->ci", self.whiteners, gaps) * np.sqrt(length / self.length)
        distances = _two_distances(whitened, self.length)
        sharpness = np.log(np.diagonal(self.whiteners, axis1=1, axis2=2)).sum(axis=1)
        scores = sharpness - (_DEGREES + observed.size) / 2 * np.log1p(distances.sum(axis=0) / _DEGREES)
        found = {}
        for process, cells in self.members.items():
            best = cells[scores[cells].argmax()]
            worse = min(_share_beyond(distances[k, best], self.distances[k, best]) for k in range(2))
            score = np.logaddexp.reduce(scores[cells]) - np.log(cells.size)
            parameters = self.cells[best].parameters(gaps[best])
            found[process] = ShockFit(parameters, float(score), worse * (2 - worse))
        return found


def _cell(parameters: list[Drawn], centred: Array, whitener: Array) -> _Cell:
    names = list(parameters[0])
    values = np.array([np.concatenate([batch[name] for batch in parameters]) for name in names], float).reshape(
        -1, DRAWS
    )
    centre = values.mean(axis=1)
    slopes = whitener.T @ whitener @ centred.T @ (values.T - centre) / DRAWS
    return _Cell(names, values.min(axis=1), values.max(axis=1), centre, slopes)


@cache
def simulations(length: int) -> Simulations:
    """They take a second, and are a fixed design: every series of about this length shares them, whatever its seed."""
    horizons = horizons_for(length)

    def batch(source: np.random.Generator) -> list[tuple[str, Drawn, Array]]:
        return [(d.process, d.parameters, features(d.samples, *horizons)) for d in Sampler(length, _WIDTH, source)]

    batches = on_threads(batch, np.random.default_rng(SEED).spawn(_BATCHES))
    found = np.concatenate([[values for *_, values in one] for one in batches], axis=1)
    means = found.mean(axis=1)
    centred = found - means[:, None]
    covariances = centred.transpose(0, 2, 1) @ centred / DRAWS + _FLOOR / length * np.eye(means.shape[1])
    whiteners = np.linalg.inv(np.linalg.cholesky(covariances))
    # A new sample has no part in the mean and covariance, so each is measured as if left out of them.
    inside = _two_distances(centred @ whiteners.transpose(0, 2, 1), length)
    distances = np.sort(DRAWS * inside / np.maximum(DRAWS - 1 - inside, 1e-9))
    processes = np.array([process for process, *_ in batches[0]])
    cells = [_cell([one[c][1] for one in batches], centred[c], whiteners[c]) for c in range(processes.size)]
    members = {process: np.flatnonzero(processes == process) for process in dict.fromkeys(processes.tolist())}
    return Simulations(length, members, cells, means, whiteners, distances)


def _without_clustering(fits: dict[str, ShockFit]) -> dict[str, ShockFit]:
    """No process has sizes whose variance ratios are below one, so none then fits better than the likeliest.

    One whose samples vary more would otherwise pass for the misfit, such as what is left of a bid-ask bounce.
    """
    best = max((fit for name, fit in fits.items() if name not in CLUSTERED), key=lambda fit: fit.score)
    return {name: replace(fit, score=min(fit.score, best.score), p=min(fit.p, best.p)) for name, fit in fits.items()}


def shock_fits(residuals: Array) -> dict[str, ShockFit]:
    """By kind of shock. A series far longer than the simulations is judged by its average part."""
    parts = max(1, round(residuals.size / LENGTHS[-1]))
    length = residuals.size // parts
    nearest = np.abs(np.log(LENGTHS / length)).argmin()
    table = simulations(int(LENGTHS[nearest]))
    columns = residuals[-parts * length :].reshape(parts, length).T
    shape_horizons, size_horizons = horizons_for(table.length)
    found = features(np.ascontiguousarray(columns, np.float32), shape_horizons, size_horizons).mean(axis=0)
    fits = table.fits(found, length)
    log_size_ratios = found[: size_horizons.size]
    return fits if log_size_ratios.mean() > 0 else _without_clustering(fits)
