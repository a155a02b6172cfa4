"""Pass over a column that would make a poor default: a risk-free rate, or one that is visibly broken."""

import numpy as np
import pyarrow.compute as pc

from analytics.core.wording import counted
from analytics.data.reading.cells.numbers import rough_values
from analytics.data.reading.cells.shapes import ROUGH, correlation, memory
from analytics.data.reading.grid import Flags, Rows, mask
from analytics.data.reading.log import Log
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.roles import Roles
from analytics.data.reading.vocabulary import Role

_TOTAL_LOSS = r"^-1(00)?([.,]0*)? ?%?$"
_NEIGHBOURS = 4  # a formula's column stands close to the prices that it is worked out from
_TOLERATED_GAPS = 0.02  # of the rows
_SOURCES_TRIED = 40
# Correlations. Two columns that say the same differ only by rounding, and a total's steps grow as it compounds.
_SAME = 0.999
_SAME_STEPS = 0.9


def false_losses(table: Table, column: int, roles: Roles, rows: Rows) -> tuple[Flags, int] | None:
    """The rows on which a formula has made an empty price into a return of -100%, and the column of those prices."""
    if roles[column] not in (Role.RETURN, Role.CHANGE, Role.UNKNOWN):
        return None
    cells = table.grid.column(column, rows)
    total = mask(pc.match_substring_regex(cells, _TOTAL_LOSS))
    if not total.any():
        return None
    returns = rough_values(cells)
    total = total & (returns == np.nanmin(returns, initial=0))
    for j in range(column - _NEIGHBOURS, column + _NEIGHBOURS + 1):
        if j == column or roles.get(j, Role.NEVER) == Role.NEVER:
            continue
        prices = rough_values(table.grid.column(j, rows))
        priced = prices > 0
        if (prices < 0).any() or priced.mean() < 0.5 or priced[total].any():
            continue
        # A loss after which there is no price again may be real.
        in_gap = np.maximum.accumulate(priced) & np.maximum.accumulate(priced[::-1])[::-1]
        if (total & in_gap).any():
            return total & in_gap, j
    return None


def _close_for_adjusted(table: Table, adjusted_column: int, close: int, rows: Rows, log: Log) -> int:
    adjusted = rough_values(table.grid.column(adjusted_column, rows))
    if (adjusted > 0).all():
        return adjusted_column
    plain = rough_values(table.grid.column(close, rows))
    broken = int(((plain > 0) & ~(adjusted > 0)).sum())
    wrongly_negative = ((plain > 0) & (adjusted < 0)).any() and not (plain < 0).any()
    if broken <= _TOLERATED_GAPS * rows.size and not wrongly_negative:
        return adjusted_column
    names = table.header.names
    log.cautions.append(
        f"{names[adjusted_column]!r} is missing, infinite or not positive on {counted(broken, 'row')}, so "
        f"{names[close]!r} was read instead. It may not be adjusted for splits and dividends."
    )
    return close


def _source_of(table: Table, column: int, others: list[int], rows: Rows) -> tuple[int, str] | None:
    """For returns that have holes or are a running total: the column that they were worked out from, and their flaw."""
    if table.dates and table.dates.values[rows[0]] > table.dates.values[rows[-1]]:
        rows = rows[::-1]
    returns = rough_values(table.grid.column(column, rows))
    known = np.isfinite(returns)
    holes = ~known & np.maximum.accumulate(known) & np.maximum.accumulate(known[::-1])[::-1]
    is_total = memory(returns) > ROUGH and np.nanmin(returns) < 0.5  # an index of returns stays far above zero
    if not is_total and not holes.any():
        return None
    beside = {j: rough_values(table.grid.column(j, rows)) for j in others[:_SOURCES_TRIED]}
    for j, prices in beside.items():
        if (prices <= 0).any() or np.isfinite(prices).sum() < known.sum():
            continue
        if is_total and max(correlation(returns, prices), correlation(returns, np.log(prices))) > _SAME:
            return j, "is a running total"
        if np.isfinite(prices[holes]).any() and correlation(returns[1:], prices[1:] / prices[:-1]) > _SAME:
            return j, f"is empty on {counted(holes.sum(), 'row')}"
    steps = (j for j in beside if is_total and correlation(np.diff(returns), beside[j][1:]) > _SAME_STEPS)
    return next(((j, "is a running total") for j in steps), None)


def sound_column(table: Table, candidates: list[int], roles: Roles, rows: Rows, log: Log) -> int:
    """The best column, unless it is an adjusted close or a return that is broken where the plain price is not."""
    best = candidates[0]
    if len(candidates) == 1:
        return best
    if roles[best] == Role.ADJUSTED and roles[candidates[1]] in (Role.CLOSE, Role.LAST):
        return _close_for_adjusted(table, best, candidates[1], rows, log)
    names = table.header.names
    found = false_losses(table, best, roles, rows)
    if found and found[1] in candidates:
        losses, prices = found
        log.remarks.append(
            f"{names[best]!r} shows -100% on {counted(losses.sum(), 'row')} where {names[prices]!r} is empty, so the "
            "prices were read instead."
        )
        return prices
    if roles[best] == Role.RETURN and (source := _source_of(table, best, candidates[1:], rows)):
        j, flaw = source
        log.remarks.append(f"{names[best]!r} {flaw}, so {names[j]!r}, from which it follows, was read instead.")
        return j
    return best
