"""Which of a table's series to read: the choices, the default, and the one a user asks for."""

from dataclasses import dataclass
from difflib import get_close_matches

import pandas as pd

from analytics.data.reading import vocabulary as words
from analytics.data.reading.grid import Flags, Rows
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.roles import Roles
from analytics.data.reading.vocabulary import Role
from analytics.errors import InputError

_MOST_CHOICES = 12  # in one message


class UnknownSeriesError(InputError):
    """Nothing in the table goes by the name asked for."""


@dataclass(frozen=True)
class Choice:
    """Columns that fit the request, best first, and for a long table the identifier and its rows."""

    columns: list[int]
    identifier: str = ""
    rows: Flags | Rows | None = None


def _same(a: str, b: str) -> bool:
    return a.casefold().split() == b.casefold().split()


def _by_name(table: Table, columns: list[int], wanted: str) -> list[int]:
    """The columns that match, by the strictest test that any passes."""
    header = table.header
    loose = words.plain(wanted)
    tests = (
        lambda j: header.names[j] == wanted,
        lambda j: _same(header.names[j], wanted),
        lambda j: any(_same(label, wanted) for label in header.labels[j]),
        lambda j: loose and loose == words.plain(header.names[j]),
        lambda j: loose and loose == words.plain(f"{header.fields[j]} {header.series[j]}"),
    )
    for test in tests:
        if found := [j for j in columns if test(j)]:
            return found
    # Part of a name, such as the ticker in SPY.Close, must lead to one column for each role.
    found = [j for j in columns if loose and f" {loose} " in f" {words.plain(header.names[j])} "]
    return found if len({words.role(header.fields[j]) for j in found}) == len(found) else []


def is_long(ids: list[pd.Series]) -> bool:
    return bool(ids) and ids[0].nunique() > 1


def list_choices(table: Table, roles: Roles, ids: list[pd.Series], current: str) -> tuple[str, ...]:
    """Every name here is accepted as ``column=``."""
    header = table.header
    columns = [j for j in sorted(roles) if roles[j] != Role.NEVER] or sorted(roles)
    names = [header.names[j] for j in columns]
    series = dict.fromkeys(header.series[j] for j in columns)
    if is_long(ids):
        of_current = [f"{current} {name}" for name in names] if len(names) > 1 else []
        return (*filter(None, ids[0].unique()), *of_current)
    if len(series) > 1:
        return (*filter(None, series), *names)
    return tuple(names)


def usable_columns(table: Table, roles: Roles) -> list[int]:
    if usable := [j for j in roles if roles[j] != Role.NEVER]:
        return usable
    names = ", ".join(repr(table.header.names[j]) for j in list(roles)[:6])
    raise InputError(f"No column looks like prices or returns: the numeric ones are {names}. Name the one to use.")


def _first_series(columns: list[int], ids: list[pd.Series]) -> Choice:
    if not is_long(ids):
        return Choice(columns)
    # The identifiers may themselves be fields, as in "A volume" and "A close".
    name = min(filter(None, ids[0].unique()), key=lambda name: min(words.role(name), Role.UNKNOWN))
    return Choice(columns, name, (ids[0] == name).to_numpy())


def _rows_of(keys: pd.Series, labelled: pd.Series) -> Flags:
    """A ticker leads to the whole history of its permanent code, under earlier tickers too."""
    own = keys[labelled].unique()
    return (keys == own[0] if own.size == 1 else labelled).to_numpy()


def _by_identifier(table: Table, roles: Roles, ids: list[pd.Series], wanted: str) -> Choice | None:
    """The series asked for by an identifier, alone or followed by a column name."""
    for cells in ids:
        for name in sorted(filter(None, cells.unique()), key=len, reverse=True):
            if _same(name, wanted):
                columns = usable_columns(table, roles)
            elif wanted.casefold().startswith(name.casefold() + " "):
                columns = _by_name(table, list(roles), wanted[len(name) + 1 :])
            else:
                continue
            if columns:
                return Choice(columns, name, _rows_of(ids[0], cells == name)) if is_long(ids) else Choice(columns)
    return None


def _unknown(wanted: str, choices: tuple[str, ...]) -> UnknownSeriesError:
    near = get_close_matches(wanted, choices, 1)
    hint = f"Did you mean {near[0]!r}? " if near else ""
    listed = ", ".join(choices[:_MOST_CHOICES])
    if len(choices) > _MOST_CHOICES:
        listed += f" and {len(choices) - _MOST_CHOICES:,} more"
    return UnknownSeriesError(
        f"The file has no column, ticker or identifier {wanted!r}. {hint}The choices are {listed}."
    )


def choose(table: Table, roles: Roles, ids: list[pd.Series], wanted: str | None) -> Choice:
    if wanted is None:
        return _first_series(usable_columns(table, roles), ids)
    is_column = any(table.header.names[j] == wanted for j in roles)
    if not is_column and (choice := _by_identifier(table, roles, ids, wanted)):
        return choice
    if columns := _by_name(table, list(roles), wanted):
        return _first_series(columns, ids)
    if any(_same(name, wanted) for name in table.header.names):
        raise InputError(f"Column {wanted!r} is not a numeric column of prices or returns. Choose another.")
    raise _unknown(wanted, list_choices(table, roles, ids, ids[0].iloc[0] if ids else ""))
