"""A file's cells as text, before anything is known of their meaning, and the limits on its size."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytics.errors import InputError

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
Rows = NDArray[np.int64]


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is {size / 1e6:,.0f} MB, over the limit of {MAX_BYTES / 1e6:.0f} MB. "
            "Keep only the dates and the column you need."
        )


def check_shape(rows: int, columns: int = 1, cells: int = 0) -> None:
    for count, limit, name in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"The table has {count:,} {name}, over the limit of {limit:,}. Cut it down and try again."
            )


def mask(values: pa.Array) -> NDArray[np.bool_]:
    return values.fill_null(False).to_numpy(zero_copy_only=False)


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

    @classmethod
    def of_rows(cls, rows: pa.Array, how: Mapping[str, str]) -> "Grid":
        offsets = rows.offsets.to_numpy().astype(np.int64)
        check_shape(len(rows), int(np.diff(offsets).max(initial=0)), len(rows.values))
        return cls(rows.values, offsets[:-1], np.diff(offsets), how)

    def __len__(self) -> int:
        return self.starts.size

    def _take(self, rows: Rows, columns: Rows | int) -> pa.Array:
        at, absent = self.starts[rows] + columns * self.stride, columns >= self.lengths[rows]
        taken = self.cells.take(pa.array(at.ravel(), mask=absent.ravel()))
        return pc.utf8_trim(taken.fill_null(""), " \t\r\n\u00a0\u202f\u3000\ufeff\u200b\u200e\u200f")

    def column(self, j: int, rows: Rows | None = None) -> pa.Array:
        return self._take(np.arange(len(self)) if rows is None else rows, j)

    def block(self, rows: Rows, width: int) -> NDArray[np.object_]:
        cells = self._take(rows[:, None], np.arange(width))
        return cells.to_numpy(zero_copy_only=False).reshape(rows.size, width)

    def count(self, flags: NDArray[np.bool_]) -> Rows:
        """How many of each row's cells are flagged."""
        if self.stride > 1:
            return flags.reshape(-1, self.stride).sum(axis=0)
        totals = np.concatenate([[0], np.cumsum(flags)])
        return totals[self.starts + self.lengths] - totals[self.starts]

    def filled(self) -> Rows:
        return self.count(mask(pc.binary_length(pc.ascii_trim_whitespace(self.cells)).cast(pa.bool_())))
