"""Returns that a program hands over as they are: an array, or a pandas Series with any kind of dates."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import LIKE_PRICES, Returns, as_numbers, labels_of, looks_like_prices
from analytics.core.wording import counted, when
from analytics.data.frequency import Frequency, infer_frequency
from analytics.data.series import ReturnSeries
from analytics.errors import InputError

_LARGEST_USUAL_MOVE = 0.2  # as a decimal, for the median


def _as_dates(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("date", "datetime", "string"):
        with suppress(ValueError, TypeError):
            index = pd.to_datetime(index, format="ISO8601")
    return index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else index


def tidied(returns: Any) -> tuple[Any, list[str]]:
    """A pandas Series without its gaps, on local dates, oldest first, and any caution about those gaps.

    Anything else stays as it is. A late start or an early end is no gap.
    """
    if not isinstance(returns, pd.Series):
        return returns, []
    values = returns.set_axis(_as_dates(returns.index))
    if isinstance(values.index, pd.DatetimeIndex):
        values = values.sort_index(kind="stable")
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


def refuse_prices(returns: Returns) -> None:
    """In a list, a warning could not say which series it means."""
    if isinstance(returns, ReturnSeries):
        return
    x = as_numbers(returns, "returns")
    if x.size > 2 and looks_like_prices(x):
        raise InputError(LIKE_PRICES)


def frequency_of(returns: Returns) -> Frequency:
    return returns.frequency if isinstance(returns, ReturnSeries) else infer_frequency(labels_of(returns))


def as_series(given: Any, name: str, *, log: bool) -> ReturnSeries:
    """Plain numbers are taken for decimals, with a caution if they are too large for that."""
    if isinstance(given, ReturnSeries):
        return given
    given, cautions = tidied(given)
    refuse_prices(given)
    x = as_numbers(given, "returns")
    labels = labels_of(given)
    if x.size < 3:
        raise InputError(f"The series is too short: it has {x.size} returns.")
    if isinstance(labels, pd.DatetimeIndex) and not labels.is_unique:
        raise InputError("Some dates repeat. Pass the series through read_series, which says what to do about them.")
    if (usual := np.median(np.abs(x))) > _LARGEST_USUAL_MOVE:
        cautions.append(
            f"The numbers were taken as decimals, which makes the usual move {usual:.0%}. If they are percentages or "
            "gross returns, pass them through read_series."
        )
    return ReturnSeries(pd.Series(x, labels), "returns", name, name, "decimal", log, cautions=tuple(cautions))
