"""Mend the lines of a table that were typed with other gaps than the rest: spaces for a tab, or two tabs for one."""

import re
from collections import Counter
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from analytics.data.reading import vocabulary as words
from analytics.data.reading.bytes.separators import split_line
from analytics.data.reading.grid import Rows

_Shape = tuple[int, ...]  # the number of words in each cell of a row
_STARTS_AS_DATA = re.compile(r"\s*[-+]?[\d.]")
_GROUPED_NUMBER = re.compile(r"[-+]?\d{1,3}( \d{3})+([.,]\d+)?")
_TAB = ord("\t")
_SPACE = ord(" ")


def _shape(line: str, separator: str) -> _Shape:
    return tuple(len(cell.split()) for cell in split_line(line.strip(), separator))


def _usual_shape(sample: list[str], separator: str) -> _Shape | None:
    shapes = Counter(_shape(line, separator) for line in sample if _STARTS_AS_DATA.match(line))
    if not shapes:
        return None
    shape, count = shapes.most_common(1)[0]
    return shape if len(shape) > 1 and count > 0.6 * shapes.total() else None


def _regrouped(parts: list[str], shape: _Shape) -> str:
    return "\t".join(" ".join(parts[start:end]) for start, end in pairwise([0, *accumulate(shape)]))


def _joins_figures(cell: str, usual: int) -> bool:
    """Whether a cell has more words than the ``usual`` of its column, and they are not one name or one number."""
    parts = cell.split()
    return len(parts) > usual and bool(_STARTS_AS_DATA.match(parts[-1])) and not _GROUPED_NUMBER.fullmatch(cell.strip())


def _mended_row(line: str, shape: _Shape, most_tabs: int) -> str:
    cells = line.split("\t")
    has_odd_tabs = not len(shape) <= len(cells) <= most_tabs + 1
    has_joined_cells = any(_joins_figures(cell, max(usual, 1)) for cell, usual in zip(cells, shape, strict=False))
    # Where a column is usually empty, only figures that run together show that a row is mistyped.
    if not _STARTS_AS_DATA.match(line) or not (has_joined_cells or (has_odd_tabs and all(shape))):
        return line
    parts = line.split()
    if len(parts) != sum(shape) and has_joined_cells:
        # Two tabs in a row may stand for an empty cell.
        parts = [part for cell in cells for part in cell.split() or [""]]
    return _regrouped(parts, shape) if len(parts) == sum(shape) else line


def _odd_lines(raw: NDArray[np.uint8], starts: Rows, shape: _Shape, most_tabs: int) -> Rows:
    """Those with too few or too many tabs, or with more spaces after a figure than most lines have."""
    tabs = np.add.reduceat(raw == _TAB, starts, dtype=np.int32)
    after_figure = raw == _SPACE
    after_figure[1:] &= ((raw[:-1] >= ord("0")) & (raw[:-1] <= ord("9"))) | (raw[:-1] == ord("%"))
    spaces = np.add.reduceat(after_figure, starts, dtype=np.int32)
    return np.flatnonzero((tabs < len(shape) - 1) | (tabs > most_tabs) | (spaces > np.median(spaces)))


def _mended_header(line: str, shape: _Shape, separator: str) -> str:
    """A title, or a header that leaves out the row names, can have as many words by chance."""
    parts = line.split()
    short_by = len(shape) - len(split_line(line, separator))
    if short_by < 1 or not parts or not all(shape):
        return line
    heads_dates = words.names_dates(parts[0]) or words.YEAR.fullmatch(words.plain(parts[0]))
    names_values = any(words.role(part) != words.Role.UNKNOWN for part in parts)
    if not (heads_dates or (short_by > 1 and names_values)):
        return line
    if len(parts) == len(shape):
        return "\t".join(parts)
    return _regrouped(parts, shape) if len(parts) == sum(shape) else line


def mended(raw: NDArray[np.uint8], ends: Rows, sample: list[str], separator: str) -> bytes | None:
    """The text with tabs between the cells of such lines, or None if it has none. ``ends`` are its line ends."""
    if separator not in ("\t", "  ") or not (shape := _usual_shape(sample, separator)):
        return None
    starts = np.r_[0, ends[:-1] + 1]

    def line(i: int) -> str:
        return raw[starts[i] : ends[i]].tobytes().decode()

    changes = {}
    filled = np.flatnonzero(ends > starts)
    header = ""
    for above, below in pairwise(filled[:60].tolist()):
        if _STARTS_AS_DATA.match(line(below)):
            header = changes[above] = _mended_header(line(above), shape, separator)
            break
    if separator == "\t":
        usual_tabs = int(np.median([text.count("\t") for text in sample]))
        # The header may name a last column that most rows leave out.
        most_tabs = max(usual_tabs, len(shape) - 1, 0 if _STARTS_AS_DATA.match(header) else header.count("\t"))
        for i in _odd_lines(raw, starts, shape, most_tabs).tolist():
            if (new := _mended_row(line(i), shape, most_tabs)) != line(i):
                changes[i] = new
    pieces = []
    done = 0
    for i in sorted(i for i in changes if changes[i] != line(i) and '"' not in line(i)):
        pieces += [raw[done : starts[i]].tobytes(), changes[i].encode()]
        done = ends[i]
    return b"".join([*pieces, raw[done:].tobytes()]) if pieces else None
