"""Find the table in a JSON document: any of pandas' layouts, Yahoo's chart, or one nested in a service's reply."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from analytics.data.reading import vocabulary as words
from analytics.data.reading.bytes.workbook import Sheet, cell_text
from analytics.data.reading.cells.dates import looks_like_date
from analytics.data.reading.grid import Grid, check_shape
from analytics.errors import InputError

JSON = re.compile(r"\s*(\{\s*\"|\[\s*[{\[])")
_MOST_CHARACTERS = 30_000_000  # as Python's objects, they take up to thirty times the room
_SIZEABLE = 20  # rows; a shorter table beside another is a summary or a schema
_NO_SERIES = re.compile(r"(trades|orders|fills|transactions|dividends|splits|volumes|market caps)$")
_Rows = list[list[Any]]


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _from_records(records: list[dict[str, Any]]) -> _Rows:
    names = list(dict.fromkeys(name for record in records for name in record))
    check_shape(len(records), len(names), 10 * len(records) * len(names))
    return [names, *([record.get(name) for name in names] for record in records)]


def _from_columns(columns: dict[str, list[Any]]) -> _Rows:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _yahoo_chart(chart: dict[str, Any]) -> _Rows:
    zone = chart["meta"].get("exchangeTimezoneName", "UTC")
    times = pd.to_datetime(chart["timestamp"], unit="s", utc=True).tz_convert(zone).tz_localize(None)
    series = {name: values for (part,) in chart["indicators"].values() for name, values in part.items()}
    return _from_columns({"Date": list(times.astype(str)), **series})


def _is_row_label(key: str) -> bool:
    return key.isdecimal() or looks_like_date(key)


def _from_nested(outer: dict[str, dict[str, Any]]) -> _Rows:
    """Rows by their labels, or columns by their names with the rows inside."""
    if all(map(_is_row_label, list(outer)[:5])) and len(outer) > len(next(iter(outer.values()))):
        return _from_records([{"": label, **row} for label, row in outer.items()])
    labels = list(dict.fromkeys(label for column in outer.values() for label in column))
    check_shape(len(labels), len(outer), 10 * len(labels) * len(outer))
    return _from_columns({"": labels} | {name: [*map(column.get, labels)] for name, column in outer.items()})


def _from_split(node: dict[str, Any], names: list[Any]) -> _Rows:
    rows = [row if isinstance(row, list) else [row] for row in node["data"]]
    if "index" not in node:
        return [names, *rows]
    return [["", *names], *([label, *row] for label, row in zip(node["index"], rows, strict=True))]


def _own_table(node: list[Any] | dict[str, Any]) -> _Rows:
    """The table that ``node`` itself is, header first if it has one."""
    if isinstance(node, list):
        if len(node) > 2 and all(isinstance(part, dict) for part in node):
            return _from_records(node)
        is_rows = len(node) > 2 and all(isinstance(part, list) and all(map(_is_plain, part)) for part in node)
        return node if is_rows else []
    if {"meta", "timestamp", "indicators"} <= set(node):
        return _yahoo_chart(node)
    if "data" in node and (names := node.get("columns") or node.get("column_names")):
        return _from_split(node, names)
    if {"name", "index", "data"} == set(node):
        return _from_split(node, [node["name"] or "value"])
    if all(map(_is_plain, node.values())):
        return [list(pair) for pair in node.items()] if _is_row_label(next(iter(node))) else []
    if all(isinstance(part, dict) and all(map(_is_plain, part.values())) for part in node.values()):
        return _from_nested(node)
    return []


def _tables(node: Any, path: str = "") -> Iterator[tuple[str, _Rows]]:
    """Every table in ``node``, by the keys that lead to it."""
    if _is_plain(node) or not node:
        return
    if rows := _own_table(node):
        yield path or "/", rows
        return
    parts = node if isinstance(node, dict) else {str(i): part for i, part in enumerate(node, 1)}
    columns = {k: v for k, v in parts.items() if isinstance(v, list) and len(v) > 2 and all(map(_is_plain, v))}
    if columns and isinstance(node, dict):
        longest = max(map(len, columns.values()))
        yield path or "/", _from_columns({name: values for name, values in columns.items() if len(values) == longest})
    for key, part in parts.items():
        yield from _tables(part, f"{path}/{key}" if path else key)


def _document(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return [json.loads(line) for line in text.splitlines() if line.strip()]  # a record on each line


def _whole(text: str) -> str:
    """JSON can spell half a character, which no text can hold."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _cells(rows: _Rows) -> list[list[str]]:
    return [[_whole(cell_text(v)) if v is not None and _is_plain(v) else "" for v in row] for row in rows]


def open_json(text: str, how: dict[str, str]) -> Grid | dict[str, Sheet]:
    """The document's table. Where it has several, those that may hold a series are given as sheets."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"JSON is over the limit of {_MOST_CHARACTERS / 1e6:.0f} MB. Save the table as CSV.")
    try:
        document = _document(text)
        tables = {_whole(path): rows for path, rows in _tables(document)}
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError("This JSON is damaged or cut short. Download it again.") from None
    sizeable = [path for path, rows in tables.items() if len(rows) >= _SIZEABLE]
    if len(sizeable) > 1:
        wanted = [path for path in sizeable if not _NO_SERIES.search(words.plain(path))] or sizeable
        return {path: Sheet(len(tables[path]), partial(_cells, tables[path])) for path in wanted}
    rows = max(tables.values(), key=len, default=[])
    if len(rows) < 3:
        start = json.dumps(document, ensure_ascii=False)[:160]
        raise InputError(f"This JSON holds no table. It may be a service's error message: {start!a}")
    return Grid.of_rows(_cells(rows), how | {"file": "JSON"})
