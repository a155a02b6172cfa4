"""What a run of numbers looks like, whatever it is called."""

import numpy as np

from analytics.core.checks import Array

_FEWEST = 6  # values, to judge by
# Judgements on the files that the reader is tested with. Returns have a ``memory`` near 0, and prices near 1.
ROUGH = 0.6  # a memory below this is that of returns
SMOOTH = 0.85  # and one above this that of a price or level
OFTEN_NEGATIVE = 0.15  # the share of values below zero that returns exceed
_WIDE_RANGE = 4  # times; over less, a share that falls in a crisis also keeps the size of its steps


def memory(values: Array) -> float:
    """The first autocorrelation of ranks: near 1 for prices and levels, near 0 for returns."""
    v = values[np.isfinite(values)][-5000:]
    ordered = np.sort(v)
    ranks = (np.searchsorted(ordered, v, "left") + np.searchsorted(ordered, v, "right") - v.size).astype(float)
    return float(ranks[1:] @ ranks[:-1] / max(ranks @ ranks, 1e-9) * v.size / max(v.size - 1, 1))


def like_returns(values: Array) -> bool:
    v = values[np.isfinite(values)]
    return bool(v.size >= _FEWEST and np.mean(v < 0) > OFTEN_NEGATIVE and memory(v) < ROUGH)


def like_prices(values: Array) -> bool:
    """Unlike a volume, a dividend, a count of shares, a market value or a date written as a number."""
    v = values[np.isfinite(values)]
    if v.size < _FEWEST or v.min() <= 0:
        return False
    steps = np.diff(np.log(v))
    goes_both_ways = min(np.mean(steps > 0), np.mean(steps < 0)) > 0.1
    takes_small_steps = np.median(np.abs(steps)) < 0.1
    is_whole = (v == np.round(v)).all()
    return bool(goes_both_ways and takes_small_steps and not is_whole and np.median(v) < 1e6)


def like_rates_below_zero(values: Array) -> bool:
    v = values[np.isfinite(values)]
    return bool(v.size >= _FEWEST and v.min() < 0 and memory(v) > SMOOTH)


def steps_ignore_level(values: Array) -> bool:
    """Whether positive values move about as far when low as when high, as a rate does. A price moves in proportion."""
    levels = (values[1:] + values[:-1]) / 2
    steps = np.abs(np.diff(values))
    low = levels <= np.quantile(levels, 0.25)
    high = levels >= np.quantile(levels, 0.75)
    if levels[high].mean() < _WIDE_RANGE * levels[low].mean() or not levels[low].any():
        return False
    times_as_high = levels[high].mean() / levels[low].mean()
    return bool(steps[high].mean() < steps[low].mean() * times_as_high**0.5)


def correlation(one: Array, other: Array) -> float:
    """Over the rows that both have, or 0 if those are too few or do not vary."""
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < _FEWEST or not np.ptp(one[both]) or not np.ptp(other[both]):
        return 0.0
    with np.errstate(all="ignore"):
        return float(np.corrcoef(one[both], other[both])[0, 1])


def tracks(one: Array, other: Array) -> bool:
    """Whether two columns quote one thing, as a high and a close do. Two things drift apart by many steps."""
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < _FEWEST:
        return False
    gaps = (one - other)[both]
    is_near = np.median(np.abs(gaps)) <= 0.2 * np.median(np.abs(other[both]))
    drift = np.median(np.abs(gaps - np.median(gaps)))
    step = np.mean(np.abs(np.diff(other[both])))
    return bool(is_near and drift <= step)
