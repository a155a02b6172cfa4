"""Many series by name, with the causes of those that could not be had."""

from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from analytics.core.results import Result
from analytics.core.wording import listed
from analytics.data.series import ReturnSeries
from analytics.errors import InputError

MAX_SERIES = 5000
_MOST_NAMES = 20  # in one sentence


class TooManyError(InputError):
    pass


def check_count(count: int) -> None:
    if count > MAX_SERIES:
        raise TooManyError(f"There are {count:,} series, over the limit of {MAX_SERIES:,}. Split the list.")


def free_name(name: str, qualifier: str, *taken: Container[str]) -> str:
    """``name`` or, if that is taken, the same with ``qualifier`` or a number after it."""
    choice = name
    number = 1
    while any(choice in names for names in taken):
        number += 1
        is_first_try = number == 2
        suffix = qualifier if is_first_try and qualifier and qualifier != name else number
        choice = f"{name} ({suffix})"
    return choice


def left_out_sentences(left_out: Mapping[str, str]) -> list[str]:
    """Each reason once, after the names that share it."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        by_reason.setdefault(reason, []).append(name)
    sentences = []
    for reason, names in by_reason.items():
        more = [f"{len(names) - _MOST_NAMES:,} more"] if len(names) > _MOST_NAMES else []
        sentences.append(f"Not taken as series: {listed([*names[:_MOST_NAMES], *more])}. {reason}")
    return sentences


@dataclass(frozen=True, repr=False, eq=False)
class SeriesSet(Result, Mapping[str, ReturnSeries]):
    """A mapping from name to ``ReturnSeries``.

    ``failures`` has, by name, why any other series could not be read. ``left_out`` has, by name, why the rest of a
    file was not taken for a series: its opens and volumes, say, or a further table.
    """

    series: Mapping[str, ReturnSeries]
    failures: Mapping[str, str] = field(default_factory=dict)
    left_out: Mapping[str, str] = field(default_factory=dict)

    _title = "series by name"
    _shows = ("_listing", "failures", "_left_out")

    @property
    def _listing(self) -> pd.DataFrame:
        rows = [(one.kind, one.observations.size, *one.observations.index[[0, -1]]) for one in self.values()]
        return pd.DataFrame(rows, list(self), ["kind", "observations", "first", "last"])

    @property
    def _left_out(self) -> tuple[str, ...]:
        return tuple(left_out_sentences(self.left_out))

    def each(self, change: Callable[[ReturnSeries], ReturnSeries]) -> "SeriesSet":
        """With every series changed. One that refuses joins the failures."""
        series = {}
        failures = dict(self.failures)
        for name, one in self.items():
            try:
                series[name] = change(one)
            except InputError as error:
                failures[name] = str(error)
        return SeriesSet(series, failures, self.left_out)

    def __getitem__(self, name: str) -> ReturnSeries:
        return self.series[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.series)

    def __len__(self) -> int:
        return len(self.series)
