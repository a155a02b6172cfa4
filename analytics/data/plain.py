"""Returns that a program hands over as they are: an array, or a pandas Series with any kind of dates."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.core.checks import (
    Array,
    Returns,
    analysed,
    as_numbers,
    in_date_order,
    labels_of,
    on_local_dates,
    refuse_levels,
    with_nights,
)
from analytics.core.wording import counted, when
from analytics.data.flaws.mending import examined
from analytics.data.frequency import DAYS_A_YEAR, Frequency, infer_frequency
from analytics.data.series import ReturnSeries
from analytics.errors import AmbiguousInputError, InputError

# As decimals. No asset's median move is larger than the first, and none stays as volatile as the second for long.
_LARGEST_USUAL_MOVE = 0.2
_HIGHEST_VOLATILITY = 1.5
_SD_PER_MEDIAN_MOVE = 1.5


def tidied(returns: Any, *, are_returns: bool = True) -> tuple[Any, list[str]]:
    """A pandas Series without its gaps, on local dates, oldest first, and any caution about those gaps.

    Anything else stays as it is. A late start or an early end is no gap.
    """
    if not isinstance(returns, pd.Series):
        return returns, []
    values = on_local_dates(analysed(returns) if are_returns else in_date_order(returns))
    present = values.notna().to_numpy()
    started = present.cumsum() > 0
    not_ended = present[::-1].cumsum()[::-1] > 0
    gaps = values.index[~present & started & not_ended]
    if gaps.empty:
        return values[present], []
    caution = (
        f"{counted(gaps.size, 'missing return was', 'missing returns were')} left out, the first at {when(gaps[0])}. "
        "If the prices have gaps, pass them through read_series or read_many, which keep the move across each gap."
    )
    return values[present], [caution]


def frequency_of(returns: Returns) -> Frequency:
    return returns.frequency if isinstance(returns, ReturnSeries) else infer_frequency(labels_of(returns))


def _refuse_percent(x: np.ndarray, frequency: Frequency) -> None:
    usual = np.median(np.abs(x))
    volatility = _SD_PER_MEDIAN_MOVE * usual * np.sqrt(min(frequency.per_year or 1, DAYS_A_YEAR))
    if usual > _LARGEST_USUAL_MOVE or volatility > _HIGHEST_VOLATILITY:
        question = f"As decimals, these numbers usually move by {usual:.0%}. Let read_series or read_many take them."
        raise AmbiguousInputError(question, "units", {"percent": "1 means 1%", "decimal": "0.01 means 1%"})


def as_series(given: Any, name: str, *, log: bool, any_unit: bool = False) -> ReturnSeries:
    """Plain numbers stay as they are, and are taken for decimals. Unless ``any_unit`` will do, they must look so."""
    if isinstance(given, ReturnSeries):
        return given
    given, cautions = tidied(given)
    x = as_numbers(given, "returns")
    labels = labels_of(given)
    if x.size < 3:
        raise InputError(f"The series is too short: it has {x.size} returns.")
    if isinstance(labels, pd.DatetimeIndex) and not labels.is_unique:
        raise InputError("Some dates repeat. Pass the series through read_series, which says what to do about them.")
    refuse_levels(x)
    series = ReturnSeries(pd.Series(x, labels), "returns", name, name, "decimal", log, cautions=tuple(cautions))
    if any_unit:
        return series
    _refuse_percent(x, series.frequency)
    return examined(series, repair=False)


def every_move(returns: Returns) -> tuple[Array, NDArray[np.intp]]:
    """The returns with their nights, and where among them each of the tests' returns, and their end, comes."""
    moves = as_numbers(with_nights(returns), "returns")
    if not isinstance(returns, ReturnSeries):
        return moves, np.arange(moves.size + 1)
    return moves, np.append(returns.raw_returns.index.get_indexer(returns.returns.index), moves.size)
