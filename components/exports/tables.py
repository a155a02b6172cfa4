"""Tables as CSV and as a workbook, at full precision. Text never becomes a formula or a link."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from analytics import ReturnSeries
from analytics.core import when
from components.blocks import Table
from components.exports.document import Document

RAW_UNITS = "Values are unrounded. Returns and rates shown with a percent sign on the page are decimals here."
_SHEET_ROWS = 1_000_000  # just under Excel's limit
_DATE = re.compile(r"(19|[2-9]\d)\d\d-\d\d-\d\d( \d\d:\d\d)?")  # Excel has none before 1900


def plain(value: Any) -> Any:
    """A cell that JSON and spreadsheets can hold."""
    if isinstance(value, float) and not math.isfinite(value):
        if math.isnan(value):
            return None
        return "infinite" if value > 0 else "minus infinite"
    return value


def _inert(value: Any) -> Any:
    # Spreadsheets also split on semicolons and tabs, so what follows one must not start a formula either.
    return re.sub(r"(^|[;\t\r\n])(?=\s*\"?[=+\-@])", r"\1'", value) if isinstance(value, str) else plain(value)


def table_csv(table: Table, provenance: Mapping[str, str]) -> bytes:
    """The table, under comment lines that pandas skips with ``comment="#"``."""
    out = io.StringIO()
    writer = csv.writer(out)
    for key, value in {"Table": table.title, **provenance, "Units": RAW_UNITS}.items():
        writer.writerow([f"# {key}", _inert(" ".join(value.split()))])
    # That option also ends a line at a "#" within it, unless it is quoted.
    quoting = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    for row in (table.head, *table.values):
        has_hash = any(isinstance(cell, str) and "#" in cell for cell in row)
        (quoting if has_hash else writer).writerow(map(_inert, row))
    return out.getvalue().encode("utf-8-sig")


def _as_date(cell: Any) -> datetime | None:
    if isinstance(cell, str) and _DATE.fullmatch(cell):
        with suppress(ValueError):  # a name may only look like one
            return datetime.fromisoformat(cell)
    return None


def _data_sheets(series: ReturnSeries) -> Iterator[tuple[str, list[Any]]]:
    returns = series.raw_returns.reindex(series.observations.index)
    used = "Return used" if series.column.casefold() == "return" else "Return"
    for part, start in enumerate(range(0, returns.size, _SHEET_ROWS)):
        span = slice(start, start + _SHEET_ROWS)
        data = zip(map(when, returns.index[span]), series.observations.iloc[span], returns.iloc[span], strict=True)
        yield f"Data {part + 1}" if part else "Data", [("When", series.column, used), *data]


def workbook(document: Document) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True})
    bold = book.add_format({"bold": True})
    heading = book.add_format({"bold": True, "font_size": 14})
    decimals = book.add_format({"num_format": "[>=100]#,##0.0;[<=-100]-#,##0.0;0.0000##"})
    day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
    minute = book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})

    def sheet(name: str, rows: Iterable[tuple[Iterable[Any], Any]], first_width: int = 30) -> None:
        page = book.add_worksheet(name)
        page.set_column(0, 0, first_width)
        page.set_column(1, 20, 20)
        for i, (cells, style) in enumerate(rows):
            for j, cell in enumerate(map(plain, cells)):
                if date := _as_date(cell):
                    page.write_datetime(i, j, date, minute if " " in cell else day)
                elif isinstance(cell, str):
                    page.write_string(i, j, cell, style)
                elif cell is not None:
                    has_decimals = isinstance(cell, float) and not cell.is_integer()
                    page.write_number(i, j, cell, decimals if has_decimals else None)

    series = document.series
    about = [
        *([("Comment", document.comment)] if document.comment else []),
        *document.provenance.items(),
        ("Units", RAW_UNITS),
        *(("Note", note) for note in (series.notes if series else ())),
    ]
    sheet("About", [([document.title], heading), *((row, None) for row in about)], 16)
    for panel in {section.panel.key: section.panel for section in document.sections}.values():
        rows: list[tuple[Iterable[Any], Any]] = []
        for section in (s for s in document.sections if s.panel is panel):
            rows += [
                ([section.view.title], heading),
                *(([line], None) for line in section.sentences),
                ([], None),
            ]
            for table in section.tables:
                rows += [
                    ([table.title], bold),
                    (table.head, bold),
                    *((row, None) for row in table.values),
                    ([], None),
                ]
        sheet(panel.title, rows)
    if curves := document.curves:
        sheet(curves.title, [(curves.head, bold), *((row, None) for row in curves.values)], 10)
    for name, (head, *data) in _data_sheets(series) if series else ():
        sheet(name, [(head, bold), *((row, None) for row in data)], 20)
    book.close()
    return out.getvalue()
