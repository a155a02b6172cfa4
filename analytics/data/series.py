"""A series as it was read and mended, and the returns that follow from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import KEEPS_CLOSED_DAYS, never_trade, one_of, real
from analytics.core.results import Result
from analytics.core.wording import MOST_LISTED, counted, first_few, when
from analytics.data.cash import CashRates
from analytics.data.flaws import edits
from analytics.data.flaws.flaw import WRONG_VALUES, DoubtError, Flaw, sentences
from analytics.data.flaws.jumps import split_name
from analytics.data.flaws.spacing import long_gaps
from analytics.data.frequency import FREQUENCIES, Frequency, infer_frequency
from analytics.data.intraday import TradingDay, trading_day
from analytics.data.origin import Origin
from analytics.data.resampling import RESAMPLING, resampled
from analytics.data.typed import as_date
from analytics.errors import InputError

KINDS = ("prices", "returns", "levels")
UNITS = ("decimal", "percent", "bps", "gross", "money")
BELOW_ZERO = "Some prices are negative, so changes are plain differences, not returns."
_SHOWN = 60  # periods on each side of a doubt, in the picture of it
_INTRADAY = "Intraday: the tests leave out any overnight returns, and any daily pattern in the returns' sizes."


@dataclass(frozen=True, repr=False)
class ReturnSeries(Result):
    """``observations`` are mended, oldest first and in the source's units; undated ones are numbered from 1.

    ``units`` applies to returns only, and ``log`` says whether they add up rather than compound.
    ``spacing`` overrides the frequency that the dates suggest. ``remarks``
    and ``cautions`` come from reading; ``how`` and ``dropped`` record the format and the rows left out.
    ``options`` are the arguments of ``read_series`` that spell out how a file was read. ``intraday`` is "adjusted" or
    "raw": see ``day``. ``among`` counts the series that ``read_many`` would find in the same table. ``resampled_from``
    is the frequency before ``resample``. ``origin`` serves ``other_column``. ``negative_prices`` marks prices that are
    taken for levels only because some are below zero. ``currency`` is that of a ticker. ``set_aside`` names the
    table's numeric columns that are not among the ``choices``, such as a volume.

    ``flaws`` are what was found as it was loaded, and ``as_read`` is the series before any was mended. The returns
    at the ``skipped`` labels span a long gap, and are left out. ``fix`` has the answers given so far, of which
    ``applied`` are for this series. ``repairs`` tell of what a person has had changed.
    ``limits`` are those of the date range.

    ``cash`` has the risk-free rates that stood beside it. ``is_excess`` marks returns that are net of such a rate
    already, as those of a long-short factor are.
    """

    observations: pd.Series
    kind: str
    column: str
    name: str = ""
    units: str | None = None
    log: bool = True
    spacing: str | None = None
    choices: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    how: Mapping[str, str] = field(default_factory=dict)
    dropped: Mapping[str, int] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    repairs: tuple[str, ...] = ()
    intraday: str = "adjusted"
    among: int = 1
    resampled_from: str | None = None
    origin: Origin | None = field(default=None, compare=False)
    negative_prices: bool = False
    currency: str = ""
    flaws: tuple[Flaw, ...] = ()
    as_read: "ReturnSeries | None" = None
    skipped: tuple[Any, ...] = ()
    fix: str = ""
    applied: tuple[str, ...] = ()
    limits: tuple[Any, Any] = (None, None)
    cash: CashRates | None = None
    is_excess: bool = False
    closing_hours: int = 0  # the direction in which a portfolio's markets make it seem to persist or reverse
    hedge: pd.Series | None = field(default=None, compare=False)  # the level of which a spread holds a fitted multiple
    # For a portfolio whose weights drift: its observations, had it been formed at a later date.
    formed_at: Callable[[Any], pd.Series] | None = field(default=None, compare=False)

    _title = "a series as it was read"
    _shows = ("name", "column", "kind", "_span", "warnings", "adjustments")

    @property
    def _span(self) -> str:
        index = self.observations.index
        return f"{self.count:,} {self.frequency.name} returns, {when(index[0])} to {when(index[-1])}"

    @property
    def title(self) -> str:
        """All that names it."""
        return f"{self.name} {self.column}"

    @cached_property
    def changes(self) -> pd.Series:
        """Every move from one observation to the next, whether or not it is in doubt or spans a gap."""
        values = self.observations
        if self.kind == "prices":
            return (np.log(values).diff() if self.log else values.pct_change()).iloc[1:]
        if self.kind != "returns":
            return values.diff().iloc[1:]
        if self.units == "gross":
            return values - 1
        return values / edits.PER_DECIMAL.get(self.units or "", 1)

    @property
    def count(self) -> int:
        """The number of ``raw_returns``, which is known even while one is in doubt."""
        return self.changes.size - len(self.skipped)

    @property
    def doubts(self) -> list[Flaw]:
        """The flaws that need an answer. Any about the reading comes first, since the others depend on it."""
        return sorted((flaw for flaw in self.flaws if flaw.state == "open"), key=lambda flaw: not flaw.option)

    def with_flaw(self, flaw: Flaw) -> "ReturnSeries":
        return replace(self, flaws=(flaw, *self.flaws), as_read=self.as_read and self.as_read.with_flaw(flaw))

    def check(self) -> None:
        """Raises AmbiguousInputError with the next question about the values, if there is one."""
        if not (doubts := self.doubts):
            return
        first = doubts[0]
        if first.is_throughout:
            raise DoubtError(doubts, self.observations.rename("Value as read"), self.fix)
        stretch = self._path
        if first.kind == "zeros":
            stretch = pd.concat([stretch, pd.Series([0.0], [first.at])])
        last = max(doubt.until for doubt in doubts if doubt is first or doubt.kind == first.kind == "tick")
        start, stop = stretch.index.searchsorted([first.at, last])
        name = {"prices": "Price", "levels": "Level"}.get(self.kind, "Running total" if self.in_own_unit else "Value")
        raise DoubtError(doubts, stretch.iloc[max(start - _SHOWN, 0) : stop + _SHOWN].rename(name), self.fix)

    @cached_property
    def raw_returns(self) -> pd.Series:
        """Log differences of prices, plain differences of levels, or the returns given, as decimals or money."""
        self.check()
        returns = self.changes.drop(list(self.skipped)) if self.skipped else self.changes
        if never_trade(returns).any():
            returns.attrs[KEEPS_CLOSED_DAYS] = True
        return returns

    @cached_property
    def day(self) -> TradingDay | None:
        """For intraday data, unless they are to stay raw: the daily pattern and the overnight returns."""
        return trading_day(self.raw_returns, self.observations.index) if self._is_levelled else None

    @cached_property
    def returns(self) -> pd.Series:
        """The raw returns, or for intraday data those of ``day``, which suit the tests: see ``with_nights``."""
        return self.day.returns if self.day else self.raw_returns

    @cached_property
    def frequency(self) -> Frequency:
        seen = infer_frequency(self.observations.index)
        # To call daily dates daily leaves them their own number of days a year.
        return FREQUENCIES[self.spacing] if self.spacing and self.spacing != seen.name else seen

    @property
    def compounds(self) -> bool:
        """Whether the returns are simple ones."""
        return not (self.log or self.in_own_unit)

    @property
    def is_ruined(self) -> bool:
        """Whether it has lost everything."""
        return self.compounds and bool(self.changes.min() == -1)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Whatever might spoil the statistics, with dates. The questions that wait for an answer come first."""
        questions = [doubt.question for doubt in self.doubts[:MOST_LISTED]]
        return tuple(dict.fromkeys([*questions, *sentences(self.flaws, "warned"), *self.cautions]))

    @property
    def is_suspect(self) -> bool:
        """Whether it still seems to have a bad tick, an unadjusted split or a switch of unit."""
        return any(flaw.kind in WRONG_VALUES and flaw.state in ("open", "warned") for flaw in self.flaws)

    @property
    def is_coarse(self) -> bool:
        """Whether it is a price that moves only by a step or two of its last digit."""
        return any(flaw.kind == "coarse" for flaw in self.flaws)

    @property
    def mends(self) -> tuple[str, ...]:
        """What was mended as it was loaded."""
        return sentences(self.flaws, "mended")

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, what was mended, and how each guess was made."""
        levelled = (_INTRADAY,) if self._is_levelled else ()
        return (*self.warnings, *self.mends, *self.repairs, *levelled, *sentences(self.flaws, "real"), *self.remarks)

    @property
    def _is_levelled(self) -> bool:
        return self.intraday != "raw" and self.frequency.name == "intraday"

    @property
    def adjustments(self) -> tuple[str, ...]:
        """How the returns differ from the source's."""
        levelled = self.day.summary if not self.doubts and self.day else ""
        return tuple(filter(None, (*self.mends, *self.repairs, levelled)))

    @property
    def dated(self) -> bool:
        return isinstance(self.observations.index, pd.DatetimeIndex)

    @property
    def in_own_unit(self) -> bool:
        """Whether the returns are changes in a level or amounts of money, and so not shares of anything."""
        return self.kind == "levels" or self.units == "money"

    @property
    def growth(self) -> pd.Series:
        """Prices or levels as they are, the running total of profits, or the value of 1 invested in the returns."""
        self.check()
        return self._path

    @property
    def _path(self) -> pd.Series:
        if self.kind != "returns":
            return self.observations
        if self.in_own_unit:
            return self.changes.cumsum()
        with np.errstate(over="ignore", invalid="ignore"):
            value = np.exp(self.changes.cumsum()) if self.log else (1 + self.changes).cumprod()
        return value[np.isfinite(value)]

    def other_column(self, label: str) -> pd.Series:
        """Another column of the table that ``read_series`` read this from, whole and as ``read_column`` gives it."""
        if self.origin is None:
            raise InputError(
                f"This series has no other column “{label[:60]}”. Use read_series on a table that holds it."
            )
        return self.origin.column(label)

    def between(self, start: Any = None, end: Any = None) -> "ReturnSeries":
        """The observations from ``start`` to ``end``, both days included. A year or a month is included whole.

        Parameters
        ----------
        start : str, date or Timestamp, optional
            The first day. By default that of the series.
        end : str, date or Timestamp, optional
            The last day. By default that of the series.
        """
        first = as_date(start, "start")
        last = as_date(end, "end", end=True)
        if first is None and last is None:
            return self
        if not self.dated:
            raise InputError("This series has no dates, so a date range cannot apply. Clear the range.")
        if first is not None and last is not None and first > last:
            raise InputError(
                f"The range starts ({when(first)}) after it ends ({when(last)}). Swap the dates, or change one."
            )
        if last is not None and last == last.normalize():  # a date without a time includes its whole day
            last += pd.Timedelta(days=1) - pd.Timedelta(microseconds=1)
        return self.cut(first, last)

    def cut(self, first: Any, last: Any) -> "ReturnSeries":
        """The observations from one label to another, with the flaws that touch their returns. None is no limit."""
        index = self.observations.index
        keep = np.ones(index.size, bool)
        if first is not None:
            keep &= index >= first
        if last is not None:
            keep &= index <= last
        if keep.sum() < 3:
            raise InputError(
                f"The range holds {counted(keep.sum(), 'observation')}: the series runs from {when(index[0])} to "
                f"{when(index[-1])}. Widen the range."
            )
        values = self.observations[keep]
        first_return = values.index[int(self.kind != "returns")]

        def is_within(at: Any, until: Any) -> bool:
            return (first is None or keep[0] or until >= first_return) and (last is None or at <= last)

        part = replace(
            self,
            observations=values,
            log=self.log or (self.kind == "prices" and values.iloc[-1] > 0),
            flaws=tuple(flaw for flaw in self.flaws if is_within(flaw.at, flaw.until)),
            skipped=tuple(label for label in self.skipped if is_within(label, label)),
            limits=(self.limits[0] if first is None else first, self.limits[1] if last is None else last),
        )
        return part.as_prices_if_positive()

    def as_prices_if_positive(self) -> "ReturnSeries":
        """Prices that were taken for levels only because some were negative."""
        if not self.negative_prices or self.observations.min() <= 0:
            return self
        cautions = tuple(text for text in self.cautions if text != BELOW_ZERO)
        return replace(self, kind="prices", cautions=cautions, negative_prices=False)

    def _label(self, place: Any) -> Any:
        """That of an observation, which may since have been mended away."""
        label: pd.Timestamp | int | None
        if self.dated:
            label = as_date(place, "repair's")
        elif str(place).isdecimal():
            label = int(place)
        else:
            label = None
        if label not in (self.as_read or self).observations.index:
            raise InputError(f"The series has no observation at {str(place)[:40]!r}, so it cannot be repaired there.")
        return label

    def _present(self, places: Iterable[Any]) -> list[Any]:
        return sorted({label for label in map(self._label, places) if label in self.observations.index})

    def _repaired(self, repair: str, labels: Sequence[Any]) -> "ReturnSeries":
        """With the repair noted, and without the flaws that it has removed."""
        index = self.changes.index

        def remains(flaw: Flaw) -> bool:
            if flaw.state == "mended" or flaw.kind not in WRONG_VALUES or not flaw.at <= labels[-1]:
                return True
            moves = self.changes.iloc[index.searchsorted(flaw.at) : index.searchsorted(flaw.until) + 1]
            return labels[0] > flaw.until or bool(moves.abs().max() > min(abs(flaw.size), 1) / 2)

        listed = first_few([when(label) for label in labels[:MOST_LISTED]], len(labels))
        return replace(self, flaws=tuple(filter(remains, self.flaws)), repairs=(*self.repairs, f"{repair} {listed}."))

    def without(self, *places: Any) -> "ReturnSeries":
        """Leave out the observations at these dates, or with these numbers. The return after a price spans its gap.

        A given return is gone with its move. To keep the move, as for a bad tick, use ``netted``.
        """
        labels = self._present(places)
        return edits.drop(self, labels, "on request")._repaired("Left out:", labels) if labels else self

    def netted(self, *places: Any) -> "ReturnSeries":
        """Leave out these dates or numbers, and keep their moves: each return is combined with the next.

        Simple returns compound, and log returns and amounts of money add up, so +50% and −32% become +2% on the
        later date. For prices and levels this is ``without``.
        """
        labels = self._present(places)
        if self.kind != "returns" or not labels:
            return self.without(*places)
        if labels[-1] == self.observations.index[-1]:
            raise InputError(f"The return on {when(labels[-1])} is the last, so there is none to net it with.")
        netted = edits.net(self, labels, "on request", log=not self.compounds)
        return netted._repaired("Netted with the next period:", labels)

    def adjusted(self, place: Any, ratio: float) -> "ReturnSeries":
        """Adjust for a split that took effect at ``place``: the prices before it are divided by ``ratio``.

        Parameters
        ----------
        place : str, date, Timestamp or int
            The date of the first price after the split, or its number in an undated series.
        ratio : float
            New shares for each old one, such as 2 for a two-for-one split.
        """
        if self.kind == "returns":
            raise InputError("Only prices or levels can be adjusted for a split, and this series holds returns.")
        at = self._label(place)
        ratio = real(ratio, "The split's ratio", 1e-6, 1e6)
        if any(flaw.at == at and flaw.state == "mended" and flaw.kind in WRONG_VALUES for flaw in self.flaws):
            return self
        return edits.divide_before(self, pd.Series({at: ratio}))._repaired(f"Adjusted {split_name(ratio)} on", [at])

    def assume(
        self, *, log: bool | None = None, frequency: str | None = None, intraday: str | None = None
    ) -> "ReturnSeries":
        """Override whether given returns are logs, the frequency, or the treatment of intraday returns.

        Parameters
        ----------
        log : bool, optional
            Whether given returns add up rather than compound. Prices and levels ignore it.
        frequency : {"daily", "weekly", "monthly", "quarterly", "annual"}, optional
            The frequency, in place of the one that the dates suggest.
        intraday : {"adjusted", "raw"}, optional
            Whether the tests take overnight returns and the daily pattern out of intraday returns, or leave them in.
        """
        intraday = one_of(intraday or self.intraday, "intraday", ("adjusted", "raw"))
        spacing = self.spacing if frequency is None else one_of(frequency, "The frequency", FREQUENCIES)
        if log is None or self.kind != "returns":
            log = self.log
        return replace(self, log=log, spacing=spacing, intraday=intraday)

    def to_log(self) -> "ReturnSeries":
        """Simple returns r as log(1 + r). Anything else is returned unchanged."""
        if not self.compounds:
            return self
        if (ruin := self.raw_returns[self.raw_returns <= -1]).size:
            at = when(ruin.index[0])
            if ruin.iloc[0] == -1:
                raise InputError(f"Everything is lost on {at}, so nothing is left at risk. End the date range earlier.")
            raise InputError(f"The return on {at} is {ruin.iloc[0]:.0%}, which has no logarithm. Check the unit.")
        remarks = (*self.remarks, "Simple returns were converted to log returns.")
        logs = np.log1p(self.changes)
        return replace(self, observations=logs, units="decimal", log=True, remarks=remarks, as_read=None)

    def resample(self, frequency: str) -> "ReturnSeries":
        """Weekly, monthly or quarterly: the last price or level, or the compounded or summed returns.

        A period that the data only partly cover at either end is dropped. Empty periods are not filled.

        Parameters
        ----------
        frequency : {"weekly", "monthly", "quarterly"}
            The new frequency, which must not be higher than the present one.
        """
        one_of(frequency, "The frequency", RESAMPLING)
        if not self.dated:
            raise InputError("This series has no dates, so it cannot be resampled.")
        if self.frequency.name == frequency:
            return self
        are_returns = self.kind == "returns"
        how = ("compound" if self.compounds else "sum") if are_returns else "last"
        values, is_trimmed = resampled(
            self.changes if are_returns else self.observations, self.frequency, frequency, how
        )
        index = values.index

        def in_its_period(flaw: Flaw) -> Flaw:
            later = index[index >= flaw.until]
            return replace(flaw, until=later[0]) if later.size else flaw

        return replace(
            self,
            observations=values,
            spacing=frequency,
            formed_at=None,
            closing_hours=0,
            resampled_from=self.resampled_from or self.frequency.name,
            units="decimal" if are_returns and not self.in_own_unit else self.units,
            remarks=(*self.remarks, f"Resampled to {frequency}{', without partly covered end periods' * is_trimmed}."),
            flaws=tuple(in_its_period(flaw) for flaw in self.flaws if flaw.kind != "coarse"),
            skipped=tuple(index[long_gaps(index, FREQUENCIES[frequency])]) if self.skipped else (),
            as_read=None,
        )

    def describe(self) -> dict[str, Any]:
        """How this was read, as plain JSON-ready values."""
        values = self.observations
        shown = pd.concat([values.iloc[:3], values.iloc[max(3, values.size - 3) :]])
        form = "differences" if self.in_own_unit else ("log" if self.log else "simple")
        returns = self.changes.drop(list(self.skipped))
        return {
            "name": self.name,
            "column": self.column,
            "choices": list(self.choices),
            "sheets": list(self.sheets),
            "kind": self.kind,
            "units": self.units,
            "returns": form,
            "frequency": self.frequency.name,
            "periods_per_year": self.frequency.per_year,
            "first_date": when(values.index[0]) if self.dated else None,
            "last_date": when(values.index[-1]) if self.dated else None,
            "observations": values.size,
            "dropped": dict(self.dropped),
            "format": dict(self.how),
            "preview": [
                {
                    "date": when(at),
                    "value": float(value),
                    "return": float(returns[at]) if at in returns else None,
                }
                for at, value in shown.items()
            ],
            "warnings": list(self.warnings),
            "notes": [*self.adjustments, *sentences(self.flaws, "real"), *self.remarks],
        }
