"""Pick a workbook's sheet and turn its cells into text."""

import datetime
import io
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa

from analytics.data.reading import vocabulary as words
from analytics.data.reading.bytes.text import split_text
from analytics.data.reading.cells.dates import looks_like_date
from analytics.data.reading.grid import LONGEST_REPEATED, Grid, check_text, shortened
from analytics.errors import InputError

_CHUNK_CELLS = 200_000
_LAST_SERIAL = 2_958_000  # a date in the year 9998, near the last that Excel has


@dataclass(frozen=True)
class Sheet:
    height: int
    rows: Callable[[], list[list[Any]]]


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        # A stored 1.234 must not be taken for 1,234.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def calamine_sheets(data: bytes) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    found = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    return {name: Sheet(s.height, partial(s.to_python, skip_empty_area=False)) for name, s in found.items()}


def _xlrd_rows(sheet: Any, date_mode: int) -> list[list[Any]]:
    import xlrd

    uses = Counter(value for i in range(sheet.nrows) for value in sheet.row_values(i) if isinstance(value, str))
    short = {text: shortened(text) for text, count in uses.items() if count > 3 and len(text) > LONGEST_REPEATED}

    def plain(kind: int, value: Any) -> Any:
        if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_SERIAL:
            stamp = xlrd.xldate_as_datetime(value, date_mode)
            if value < 1:
                return stamp.time()
            return stamp.date() if value.is_integer() else stamp
        if kind == xlrd.XL_CELL_ERROR:
            return ""
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else short.get(value, value)

    rows = [list(map(plain, sheet.row_types(i), sheet.row_values(i))) for i in range(sheet.nrows)]
    return [row + [""] * (sheet.ncols - len(row)) for row in rows]


def xls_sheets(data: bytes) -> dict[str, Sheet]:
    """xlrd keeps one copy of a repeated text, and opens some files that calamine rejects."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, ragged_rows=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    )
    return {sheet.name: Sheet(sheet.nrows, partial(_xlrd_rows, sheet, book.datemode)) for sheet in book.sheets()}


def _is_dated(rows: list[list[Any]]) -> bool:
    """Whether some cells are dates, a header names them, or the first column rises like codes for them."""
    some = [value for row in (*rows[:30], *rows[-30:]) for value in row[:20]]
    written = sum(isinstance(v, datetime.date) or (isinstance(v, str) and looks_like_date(v)) for v in some)
    named = any(isinstance(v, str) and len(v) < 20 and words.names_dates(v) for v in some)
    codes = [row[0] for row in rows[-30:] if row and isinstance(row[0], float | int)]
    return written >= 3 or named or (len(codes) >= 20 and codes[0] > 1600 and codes == sorted(codes))


def _data_sheet(sheets: Mapping[str, Sheet]) -> tuple[str, list[list[Any]]]:
    """The first sheet with numbers that is not far shorter than the longest, with its rows. Dated ones go first."""
    longest = max(sheets, key=lambda name: sheets[name].height)
    undated = None
    for name in sorted(sheets, key=lambda name: sheets[name].height < sheets[longest].height / 5):
        if undated and sheets[name].height < sheets[undated].height / 5:
            continue
        rows = sheets[name].rows()
        if sum(any(isinstance(value, float | int) for value in row) for row in rows[-200:]) >= 3:
            if _is_dated(rows):
                return name, rows
            undated = undated or name
    name = undated or longest  # whose numbers may be stored as text
    return name, sheets[name].rows()


def _holds_unsplit_lines(rows: list[list[Any]]) -> bool:
    """Whether a text file was opened without splitting, leaving each line in the first cell."""
    middle = rows[len(rows) // 2]
    return len(middle) == 1 and isinstance(middle[0], str) and bool(re.search(r"[,;\t]", middle[0]))


def _as_text(rows: list[list[Any]]) -> pa.Array:
    """A stretch at a time, because Python's strings take several times the room of Arrow's."""
    step = max(1, _CHUNK_CELLS // max(len(rows[0]), 1))
    parts = []
    size = 0
    for start in range(0, len(rows), step):
        texts = [[cell_text(value) for value in row] for row in rows[start : start + step]]
        parts.append(pa.array(texts, pa.list_(pa.string())))
        size += parts[-1].nbytes
        check_text(size)
    return pa.concat_arrays(parts)


def sheet_grid(every: Mapping[str, Sheet], sheet: str | None, kind: str) -> tuple[Grid, tuple[str, ...]]:
    sheets = {name: found for name, found in every.items() if found.height}
    if not sheets:
        raise InputError("The workbook is empty.")
    if sheet is not None and sheet not in sheets:
        raise InputError(f"The workbook has no sheet {sheet!r}. Its sheets are {', '.join(sheets)}.")
    name, rows = _data_sheet(sheets if sheet is None else {sheet: sheets[sheet]})
    how = {"file": kind, "sheet": name}
    if _holds_unsplit_lines(rows):
        return split_text("\n".join(cell_text(row[0]) for row in rows if row), how), tuple(sheets)
    return Grid.of_rows(_as_text(rows), how), tuple(sheets)
