"""Which of a list's series a portfolio can hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analytics.data.plain import as_series
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet
from analytics.errors import InputError
from analytics.universe.bonds import Bond, bond_value
from analytics.universe.each import Many, as_set, by_name
from analytics.universe.weight_text import read_bonds
from analytics.universe.weights import Weights, as_listed

_MONEY = "It holds amounts of money, which have no returns to weight."


@dataclass(frozen=True)
class Holdable:
    """``failures`` say why each other series cannot be held. The ``unfit`` ones were read, but have no returns."""

    series: dict[str, ReturnSeries]
    failures: dict[str, str]
    unfit: list[str]


def bonds_among(
    names: Sequence[str], weights: Weights, durations: Mapping[str, float] | None = None, yield_units: str | None = None
) -> dict[str, Bond]:
    """The yields that are given a duration, in a text of weights or in ``durations``. The text counts for more."""
    if not (durations is None or hasattr(durations, "items")):
        raise InputError("Give the durations as a mapping from name to years.")
    stated = {} if durations is None else {str(name): Bond(years, yield_units) for name, years in durations.items()}
    if isinstance(weights, str):
        stated |= read_bonds(weights, names, yield_units)
    return {as_listed(name, names, "a duration"): bond for name, bond in stated.items()}


def names_in(series: Many) -> list[str]:
    """With those that could not be read."""
    return [*by_name(series), *(series.failures if isinstance(series, SeriesSet) else ())]


def _is_unsure(series: ReturnSeries) -> bool:
    """Whether its kind or unit waits for an answer."""
    return any(doubt.option for doubt in series.doubts)


def _why_unfit(name: str, series: ReturnSeries) -> str:
    if series.units == "money":
        return _MONEY
    return (
        "It holds levels, which have no returns to weight. If it is a yield, give its bond's duration in years, as in "
        f"“{name} 40% duration 7”."
    )


def holdable(series: Many, bonds: Mapping[str, Bond]) -> Holdable:
    """Prices and returns can be held as they are, and each yield in ``bonds`` as a bond."""
    values = {name: bond_value(name, one, bonds[name]) for name, one in by_name(series).items() if name in bonds}
    named = as_set(series, lambda one, name: values.get(name) or as_series(one, name, log=False), asks=True)
    unfit = {name: _why_unfit(name, one) for name, one in named.items() if one.in_own_unit and not _is_unsure(one)}
    fit = {name: one for name, one in named.items() if name not in unfit}
    return Holdable(fit, {**named.failures, **unfit}, list(unfit))
