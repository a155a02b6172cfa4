"""How far a series has been below its last peak."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.core.checks import Array, whole
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError

_MONTHS = {"monthly": 1, "quarterly": 3, "annual": 12}
_LONG_WEEKEND = 4  # days
_DEEPEST = 5  # spells that are listed by default


@dataclass(frozen=True, repr=False)
class Drawdowns(Result):
    """``peak`` is the highest value so far, and ``depth`` the fall from it: a share, or money for profit and loss.

    ``table`` has the deepest spells first: their ``depth``, and the labels of the ``peak``, ``trough`` and
    ``recovery``, which is None for a spell that has not ended. Returns that begin with a loss have their peak one
    period before the first.

    ``spells`` has the same rows and columns, and three counts of periods: the ``decline`` from peak to trough, the
    ``recovery_time`` from there back to the peak's value, and the whole ``length``. A spell that has not ended has
    no recovery time, and its length so far.
    """

    peak: pd.Series
    depth: pd.Series
    table: pd.DataFrame
    spells: pd.DataFrame

    _title = "the deepest falls"
    _shows = ("spells",)


def _outset(series: ReturnSeries) -> Any:
    """The label of the period before the first return, at whose end the money was put in."""
    labels = series.observations.index
    first = labels[0]
    if not series.dated:
        return first - 1 if pd.api.types.is_integer_dtype(labels) else first
    frequency = series.frequency
    if months := _MONTHS.get(frequency.name):
        earlier = first - pd.DateOffset(months=months)
        # The last trading day of a month stands for its end.
        return earlier + pd.offsets.MonthEnd(0) if first.days_in_month - first.day < _LONG_WEEKEND else earlier
    if frequency.name == "daily":
        return first - pd.offsets.CustomBusinessDay(weekmask=np.isin(np.arange(7), labels.day_of_week).tolist())
    return first - pd.Series(labels).diff().quantile(0.5, interpolation="lower")


def _listed(falls: Array, count: int | None) -> NDArray[np.intp]:
    """The position at which each listed spell starts, and the one at which it has ended, deepest first."""
    edges = np.flatnonzero(np.diff(np.r_[False, falls > 0, False])).reshape(-1, 2)
    if not edges.size:
        return edges
    depths = np.maximum.reduceat(falls, edges[:, 0])
    edges = edges[np.argsort(-depths, kind="stable")]
    if count is not None:
        return edges[:count]
    starts, stops = edges.T
    is_listed = np.arange(len(edges)) < _DEEPEST
    is_listed |= stops == falls.size
    lengths = np.minimum(stops, falls.size - 1) - starts
    is_listed[lengths.argmax()] = True
    return edges[is_listed]


def drawdowns(series: ReturnSeries, *, count: int | None = None) -> Drawdowns:
    """The falls from peak to trough of a price, or of the value of investing in the returns.

    Parameters
    ----------
    series : ReturnSeries
        The series, as ``read_series`` gives it. Plain returns do not say how they compound.
    count : int, optional
        How many of the deepest spells to list. By default five, and with them the longest and the one still open.

    Returns
    -------
    Drawdowns

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.drawdowns(ms.load_sample("sp500")).table["depth"].iloc[0].round(3))
    0.568
    """
    if not isinstance(series, ReturnSeries):
        raise InputError("Drawdowns need to know how the returns compound. Pass a ReturnSeries as series.")
    value = series.growth
    # Returns that begin with a loss fall from the value that was put in.
    if series.kind != "returns":
        outlay = -np.inf
    elif series.in_own_unit:
        outlay = 0.0
    else:
        outlay = 1.0
    peak = value.cummax().clip(lower=outlay)
    depth = peak - value if series.in_own_unit else 1 - value / peak
    falls = depth.to_numpy()
    labels = depth.index
    if count is not None:
        count = whole(count, "count", 1)
    rows = []
    for start, stop in _listed(falls, count):
        trough = start + falls[start:stop].argmax()
        has_ended = stop < labels.size
        summit = start - 1
        rows.append(
            {
                "depth": falls[trough],
                "peak": labels[summit] if summit >= 0 else _outset(series),
                "trough": labels[trough],
                "recovery": labels[stop] if has_ended else None,
                "decline": trough - summit,
                "recovery_time": stop - trough if has_ended else np.nan,
                "length": min(stop, labels.size - 1) - summit,
            }
        )
    columns = ["depth", "peak", "trough", "recovery"]
    counts = {"decline": int, "recovery_time": float, "length": int}
    spells = pd.DataFrame(rows, columns=[*columns, *counts], dtype=object).astype({"depth": float, **counts})
    return Drawdowns(peak, depth, spells[columns], spells)
