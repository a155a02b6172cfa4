"""Split delimited text into cells."""

import csv
import re

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from analytics.data.reading.bytes.mending import mended
from analytics.data.reading.bytes.separators import NAMES, SPACES, find_separator, split_line
from analytics.data.reading.cells.numbers import is_number
from analytics.data.reading.grid import Grid, Rows, check_shape, spread
from analytics.errors import InputError

_Bytes = NDArray[np.uint8]
_NEWLINE = ord("\n")
_QUOTE = ord('"')
_SPACE = ord(" ")
_TAB = ord("\t")
_MOST_SLOW_CELLS = 10_000_000  # in Python's lists, where each takes some 60 bytes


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


def _positions(flags: NDArray[np.bool_]) -> NDArray[np.int32]:
    """As ``flatnonzero``, in half the room."""
    step = 1 << 22
    return np.concatenate(
        [np.flatnonzero(flags[i : i + step]).astype(np.int32) + i for i in range(0, flags.size, step)]
    )


def _space_cuts(raw: _Bytes, wide: bool) -> NDArray[np.bool_]:
    """The last of each run of blanks before a cell. A ``wide`` run has a tab or two blanks."""
    blank = (raw == _SPACE) | (raw == _TAB)
    is_cut = blank.copy()
    is_cut[:-1] &= ~blank[1:] & (raw[1:] != _NEWLINE)
    if wide:
        is_cut[1:] &= blank[:-1] | (raw[1:] == _TAB)
    return is_cut


def _cut_in_place(raw: _Bytes, ends: Rows, separator: str, quoted: bool) -> tuple[pa.Array, Rows] | None:
    """The fast route: blank out separators and quotes, and let the cells point into the file's bytes."""
    mark = ord(separator[:1] or "\n")
    is_cut = _space_cuts(raw, separator == "  ") if separator in SPACES else raw == mark
    is_cut[ends] = True
    check_shape(1, cells=int(np.count_nonzero(is_cut)))
    cuts = _positions(is_cut)
    blanked = raw.copy()
    if quoted:
        quotes = np.flatnonzero(raw == _QUOTE)
        if separator in SPACES or not _quotes_are_simple(raw, quotes, ends, mark):
            return None
        inside = np.searchsorted(quotes, cuts) % 2 == 1
        is_cut[cuts[inside]] = False
        cuts = cuts[~inside]
        blanked[quotes] = _SPACE
    np.putmask(blanked, is_cut, _SPACE)
    bounds = np.zeros(cuts.size + 1, np.int32)
    np.add(cuts, 1, out=bounds[1:])
    cells = pa.StringArray.from_buffers(cuts.size, pa.py_buffer(bounds), pa.py_buffer(blanked))
    return cells, np.r_[0, np.searchsorted(cuts, ends.astype(np.int32)) + 1]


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
    separator = find_separator(sample, top)
    quoted = '"' in text
    if not separator and (inner := _unwrapped(text, sample)):
        return split_text(inner, how)
    how = {**how, "separator": NAMES[separator]}
    if separator in SPACES and not quoted and np.isin(raw[np.r_[0, ends[:-1] + 1]], (_SPACE, _TAB)).any():
        raw = np.frombuffer(re.sub(rb"(?m)^[ \t]+", b"", raw.tobytes()), np.uint8)
        ends = _line_ends(raw)
    if (separator == "\t" or not quoted) and (new := mended(raw, ends, sample, separator)):
        raw = np.frombuffer(new, np.uint8)
        ends = _line_ends(raw)
    if cut := _cut_in_place(raw, ends, separator, quoted):
        return Grid.of_offsets(*cut, how)
    if separator and text.count(separator) > _MOST_SLOW_CELLS:
        raise InputError("The file is too large for its irregular quotes. Keep fewer columns, or save it as plain CSV.")
    return Grid.of_rows(_quoted_rows(text.split("\n"), separator), how)
