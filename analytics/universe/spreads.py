"""The spread between two series, as a series of its own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.core.checks import Returns, one_of
from analytics.data.frequency import FREQUENCIES
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.universe.pair import Pair, paired

SPREADS = {"ratio": "log ratio", "difference": "difference", "hedged": "hedged spread"}


def _levels(pair: Pair) -> list[pd.Series]:
    """Prices as they are quoted, beside levels or running totals."""
    levels = []
    for name, one in zip(pair.names, (pair.first, pair.second), strict=True):
        if one.kind == "returns" and not one.in_own_unit:
            raise InputError(f"{name} holds returns, so it has no price to subtract. Take the ratio of their values.")
        levels.append(np.exp(pair.values[name]) if one.kind == "prices" else pair.values[name])
    return levels


def _logs(pair: Pair) -> list[pd.Series]:
    logs = []
    for name, one in zip(pair.names, (pair.first, pair.second), strict=True):
        values = pair.values[name]
        if one.in_own_unit and values.min() <= 0:
            raise InputError(f"{name} is not always above zero, so it has no log ratio. Take the difference.")
        logs.append(np.log(values) if one.in_own_unit else values)
    return logs


def spread(first: Returns, second: Returns, *, how: str = "ratio") -> ReturnSeries:
    """The first series against the second, on the dates that both have.

    Raises InputError if they cannot be lined up, or have no such spread.

    Parameters
    ----------
    first, second : ReturnSeries, or log returns
        Returns count as the value of 1 invested.
    how : {"ratio", "difference", "hedged"}, default "ratio"
        The log of their ratio, their difference, or the first less a multiple of the second that is fitted by least
        squares. That fit is in logs, unless one of them holds levels or money.

    Returns
    -------
    ReturnSeries
        Its kind is "levels". The test for slow reversion allows for a fitted hedge.

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.spread(ms.load_sample("nasdaq"), ms.load_sample("sp500")).kind
    'levels'
    """
    one_of(how, "how", SPREADS)
    pair = paired(first, second)
    in_logs = how == "ratio" or (how == "hedged" and not (pair.first.in_own_unit or pair.second.in_own_unit))
    long, short = _logs(pair) if in_logs else _levels(pair)
    multiple = long.cov(short) / short.var() if how == "hedged" else 1.0
    values = long - multiple * short
    if np.ptp(values) <= 1e-9 * np.ptp(long):
        raise InputError("The two series move as one, so their spread never changes.")

    names = [f"log {name}" if in_logs else name for name in pair.names]
    times = f"{abs(multiple):.3g} × " if how == "hedged" else ""
    formula = f"{names[0]} {'−' if multiple > 0 else '+'} {times}{names[1]}"
    meaning = " A change of 0.01 is about 1%." if in_logs else ""
    is_slow = pair.frequency.name in FREQUENCIES and pair.frequency.name != "daily"
    series = ReturnSeries(
        values.rename(formula),
        "levels",
        formula,
        name=f"{pair.names[0]} against {pair.names[1]}, {SPREADS[how]}",
        spacing=pair.frequency.name if is_slow else None,
        remarks=(f"This is {formula}.{meaning}", *pair.notes),
        cautions=pair.cautions,
        hedge=short if how == "hedged" else None,
    )
    return replace(series, skipped=tuple(values.index[1:].difference(pair.moves.index)))
