"""A table with all that is known of its columns, before one series is chosen."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from analytics.core.checks import Array
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.dates import Dates
from analytics.data.reading.cells.numbers import rough_values
from analytics.data.reading.cells.shapes import like_rates_below_zero
from analytics.data.reading.grid import Grid
from analytics.data.reading.table.columns import is_long
from analytics.data.reading.table.identifiers import identifiers
from analytics.data.reading.table.layout import STRETCH, Table, find_table
from analytics.data.reading.table.reshape import upright
from analytics.data.reading.table.roles import Roles, value_columns
from analytics.data.reading.table.timeline import has_one_timeline, row_dates

_MOST_RATES = 20  # series of a long table with which another is compared


@dataclass(frozen=True)
class Sorted:
    """A table, with what is known of its columns. ``dates`` are those of its first series."""

    table: Table
    roles: Roles
    dates: Dates | None
    ids: list[pd.Series]
    _rates: dict[int, list[Array]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, grid: Grid, date_order: str | None) -> "Sorted":
        table = find_table(upright(grid), date_order)
        roles = value_columns(table)
        dates = row_dates(table, next(iter(roles)), date_order)
        return cls(table, roles, dates, identifiers(table, dates))

    @cached_property
    def cash_columns(self) -> list[int]:
        """Those whose headers name a risk-free rate, if they go by the same dates as the rest."""
        headers = {j: words.plain(self.table.header.names[j]) for j in sorted(self.roles)}
        named = [j for j, header in headers.items() if words.names_cash_rate(header)]
        return named if named and len(self.roles) > 1 and has_one_timeline(self.table) else []

    def rates_below_zero(self, column: int) -> list[Array]:
        """Those of a long table's series that look like rates and go below zero. They are kept for the next."""
        if not is_long(self.ids):
            return []
        if column not in self._rates:
            values = pd.Series(rough_values(self.table.grid.column(column, self.table.rows)))
            keys = self.ids[0]
            below_zero = values[keys.isin(keys[values < 0].unique()[:_MOST_RATES])]
            series = [one.to_numpy()[-STRETCH:] for _, one in below_zero.groupby(keys)]
            self._rates[column] = list(filter(like_rates_below_zero, series))
        return self._rates[column]
