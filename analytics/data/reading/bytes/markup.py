"""Sheets that are written in markup: OpenDocument, XML Spreadsheet 2003 and the tables of a web page.

They are read a row at a time, because a row or cell may say that it repeats a million times.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from lxml import etree

from analytics.data.reading.bytes.workbook import Sheet
from analytics.data.reading.grid import MAX_COLUMNS, check_shape, shortened
from analytics.errors import InputError

MARKUP = re.compile(r"[\s\ufeff]*<(!doctype|!--|html|\?xml|table|meta|head|body|div|style|(\w+:)?workbook)", re.I)
_MOST_CELLS = 5_000_000
_Row = list[Any]


def _attributes(element: Any) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _text(element: Any) -> str:
    return shortened(" ".join("".join(element.itertext()).split()))


def _count(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 10 else 1


def _put(row: _Row, at: int, value: Any, times: int = 1) -> None:
    """Empty cells take room only once a filled one follows them."""
    if value != "":
        check_shape(1, at + times)
        row += [""] * (at - len(row)) + [value] * times


def _ods_row(element: Any) -> tuple[_Row, int]:
    row: _Row = []
    at = 0
    for cell in element.iterchildren("{*}table-cell", "{*}covered-table-cell"):
        given = _attributes(cell)
        shown = " ".join(map(_text, cell.iterchildren("{*}p")))
        value = float(given["value"]) if "value" in given else given.get("date-value", shown)[:200]
        times = _count(given.get("number-columns-repeated"))
        _put(row, at, value, times)
        at += times
    return row, _count(_attributes(element).get("number-rows-repeated"))


def _xml_row(element: Any) -> tuple[_Row, int]:
    row: _Row = []
    at = 0
    for cell in element.iterchildren("{*}Cell"):
        given = _attributes(cell)
        at = max(at, _count(given.get("Index")) - 1)
        if (data := cell.find("{*}Data")) is not None:
            text = _text(data)
            is_number = _attributes(data).get("Type") == "Number" and re.fullmatch(r"-?\d*\.?\d+([eE][-+]?\d+)?", text)
            _put(row, at, float(text) if is_number else text)
        at += 1
        if given.get("MergeAcross", "0") != "0":
            at += _count(given["MergeAcross"])
    return row, 1


def _html_row(element: Any) -> tuple[_Row, int]:
    row: _Row = []
    at = 0
    for cell in element.iterchildren("td", "th"):
        _put(row, at, _text(cell))
        at += min(_count(cell.get("colspan")), MAX_COLUMNS)
    return row, 1


def _sheets(
    elements: Iterator[tuple[str, Any]], sheet_tag: str, read_row: Callable[[Any], tuple[_Row, int]]
) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    rows: list[_Row] = []
    cells = 0
    for _, element in elements:
        if element.tag.rpartition("}")[2] == sheet_tag:
            names = _attributes(element)
            name = names.get("name") or names.get("Name") or f"Table {len(sheets) + 1}"
            sheets[name] = Sheet(len(rows) if any(rows) else 0, rows.copy)
            rows = []
        else:
            row, times = read_row(element)
            cells += max(len(row) * times, 1)
            if cells > _MOST_CELLS:
                raise InputError(f"The sheets hold over the limit of {_MOST_CELLS:,} cells. Save the table as CSV.")
            rows += [row] * (times if row else 1)
        element.clear()
    return sheets


def _xml(stream: Any, *tags: str) -> Iterator[tuple[str, Any]]:
    # Fund providers' files often have bare ampersands.
    names = [f"{{*}}{tag}" for tag in tags]
    return etree.iterparse(stream, tag=names, resolve_entities=False, no_network=True, recover=True)


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    with archive.open("content.xml") as stream:
        return _sheets(_xml(stream, "table", "table-row"), "table", _ods_row)


def markup_sheets(text: str) -> tuple[str, dict[str, Sheet]]:
    """The format's name, and its sheets."""
    body = re.sub(r"^[\s\ufeff]*(<\?xml[^>]*>)?", "", text).encode(errors="replace")
    if re.search(rb"<(\w+:)?Workbook\b", body[:2000]):
        if not re.search(rb"</(\w+:)?Workbook>", body[-200:]):
            raise InputError("This XML spreadsheet is cut short. Download it again.")
        return "XML spreadsheet", _sheets(_xml(io.BytesIO(body), "Worksheet", "Row"), "Worksheet", _xml_row)
    elements = etree.iterparse(io.BytesIO(body), tag=["table", "tr"], html=True, encoding="utf-8", no_network=True)
    sheets = _sheets(elements, "table", _html_row)
    if max((sheet.height for sheet in sheets.values()), default=0) < 3:
        raise InputError("This is a web page or XML with no table in it. Download the data again as CSV.")
    return "web page", sheets
