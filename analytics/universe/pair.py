"""Two series on the same dates, lined up as the holdings of a portfolio are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS, Returns
from analytics.core.wording import counted
from analytics.data.flaws.spacing import long_gaps
from analytics.data.frequency import FREQUENCIES, Frequency, infer_frequency
from analytics.data.plain import as_series
from analytics.data.series import ReturnSeries
from analytics.errors import AmbiguousInputError, InputError
from analytics.universe.calendars import aligned


@dataclass(frozen=True)
class Pair:
    """Each frame has a column for the ``first`` series and one for the ``second``, under their names.

    ``values`` are log prices, levels or running totals. ``moves`` are their changes, without those across a long gap.
    """

    first: ReturnSeries
    second: ReturnSeries
    values: pd.DataFrame
    moves: pd.DataFrame
    frequency: Frequency
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        return list(self.values)


def _names(first: ReturnSeries, second: ReturnSeries) -> tuple[str, str]:
    """Columns of one file go by their own names."""
    is_one_file = first.name == second.name
    own = [one.column if is_one_file or len(one.choices) > 1 else one.name or one.column for one in (first, second)]
    return (own[0], own[1]) if own[0] != own[1] else (f"{own[0]} (1)", f"{own[1]} (2)")


def _as_series(given: Returns, usual_name: str) -> ReturnSeries:
    return as_series(given, str(getattr(given, "name", None) or usual_name), log=True, any_unit=True)


def paired(first: Returns, second: Returns) -> Pair:
    """Raises InputError, with the cause, if they cannot be lined up."""
    both = (_as_series(first, "Series"), _as_series(second, "Benchmark"))
    named = dict(zip(_names(*both), both, strict=True))
    for name, one in named.items():
        try:
            one.check()
        except AmbiguousInputError as error:
            raise error.about(name) from None
        if one.is_ruined:
            raise InputError(f"{name} has lost everything. End the date range before that.")
    found = aligned(named)

    moves = found.moves
    frequency = FREQUENCIES.get(found.frequency) if found.frequency != "daily" else None
    frequency = frequency or infer_frequency(moves.index)
    if frequency.per_year and any(one.skipped for one in both):
        moves = moves.drop(found.values.index[long_gaps(found.values.index, frequency)])
    if len(moves) < MIN_RETURNS:
        raise InputError(f"The two series share only {counted(len(moves), 'return')}, and {MIN_RETURNS} are needed.")
    if still := [name for name in named if np.ptp(moves[name]) == 0]:
        raise InputError(f"{still[0]} does not move on the dates that the two series share.")
    return Pair(*both, found.values, moves, frequency, tuple(found.notes), tuple(found.cautions))
