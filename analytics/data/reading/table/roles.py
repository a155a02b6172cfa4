"""What each numeric column holds, judged by its header and, failing that, by its values."""

import numpy as np

from analytics.core.checks import Array
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.numbers import is_number, rough_values
from analytics.data.reading.cells.shapes import like_returns
from analytics.data.reading.grid import positions
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.names import named_series
from analytics.data.reading.table.timeline import date_part_columns, is_bare_clock
from analytics.data.reading.vocabulary import Role
from analytics.errors import InputError

Roles = dict[int, Role]
_ROWS_TRIED = 500
_RIVALS = 6  # columns with which the first is compared
_MOST_INTEREST = 1  # for one period, in percent


def _is_numeric(table: Table, j: int) -> bool:
    numbers = table.numbers[:, j]
    text = table.text[:, j]
    labelled = bool(table.header.fields[j])
    if table.header.width and not labelled and numbers.mean() < 0.5:
        return False  # a few cells beside the table
    if labelled and not (numbers | text).any():
        return bool(is_number(table.grid.column(j, table.rows)).any())  # too sparse to show in the sample
    return bool(numbers.sum() > text.sum())


def _no_numbers(table: Table) -> InputError:
    wordy = [j for j in positions(table.text.any(axis=0)) if j != table.date_column]
    if not wordy:
        return InputError("The file has dates but no numeric column of prices or returns.")
    j = wordy[0]
    example = table.sample[table.text[:, j], j][0][:40]
    return InputError(
        f"The file has no numeric column: {table.header.names[j]!r} holds text such as {example!r}. "
        "It needs a column of prices or returns."
    )


def is_counter(table: Table, j: int) -> bool:
    values = rough_values(table.grid.column(j, table.rows[:_ROWS_TRIED]))
    steps_by_one = np.abs(np.diff(values)) == 1
    return bool(steps_by_one.mean() > 0.95)


def _role_by_values(table: Table, j: int) -> Role:
    """Set counters, years, codes and volumes apart from the other unexplained columns."""
    distinct = set(table.sample[:, j])
    if len(distinct) == 1 and distinct != {""}:
        return Role.NEVER
    if not all(cell.removesuffix(".0").isdecimal() for cell in distinct if cell):
        return Role.UNKNOWN
    values = np.nan_to_num(rough_values(table.grid.column(j, table.rows[:_ROWS_TRIED])))
    steps = np.abs(np.diff(values))
    if is_counter(table, j):
        return Role.NEVER
    seldom_moves = (steps == 0).mean() > 0.7
    erratic = np.median(steps) > 0.1 * np.median(values)
    if not seldom_moves and not erratic:
        return Role.UNKNOWN
    return Role.MINOR if table.header.fields[j] and len(distinct) > 20 else Role.NEVER


def _sampled(table: Table, columns: list[int]) -> Array:
    return np.column_stack([rough_values(table.sample[:, j]) for j in columns])


def _share_within(prices: Array, ratio: float) -> float:
    return float((prices.max(axis=1) < ratio * prices.min(axis=1)).mean())


def _close_of(table: Table, first: int, second: int) -> int:
    """Of a bar's open and close, the close is the one that the next bar's other price follows."""
    rows = table.rows[table.rows.size // 2 :][:_ROWS_TRIED]
    if table.dates and table.dates.values[rows[0]] > table.dates.values[rows[-1]]:
        rows = rows[::-1]
    a, b = (rough_values(table.grid.column(j, rows)) for j in (first, second))
    return first if np.nansum(np.abs(b[1:] - a[:-1])) < 0.8 * np.nansum(np.abs(a[1:] - b[:-1])) else second


def _unlabelled_close(table: Table, columns: list[int]) -> int | None:
    """The close among four adjoining prices of which two bound the others."""
    has_words = any(len(words.plain(table.header.fields[j])) > 2 for j in columns)
    if len(columns) < 4 or any(words.INTEREST.search(words.plain(table.header.fields[j])) for j in columns[:4]):
        return None  # yields of neighbouring maturities bound one another too
    for four in (columns[i : i + 4] for i in range(min(len(columns) - 3, 4))):
        prices = _sampled(table, four)
        if has_words and (len(columns) > 10 or _share_within(prices, 1.06) <= 0.7):
            continue
        prices = prices[prices.max(axis=1) != prices.min(axis=1)]  # in a flat bar, each price bounds the others
        if not prices.size:
            continue
        high = (prices >= prices.max(axis=1, keepdims=True)).mean(axis=0) > 0.9
        low = (prices <= prices.min(axis=1, keepdims=True)).mean(axis=0) > 0.9
        inner = [four[k] for k in positions(~high & ~low)]
        if high.sum() == low.sum() == 1 and len(inner) == 2 and _share_within(prices, 1.5) > 0.8:
            return _close_of(table, *inner)
    return None


def _is_risk_free(table: Table, j: int, others: list[int]) -> bool:
    """Whether a column is the interest on cash beside risky returns, by its header or by its small, steady values."""
    if not others:
        return False
    rows = table.stretch(j)
    values = table.rough(j, rows)
    values = values[np.isfinite(values)]
    is_named = words.RISK_FREE.search(words.plain(table.header.fields[j]))
    if not values.size or like_returns(values) or not (is_named or np.median(np.abs(values)) < _MOST_INTEREST):
        return False
    in_kind = [k for k in others if not words.PROFIT.search(words.plain(table.header.fields[k]))]
    risky = [returns for k in in_kind if like_returns(returns := table.rough(k, rows))]
    if is_named:
        return bool(risky)
    return any(np.abs(values).max() < np.nanstd(returns) for returns in risky)


def _ranked(table: Table, roles: Roles) -> list[int]:
    series = table.header.series
    first_seen = {name: i for i, name in reversed(list(enumerate(series)))}
    ranked = sorted(roles, key=lambda j: (roles[j] == Role.NEVER, first_seen[series[j]], roles[j]))
    rivals = [j for j in ranked[1:_RIVALS] if roles[j] <= Role.UNKNOWN]
    if roles[ranked[0]] in (Role.RETURN, Role.UNKNOWN) and _is_risk_free(table, ranked[0], rivals):
        risk_free = ranked.pop(0)
        ranked.insert(ranked.index(rivals[-1]) + 1, risk_free)
    return ranked


def value_columns(table: Table) -> Roles:
    """The numeric columns with their roles, the best default first."""
    dating = {table.date_column, *date_part_columns(table)}
    found = [j for j in range(table.width) if j not in dating and not is_bare_clock(table, j) and _is_numeric(table, j)]
    if not found:
        raise _no_numbers(table)
    roles = {j: words.role(table.header.fields[j]) for j in found}
    if len(found) > 1:
        roles |= {j: Role.NEVER for j in found if words.is_flow(table.header.fields[j])}
    names = named_series(table, roles)
    if len(found) > 1:
        roles |= {j: _role_by_values(table, j) for j in found[:12] if roles[j] == Role.UNKNOWN}
    elif table.rows[0] > 0 and not table.header.fields[found[0]] and is_counter(table, found[0]):
        roles[found[0]] = Role.NEVER  # the header skips it because it holds the row numbers
    if min(roles.values()) == Role.UNKNOWN:
        close = _unlabelled_close(table, [j for j in found if roles[j] == Role.UNKNOWN])
        if close is not None:
            roles[close] = Role.CLOSE
    roles |= names
    return {j: roles[j] for j in _ranked(table, roles)}
