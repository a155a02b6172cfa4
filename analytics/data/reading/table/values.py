"""Read the chosen column's numbers, and account for every row that yields none."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.core.checks import Array
from analytics.core.wording import counted
from analytics.data.reading.cells.numbers import (
    Numbers,
    decimal_evidence,
    is_number,
    missing_codes,
    parse_numbers,
)
from analytics.data.reading.grid import Flags, Rows, mask
from analytics.data.reading.log import Log
from analytics.data.reading.table.defaults import false_losses
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.roles import Roles, is_counter
from analytics.errors import AmbiguousInputError, InputError

# Chinese, Japanese and Korean are always written with a decimal point.
_EAST_ASIAN = re.compile("[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af]")
_JUST_BELOW = 20  # lines
# Beyond these shares of the readable rows, the file is refused rather than read in part.
_MOST_UNDATED = 0.2
_MOST_UNREADABLE = 0.25
_LIKE_DATA = re.compile(r"(\d{6}|\d{8}|\d{1,4}[-./]\d\d?[-./]\d{1,4})[\s,;|][-+\d\s.,;|:%eE]*\d[%\s]*")


def _check_split_numbers(table: Table, rows: Rows, column: int) -> None:
    """An unquoted comma inside a number moves cells to the right, and would be read as a smaller number."""
    grid = table.grid
    headed = bool(table.header.width)
    if grid.how.get("separator") != "comma":
        return
    usual = table.header.width or int(np.median(grid.lengths[rows]))
    longer = rows[grid.lengths[rows] > usual]
    if not longer.size or is_counter(table, usual):
        return
    spills = is_number(grid.column(usual, longer)) & ~is_number(grid.column(usual + 20, longer))
    if column >= usual - 1:
        # A last cell that already has its decimals was not cut short.
        spills &= mask(pc.match_substring_regex(grid.column(column, longer), r"^\D{0,3}\d+$|[^\d.]"))
    if spills.any() and (headed or spills.sum() < rows.size / 2):
        raise InputError(
            f"Line {longer[spills][0] + 1} has more cells than the {'header' if headed else 'other lines'}, so a "
            "comma inside a number or date may have split it. Put such cells in quotes, or save with semicolons."
        )


def _warn_of_lost_data(table: Table, notes: Rows, log: Log) -> None:
    """Rows that were taken for notes, inside the table or just below it, but begin like its rows and hold figures."""
    rows = notes[:200]
    if not table.other_tables:
        last = table.rows[-1]
        rows = np.r_[rows, table.unread[(table.unread > last) & (table.unread <= last + _JUST_BELOW)]]
    lines = [" ".join(filter(None, cells[:40])) for cells in table.grid.block(rows)] if rows.size else []
    if lost := [(row, line) for row, line in zip(rows, lines, strict=True) if _LIKE_DATA.fullmatch(line[:300])]:
        row, line = lost[0]
        log.cautions.append(
            f"{counted(len(lost), 'row')} that may be data could not be read, first {line[:60]!r} on line {row + 1}. "
            "Check the separators and dates there."
        )


def _log_strays(table: Table, log: Log) -> None:
    for rows, fault, advice in (
        (table.yearly, "dated by a year alone", "Choose the yearly rows as the sheet to read them."),
        (table.strays, "without a readable date", "Write all dates the same way."),
    ):
        log.drop(fault, rows.size)
        if rows.size:
            log.cautions.append(f"{rows.size:,} rows {fault} were left out, first on line {rows[0] + 1}. {advice}")


def _log_other_rows(table: Table, column: int, log: Log) -> None:
    undated = table.skipped[is_number(table.grid.column(column, table.skipped))]
    log.drop("note or repeated header", table.skipped.size - undated.size)
    log.drop("unreadable date", undated.size)
    if undated.size and table.date_column is not None:
        example = table.grid.column(table.date_column, undated[:1])[0].as_py()[:40]
        rows_have = counted(undated.size, "row has", "rows have")
        found = f"{rows_have} no readable date, first {example!r} on line {undated[0] + 1}."
        if undated.size > max(3, _MOST_UNDATED * table.rows.size):
            raise InputError(f"{found} Write all dates the same way, or check the date order.")
        log.cautions.append(f"{found} They were left out.")
    _log_strays(table, log)
    log.drop("outside the table", table.outside)
    _warn_of_lost_data(table, np.setdiff1d(table.skipped, undated), log)
    if table.other_tables or table.outside > 5:
        first, last = table.rows[[0, -1]] + 1
        log.remarks.append(f"The table on lines {first:,} to {last:,} was read, and the rest ignored.")


def _decimal_from_file(table: Table, name: str, example: str) -> str:
    """For a column such as 141.264 or 1,234 that fits both marks: ask the other columns, then the file's style."""
    cells = table.sample[:, np.arange(table.width) != table.date_column].ravel()
    dot, comma = decimal_evidence(pa.array(cells, pa.string()))
    if bool(dot) != bool(comma):
        return "." if dot else ","
    separator = table.grid.how.get("separator")
    dotted_dates = table.date_column is not None and table.sample[0, table.date_column][2:3] == "."
    continental = separator == "semicolon" or dotted_dates
    if _EAST_ASIAN.search(name) or ("." in example and not continental):
        return "."
    if "," in example and continental:
        return ","
    if "," in example and separator == "comma" and not any(cell.startswith("-") for cell in cells):
        return "."
    small = example.replace(",", ".")
    large = re.sub("[.,]", "", example)
    with_point, with_comma = (small, large) if "." in example else (large, small)
    question = f"Numbers in column {name!r}, such as {example!r}, could have a decimal point or a decimal comma."
    raise AmbiguousInputError(question, "decimal", {".": f"it is {with_point}", ",": f"it is {with_comma}"})


def _log_unreadable(numbers: Numbers, cells: pa.Array, rows: Rows, name: str, log: Log) -> None:
    bad = np.flatnonzero(numbers.unreadable)
    if bad.size:
        example = cells[int(bad[0])].as_py()[:40]
        line = rows[bad[0]] + 1
        found = (
            f"Column {name!r} has {counted(bad.size, 'cell that is not a number', 'cells that are not numbers')}, "
            f"first {example!r} on line {line}."
        )
        if bad.size > max(3, _MOST_UNREADABLE * np.isfinite(numbers.values).sum()):
            raise InputError(f"{found} Choose a numeric column, or check the decimal mark.")
        log.cautions.append(f"{found} They were left out.")
    if numbers.mixed:
        log.cautions.append(f"Column {name!r} mixes decimal points and commas. Each cell was read by its own form.")
    log.drop("not a number", bad.size)
    log.drop("missing value", np.isnan(numbers.values).sum() - bad.size)


def _match_percent_signs(values: Array, percent: Flags, log: Log) -> None:
    """A spreadsheet shows 1.2% as 0.012 in cells that have lost their format."""
    signed = percent & np.isfinite(values)
    bare = ~percent & np.isfinite(values) & (values != 0)
    if signed.any() and bare.any() and np.median(np.abs(values[bare])) < 0.1 * np.abs(values[signed]).mean():
        values[bare] *= 100
        log.cautions.append(f"Read as decimals: {counted(bare.sum(), 'cell')} without the percent sign of the others.")


def drop_false_losses(table: Table, column: int, roles: Roles, rows: Rows, values: Array, log: Log) -> None:
    if (found := false_losses(table, column, roles, rows)) is None:
        return
    losses, prices = found
    values[losses] = np.nan
    log.drop("loss made by an empty price", losses.sum())
    name = table.header.names[prices]
    log.cautions.append(
        f"{counted(losses.sum(), 'return')} of -100% came from empty cells of {name!r}, and the moves across those "
        f"gaps are lost. They were left out. Read {name!r} instead."
    )


def read_values(table: Table, column: int, rows: Rows, decimal: str | None, log: Log) -> Numbers:
    """One number for each of ``rows``, NaN where there is none."""
    _check_split_numbers(table, rows, column)
    _log_other_rows(table, column, log)
    log.drop("another series", table.rows.size - rows.size)
    name = table.header.names[column]
    cells = table.grid.column(column, rows)
    numbers = parse_numbers(cells, decimal, lambda example: _decimal_from_file(table, name, example))
    _log_unreadable(numbers, cells, rows, name, log)
    if (np.abs(numbers.values) > 1e50).any():
        raise InputError(f"Column {name!r} holds numbers beyond 1e50, which cannot be prices or returns.")
    coded = missing_codes(numbers.values)
    log.drop("missing-value code", coded.sum())
    numbers.values[coded] = np.nan
    _match_percent_signs(numbers.values, numbers.percent, log)
    return numbers
