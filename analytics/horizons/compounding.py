"""The return a year: the steady rate that would have led from a series' first value to its last."""

import numpy as np

from analytics.core.checks import Returns
from analytics.data.frequency import SLOW, counted_per_year, gaps_in_days, infer_frequency
from analytics.data.plain import frequency_of, tidied
from analytics.data.series import ReturnSeries
from analytics.risk.position import Position

_LARGEST_GROWTH = 700  # in logs; a float overflows at about exp(709), which a few minutes' gain can come to


def _periods_a_year(returns: Returns) -> float:
    """Days are counted, since a market's year may have 240 or 262 of them where the convention has 252."""
    frequency = frequency_of(returns)
    if frequency.per_year is None or frequency.name in SLOW:
        return frequency.per_year or 1
    dates = returns.observations.index if isinstance(returns, ReturnSeries) else tidied(returns)[0].index
    if infer_frequency(dates) != frequency:  # the person has overruled the dates
        return frequency.per_year
    return counted_per_year(gaps_in_days(dates))


def compound_return(returns: Returns, *, side: str = "long") -> float:
    """The compound growth a year, or a period if there are no dates. A series that lost everything gives -1.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        Levels, profit and loss and plain numbers do not compound, so they give their total over the number of years.
    side : {"long", "short"}, default "long"
        A short position that is held for a year loses what the long one gains.

    Returns
    -------
    float

    Examples
    --------
    >>> import momentscope as ms
    >>> round(ms.compound_return(ms.load_sample("vix")), 2)
    0.13
    """
    position = Position.of(returns, side)
    if isinstance(returns, ReturnSeries) and returns.is_ruined:
        return -1.0 if side == "long" else 1.0
    growth = _periods_a_year(returns) * position.gains(returns).mean()
    return float(position.gain(np.minimum(growth, _LARGEST_GROWTH) if position.compounds else growth))
