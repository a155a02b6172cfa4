"""How well a change is dated: the positions that a likelihood ratio test does not reject, and those in words.

The ratio is divided by a long-run variance, so that clustering widens the interval. Its limit does not depend on the
size of the step (Siegmund 1988; Hansen 2000).
"""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.stability.steps import block_means, long_run_factor

Interval: TypeAlias = tuple[int, int]
CONFIDENCE = 0.9
_CRITICAL = -2 * np.log(1 - np.sqrt(CONFIDENCE))  # the ratio's limit has the distribution (1 - exp(-x / 2))²
_MOST_BLOCKS = 64
# The widest intervals, in days, whose ends are named by the day and by the month.
_BY_DAY = 31
_BY_MONTH = 3 * 365


def _long_run_variance(noise: Array) -> float:
    count = min(noise.size, _MOST_BLOCKS)
    means = block_means(noise, count)
    factor = long_run_factor((means - means.mean())[None])[0]
    return float(means.var(ddof=1) * noise.size / count * factor)


def _side_means(values: Array) -> tuple[Array, Array, Array]:
    """For each split from 1 to length - 1: the count before it, and the means before and after it."""
    counts = np.arange(1.0, values.size)
    sums = np.cumsum(values)[:-1]
    sums_after = np.cumsum(values[::-1])[-2::-1]
    return counts, sums / counts, sums_after / (values.size - counts)


def _fitted(values: Array, at: int) -> Array:
    return np.repeat([values[:at].mean(), values[at:].mean()], [at, values.size - at])


def _not_rejected(deviance: Array, at: int, variance: float) -> Interval:
    """The first and last split that fits nearly as well as ``at``, or better."""
    splits = 1 + np.flatnonzero(deviance - deviance[at - 1] <= _CRITICAL * variance)
    return int(splits[0]), int(splits[-1])


def step_interval(values: Array, at: int) -> Interval:
    """For a step in the mean that was found after ``at`` values."""
    at = int(np.clip(at, 1, values.size - 1))
    counts, before, after = _side_means(values)
    explained = counts * before**2 + (values.size - counts) * after**2
    return _not_rejected(-explained, at, _long_run_variance(values - _fitted(values, at)))


def scale_deviance(sizes: Array) -> Array:
    """Of a step in the scale of positive values at each split, by their exponential quasi-likelihood."""
    counts, before, after = _side_means(sizes)
    return 2 * (counts * np.log(before) + (sizes.size - counts) * np.log(after))


def scale_interval(sizes: Array, at: int) -> Interval:
    """For a step in the scale of positive values."""
    at = int(np.clip(at, 1, sizes.size - 1))
    return _not_rejected(scale_deviance(sizes), at, _long_run_variance(sizes / _fitted(sizes, at)))


def date_format(earliest: pd.Timestamp, latest: pd.Timestamp) -> str:
    """The ends of an interval are named no more exactly than it is narrow."""
    days = (latest - earliest).days
    if days <= _BY_DAY:
        return "%Y-%m-%d"
    return "%B %Y" if days <= _BY_MONTH else "%Y"


def in_words(earliest: Any, latest: Any) -> str:
    """Such as "between March 2005 and January 2006", from the labels of an interval's ends."""
    if not isinstance(earliest, pd.Timestamp):
        if earliest == latest:
            return f"at observation {earliest:,}"
        return f"between observations {earliest:,} and {latest:,}"
    form = date_format(earliest, latest)
    first = earliest.strftime(form)
    last = latest.strftime(form)
    return f"on {first}" if first == last else f"between {first} and {last}"
