"""Find what separates the cells of a text table."""

import csv
import re
from itertools import takewhile

import numpy as np

from analytics.data.reading.cells.dates import looks_like_date
from analytics.data.reading.cells.numbers import classify

NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", "  ": "spaces", " ": "spaces", "": "none"}
SPACES = {"  ": r"[ \t]{2,}|\t", " ": r"[ \t]+"}
_Split = list[list[str]]
# Shares of the sampled lines.
_MOST_LINES = 0.6  # hold a tab, semicolon or bar that separates
_HALF = 0.5  # hold a comma or space that may separate
_WHOLE_LINES = 0.7  # read as one number in a file of one column
_TOO_FEW = 0.3  # are understood for a separator to beat the comma


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if separator == "  ":
        return re.split(SPACES[separator], line.strip())
    if not separator:
        return [line.strip().strip('"')]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def _is_whole(cell: str) -> bool:
    """Whether a cell that is not a number shows no sign of being several cells."""
    return not re.search(r"\d[\s,;|]|[\s,;|]-?\d", cell) or looks_like_date(cell)


def _understood(rows: _Split) -> float:
    """The share of rows that hold a number and no cell that mixes digits with something unexplained."""
    rows = [row[:40] for row in rows]
    cells = np.array([cell.strip() for row in rows for cell in row], object)
    cuts = np.cumsum([len(row) for row in rows])[:-1]
    pieces = zip(np.split(cells, cuts), np.split(classify(cells)[1], cuts), strict=True)
    return float(np.mean([not text.all() and all(map(_is_whole, row[text])) for row, text in pieces]))


def _starts_with_counter(rows: _Split) -> bool:
    counts = np.array([int(row[0]) for row in rows if row and re.fullmatch("[0-9]{1,18}", row[0].strip())])
    return bool(counts.size > 0.8 * len(rows) and abs(np.sign(np.diff(counts)).sum()) > 0.95 * (counts.size - 2))


def _header_needs_single_spaces(splits: dict[str, _Split], top: list[str]) -> bool:
    """Numbers padded into columns can stand under a header whose names are one space apart."""
    above = list(takewhile(lambda line: not re.fullmatch(r"[\d\s.,:/+-]+", line), top))
    if not above:
        return False
    wide, narrow = (np.median([len(row) for row in splits[separator]]) for separator in ("  ", " "))
    return bool(wide == narrow and len(split_line(above[-1], "  ")) < wide - 1 <= len(split_line(above[-1], " ")))


def _header_line(top: list[str]) -> str:
    wordy = [line for line in top if re.search(r"[^\W\d]{2}", line) and not re.search(r"\d\d|\d[.,]\d", line)]
    return wordy[-1] if wordy else ""


def find_separator(sample: list[str], top: list[str]) -> str:
    """A key of ``NAMES``, given lines from all over the file and its first lines."""
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?', top[0]):
        return declared[1]
    header = _header_line(top)
    body = [line for line in sample if re.search(r"\d", line)] or sample
    splits = {separator: [split_line(line, separator) for line in body] for separator in NAMES}
    used = {separator: sum(len(row) > 1 for row in rows) / len(rows) for separator, rows in splits.items()}
    for separator in "\t;|":
        if used[separator] <= _MOST_LINES:
            continue
        if used[","] < _MOST_LINES or _understood(splits[separator]) >= _understood(splits[","]):
            return separator
    if used[","] > _HALF and len(split_line(header, ",")) > 1:
        return ","
    scores = {sep: _understood(splits[sep]) for sep in (",", "", "  ", " ") if not sep or used[sep] > _HALF}
    if scores[""] > _WHOLE_LINES:
        # Whole lines read as numbers such as 0,012 or 1 234.5, unless the first field is really a counter.
        return next((sep for sep in ", " if sep in scores and _starts_with_counter(splits[sep])), "")
    best = max(scores, key=lambda sep: round(scores[sep], 1))
    if best == "  " and _header_needs_single_spaces(splits, top):
        return " "
    return best if scores[best] > _TOO_FEW or "," not in scores else ","
