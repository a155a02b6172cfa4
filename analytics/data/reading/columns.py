"""Which of a table's series to read: the choices, the default, and the one a user asks for."""

from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from analytics._checks import Array
from analytics.data.reading import vocabulary as words
from analytics.data.reading.dates import Dates
from analytics.data.reading.layout import Table, classify
from analytics.data.reading.numbers import is_number, missing_codes, parse_numbers
from analytics.data.reading.vocabulary import Role
from analytics.errors import InputError


@dataclass(frozen=True)
class Choice:
    """Columns that fit the request, best first, and for a long table the identifier and its rows."""

    columns: list[int]
    identifier: str = ""
    rows: NDArray[np.bool_] | None = None


def rough_values(cells: NDArray[np.object_] | pa.Array) -> Array:
    """A column's numbers for comparing columns, never asking about the decimal mark."""
    values = parse_numbers(pa.array(cells, pa.string()), None, lambda _: ".").values
    return np.where(missing_codes(values), np.nan, values)


def _unlabelled_close(table: Table, columns: list[int]) -> int | None:
    """Among four unlabelled prices, two bound the others; the close is the one that the next open follows."""
    for four in (columns[i : i + 4] for i in range(min(len(columns) - 3, 4))):
        v = np.column_stack([rough_values(table.sample[:, j]) for j in four])
        high = [(v[:, k] >= v.max(axis=1)).mean() > 0.9 for k in range(4)]
        low = [(v[:, k] <= v.min(axis=1)).mean() > 0.9 for k in range(4)]
        inner = [four[k] for k in range(4) if not high[k] and not low[k]]
        if (
            sum(high) == sum(low) == 1
            and len(inner) == 2
            and (v.max(axis=1) < 1.5 * v.min(axis=1)).mean() > 0.8
        ):
            rows = table.rows[table.rows.size // 2 :][:500]
            a, b = (rough_values(table.grid.column(j, rows)) for j in inner)
            if table.dates and table.dates.values[rows[0]] > table.dates.values[rows[-1]]:
                a, b = a[::-1], b[::-1]
            return (
                inner[0]
                if np.nansum(np.abs(b[1:] - a[:-1])) < 0.8 * np.nansum(np.abs(a[1:] - b[:-1]))
                else inner[1]
            )
    return None


def _is_label(table: Table, j: int) -> bool:
    """Whether an unexplained column is a counter, a year, a code or a volume, rather than a price."""
    cells = table.sample[:, j]
    if len(set(cells)) == 1:
        return True
    if not all(cell.isdecimal() for cell in cells if cell):
        return False
    v = np.nan_to_num(rough_values(table.grid.column(j, table.rows[:500])))
    steps = np.abs(np.diff(v))
    return bool(
        (steps == 1).mean() > 0.95 or (steps == 0).mean() > 0.7 or np.median(steps) > 0.1 * np.median(v)
    )


def value_columns(table: Table) -> dict[int, Role]:
    """The numeric columns with their roles, the best default first."""
    numbers, text = classify(table.sample)
    found = []
    for j in range(numbers.shape[1]):
        empty = not (numbers[:, j] | text[:, j]).any()
        sparse = empty and bool(table.header.fields[j]) and is_number(table.grid.column(j, table.rows)).any()
        stray = not table.header.fields[j] and table.header.width and numbers[:, j].mean() < 0.5
        if j != table.date_column and not stray and (sparse or numbers[:, j].sum() > text[:, j].sum()):
            found.append(j)
    if not found:
        j = next((j for j in np.flatnonzero(text.any(axis=0)) if j != table.date_column), None)
        if j is None:
            raise InputError("The file has dates but no numeric column of prices or returns.")
        example = table.sample[text[:, j], j][0][:40]
        raise InputError(
            f"The file has no numeric column: {table.header.names[j]!r} holds text such as {example!r}. "
            "It needs a column of prices or returns."
        )
    roles = {j: words.role(table.header.fields[j]) for j in found}
    for j in found[:12]:
        if roles[j] == Role.UNKNOWN and len(found) > 1 and _is_label(table, j):
            roles[j] = (
                Role.CHANGE
                if table.header.fields[j] and len(set(table.sample[:, j])) > 20 and not _counts(table, j)
                else Role.NEVER
            )
    unknown = [j for j in found if roles[j] == Role.UNKNOWN]
    if min(roles.values()) == Role.UNKNOWN and (close := _unlabelled_close(table, unknown)) is not None:
        letters = {words.plain(table.header.fields[j]) for j in unknown}
        if (
            not table.header.width
            or max(map(len, letters)) <= 2
            or (len(unknown) <= 6 and _tight(table, unknown))
        ):
            roles[close] = Role.CLOSE
    first_series = {name: i for i, name in reversed(list(enumerate(table.header.series)))}
    return dict(
        sorted(
            roles.items(),
            key=lambda item: (item[1] == Role.NEVER, first_series[table.header.series[item[0]]], item[1]),
        )
    )


def _counts(table: Table, j: int) -> bool:
    return bool((np.diff(rough_values(table.grid.column(j, table.rows[:50]))) == 1).all())


def _tight(table: Table, columns: list[int]) -> bool:
    """Whether four columns lie as close together as one day's prices do."""
    v = np.column_stack([rough_values(table.sample[:, j]) for j in columns[:4]])
    return bool((v.max(axis=1) < 1.06 * v.min(axis=1)).mean() > 0.7)


def identifiers(table: Table, dates: Dates | None) -> list[pd.Series]:
    """Columns that name each row's series in a long table, the one that defines the series first."""
    numbers, text = classify(table.sample)
    labels = [words.plain(field) for field in table.header.fields]
    codes = [
        j
        for j in range(len(labels))
        if j != table.date_column
        and (
            text[:, j].mean() > 0.5
            or all(c.lstrip("'").removesuffix(".0").isdecimal() for c in table.sample[:, j])
        )
    ]
    named = sorted(
        (j for j in codes if words.IDENTIFIER.search(labels[j])),
        key=lambda j: not words.PERMANENT_ID.search(labels[j]),
    )

    def read(j: int) -> pd.Series:
        cells = table.grid.column(j, table.rows).to_pandas().str.lstrip("'")
        return cells.str.removesuffix(".0") if numbers[:, j].all() else cells

    found = [ids for ids in map(read, named[:4]) if ids.nunique() <= ids.size / 3]
    stamps = pd.Series(dates.values if dates else np.arange(table.rows.size))
    if (repeats := stamps.duplicated().mean()) < 0.05:
        # A name or ticker that changes while a code stays the same is one series, renamed.
        return [ids for ids in found if ids.nunique() == 1] or found

    def separates(*ids: pd.Series) -> bool:
        return bool(pd.concat([stamps, *ids], axis=1).duplicated().mean() < repeats / 10)

    others = (
        read(j) for j in codes[:8] if j not in named and words.role(labels[j]) in (Role.UNKNOWN, Role.NEVER)
    )
    candidates = found + [ids for ids in others if 1 < ids.nunique() <= ids.size / 3]
    for ids in candidates:
        if separates(ids):
            return [ids, *(other for other in found if other is not ids)]
    return next(([a + " " + b] for a, b in combinations(candidates, 2) if separates(a, b)), found)


def _same(a: str, b: str) -> bool:
    return a.casefold().split() == b.casefold().split()


def _by_name(table: Table, columns: list[int], wanted: str) -> list[int]:
    header, loose = table.header, words.plain(wanted)
    tests = (
        lambda j: header.names[j] == wanted,
        lambda j: _same(header.names[j], wanted),
        lambda j: any(_same(label, wanted) for label in header.labels[j]),
        lambda j: (
            loose in (words.plain(header.names[j]), words.plain(f"{header.fields[j]} {header.series[j]}"))
        ),
        lambda j: f" {loose} " in f" {words.plain(header.names[j])} ",
    )
    for test in tests:
        if loose and (found := [j for j in columns if test(j)]):
            if test is tests[-1] and len({words.role(header.fields[j]) for j in found}) < len(found):
                return []
            return found
    return [j for j in columns if header.names[j] == wanted]


def list_choices(table: Table, roles: dict[int, Role], ids: list[pd.Series], current: str) -> tuple[str, ...]:
    """Every name here is accepted as ``column=``."""
    header = table.header
    columns = [j for j in sorted(roles) if roles[j] != Role.NEVER] or sorted(roles)
    names, series = [header.names[j] for j in columns], dict.fromkeys(header.series[j] for j in columns)
    if ids and ids[0].nunique() > 1:
        return (*filter(None, ids[0].unique()), *(f"{current} {name}" for name in names if len(names) > 1))
    return (*(filter(None, series) if len(series) > 1 else ()), *names)


def choose(table: Table, roles: dict[int, Role], ids: list[pd.Series], wanted: str | None) -> Choice:
    columns = list(roles)
    usable = [j for j in columns if roles[j] != Role.NEVER]
    several = bool(ids) and ids[0].nunique() > 1

    def of(found: list[int], column: pd.Series | None = None, name: str = "") -> Choice:
        if not found:
            names = ", ".join(repr(table.header.names[j]) for j in columns[:6])
            raise InputError(
                f"No column looks like prices or returns: the numeric ones are {names}. Name the one to use."
            )
        if not several:
            return Choice(found)
        if column is None:
            column, name = (
                ids[0],
                min(filter(None, ids[0].unique()), key=lambda n: min(words.role(n), Role.UNKNOWN)),
            )
        return Choice(found, name, (column == name).to_numpy())

    if wanted is None:
        return of(usable)
    exact = [j for j in columns if table.header.names[j] == wanted]
    for column in [] if exact else ids:
        names = sorted(filter(None, column.unique()), key=len, reverse=True)
        if name := next((name for name in names if _same(name, wanted)), None):
            return of(usable, column, name)
        for name in (name for name in names if wanted.casefold().startswith(name.casefold() + " ")):
            if found := _by_name(table, columns, wanted[len(name) + 1 :]):
                return of(found, column, name)
    if found := _by_name(table, columns, wanted):
        return of(found)
    if any(_same(name, wanted) for name in table.header.names):
        raise InputError(f"Column {wanted!r} is not a numeric column of prices or returns. Choose another.")
    choices = list_choices(table, roles, ids, ids[0].iloc[0] if ids else "")
    near = get_close_matches(wanted, choices, 1)
    listed = ", ".join(choices[:12]) + (f" and {len(choices) - 12:,} more" if len(choices) > 12 else "")
    hint = f"Did you mean {near[0]!r}? " if near else ""
    raise InputError(
        f"The file has no column, ticker or identifier {wanted!r}. {hint}The choices are {listed}."
    )
