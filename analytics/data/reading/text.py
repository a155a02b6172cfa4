"""Decode delimited text and split it into cells."""

import codecs
import csv
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.data.reading.dates import looks_like_date
from analytics.data.reading.grid import Grid, check_shape
from analytics.data.reading.numbers import is_missing, is_number
from analytics.data.reading.vocabulary import known_words
from analytics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "gb18030",
    "cp1251",
    "cp1250",
    "cp932",
    "cp949",
    "big5",
    "cp1254",
    "cp1253",
    "cp850",
    "mac_roman",
)
_OTHER_FILES = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"GIF8": "a picture"}
_SEPARATORS = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    "  ": "spaces",
    " ": "spaces",
    "": "none",
}
_SPACES = {"  ": r"[ \t]{2,}|\t", " ": r"[ \t]+"}


def _code_page(data: bytes) -> str:
    """The code page in which most header words are recognised; failing that, the likeliest by statistics."""
    lines = [line for line in data[:200_000].splitlines()[:-1] or [data] if not line.isascii()]
    sample, scores = b"\n".join(lines[:60]), {}
    for name in _CODE_PAGES:
        try:
            scores[name] = known_words(sample.decode(name))
        except UnicodeDecodeError:
            continue
    best = max(scores, key=lambda name: scores[name])
    if scores[best] > scores.get("cp1252", 0) or not re.search(rb"[\x80-\xff]{4}", sample):
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(scores)).best()
    return guess.encoding if guess else best


def decode(data: bytes) -> tuple[str, str]:
    for mark, what in _OTHER_FILES.items():
        if data.startswith(mark):
            raise InputError(f"This is {what}, not a table. Use a CSV, Excel or Parquet file.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        encoding = encoding or _code_page(data)
        text = data.decode(encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if len(re.findall("[\0-\x08\x0e-\x1f]", text[:4000])) > len(text[:4000]) / 200:
        raise InputError("This is a binary file, not a table. Use a CSV, Excel or Parquet file.")
    if not text.strip():
        raise InputError("The file is empty.")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*[{\[])", text[:200], re.I):
        raise InputError("This is a web page, XML or JSON, not a table. Download the data again as CSV.")
    return text, (encoding or "utf-8").removesuffix("-sig")


def _split(line: str, separator: str) -> list[str]:
    if separator in _SPACES:
        return (
            [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
            if separator == " "
            else re.split(_SPACES["  "], line.strip())
        )
    if not separator:
        return [line.strip().strip('"')]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def _understood(rows: list[list[str]]) -> float:
    """The share of rows that hold a number and no cell that mixes digits with something unexplained."""
    cells = pa.array([cell.strip() for row in rows for cell in row[:40]], pa.string())
    numbers, blanks = is_number(cells), is_missing(cells)
    good, at = 0, 0
    for row in rows:
        row, at = row[:40], at + len(row[:40])
        plain = numbers[at - len(row) : at] | blanks[at - len(row) : at]
        others = [cell.strip() for cell, fine in zip(row, plain, strict=True) if not fine]
        good += plain.any() and all(
            not re.search(r"\d[\s,;|]|[\s,;|]-?\d", c) or looks_like_date(c) for c in others
        )
    return good / len(rows)


def _separator(lines: list[str], header: str) -> str:
    body = [line for line in lines if re.search(r"\d", line)] or lines
    splits = {sep: [_split(line, sep) for line in body] for sep in _SEPARATORS}
    used = {sep: np.mean([len(row) > 1 for row in rows]) for sep, rows in splits.items()}
    for separator in "\t;|":
        if used[separator] > 0.6 and (
            used[","] < 0.6 or _understood(splits[separator]) >= _understood(splits[","])
        ):
            return separator
    scores = {sep: _understood(splits[sep]) for sep in (",", "", "  ", " ") if not sep or used[sep] > 0.5}
    if scores[""] > 0.7:
        # Whole lines read as numbers such as 0,012 or 1 234.5, unless the first field is really a counter.
        for separator in (s for s in (",", " ") if s in scores):
            firsts = [row[0].strip() for row in splits[separator]]
            counts = np.array([int(first) for first in firsts if re.fullmatch("[0-9]{1,18}", first)])
            counting = counts.size > 0.8 * len(body) and abs(np.sign(np.diff(counts)).sum()) > 0.95 * (
                counts.size - 2
            )
            if counting or (separator == "," and len(_split(header, ",")) > 1):
                return separator
        return ""
    if "," in scores and len(_split(header, ",")) > 1:
        return ","
    best = max(scores, key=lambda sep: round(scores[sep], 1))
    return best if scores[best] > 0.3 or "," not in scores else ","


def _quoted_rows(text: str, lines: pa.Array, separator: str) -> list[list[str]]:
    if separator in _SPACES or not separator:
        return [_split(line, separator) for line in lines.to_pylist()]
    try:
        pieces = (line + "\n" for line in lines.to_pylist())
        rows = list(csv.reader(pieces, delimiter=separator, skipinitialspace=True))
        if len(rows) > len(lines) - 20 and not any(
            cell.count("\n") > 5 for row in rows for cell in row if "\n" in cell
        ):
            return rows
    except csv.Error:
        pass
    # A stray quote has swallowed lines, so let no quote reach past its own.
    return [_split(line, separator) for line in text.split("\n")]


def text_grid(data: bytes) -> Grid:
    text, encoding = decode(data)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_shape(text.count("\n"))
    lines = pc.split_pattern(pa.array([text]), "\n").values
    filled = np.flatnonzero(pc.binary_length(lines).to_numpy())
    picked = filled[np.unique(np.linspace(0, filled.size - 1, 40).astype(int))]
    sample = [line[:2000] for line in lines.take(picked).to_pylist()]
    top = [line[:2000] for line in lines.take(filled[:60]).to_pylist()]
    words = [line for line in top if re.search(r"[^\W\d]{2}", line) and not re.search(r"\d\d|\d[.,]\d", line)]
    declared = re.fullmatch(r'"?sep=([\t;|,])"?', top[0])
    separator = declared[1] if declared else _separator(sample, words[-1] if words else "")
    if (
        not separator
        and np.mean([bool(re.fullmatch(r'".*[,;\t].*[,;\t].*"|"[^"]*[-/]\d+[,;][^"]*"', s)) for s in sample])
        > 0.8
    ):
        # A spreadsheet that did not split the lines has saved each as one quoted cell.
        unwrapped = "\n".join(
            line.removeprefix('"').removesuffix('"').replace('""', '"') for line in text.split("\n")
        )
        if not is_number(pa.array([s.strip('"') for s in sample])).mean() > 0.5 and unwrapped.count(
            '"'
        ) * 2 <= text.count('"'):
            return text_grid(unwrapped.encode())
    check_shape(len(lines), cells=text.count(separator) if separator.strip(" ") else 0)
    if '"' in text:
        rows = pa.array(_quoted_rows(text, lines, separator), pa.list_(pa.string()))
    elif separator in _SPACES:
        rows = pc.split_pattern_regex(pc.ascii_trim_whitespace(lines), _SPACES[separator])
    else:
        rows = pc.split_pattern(lines, separator or "\n")
    return Grid.of_rows(rows, {"file": "text", "encoding": encoding, "separator": _SEPARATORS[separator]})
