"""Every series that a table holds: one for each ticker, and not one for each of its open, close and volume."""

import re

import numpy as np
import pandas as pd

from analytics.data.reading import vocabulary as words
from analytics.data.reading.table.columns import Choice, is_long, usable_columns
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.names import field_labels, is_list_of_names
from analytics.data.reading.table.roles import Roles
from analytics.data.reading.vocabulary import Role

_LIKE_TICKER = re.compile(r"[A-Z]{1,5}([.-][A-Z]{1,2})?")
_FALLBACKS = 8  # columns of one subject that may stand in for its best


def _still_columns(table: Table, roles: Roles) -> set[int]:
    """A column that never moves is a series that fails, and is to be reported as one."""
    fields = table.header.fields
    unexplained = {j for j in roles if roles[j] == Role.NEVER and fields[j] and words.role(fields[j]) == Role.UNKNOWN}
    return {j for j in unexplained if len(set(table.sample[:, j]) - {""}) <= 1}


def _by_subject(table: Table, roles: Roles) -> dict[int, list[int]]:
    """The best columns of each subject, each with those that may stand in for it."""
    fields = table.header.fields
    groups: dict[str, list[int]] = {}
    for j in sorted(roles, key=lambda j: roles[j]):
        groups.setdefault(words.subject(fields[j]), []).append(j)
    has_bars = sum(role == Role.OTHER_PRICE for role in roles.values()) >= 2 and min(roles.values()) <= Role.PRICE
    if has_bars:
        worst = Role.PRICE  # the other columns are indicators worked out from the bars
    elif min(roles.values()) <= Role.MINOR:
        worst = Role.MINOR
    else:
        worst = Role.OTHER_PRICE  # "IBM Bid" is all that there is of IBM
    found = {}
    for subject, columns in groups.items():
        best = roles[columns[0]]
        if best > worst:
            continue
        equals = [j for j in columns if roles[j] == best]
        if best == Role.UNKNOWN and not subject:
            equals += [j for j in columns if roles[j] == Role.MINOR]  # "Dividend" is no figure of "Value"
        for j in equals[:1] if best == Role.OTHER_PRICE else equals:
            if not words.is_forecast(fields[j]):
                found[j] = [j, *(k for k in columns[:_FALLBACKS] if roles[k] > roles[j])]
    return found


def _in_flat_header(table: Table, roles: Roles) -> dict[str, list[int]]:
    names = table.header.names
    fields = table.header.fields
    first = next(iter(roles))
    if roles[first] == Role.CLOSE and words.role(fields[first]) == Role.UNKNOWN:
        return {names[first]: [first]}  # known for a close by the highs and lows beside it
    still = _still_columns(table, roles)
    as_named = [Role.UNKNOWN if j in still else role for j, role in roles.items()]
    if is_list_of_names(as_named) and as_named.count(Role.OTHER_PRICE) < 3:
        return {
            names[j]: [j]
            for j in sorted(roles)
            if roles[j] != Role.NEVER or j in still or _LIKE_TICKER.fullmatch(fields[j])
        }
    found = _by_subject(table, roles)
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
    columns = usable_columns(table, roles)
    fields = field_labels(list(names))
    return {
        name: Choice(columns, name, own) for name, own in zip(names, rows, strict=True) if name and name not in fields
    }


def count_series(table: Table, roles: Roles, ids: list[pd.Series]) -> int:
    if is_long(ids):
        names = list(filter(None, ids[0].unique()))
        return len(names) - len(field_labels(names))
    return len(_in_wide_table(table, roles)) if min(roles.values()) < Role.NEVER else 1
