"""Mend the lines of a table that were typed with spaces where the others have tabs or wider gaps."""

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


def _shape(line: str, separator: str) -> _Shape:
    return tuple(len(cell.split()) for cell in split_line(line.strip(), separator))


def _usual_shape(sample: list[str], separator: str) -> _Shape | None:
    shapes = Counter(_shape(line, separator) for line in sample if _STARTS_AS_DATA.match(line))
    if not shapes:
        return None
    shape, count = shapes.most_common(1)[0]
    return shape if len(shape) > 1 and all(shape) and count > 0.6 * shapes.total() else None


def _regrouped(parts: list[str], shape: _Shape) -> str:
    return "\t".join(" ".join(parts[start:end]) for start, end in pairwise([0, *accumulate(shape)]))


def _mended_row(line: str, shape: _Shape) -> str:
    parts = line.split()
    return _regrouped(parts, shape) if _STARTS_AS_DATA.match(line) and len(parts) == sum(shape) else line


def _mended_header(line: str, shape: _Shape, separator: str) -> str:
    """A title, or a header that leaves out the row names, can have as many words by chance."""
    parts, short_by = line.split(), len(shape) - len(split_line(line, separator))
    if short_by < 1 or not parts:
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
    for above, below in pairwise(filled[:60].tolist()):
        if _STARTS_AS_DATA.match(line(below)):
            changes[above] = _mended_header(line(above), shape, separator)
            break
    if separator == "\t":
        tabs = np.add.reduceat(raw == ord("\t"), starts, dtype=np.int32)
        for i in filled[tabs[filled] < len(shape) - 1].tolist():
            if (new := _mended_row(line(i), shape)) != line(i):
                changes[i] = new
    pieces, done = [], 0
    for i in sorted(i for i in changes if changes[i] != line(i)):
        pieces += [raw[done : starts[i]].tobytes(), changes[i].encode()]
        done = ends[i]
    return b"".join([*pieces, raw[done:].tobytes()]) if pieces else None
