"""What is known about a column when deciding on its kind and unit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.data.frequency import infer_frequency
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.numbers import Numbers
from analytics.data.reading.cells.shapes import like_rates_below_zero, like_returns, memory
from analytics.data.reading.grid import Rows, positions, spread
from analytics.data.reading.table.layout import Table
from analytics.data.reading.table.roles import Roles
from analytics.data.reading.vocabulary import Role


class Guess(NamedTuple):
    """A kind or a unit, and the reason for it. If a ``rival`` fits about as well, the user is asked."""

    value: str
    reason: str
    rival: str | None = None


@dataclass(frozen=True)
class Evidence:
    """A column as a series in date order, and what surrounds it.

    ``numbers`` has a value for each of ``rows``; ``stretch`` picks a run of them, in date order, on which the
    column is compared with its neighbours. In a long table, ``column_mates`` gives those of the column's series that
    look like rates and go below zero. ``file_name`` may be empty.
    """

    series: pd.Series
    table: Table
    roles: Roles
    column: int
    rows: Rows
    numbers: Numbers
    stretch: Rows
    column_mates: Callable[[], list[Array]] = list
    file_name: str = ""

    @property
    def values(self) -> Array:
        return self.series.to_numpy()

    @property
    def name(self) -> str:
        return self.table.header.names[self.column]

    @property
    def role(self) -> Role:
        return self.roles[self.column]

    @property
    def preamble(self) -> str:
        return words.plain(self.table.header.preamble)

    @cached_property
    def titles(self) -> list[str]:
        """The names of the sheet and of the file."""
        return [words.plain(self.table.grid.how.get("sheet", "")), words.plain(self.file_name.rsplit(".", 1)[0])]

    @cached_property
    def per_year(self) -> float | None:
        return infer_frequency(self.series.index).per_year

    @cached_property
    def labels(self) -> str:
        return " ".join(map(words.plain, self.written_labels))

    @cached_property
    def written_labels(self) -> list[str]:
        """The column's headers. Where they say nothing, long tables describe a series in cells of every row."""
        labels = list(self.table.header.labels[self.column])
        if not labels and len(self.roles) == 1:
            labels = [self.table.grid.how.get("sheet", "")]
        if self.role == Role.UNKNOWN and words.is_generic(self.table.header.fields[self.column]):
            cells = self.table.grid.block(spread(self.rows, 10))
            labels += [cells[0, j] for j in positions(self.table.text.any(axis=0)) if len(set(cells[:, j])) == 1]
        return labels

    @cached_property
    def memory(self) -> float:
        return memory(self.values)

    @cached_property
    def median(self) -> float:
        return float(np.median(self.values))

    @cached_property
    def decimals(self) -> int:
        v = self.values[:2000]
        return next((d for d in range(8) if np.allclose(v, v.round(d), rtol=0, atol=1e-11)), 8)

    @property
    def scatters_around_one(self) -> bool:
        return bool(self.values.min() >= 0 and abs(self.median - 1) < 0.05 and self.memory < 0.5)

    @cached_property
    def siblings(self) -> list[Array]:
        """Some other columns over the stretch."""
        return [self.table.rough(j, self.rows[self.stretch]) for j in self.others(8)]

    @property
    def rates_beside(self) -> list[Array]:
        """Series that go below zero, and whose company says that this one is a rate too."""
        beside = [sibling for sibling in self.siblings if like_rates_below_zero(sibling)]
        # Another column may hold anything, so one or two among many prove nothing.
        return [*self.column_mates(), *(beside if 2 * len(beside) >= len(self.siblings) else [])]

    def others(self, most: int) -> list[int]:
        return list(islice((j for j, role in self.roles.items() if j != self.column and role != Role.NEVER), most))

    @cached_property
    def peers(self) -> list[Array]:
        """The other columns, if this one stands in a table of returns."""
        if self.role not in (Role.UNKNOWN, Role.RETURN):
            return []
        peers = [values for s in self.siblings if like_returns(values := s[np.isfinite(s)])]
        if len(peers) < max(2, 0.7 * len(self.siblings)):
            return []
        alike_in_size = np.median(np.abs(self.values)) < 3 * max(np.median(np.abs(peer)) for peer in peers)
        return peers if alike_in_size else []
