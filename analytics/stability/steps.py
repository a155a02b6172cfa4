"""One step in the mean of a sequence: where it is, and how it compares with the noise around it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from analytics.core.checks import Array

TRIM = 0.1  # the share at each end in which no step is looked for
_MAX_SLOPE = 0.95  # keeps the AR(1) long-run variance finite


@dataclass(frozen=True)
class Change:
    """``at`` is the position of the first return after it."""

    at: int
    p: float


def candidates(length: int) -> np.ndarray:
    """The lengths that the part before a step may have."""
    edge = max(2, int(TRIM * length))
    return np.arange(edge, length - edge + 1)


def _explained(values: Array) -> Array:
    """The sum of squares that a step after each of the candidates explains."""
    length = values.shape[-1]
    at = candidates(values.shape[-1])
    sums = np.cumsum(values - values.mean(axis=-1, keepdims=True), axis=-1)[..., at - 1]
    return sums**2 * (length / at / (length - at))


def step_position(values: Array) -> int:
    return int(candidates(values.size)[_explained(values).argmax()])


def block_means(values: Array, count: int) -> Array:
    edges = np.arange(count + 1) * values.size // count
    return np.add.reduceat(values, edges[:-1]) / np.diff(edges)


def searched_p(z: float) -> float:
    """The chance of so large a z-score at some candidate, by Miller and Siegmund's (1982) formula."""
    if z < 1.2:  # the formula is for the tail, and turns down again below this
        return 1.0
    density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return float(min(1.0, density * ((z - 1 / z) * 2 * np.log((1 - TRIM) / TRIM) + 4 / z)))


def step_p(values: Array, count: int) -> float:
    """The p-value of a step at an unknown place, for values whose ``count`` block means are nearly independent."""
    means = block_means(values, count)
    explained = _explained(means).max()
    total = count * means.var()
    if total <= 0:
        return 1.0
    t_ratio = np.sqrt(explained * (count - 2) / max(total - explained, 1e-12 * total))
    one_sided = max(float(stdtr(count - 2, -t_ratio)), 1e-300)
    # With few blocks there are few places to try, and Bonferroni's bound is the sharper.
    return min(searched_p(-ndtri(one_sided)), 2 * one_sided * candidates(count).size)


def long_run_factor(rows: Array) -> Array:
    """For each row of deviations, an AR(1)'s long-run variance over its variance, and at least one."""
    squares = np.maximum((rows**2).sum(axis=1), 1e-20)
    slope = np.clip((rows[:, 1:] * rows[:, :-1]).sum(axis=1) / squares, 0, _MAX_SLOPE)
    return (1 + slope) / (1 - slope)


def before_steps(rows: Array) -> np.ndarray:
    """Whether each value of each row comes before that row's best step."""
    length = rows.shape[1]
    return np.arange(length) < candidates(length)[_explained(rows).argmax(axis=1)][:, None]


def step_statistics(rows: Array) -> Array:
    """For each row, the best step's squared t-ratio, with an AR(1) long-run variance of what the step leaves."""
    before = before_steps(rows)
    first, second = ((rows * side).sum(axis=1) / side.sum(axis=1) for side in (before, ~before))
    rest = rows - np.where(before, first[:, None], second[:, None])
    squares = np.maximum((rest**2).sum(axis=1), 1e-20)
    return _explained(rows).max(axis=1) / (squares / rows.shape[1] * long_run_factor(rest))
