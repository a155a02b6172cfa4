"""A file's cells as text, before anything is known of their meaning, and the limits on its size."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from analytics.errors import InputError

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
MAX_TEXT = 350_000_000  # bytes of cells, which a packed format can expand to from very little
LONGEST_REPEATED = 80  # characters: a longer text that fills a column is no date, name or number
Rows = NDArray[np.int64]
Cells = NDArray[np.object_]
Flags = NDArray[np.bool_]
_PADDING = " \t\r\n\u00a0\u202f\u3000\ufeff\u200b\u200e\u200f"


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is {size / 1e6:,.0f} MB, over the limit of {MAX_BYTES / 1e6:.0f} MB. "
            "Keep only the dates and the column you need."
        )


def check_shape(rows: int, columns: int = 1, cells: int = 0, *, spare: int = 1000) -> None:
    """``spare`` rows may be titles, headers and notes."""
    for count, limit, allowance, name in (
        (rows, MAX_ROWS, spare, "rows"),
        (columns, MAX_COLUMNS, 0, "columns"),
        (cells, MAX_CELLS, 0, "cells"),
    ):
        if count > limit + allowance:
            raise InputError(f"The table has {count:,} {name}, over the limit of {limit:,}. Cut it down and try again.")


def check_text(size: int) -> None:
    if size > MAX_TEXT:
        raise InputError(
            f"Written out, the table is over the limit of {MAX_TEXT / 1e6:.0f} MB. Keep only the dates and the column "
            "you need."
        )


def shortened(text: str) -> str:
    """Different texts stay different."""
    return text if len(text) <= LONGEST_REPEATED else f"{text[:50]}… ({zlib.crc32(text.encode(errors='replace')):08x})"


def mask(values: pa.Array) -> Flags:
    return values.fill_null(False).to_numpy(zero_copy_only=False)


def positions(flags: ArrayLike) -> list[int]:
    return np.flatnonzero(flags).tolist()


def spread(rows: Rows, count: int) -> Rows:
    """At most ``count`` of the rows, evenly spaced from first to last."""
    return rows[np.unique(np.linspace(0, rows.size - 1, count).astype(int))]


def _tidied(cells: pa.Array) -> pa.Array:
    text = cells.buffers()[2]
    if text is None or np.frombuffer(text, np.uint8).max(initial=0) < 128:
        return pc.ascii_trim_whitespace(cells)
    if (wide := pc.match_substring_regex(cells, "[０-９]")).true_count:
        cells = pc.if_else(wide, pc.utf8_normalize(cells, "NFKC"), cells)
    return pc.utf8_trim(cells, _PADDING)


@dataclass(frozen=True)
class Grid:
    """Cell (i, j) is ``cells[starts[i] + j × stride]`` for j < ``lengths[i]``; rows may be ragged.

    ``header_rows`` is the number of header rows where the format records it.
    """

    cells: pa.Array
    starts: Rows
    lengths: Rows
    how: Mapping[str, str]
    stride: int = 1
    header_rows: int = 0
    _columns: dict[int, pa.Array] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of_offsets(cls, cells: pa.Array, offsets: Rows, how: Mapping[str, str]) -> "Grid":
        lengths = np.diff(offsets)
        check_shape(lengths.size, int(lengths.max(initial=0)), len(cells))
        return cls(cells, offsets[:-1], lengths, how)

    @classmethod
    def of_rows(cls, rows: pa.Array | Sequence[Sequence[str]], how: Mapping[str, str]) -> "Grid":
        lists = rows if isinstance(rows, pa.Array) else pa.array(rows, pa.list_(pa.string()))
        return cls.of_offsets(lists.values, lists.offsets.to_numpy().astype(np.int64), how)

    def __len__(self) -> int:
        return self.starts.size

    @cached_property
    def width(self) -> int:
        return int(self.lengths.max(initial=0))

    def only(self, rows: Rows) -> "Grid":
        """The same grid with every other row blank."""
        lengths = np.zeros_like(self.lengths)
        lengths[rows] = self.lengths[rows]
        return replace(self, lengths=lengths)

    def _take(self, rows: Rows, columns: Rows | int) -> pa.Array:
        at = self.starts[rows] + columns * self.stride
        absent = columns >= self.lengths[rows]
        return _tidied(self.cells.take(pa.array(at.ravel(), mask=absent.ravel())).fill_null(""))

    def column(self, j: int, rows: Rows | None = None) -> pa.Array:
        if rows is not None and not (2 * rows.size > len(self) and (np.diff(rows) == 1).all()):
            return self._take(rows, j)
        if j not in self._columns:
            self._columns[j] = self._take(np.arange(len(self)), j)
        return self._columns[j] if rows is None else self._columns[j].slice(rows[0], rows.size)

    def block(self, rows: Rows) -> Cells:
        width = self.width
        cells = self._take(rows[:, None], np.arange(width))
        return cells.to_numpy(zero_copy_only=False).reshape(rows.size, width)

    def sample(self, rows: Rows) -> Cells:
        """Enough of the rows to tell what each column holds."""
        return self.block(spread(rows, max(20, min(150, 200_000 // self.width))))

    def count(self, flags: Flags) -> Rows:
        """How many of each row's cells are flagged."""
        if self.stride > 1:
            return np.where(self.lengths > 0, flags.reshape(-1, self.stride).sum(axis=0), 0)
        totals = np.zeros(flags.size + 1, np.int32)
        totals[1:] = flags
        np.cumsum(totals, out=totals)
        return (totals[self.starts + self.lengths] - totals[self.starts]).astype(np.int64)

    def filled_rows(self) -> Rows:
        filled = pc.binary_length(self.column(0)).to_numpy() > 0
        doubtful = np.flatnonzero(~filled)
        if doubtful.size * self.width < 10_000:
            filled[doubtful] = (self.block(doubtful) != "").any(axis=1)
        else:
            filled = self.count(pc.binary_length(_tidied(self.cells)).to_numpy() > 0) > 0
        return np.flatnonzero(filled)
