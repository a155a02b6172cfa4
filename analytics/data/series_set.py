"""Many series by name, with the causes of those that could not be had."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.results import Result

MAX_SERIES = 5000


class TooManyError(InputError):
    pass


def check_count(count: int) -> None:
    if count > MAX_SERIES:
        raise TooManyError(f"There are {count:,} series, over the limit of {MAX_SERIES:,}. Split the list.")


def free_name(name: str, qualifier: str, *taken: Container[str]) -> str:
    """``name`` or, if that is taken, the same with ``qualifier`` or a number after it."""
    choice, number = name, 1
    while any(choice in names for names in taken):
        choice = f"{name} ({qualifier if number == 1 and qualifier and qualifier != name else number + 1})"
        number += 1
    return choice


@dataclass(frozen=True, repr=False, eq=False)
class SeriesSet(Result, Mapping[str, ReturnSeries]):
    """A mapping from name to ``ReturnSeries``. ``failures`` has, by name, why any other could not be read."""

    series: Mapping[str, ReturnSeries]
    failures: Mapping[str, str] = field(default_factory=dict)

    _title = "series by name"
    _shows = ("_listing", "failures")

    @property
    def _listing(self) -> pd.DataFrame:
        rows = [(one.kind, one.observations.size, *one.observations.index[[0, -1]]) for one in self.values()]
        return pd.DataFrame(rows, list(self), ["kind", "observations", "first", "last"])

    def __getitem__(self, name: str) -> ReturnSeries:
        return self.series[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.series)

    def __len__(self) -> int:
        return len(self.series)
