"""Split delimited text into cells."""

import csv
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytics.data.reading.bytes.encoding import decode
from analytics.data.reading.bytes.separators import NAMES, SPACES, find_separator, split_line
from analytics.data.reading.cells.numbers import is_number
from analytics.data.reading.grid import Grid, Rows, check_shape, spread

_Bytes = NDArray[np.uint8]
_NEWLINE, _QUOTE, _SPACE = b'\n" '


def _line_ends(raw: _Bytes) -> Rows:
    is_end = raw == _NEWLINE
    check_shape(int(np.count_nonzero(is_end)) - 1)
    return np.flatnonzero(is_end)


def _some_lines(raw: _Bytes, ends: Rows) -> tuple[list[str], list[str]]:
    """Lines from all over the file, and its first lines."""
    starts = np.r_[0, ends[:-1] + 1]
    filled = np.flatnonzero(ends > starts)

    def read(lines: Rows) -> list[str]:
        return [raw[starts[i] : ends[i]][:2000].tobytes().decode(errors="ignore") for i in lines]

    return read(spread(filled, 40)), read(filled[:60])


def _unwrapped(text: str, sample: list[str]) -> str | None:
    """The text without its outer quotes, if a spreadsheet has saved each whole line as one cell."""
    wrapped = [bool(re.fullmatch(r'".*[,;\t].*[,;\t].*"|"[^"]*[-/]\d+[,;][^"]*"', line)) for line in sample]
    if np.mean(wrapped) <= 0.8 or is_number(pa.array([line.strip('"') for line in sample])).mean() > 0.5:
        return None
    inner = "\n".join(line.removeprefix('"').removesuffix('"').replace('""', '"') for line in text.split("\n"))
    return inner if inner.count('"') * 2 <= text.count('"') else None


def _quotes_are_simple(raw: _Bytes, quotes: Rows, ends: Rows, separator: int) -> bool:
    """Whether each pair of quotes encloses one whole cell on one line."""
    if (np.searchsorted(quotes, ends) % 2).any():
        return False
    outside = np.r_[raw[quotes[::2] - 1], raw[quotes[1::2] + 1]]
    return bool(((outside == separator) | (outside == _NEWLINE)).all())


def _cut_in_place(raw: _Bytes, ends: Rows, separator: int, quoted: bool) -> tuple[pa.Array, Rows] | None:
    """The fast route: blank out separators and quotes, and let the cells point into the file's bytes."""
    is_cut = raw == separator
    is_cut[ends] = True
    check_shape(1, cells=int(np.count_nonzero(is_cut)))
    cuts, blanked = np.flatnonzero(is_cut), raw.copy()
    if quoted:
        quotes = np.flatnonzero(raw == _QUOTE)
        if not _quotes_are_simple(raw, quotes, ends, separator):
            return None
        cuts = cuts[np.searchsorted(quotes, cuts) % 2 == 0]
        blanked[quotes] = _SPACE
    blanked[cuts] = _SPACE
    bounds = np.zeros(cuts.size + 1, np.int32)
    np.add(cuts, 1, out=bounds[1:], casting="unsafe")
    cells = pa.StringArray.from_buffers(cuts.size, pa.py_buffer(bounds), pa.py_buffer(blanked))
    return cells, np.r_[0, np.flatnonzero(raw[cuts] == _NEWLINE) + 1]


def _quoted_rows(lines: list[str], separator: str) -> list[list[str]]:
    if separator.strip(" "):
        try:
            rows = list(csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            rows = []
        runaway = any(cell.count("\n") > 5 for row in rows for cell in row if "\n" in cell)
        if rows and len(rows) > len(lines) - 20 and not runaway:
            return rows
    # A stray quote would swallow lines, so let no quote reach past its own.
    return [split_line(line, separator) for line in lines]


def split_text(text: str, how: dict[str, str]) -> Grid:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    raw = np.frombuffer((text if text.endswith("\n") else text + "\n").encode(), np.uint8)
    ends = _line_ends(raw)
    sample, top = _some_lines(raw, ends)
    separator, quoted = find_separator(sample, top), '"' in text
    if not separator and (inner := _unwrapped(text, sample)):
        return split_text(inner, how)
    how = {**how, "separator": NAMES[separator]}
    if separator not in SPACES and (cut := _cut_in_place(raw, ends, ord(separator or "\n"), quoted)):
        return Grid.of_offsets(*cut, how)
    if quoted:
        return Grid.of_rows(_quoted_rows(text.split("\n"), separator), how)
    lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([text]), "\n").values)
    return Grid.of_rows(pc.split_pattern_regex(lines, SPACES[separator]), how)


def text_grid(data: bytes) -> Grid:
    text, encoding = decode(data)
    return split_text(text, {"file": "text", "encoding": encoding})
