"""A portfolio's weights in any form, matched to the names in its list."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from analytics.core.checks import Array, real
from analytics.errors import InputError
from analytics.universe.weight_text import Weight, read_weight, read_weights

Weights: TypeAlias = Mapping[str, float] | pd.Series | pd.DataFrame | Sequence[float] | Array | str | None
CASH = "cash"


@dataclass(frozen=True)
class Book:
    """The numbers as they were given, before it is known what they are shares of. "25%" is held as 0.25.

    ``held`` has the holdings whose weight is not zero. ``cash`` is None unless it was given. The counts are of the
    weights that had a percent sign, that were marked as money, and that were plain numbers.
    """

    held: pd.Series
    cash: float | None
    percents: int
    amounts: int
    plain: int

    @property
    def long(self) -> float:
        """The long positions, with any cash in hand."""
        return float(self.held[self.held > 0].sum()) + max(self.cash or 0, 0)

    @property
    def short(self) -> float:
        """The size of the short positions. Borrowed cash is not one."""
        return float(self.held[self.held < 0].abs().sum())

    @property
    def net(self) -> float:
        return float(self.held.sum()) + (self.cash or 0)

    @property
    def owed(self) -> float:
        """The short positions and any borrowed cash."""
        return self.short + max(-(self.cash or 0), 0)


def is_equal(weights: Weights) -> bool:
    return weights is None or (isinstance(weights, str) and not weights.strip())


def _single_line(frame: pd.DataFrame) -> pd.Series:
    if frame.shape[1] == 1:
        return frame.iloc[:, 0]
    if frame.shape[0] == 1:
        return frame.iloc[0]
    raise InputError(
        f"The weights have {frame.shape[1]} columns. Give one column of weights, with the names as its index."
    )


def _pairs(weights: Weights, names: Sequence[str]) -> Iterable[tuple[Any, Any]]:
    if isinstance(weights, pd.DataFrame):
        weights = _single_line(weights)
    if isinstance(weights, pd.Series):
        is_unlabelled = weights.index.equals(pd.RangeIndex(weights.size))
        if not is_unlabelled or set(names).intersection(weights.index.astype(str)):
            return weights.items()
    if isinstance(weights, Mapping):
        return weights.items()
    if isinstance(weights, np.ndarray) and weights.ndim == 2 and 1 in weights.shape:
        weights = weights.ravel()
    if not isinstance(weights, Collection) or len(weights) != len(names):
        raise InputError(f"Give the weights as a mapping from name to weight, or as a list of {len(names)}.")
    return zip(names, weights, strict=True)


def _as_weight(value: Any) -> Weight:
    """A frame that was read from a file may hold texts such as "25%". Anything else is checked as a number."""
    typed = read_weight(value) if isinstance(value, str) else None
    return typed or Weight(value)


def _not_listed(name: str, names: Sequence[str], failures: Mapping[str, str], has: str = "a weight") -> InputError:
    if name in failures:
        return InputError(f"{name} has {has}, but could not be read. {failures[name]}")
    near = get_close_matches(name, names, 1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"{name[:60]!r} has {has}, but is not in the list.{hint}")


def as_listed(name: str, names: Sequence[str], has: str) -> str:
    """One name as the list spells it. ``has`` is what it was given, for the message if it is not there."""
    alike = [name] if name in names else [other for other in names if other.casefold() == name.casefold()]
    if len(alike) != 1:
        raise _not_listed(name, names, {}, has)
    return alike[0]


def _matched(
    entries: Iterable[tuple[str, Weight]], names: Sequence[str], failures: Mapping[str, str]
) -> Iterable[tuple[str, Weight]]:
    """Each weight under its name as the list spells it. Case matters only between names that differ by it alone."""
    exact = set(names)
    by_case = defaultdict(list)
    for name in names:
        by_case[name.casefold()].append(name)
    for name, weight in entries:
        alike = [name] if name in exact else by_case[name.casefold()]
        if len(alike) != 1:
            raise _not_listed(name, names, failures)
        yield alike[0], weight._replace(value=real(weight.value, f"The weight of {name}"))


def book_of(weights: Weights, names: Sequence[str], failures: Mapping[str, str], *, in_percent: bool = False) -> Book:
    """Add up the weights of each name.

    Parameters
    ----------
    weights : mapping, Series, one-column DataFrame, list or str
        The positions. They must be given: equal weights need no book.
    names : sequence of str
        The series that can be held.
    failures : mapping
        Why each other series in the list cannot.
    in_percent : bool, default False
        Whether numbers without a percent sign are percentages too.
    """
    cash_names = [] if CASH in map(str.casefold, names) else [CASH]
    if isinstance(weights, str):
        entries = read_weights(weights, names, [*failures, *cash_names])
    else:
        entries = [(str(name), _as_weight(value)) for name, value in _pairs(weights, names)]
    totals: dict[str, float] = defaultdict(float)
    stated = []
    for name, weight in _matched(entries, [*names, *cash_names], failures):
        lacks_sign = in_percent and not weight.is_percent
        totals[name] += weight.value / 100 if lacks_sign else weight.value
        if weight.value:
            stated.append(weight)
    cash = totals.pop(CASH, None) if cash_names else None
    held = pd.Series({name: total for name, total in totals.items() if total}, dtype=float)
    if held.empty:
        raise InputError("Every weight is zero, so the portfolio holds nothing.")
    percents = sum(weight.is_percent for weight in stated)
    amounts = sum(weight.is_money for weight in stated)
    return Book(held, cash, percents, amounts, plain=len(stated) - percents - amounts)
