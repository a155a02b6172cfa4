"""Find the table in a JSON document: any of pandas' layouts, Yahoo's chart, or one nested in a service's reply."""

import json
import re
from typing import Any

import pandas as pd

from analytics.data.reading.bytes.workbook import cell_text
from analytics.data.reading.cells.dates import looks_like_date
from analytics.data.reading.grid import Grid, check_shape
from analytics.errors import InputError

JSON = re.compile(r"\s*(\{\s*\"|\[\s*[{\[])")
_MOST_CHARACTERS = 30_000_000  # as Python's objects, they take up to thirty times the room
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


def _table(node: Any) -> _Rows:
    """The longest table in ``node``, header first if it has one."""
    if _is_plain(node) or not node:
        return []
    parts = list(node.values()) if isinstance(node, dict) else node
    if isinstance(node, list):
        if len(node) > 2 and all(isinstance(part, dict) for part in parts):
            return _from_records(node)
        if len(node) > 2 and all(isinstance(part, list) and all(map(_is_plain, part)) for part in parts):
            return node
    elif {"meta", "timestamp", "indicators"} <= set(node):
        return _yahoo_chart(node)
    elif "data" in node and (names := node.get("columns") or node.get("column_names")):
        return _from_split(node, names)
    elif {"name", "index", "data"} == set(node):
        return _from_split(node, [node["name"] or "value"])
    elif all(map(_is_plain, parts)):
        return [list(pair) for pair in node.items()] if _is_row_label(next(iter(node))) else []
    elif all(isinstance(part, dict) and all(map(_is_plain, part.values())) for part in parts):
        return _from_nested(node)
    elif columns := {k: v for k, v in node.items() if isinstance(v, list) and len(v) > 2 and all(map(_is_plain, v))}:
        longest = max(map(len, columns.values()))
        beside = _from_columns({name: values for name, values in columns.items() if len(values) == longest})
        return max(beside, *map(_table, parts), key=len)
    return max(map(_table, parts), key=len)


def _document(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return [json.loads(line) for line in text.splitlines() if line.strip()]  # a record on each line


def json_grid(text: str, how: dict[str, str]) -> Grid:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"JSON is over the limit of {_MOST_CHARACTERS / 1e6:.0f} MB. Save the table as CSV.")
    try:
        document = _document(text)
        rows = _table(document)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError("This JSON is damaged or cut short. Download it again.") from None
    if len(rows) < 3:
        start = json.dumps(document, ensure_ascii=False)[:160]
        raise InputError(f"This JSON holds no table. It may be a service's error message: {start!a}")
    cells = [[cell_text(value) if value is not None and _is_plain(value) else "" for value in row] for row in rows]
    # JSON can spell half a character, which no text can hold.
    cells = [[c if c.isascii() else c.encode(errors="replace").decode() for c in row] for row in cells]
    return Grid.of_rows(cells, how | {"file": "JSON"})
