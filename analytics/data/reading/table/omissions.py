"""Account for every column and identifier of a table that is not among its series."""

from dataclasses import dataclass, field

import pandas as pd

from analytics.core.wording import counted
from analytics.data.reading import vocabulary as words
from analytics.data.reading.table.columns import Choice, is_long
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.roles import Roles
from analytics.data.reading.table.timeline import dating_columns
from analytics.data.reading.vocabulary import Role

# No reason names its column, so that a list can give it once for all that share it.
_ANOTHER_FIGURE = "Of the figures of one series, only the best price or return is read."
_REASONS = {
    Role.OTHER_PRICE: "An open, high, low or quote is not a series of its own.",
    Role.NEVER: "A volume, dividend, count, code, time or constant is not a price or a return.",
}
_FORECAST = "A VaR or ES is a forecast, not a series."
_EMPTY = "Its column holds no numbers."
_TEXT = "Its column holds text."
_MOSTLY_TEXT = "Its column holds more text than numbers."


@dataclass
class Omissions:
    """By name, the causes of the series that cannot be read, and the reasons why the rest are no series."""

    failures: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)


def _reason(label: str, role: Role) -> str:
    return _FORECAST if words.is_forecast(label) else _REASONS.get(role, _ANOTHER_FIGURE)


def _label_columns(table: Table, ids: list[pd.Series]) -> set[int]:
    """The columns that say which date or series a row belongs to."""
    found = dating_columns(table)
    first_keys = {part for keys in ids for part in (keys.iloc[0], *keys.iloc[0].split()) if part}
    return found | {j for j in range(table.width) if table.sample[0, j].removesuffix(".0") in first_keys}


def _unread_column(table: Table, j: int) -> str:
    """Why a column is not numeric."""
    # A spreadsheet's errors, as after a failed download, are as good as blanks.
    has_text = not all(cell.startswith("#") for cell in table.sample[table.text[:, j], j])
    if table.numbers[:, j].any():
        return _MOSTLY_TEXT
    return _TEXT if has_text else _EMPTY


def _add_columns(found: Omissions, table: Table, roles: Roles, ids: list[pd.Series], chosen: dict[str, Choice]) -> None:
    header = table.header
    accounted = {choice.columns[0] for choice in chosen.values()} | _label_columns(table, ids)
    is_list = len(chosen) > 1 and not is_long(ids)
    has_fields = any(header.series) or any(roles[choice.columns[0]] < Role.UNKNOWN for choice in chosen.values())
    for j in (j for j in range(table.width) if j not in accounted):
        name = header.series[j] or header.fields[j]
        if j in roles:
            found.left_out[header.names[j]] = _reason(header.fields[j], roles[j])
        elif name:
            reason = _unread_column(table, j)
            is_series = words.role(name) == Role.UNKNOWN or not has_fields
            if is_list and is_series and reason != _TEXT and name not in chosen:
                found.failures[name] = reason
            else:
                found.left_out[header.names[j]] = reason


def omissions(table: Table, roles: Roles, ids: list[pd.Series], chosen: dict[str, Choice]) -> Omissions:
    """``chosen`` are the table's series."""
    found = Omissions()
    _add_columns(found, table, roles, ids, chosen)
    if is_long(ids):
        for name, count in ids[0].value_counts(sort=False).items():
            if not name:
                found.left_out[counted(count, "unlabelled row")] = "No identifier says which series they belong to."
            elif name not in chosen:
                found.left_out[name] = _reason(name, words.role(name))
    return found
