"""A step in volatility. Clustering makes steps of its own, so the step is judged against those of a GJR model."""

import numpy as np
from numba import njit

from analytics.core.checks import Array
from analytics.core.outliers import clipped
from analytics.core.resampling import Words, resample, resampled_p
from analytics.errors import InputError
from analytics.gjr.fit import MIN_FIT, fit_gjr
from analytics.stability.dating import Interval, scale_deviance, scale_interval
from analytics.stability.steps import Change, block_means, candidates, step_statistics

DRAWS = 499
_FLOOR = 0.02  # of the mean size, so that a block of tiny moves has a logarithm
# By how much a fit understates persistence, times the length: with the step left in, and with it taken out.
_BIAS_WITH = 10
_BIAS_WITHOUT = 30
_MAX_PERSISTENCE = 0.999  # keeps the simulated model stationary
_LARGEST_MOVE = 15  # mean sizes; the fit sees larger moves clipped
_BURN_IN = 300  # simulated periods that are thrown away
_MAX_BLOCKS = 64
_SHORTEST_BLOCK = 8
# The share of the draws from the model with the step left in is this length over the sample's, up to a limit.
_CAUTIOUS_LENGTH = 400
_MAX_CAUTIOUS_SHARE = 0.7


def _sizes(x: Array) -> Array:
    """About the median, with the few largest moves cut down: a bad tick is not a change of regime."""
    return np.abs(clipped(x, multiple=2, quantile=0.98))


def _floored(sizes: Array) -> Array:
    return sizes + _FLOOR * sizes.mean(axis=-1, keepdims=True) + 1e-300


def size_step(sizes: Array) -> int:
    """Where a step in their mean is likeliest."""
    at = candidates(sizes.size)
    return int(at[scale_deviance(_floored(sizes))[at - 1].argmin()])


@njit(nogil=True, cache=True, fastmath=True)
def simulated_sizes(sizes: Array, multipliers: Array, omega: float, words: Words, length: int, blocks: int) -> Array:
    """The mean |return| in each block of a GJR path whose shocks the words draw. Words before ``length`` warm up."""
    found = np.zeros((words.shape[0], blocks))
    count = np.uint64(sizes.size)
    warm = words.shape[1] - length
    for draw in range(words.shape[0]):
        variance = 1.0
        t = 0
        for block in range(-1, blocks):
            first = t
            end = warm + (block + 1) * length // blocks
            total = 0.0
            for t in range(first, end):
                shock = (np.uint64(words[draw, t]) * count) >> np.uint64(32)
                total += np.sqrt(variance) * sizes[shock]
                variance = omega + variance * multipliers[shock]
            t = end
            if block >= 0:
                found[draw, block] = total / (end - first)
    return found


def _null_statistics(level: Array, bias: float, blocks: int, draws: int, seed: int) -> Array:
    """Of samples from the model that fits ``level``, whose mean size is one."""
    try:
        fit = fit_gjr(np.clip(level, -_LARGEST_MOVE, _LARGEST_MOVE), mean="zero", errors=False)
        shocks = fit.std_residuals
        multipliers = fit.model.multiplier(fit.std_residuals)
    except InputError:
        shocks = level
        multipliers = np.zeros(level.size)
    persistence = min(multipliers.mean() + bias / level.size, _MAX_PERSISTENCE)
    sizes = np.abs(shocks)
    multipliers = np.maximum(multipliers + persistence - multipliers.mean(), 0)
    simulated = resample(
        lambda words: simulated_sizes(sizes, multipliers, 1 - persistence, words, level.size, blocks),
        draws=draws,
        length=level.size,
        words=level.size + _BURN_IN,
        rng=seed,
    )
    return step_statistics(np.log(_floored(simulated)))


def volatility_change(x: Array, seed: int) -> Change:
    positions = np.flatnonzero(x)  # unchanged prices would wreck the fit
    if positions.size < MIN_FIT:
        return Change(x.size // 2, 1.0)
    moves = x[positions] - np.median(x[positions])
    sizes = _sizes(x[positions])
    at = size_step(sizes)
    blocks = min(_MAX_BLOCKS, sizes.size // _SHORTEST_BLOCK)
    scales = np.repeat([sizes[:at].mean() or 1.0, sizes[at:].mean() or 1.0], [at, sizes.size - at])
    # A model fitted without the step gives more power. In a short series it can miss slow clustering altogether, so
    # there most draws come from the model that has to explain the step itself.
    cautious = max(1, round(DRAWS * min(_MAX_CAUTIOUS_SHARE, _CAUTIOUS_LENGTH / sizes.size)))
    null = [
        _null_statistics(moves / (sizes.mean() or 1.0), _BIAS_WITH, blocks, cautious, seed),
        _null_statistics(moves / scales, _BIAS_WITHOUT, blocks, DRAWS - cautious, seed + 1),
    ]
    observed = step_statistics(np.log(_floored(block_means(sizes, blocks)))[None])[0]
    return Change(int(positions[at]), float(resampled_p(observed, np.concatenate(null))))


def volatility_interval(x: Array, at: int) -> Interval:
    positions = np.flatnonzero(x)
    if positions.size < MIN_FIT:
        return 1, x.size - 1
    sizes = _sizes(x[positions])
    lower, upper = scale_interval(_floored(sizes), int(np.searchsorted(positions, at)))
    return int(positions[lower - 1]) + 1, int(positions[upper])
