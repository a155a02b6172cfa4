"""A shift in the mean of a level that comes back.

A random walk always seems to have such shifts. So one counts only if the level comes back on its longer side, by more
than walks do on the longer side of their own best step.
"""

import numpy as np

from analytics.core.checks import Array
from analytics.core.resampling import resampled_p
from analytics.stability.dating import Interval, step_interval
from analytics.stability.steps import Change, before_steps, searched_p, step_position, step_statistics
from analytics.traits.reversion import coarse_path, random_walks

_POINTS = 128  # at which the level is looked at
_DRAWS = 499
_CLEARLY_NONE = 0.1  # a p-value of the step, above which its reversion need not be simulated


def _pull_on_longer_side(rows: Array) -> Array:
    """For each row, the correlation of a level with the next change times the root of their number,
    which is negative if it comes back."""
    before = before_steps(rows)
    longer = before == (before.mean(axis=1, keepdims=True) >= 0.5)
    counts = longer[:, :-1] & longer[:, 1:]
    levels, changes = (np.ma.array(values, mask=~counts) for values in (rows[:, :-1], np.diff(rows)))
    levels, changes = (values - values.mean(axis=1, keepdims=True) for values in (levels, changes))
    scale = np.ma.sqrt((levels**2).sum(axis=1) * (changes**2).sum(axis=1) / counts.sum(axis=1))
    return ((levels * changes).sum(axis=1) / scale).filled(0)


def mean_change(x: Array, seed: int) -> Change:
    at = step_position(np.cumsum(x))
    path = coarse_path(x, _POINTS)
    step_p = searched_p(float(np.sqrt(step_statistics(path[None])[0])))
    if step_p > _CLEARLY_NONE:
        return Change(at, step_p)
    walks = random_walks(np.diff(path, prepend=0), _POINTS, _DRAWS, seed).T
    reversion_p = resampled_p(-_pull_on_longer_side(path[None])[0], -_pull_on_longer_side(walks))
    return Change(at, max(step_p, float(reversion_p)))


def mean_interval(x: Array, at: int) -> Interval:
    return step_interval(np.cumsum(x), at)
