"""Changes in autocorrelation, volatility, tails and a reverting level's mean, at dates that the data choose."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns, labels_of, real, some_of
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.data.plain import every_move
from analytics.data.series import ReturnSeries
from analytics.stability.changes import MIN_RETURNS, PROPERTIES
from analytics.stability.dating import Interval
from analytics.stability.steps import Change

BREAK_LEVEL = 0.025
_DEPTH = 2  # rounds of binary segmentation after the first change


@dataclass(frozen=True, repr=False)
class Breaks(Result):
    """``table`` by property has its likeliest change: ``at`` is the position of the first return after it, ``date``
    that return's label, ``p`` allows for the search, and ``before`` and ``after`` are the property's levels.
    ``at_lower`` and ``at_upper`` bound a 90% interval for ``at``, and ``date_lower`` and ``date_upper`` are their
    labels. The interval supposes that there is one abrupt change, so it means little where ``p`` is large.

    ``regimes`` has a row for each stretch between the changes that hold at ``level``: its ``property``, positions
    ``start`` and ``stop``, labels ``first`` and ``last``, ``value``, and the ``p`` of the change that began it.
    That change's interval is from ``start_lower`` to ``start_upper``, or from ``first_lower`` to ``first_upper``.

    The levels are the first autocorrelation with every period weighted alike, the standard deviation, and the degrees
    of freedom of a Student t with such tails at constant volatility (at most 30). The mean is that of the level,
    or the geometric one of a price.
    """

    table: pd.DataFrame
    regimes: pd.DataFrame
    level: float

    _title = "the likeliest change in each property"
    _shows = ("level", "table")

    def of(self, name: str) -> pd.DataFrame:
        """One property's regimes, oldest first."""
        return self.regimes[self.regimes["property"] == name]


def _with_further(x: Array, name: str, found: Change, level: float, seed: int, depth: int) -> list[Change]:
    """``found``, if it holds, with those found in the same way on each side of it."""
    if found.p > level:
        return []
    changes = [found]
    for start, part in ((0, x[: found.at]), (found.at, x[found.at :])):
        if depth and part.size >= 2 * MIN_RETURNS and np.ptp(part) > 0:
            inner = _with_further(part, name, PROPERTIES[name].change(part, seed), level / 2, seed, depth - 1)
            changes += [Change(start + change.at, change.p) for change in inner]
    return sorted(changes, key=lambda change: change.at)


def _interval(x: Array, name: str, start: int, at: int, stop: int) -> Interval:
    """For the change at ``at``, from the returns between its neighbours: another change would pass for noise."""
    lower, upper = PROPERTIES[name].interval(x[start:stop], at - start)
    return min(start + lower, at), max(start + upper, at)


def _level(returns: Returns, name: str, x: Array, start: int, stop: int) -> float:
    if name == "volatility":  # a figure of risk, so it counts every move
        moves, places = every_move(returns)
        return PROPERTIES[name].level(moves, places[start], places[stop])
    if name == "mean" and isinstance(returns, ReturnSeries):
        values = returns.growth.reindex(returns.returns.index[start:stop])
        return float(values.mean() if returns.in_own_unit else np.exp(np.log(values).mean()))
    return PROPERTIES[name].level(x, start, stop)


@costs("Looking for breaks", a_return=6e-6)
def find_breaks(
    returns: Returns,
    *,
    properties: Iterable[str] = tuple(PROPERTIES),
    level: float = BREAK_LEVEL,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Breaks:
    """Date the changes in autocorrelation, volatility and tails, with p-values that allow for clustering.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 100 returns, oldest first. A change in the first or last tenth is not looked for.
    properties : iterable of str, default all
        Some of "autocorrelation", "volatility", "tails" and "mean", which is that of a price or level that comes back.
    level : float, default 0.025
        The significance level, not a confidence level: a change with a p-value up to this begins a regime. Each side of
        it is searched again at half the level.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Breaks

    Examples
    --------
    >>> import momentscope as ms
    >>> returns = ms.simulate_process("normal", length=2000)
    >>> returns[1200:] *= 3
    >>> print(abs(ms.find_breaks(returns).table.loc["volatility", "at"] - 1200) < 10)
    True
    """
    x = as_returns(returns, minimum=MIN_RETURNS)
    seed = fixed_seed(rng)
    level = real(level, "level", 0, 0.5)
    asked = some_of(properties, "Each property in properties", PROPERTIES)
    labels = labels_of(returns)
    rows = []
    regimes = []
    for name in asked:
        found = PROPERTIES[name].change(x, seed)
        measure = partial(_level, returns, name, x)
        before = measure(0, found.at)
        after = measure(found.at, x.size)
        edges = [Change(0, np.nan), *_with_further(x, name, found, level, seed, _DEPTH), Change(x.size, np.nan)]
        intervals = {0: (0, 0)}
        for previous, change, following in zip(edges, edges[1:], edges[2:], strict=False):
            intervals[change.at] = _interval(x, name, previous.at, change.at, following.at)

        lower, upper = intervals.get(found.at) or _interval(x, name, 0, found.at, x.size)
        row = {"at": found.at, "p": found.p, "date": labels[found.at], "before": before, "after": after}
        row |= {"at_lower": lower, "at_upper": upper, "date_lower": labels[lower], "date_upper": labels[upper]}
        rows.append(row)
        for start, stop in pairwise(edges):
            lower, upper = intervals[start.at]
            span = {"start": start.at, "stop": stop.at, "first": labels[start.at], "last": labels[stop.at - 1]}
            regime = {"property": name, **span, "value": measure(start.at, stop.at), "p": start.p}
            regime |= {"start_lower": lower, "start_upper": upper}
            regimes.append(regime | {"first_lower": labels[lower], "first_upper": labels[upper]})
        if progress:
            progress(len(rows) / len(asked))
    return Breaks(pd.DataFrame(rows, pd.Index(asked, name="property")), pd.DataFrame(regimes), level)
