"""Read one series from a file, recording every guess and every row left out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics._checks import Array, one_of
from analytics.data.frequency import infer_frequency
from analytics.data.quality import when
from analytics.data.reading import kinds
from analytics.data.reading import vocabulary as words
from analytics.data.reading.columns import choose, identifiers, list_choices, rough_values, value_columns
from analytics.data.reading.containers import open_grid
from analytics.data.reading.dates import ORDERS
from analytics.data.reading.grid import MAX_BYTES, Rows, check_size
from analytics.data.reading.layout import Table, find_table
from analytics.data.reading.numbers import Numbers, decimal_evidence, is_number, missing_codes, parse_numbers
from analytics.data.reading.timeline import in_order, row_dates
from analytics.data.reading.vocabulary import Role
from analytics.data.series import KINDS, UNITS, ReturnSeries
from analytics.errors import AmbiguousInputError, InputError

Source = str | PathLike[str] | bytes | bytearray | IO[bytes] | IO[str]


@dataclass
class _Log:
    remarks: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    dropped: dict[str, int] = field(default_factory=dict)

    def drop(self, reason: str, count: int | np.integer) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + int(count)


def _load(source: Source) -> tuple[bytes, str]:
    if isinstance(source, bytes | bytearray):
        return bytes(source), ""
    if isinstance(source, str) and "\n" in source:
        return source.encode(errors="replace"), ""
    if hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
        return data.encode(errors="replace") if isinstance(data, str) else data, ""
    try:
        path = Path(source)
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read(MAX_BYTES + 1), path.name
    except InputError:
        raise
    except (OSError, TypeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "it is not a path, bytes or pasted text"
        raise InputError(f"Cannot open {str(source)[:200]!r}: {reason}.") from None


def _decimal_from_file(table: Table, name: str) -> Callable[[str], str]:
    """For a column such as 141.264 or 1,234 that fits both marks: ask the other columns, then the separator."""

    def settle(example: str) -> str:
        cells = (
            np.delete(table.sample, table.date_column, axis=1)
            if table.date_column is not None
            else table.sample
        )
        dot, comma = decimal_evidence(pa.array(cells.ravel(), pa.string()))
        if bool(dot) != bool(comma):
            return "." if dot else ","
        separator = table.grid.how.get("separator")
        dotted = table.date_column is not None and table.sample[0, table.date_column][2:3] == "."
        if "." in example and separator != "semicolon" and not dotted:
            return "."
        if "," in example and (separator == "semicolon" or dotted):
            return ","
        if (
            "," in example
            and separator == "comma"
            and not any(cell.startswith("-") for cell in cells.ravel())
        ):
            return "."
        bare = example.replace(",", ".")
        readings = (bare, bare.replace(".", "")) if "." in example else (bare.replace(".", ""), bare)
        question = (
            f"Numbers in column {name!r}, such as {example!r}, could have a decimal point or a decimal comma."
        )
        raise AmbiguousInputError(
            question, "decimal", {".": f"it is {readings[0]}", ",": f"it is {readings[1]}"}
        )

    return settle


def _check_shape(table: Table, rows: Rows, column: int, log: _Log) -> None:
    """An unquoted separator inside a number moves cells to the right, and would be read as a smaller number."""
    grid = table.grid
    usual = table.header.width or int(np.median(grid.lengths[rows]))
    if grid.how.get("separator") == "comma" and (longer := rows[grid.lengths[rows] > usual]).size:
        beyond = grid.column(usual, longer)
        split = is_number(beyond) & ~is_number(grid.column(usual + 20, longer))
        split &= np.array(grid.column(column, longer).to_pandas().str.fullmatch(r"\D{0,3}\d+|.*[^\d.].*")) | (
            column < usual - 1
        )
        if split.any() and (table.header.width or split.mean() * longer.size < rows.size / 2):
            raise InputError(
                f"Line {longer[split][0] + 1} has more cells than the {'header' if table.header.width else 'other lines'}"
                ", so a comma inside a number may have split it. Put such numbers in quotes, or save with semicolons."
            )
    if table.skipped.size:
        with_value = table.skipped[is_number(grid.column(column, table.skipped))]
        log.drop("note or repeated header", table.skipped.size - with_value.size)
        log.drop("unreadable date", with_value.size)
        if with_value.size and table.date_column is not None:
            example = grid.column(table.date_column, with_value[:1])[0].as_py()[:40]
            found = f"{with_value.size:,} row(s) have no readable date, first {example!r} on line {with_value[0] + 1}."
            if with_value.size > max(3, 0.2 * table.rows.size):
                raise InputError(f"{found} Write all dates the same way, or check the date order.")
            log.cautions.append(f"{found} They were left out.")
    log.drop("outside the table", table.outside)
    if table.other_tables or table.outside > 5:
        log.remarks.append(
            f"The table on lines {table.rows[0] + 1:,} to {table.rows[-1] + 1:,} was read, and the rest ignored."
        )


def _clean(numbers: Numbers, cells: pa.Array, rows: Rows, name: str, log: _Log) -> Array:
    values, bad = numbers.values.copy(), np.flatnonzero(numbers.unreadable)
    if bad.size:
        found = f"{bad.size:,} cell(s) in column {name!r} are not numbers, first {cells[int(bad[0])].as_py()[:40]!r} on line {rows[bad[0]] + 1}."
        if bad.size > max(3, 0.25 * np.isfinite(values).sum()):
            raise InputError(f"{found} Choose a numeric column, or check the decimal mark.")
        log.cautions.append(f"{found} They were left out.")
    if numbers.mixed:
        log.cautions.append(
            f"Column {name!r} mixes decimal points and commas. Each cell was read by its own form."
        )
    log.drop("not a number", bad.size)
    log.drop("missing value", np.isnan(values).sum() - bad.size)
    coded = missing_codes(values)
    log.drop("missing-value code", coded.sum())
    values[coded] = np.nan
    bare = ~numbers.percent & np.isfinite(values) & (values != 0)
    if (
        numbers.percent.any()
        and bare.any()
        and np.median(np.abs(values[bare])) < 0.1 * np.nanmean(np.abs(np.nan_to_num(values[numbers.percent])))
    ):
        values[bare] *= 100
        log.cautions.append(
            f"{bare.sum():,} cell(s) lack the percent sign of the others, and were read as decimals."
        )
    if np.nanmax(np.abs(values), initial=0) > 1e50:
        raise InputError(f"Column {name!r} holds numbers beyond 1e50, which cannot be prices or returns.")
    return values


def _sound_column(table: Table, candidates: list[int], roles: dict[int, Role], rows: Rows, log: _Log) -> int:
    """The best column, unless it is an adjusted close that is broken where the plain close is not."""
    best = candidates[0]
    if roles[best] not in (Role.ADJUSTED, Role.CLOSE, Role.PRICE) or len(candidates) == 1:
        return best
    close = candidates[1]
    if roles[best] == Role.ADJUSTED and roles[close] == Role.CLOSE:
        adjusted, plain = (rough_values(table.grid.column(j, rows)) for j in (best, close))
        broken = int(((plain > 0) & ~(adjusted > 0)).sum())
        if broken > 0.02 * rows.size or (((plain > 0) & (adjusted < 0)).any() and not (plain < 0).any()):
            names = table.header.names
            log.cautions.append(
                f"{names[best]!r} is missing, infinite or not positive on {broken:,} row(s), so {names[close]!r} was "
                "read instead. It may not be adjusted for splits and dividends."
            )
            return close
    return best


def _as_prices(series: pd.Series, name: str, log: _Log) -> pd.Series:
    if (negative := series[series < 0]).size:
        if not kinds.signs_are_flags(series.to_numpy()):
            raise InputError(
                f"Column {name!r} is {negative.iloc[0]:g} on {when(negative.index[0])}, and prices must be positive. "
                "Read it as levels or returns."
            )
        log.cautions.append(
            f"{negative.size:,} price(s) carry a minus sign that marks a quote, not a loss. It was ignored."
        )
    log.drop("zero price", (series == 0).sum())
    return series[series != 0].abs()


def read_series(
    source: Source,
    *,
    column: str | int | None = None,
    kind: str | None = None,
    units: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    repeats: str | None = None,
    name: str | None = None,
) -> ReturnSeries:
    """Read prices, returns or levels from a path, bytes, an open file or pasted text.

    Each option overrides a guess. ``column`` is a column name, ticker or identifier; ``kind`` is "prices",
    "returns" or "levels"; ``units`` is "decimal", "percent", "bps" or "gross"; ``date_order`` is "dmy",
    "mdy", "ymd" or "none"; ``decimal`` is "." or ","; ``repeats="last"`` keeps one value for each date.

    Raises AmbiguousInputError, naming the option that settles it, where the file can be read in more than one
    way, and InputError for anything else that is wrong.
    """
    for value, label, options in (
        (kind, "kind", KINDS),
        (units, "units", UNITS),
        (date_order, "date_order", (*ORDERS, "none")),
        (decimal, "decimal", (".", ",")),
        (repeats, "repeats", ("last",)),
    ):
        if value is not None:
            one_of(value, label, options)
    data, file_name = _load(source)
    grid, sheets = open_grid(data, sheet)
    table, log = find_table(grid, date_order), _Log()
    roles, header = value_columns(table), table.header
    dates = row_dates(table, next(iter(roles)), date_order)
    ids = identifiers(table, dates)
    choice = choose(table, roles, ids, None if column is None else str(column).strip())
    keep = slice(None) if choice.rows is None else choice.rows
    rows = table.rows[keep]
    j = _sound_column(table, choice.columns, roles, rows, log)
    if j != next(iter(roles)):
        dates = row_dates(table, j, date_order)
    label = header.names[j]
    _check_shape(table, rows, j, log)
    log.drop("another series", table.rows.size - rows.size)

    cells = grid.column(j, rows)
    numbers = parse_numbers(cells, decimal, _decimal_from_file(table, label))
    values = _clean(numbers, cells, rows, label, log)
    valid = np.isfinite(values)
    if dates:
        log.drop("unreadable date", (valid & np.isnat(dates.values[keep])).sum())
        valid &= ~np.isnat(dates.values[keep])
    if valid.sum() < 3:
        raise InputError(f"The series is too short: column {label!r} has {valid.sum()} numeric value(s).")
    if dates:
        index = pd.DatetimeIndex(dates.values[keep][valid], name="date")
        series, remarks, cautions = in_order(pd.Series(values[valid], index), repeats == "last", log.dropped)
        log.remarks += remarks
        log.cautions += cautions
    else:
        series = pd.Series(values[valid], pd.RangeIndex(1, valid.sum() + 1, name="observation"))
        log.remarks.append("There are no dates, so the rows are taken to run oldest first.")
    if series.min() == series.max():
        raise InputError(
            f"Column {label!r} is constant ({series.iloc[0]:g} throughout), so there is nothing to measure."
        )

    # Neighbouring columns are compared on a stretch of rows, which is enough to tell what they hold.
    stretch = np.flatnonzero(valid)
    stretch = (stretch[np.argsort(dates.values[keep][valid], kind="stable")] if dates else stretch)[-400:]
    siblings = [k for k in roles if k != j and roles[k] != Role.NEVER][:8]
    evidence = kinds.Evidence(
        values=series.to_numpy(),
        name=label,
        role=roles[j],
        labels=words.plain(" ".join(header.labels[j])),
        preamble=words.plain(header.preamble),
        percent_signs=bool(numbers.percent.any()),
        currency_signs=numbers.currency,
        stretch=values[stretch],
        siblings=lambda: [rough_values(grid.column(k, rows[stretch])) for k in siblings],
        per_year=infer_frequency(series.index).per_year,
    )
    if kind is None:
        kind, reason = (
            ("returns", "a unit was given")
            if units and roles[j] > Role.PRICE and kinds.memory(evidence.values) < 0.6
            else kinds.infer_kind(evidence)
        )
        log.remarks.insert(0, f"Read as {kind}, because {reason}.")
    if kind == "returns" and units is None:
        units, reason, close_call = kinds.infer_units(evidence)
        (log.cautions if close_call else log.remarks).append(
            f"The unit was taken to be {units}, because {reason}."
        )
    if kind == "prices":
        series = _as_prices(series, label, log)
        if series.size < 3 or series.min() == series.max():
            raise InputError(f"Column {label!r} is constant or too short once its zero prices are left out.")

    chosen = f"{choice.identifier} {label}" if choice.identifier else label
    choices = list_choices(table, roles, ids, choice.identifier)
    equals = [k for k in roles if roles[k] == roles[j]]
    if column is None and (choice.identifier or len(equals) > 1):
        log.remarks.insert(0, f"The file holds several series, and the first was read: {chosen}.")
    how = {**grid.how, "dates": dates.description if dates else "none", "decimal mark": numbers.decimal}
    return ReturnSeries(
        series.rename(chosen),
        kind,
        chosen,
        name=name or file_name or chosen,
        units=units if kind == "returns" else None,
        log=kind != "returns" or bool(words.LOG.search(evidence.labels)),
        choices=choices,
        sheets=sheets,
        remarks=tuple(log.remarks),
        cautions=tuple(log.cautions),
        how=how,
        dropped=log.dropped,
    )
