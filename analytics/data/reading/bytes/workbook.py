"""Pick a workbook's sheet and turn its cells into text."""

import datetime
import io
import re
import zipfile
from typing import Any

from analytics.data.reading.bytes.text import split_text
from analytics.data.reading.grid import Grid, check_shape
from analytics.errors import InputError


def _cell(value: Any) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        # A stored 1.234 must not be taken for 1,234.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def check_sheet_extent(archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full rectangle, so two far-apart cells could exhaust memory."""
    for name in archive.namelist():
        if name.startswith("xl/") and name.endswith(".xml"):
            xml = archive.read(name)
            letters = set(re.findall(rb"c [^<>]*?r=[\"']([A-Z]+)\d", xml))
            if letters:
                rows = max(map(int, re.findall(rb" r=[\"'][A-Z]*(\d{1,12})", xml)))
                columns = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(word))) for word in letters)
                check_shape(rows, columns, rows * columns)


def _data_sheet(sheets: dict[str, Any]) -> tuple[str, list[list[Any]]]:
    """The first sheet with numbers that is not far shorter than the longest, with its rows."""
    longest = max(sheets, key=lambda name: sheets[name].height)
    for name in sorted(sheets, key=lambda name: sheets[name].height < sheets[longest].height / 5):
        rows = sheets[name].to_python(skip_empty_area=False)
        if sum(any(isinstance(value, float | int) for value in row) for row in rows[-200:]) >= 3:
            return name, rows
    return longest, sheets[longest].to_python(skip_empty_area=False)  # its numbers may be stored as text


def _holds_unsplit_lines(rows: list[list[Any]]) -> bool:
    """Whether a text file was opened without splitting, leaving each line in the first cell."""
    middle = rows[len(rows) // 2]
    return len(middle) == 1 and isinstance(middle[0], str) and bool(re.search(r"[,;\t]", middle[0]))


def workbook_grid(data: bytes, sheet: str | None) -> tuple[Grid, tuple[str, ...]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {name: found for name in book.sheet_names if (found := book.get_sheet_by_name(name)).height}
    if not sheets:
        raise InputError("The workbook is empty.")
    if sheet is not None and sheet not in sheets:
        raise InputError(f"The workbook has no sheet {sheet!r}. Its sheets are {', '.join(sheets)}.")
    name, rows = _data_sheet(sheets if sheet is None else {sheet: sheets[sheet]})
    how = {"file": "workbook", "sheet": name}
    if _holds_unsplit_lines(rows):
        return split_text("\n".join(_cell(row[0]) for row in rows), how), tuple(sheets)
    return Grid.of_rows([[_cell(value) for value in row] for row in rows], how), tuple(sheets)
