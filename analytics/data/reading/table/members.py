"""Every series that a table holds: one for each ticker, and not one for each of its open, close and volume."""

import re

import numpy as np
import pandas as pd

from analytics.data.reading import vocabulary as words
from analytics.data.reading.table.columns import Choice, is_long, usable_columns
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.roles import Roles
from analytics.data.reading.vocabulary import Role

_LIKE_TICKER = re.compile(r"[A-Z]{1,5}([.-][A-Z]{1,2})?")


def _in_flat_header(table: Table, roles: Roles) -> dict[str, list[int]]:
    names, fields = table.header.names, table.header.fields
    first = next(iter(roles))
    if roles[first] == Role.CLOSE and words.role(fields[first]) == Role.UNKNOWN:
        return {names[first]: [first]}  # known for a close by the highs and lows beside it
    # A column that never moves is a series that fails, and is to be reported as one.
    still = {j for j in roles if roles[j] == Role.NEVER and fields[j] and words.role(fields[j]) == Role.UNKNOWN}
    still = {j for j in still if len(set(table.sample[:, j]) - {""}) <= 1}
    unknown = sum(role == Role.UNKNOWN for role in roles.values()) + len(still)
    if unknown >= max(2, 0.6 * len(roles)) and sum(role == Role.OTHER_PRICE for role in roles.values()) < 3:
        # In a list of names, LOW and OPEN are companies.
        return {
            names[j]: [j]
            for j in sorted(roles)
            if roles[j] != Role.NEVER or j in still or _LIKE_TICKER.fullmatch(fields[j])
        }
    groups: dict[str, list[int]] = {}
    for j in roles:
        groups.setdefault(words.subject(fields[j]), []).append(j)
    has_bars = sum(role == Role.OTHER_PRICE for role in roles.values()) >= 2
    # Beside bars, other columns are indicators worked out from them.
    worst = Role.PRICE if has_bars and min(roles.values()) <= Role.PRICE else Role.MINOR
    found = {}
    for columns in groups.values():
        for j in (j for j in columns if roles[j] == roles[columns[0]] <= worst):
            field = words.plain(fields[j])
            if not (words.VALUE_AT_RISK.search(field) or words.SHORTFALL.search(field)):
                found[j] = [j, *(k for k in columns[:8] if roles[k] > roles[j])]
    return {names[j]: found[j] for j in sorted(found)}


def _in_wide_table(table: Table, roles: Roles) -> dict[str, list[int]]:
    named: dict[str, list[int]] = {}
    for j in roles:
        if table.header.series[j] and roles[j] != Role.NEVER:
            named.setdefault(table.header.series[j], []).append(j)
    found = named if len(named) > 1 else _in_flat_header(table, roles)
    return found or {table.header.names[next(iter(roles))]: usable_columns(table, roles)}


def members(table: Table, roles: Roles, ids: list[pd.Series]) -> dict[str, Choice]:
    """By name, in the table's order."""
    if not is_long(ids):
        return {name: Choice(columns) for name, columns in _in_wide_table(table, roles).items()}
    codes, names = pd.factorize(ids[0])
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    columns, found = usable_columns(table, roles), {}
    for name, own in zip(names, rows, strict=True):
        # The identifiers may themselves be fields, as in "A volume" and "A close".
        if name and (words.role(name) < Role.OTHER_PRICE or _LIKE_TICKER.fullmatch(name) or name.isdecimal()):
            found[name] = Choice(columns, name, own)
    return found or {name: Choice(columns, name, own) for name, own in zip(names, rows, strict=True) if name}


def empty_members(table: Table, roles: Roles, ids: list[pd.Series]) -> list[str]:
    """The names in a wide table that have nothing under them but blanks and errors, as after a failed download."""
    if is_long(ids):
        return []
    header = table.header
    names = [series or field for series, field in zip(header.series, header.fields, strict=True)]
    filled = {names[j] for j in roles}
    empty = [
        names[j]
        for j in range(table.width)
        if j != table.date_column and all(cell.startswith("#") for cell in table.sample[table.text[:, j], j])
        if not table.numbers[:, j].any() and words.role(names[j]) == Role.UNKNOWN
    ]
    return [name for name in dict.fromkeys(empty) if name and name not in filled]


def count_series(table: Table, roles: Roles, ids: list[pd.Series]) -> int:
    if is_long(ids):
        return int(ids[0].nunique())
    return len(_in_wide_table(table, roles)) if min(roles.values()) < Role.NEVER else 1
