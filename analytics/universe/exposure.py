"""What a portfolio's weights are shares of, and the exposure that follows."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from analytics.core.checks import one_of, real
from analytics.core.results import Result
from analytics.data.typed import amount
from analytics.errors import AmbiguousInputError, InputError
from analytics.universe.weights import Book, Weights, book_of, is_equal

WEIGHTS_ARE = {"shares": "Shares of the capital", "percent": "Percentages of the capital", "amounts": "Amounts"}
CAPITALS = {"gross": "Long plus short", "long": "The long positions", "net": "Long minus short"}

_NEGLIGIBLE = 1e-6  # of the capital: the noise in a sum of weights
_ROUNDING = 0.005  # three weights of 33.3 are meant to add up to 100
_USUAL_SIDE = 2  # plain numbers pass for shares without a question while neither side is over twice the capital
_MOST_GROSS = 10  # nobody means percentages that add up to over ten times the capital

Capital = float | str | None


@dataclass(frozen=True, repr=False)
class Exposure(Result):
    """``shares`` has each holding's share of the capital, negative for a short position.

    ``long``, ``short``, ``net``, ``gross`` and ``cash`` are shares of the capital too. ``short`` is positive, and
    ``cash`` is negative if it is borrowed. Passing ``weights_are`` and ``capital`` to ``portfolio`` gives these shares.
    ``notes`` say what the capital was taken to be, and ``cautions`` what may not have been meant.
    """

    shares: pd.Series
    weights_are: str = "shares"
    capital: Capital = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    _title = "a portfolio's positions, as shares of its capital"
    _shows = ("long", "short", "net", "gross", "cash", "shares", "cautions", "notes")

    @property
    def long(self) -> float:
        return float(self.shares[self.shares > 0].sum())

    @property
    def short(self) -> float:
        return float(self.shares[self.shares < 0].abs().sum())

    @property
    def net(self) -> float:
        return self.long - self.short

    @property
    def gross(self) -> float:
        return self.long + self.short

    @property
    def cash(self) -> float:
        return 1 - self.net

    @property
    def summary(self) -> str:
        """Such as "130% long and 30% short" or "80% long and 20% in cash"."""
        sides = {"long": self.long, "short": self.short}
        if not self.short:
            sides["in cash" if self.cash > 0 else "borrowed"] = abs(self.cash)
        return " and ".join(f"{_percent(size)} {side}" for side, size in sides.items() if size > _NEGLIGIBLE) or "0%"


def _percent(share: float) -> str:
    return f"{share:z,.1%}".replace(".0%", "%")


def _figure(number: float) -> str:
    return f"{number:,.0f}" if 1e5 <= abs(number) < 1e15 else f"{number:,.6g}"


def _checked_capital(capital: Capital) -> Capital:
    if capital is None or (isinstance(capital, str) and capital in CAPITALS):
        return capital
    if isinstance(capital, str):
        try:
            capital = amount(capital)
        except InputError:
            raise InputError(f"The capital must be an amount, 'gross', 'long' or 'net', not {capital!r}.") from None
    return real(capital, "The capital", 0)


def _bases(book: Book) -> dict[str, float]:
    """The values that can serve as the capital. One that is zero or negative cannot."""
    values = {"gross": book.long + book.short, "long": book.long, "net": book.net}
    return {basis: value for basis, value in values.items() if value > _NEGLIGIBLE * values["gross"]}


def _divided(book: Book, whole: float, weights_are: str = "shares", capital: Capital = None) -> Exposure:
    """The exposure if ``whole``, in the weights' own unit, is the capital."""
    found = Exposure((book.held / whole).rename("share"), weights_are, capital)
    notes = []
    cautions = []
    if whole != 1:
        notes.append(f"The weights were taken as parts of {_figure(whole)}.")
    if abs(found.cash) > _NEGLIGIBLE:
        rest = f"{found.cash:.1%} is cash" if found.cash > 0 else f"{-found.cash:.1%} is borrowed"
        notes.append(f"The weights add up to {found.net:z.1%}, so {rest}, at no interest.")
    if book.cash is not None and abs(book.cash / whole - found.cash) > _ROUNDING:
        cautions.append(
            f"Cash is given as {_percent(book.cash / whole)} of the capital, but the holdings leave "
            f"{_percent(found.cash)}, which is used instead."
        )
    return replace(found, notes=tuple(notes), cautions=tuple(cautions))


def _which_capital(book: Book) -> AmbiguousInputError:
    answers = {}
    for basis, value in _bases(book).items():
        answers[basis] = f"{CAPITALS[basis]}, {_figure(value)}: {_divided(book, value).summary}"
    return AmbiguousInputError(
        "What capital, as a sum of money or one of these, backs the amounts?", "capital", answers
    )


def _own_capital(book: Book) -> str:
    """Amounts need no capital if they are all long, or if their cash completes the account."""
    is_complete = not book.short or book.cash is not None
    if not is_complete or "net" not in _bases(book):
        raise _which_capital(book)
    return "net"


def _stated(book: Book, weights_are: str, capital: Capital) -> Exposure:
    """The exposure under a stated reading, in which it is continuous in the weights."""
    if weights_are != "amounts" and book.amounts:
        raise InputError(f"Some weights are sums of money, so they cannot be {WEIGHTS_ARE[weights_are].lower()}.")
    if weights_are == "amounts" and book.percents and (book.amounts or book.plain):
        raise InputError("Some weights have a percent sign and some are amounts. Write them all in one way.")
    if weights_are == "amounts" and capital is None:
        capital = _own_capital(book)
    if isinstance(capital, str):
        if capital not in (bases := _bases(book)):
            raise InputError(
                f"The {capital} value of the positions is not above zero, so it cannot be the capital. Give the "
                "capital as an amount, or use the gross value."
            )
        return _divided(book, bases[capital], weights_are, capital)
    # Shares and percentages give the same returns whatever sum they are shares of.
    is_money = weights_are == "amounts" and not book.percents
    return _divided(book, capital if capital and is_money else 1, weights_are, capital)


def _evident(book: Book) -> str | None:
    """What the weights are, if only one reading is plausible."""
    largest_side = max(book.long, book.owed)
    adds_up = abs(book.net - 1) <= _ROUNDING
    is_mixed = bool(book.percents and (book.plain or book.amounts))
    if book.amounts:
        return None if is_mixed else "amounts"
    if not book.owed and book.net > 1 + _NEGLIGIBLE and not is_mixed:
        if book.percents and not adds_up:
            return "shares"
        # Long weights above 1 in total may be meant to borrow, to leave cash, or to be scaled.
        is_whole = adds_up or abs(book.net / 100 - 1) <= _ROUNDING
        is_too_large = book.net / 100 > _MOST_GROSS
        return "amounts" if is_whole or is_too_large else None
    if not book.plain or (adds_up and book.cash is not None):
        return "shares"
    if book.net <= 1 + _ROUNDING and largest_side <= _USUAL_SIDE:
        return "shares"
    if is_mixed:
        return None
    if math.isclose(book.net, 100) and (largest_side / 100 <= _USUAL_SIDE or book.cash is not None):
        return "percent"
    return "amounts" if (book.long + book.owed) / 100 > _MOST_GROSS else None


class _Weights:
    """Weights with their list, to be read in one way or another."""

    def __init__(self, weights: Weights, names: Sequence[str], failures: Mapping[str, str]) -> None:
        self._given = (weights, names, failures)
        self.book = book_of(*self._given)

    def read_as(self, weights_are: str, capital: Capital = None) -> Exposure:
        book = book_of(*self._given, in_percent=True) if weights_are == "percent" else self.book
        return _stated(book, weights_are, capital)

    def evident(self) -> Exposure:
        """The exposure under the only plausible reading, or else the question that settles it."""
        if weights_are := _evident(self.book):
            return self.read_as(weights_are)
        answers = {}
        for weights_are, label in WEIGHTS_ARE.items():
            if weights_are == "percent" and not self.book.plain:
                continue  # the same as shares
            try:
                answers[weights_are] = f"{label}: {self.read_as(weights_are).summary}"
            except AmbiguousInputError:
                answers[weights_are] = f"{label}, of a capital that you give next"
            except InputError:
                if not answers and weights_are == "amounts":
                    raise  # no reading fits
        raise AmbiguousInputError("What are these weights?", "weights_are", answers)


def read_exposure(
    weights: Weights,
    names: Sequence[str],
    failures: Mapping[str, str],
    weights_are: str | None,
    capital: Capital,
) -> Exposure:
    """As ``portfolio_exposure``."""
    if weights_are is not None:
        one_of(weights_are, "weights_are", WEIGHTS_ARE)
    capital = _checked_capital(capital)
    if is_equal(weights):
        return Exposure(pd.Series(1 / len(names), names, name="share"))
    given = _Weights(weights, names, failures)
    if weights_are or capital:
        return given.read_as(weights_are or "amounts", capital)
    return given.evident()


def portfolio_exposure(
    weights: Weights,
    names: Iterable[str],
    *,
    weights_are: str | None = None,
    capital: float | str | None = None,
    failures: Mapping[str, str] | None = None,
) -> Exposure:
    """The positions that some weights give, without any returns.

    Parameters
    ----------
    weights : mapping, Series, one-column DataFrame, list, str or None
        The positions, negative if short, and equal if None. A text has a name and a weight on each line.
    names : iterable of str
        The series that can be held, in the order that bare numbers follow.
    weights_are : {"shares", "percent", "amounts"}, optional
        Whether half of the capital is written as 0.5, as 50, or as a sum of money. By default the only plausible one.
    capital : float or {"gross", "long", "net"}, optional
        What the weights are divided by: a sum of money, long plus short, the long positions, or long minus short.
        Amounts that include a short position and no cash need it.
    failures : mapping of str to str, optional
        The list's other series with their causes, so that a weight on one of them is refused with its cause.

    Returns
    -------
    Exposure

    Raises
    ------
    AmbiguousInputError
        If the weights can be read in more than one way. Its ``option`` is "weights_are" or "capital".

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.portfolio_exposure("A 1m, B (890,000)", ["A", "B"], capital="long").summary
    '100% long and 89% short'
    """
    failures = failures or {}
    usable = [name for name in map(str, names) if name not in failures]
    if not usable:
        raise InputError("The list has nothing to make a portfolio of.")
    return read_exposure(weights, usable, failures, weights_are, capital)
