"""How far a series has been below its last peak."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import whole
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError


@dataclass(frozen=True, repr=False)
class Drawdowns(Result):
    """``peak`` is the highest value so far, and ``depth`` the fall from it: a share, or money for profit and loss.

    ``table`` has the deepest spells first: their ``depth``, and the labels of the ``peak``, ``trough`` and
    ``recovery``, which is None for a spell that has not ended.
    """

    peak: pd.Series
    depth: pd.Series
    table: pd.DataFrame

    _title = "the deepest falls"
    _shows = ("table",)


def drawdowns(series: ReturnSeries, *, count: int = 5) -> Drawdowns:
    """The falls from peak to trough of a price, or of the value of investing in the returns.

    Parameters
    ----------
    series : ReturnSeries
        The series, as ``read_series`` gives it. Plain returns do not say how they compound.
    count : int, default 5
        How many spells to list.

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
    edges = np.flatnonzero(np.diff(np.r_[False, falls > 0, False])).reshape(-1, 2)
    deepest = np.maximum.reduceat(falls, edges[:, 0]) if edges.size else np.empty(0)
    count = whole(count, "count", 1)
    rows = []
    for start, stop in edges[np.argsort(-deepest, kind="stable")[:count]]:
        trough = start + falls[start:stop].argmax()
        recovery = labels[stop] if stop < labels.size else None
        rows.append((falls[trough], labels[max(start - 1, 0)], labels[trough], recovery))
    table = pd.DataFrame(rows, columns=["depth", "peak", "trough", "recovery"], dtype=object)
    return Drawdowns(peak, depth, table.astype({"depth": float}))
