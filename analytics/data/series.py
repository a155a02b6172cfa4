"""A series as it was read, and the returns that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import one_of, real
from analytics.core.results import Result
from analytics.core.wording import MOST_LISTED, counted, first_few, when
from analytics.data.faults import Fault
from analytics.data.frequency import FREQUENCIES, Frequency, gaps_in_days, infer_frequency, longest_usual_gap
from analytics.data.intraday import TradingDay, trading_day
from analytics.data.jumps import Form
from analytics.data.origin import Origin
from analytics.data.quality import find_faults, jump_warnings, split_name
from analytics.data.typed import as_date as as_date
from analytics.errors import InputError

KINDS = ("prices", "returns", "levels")
UNITS = ("decimal", "percent", "bps", "gross", "money")
BELOW_ZERO = "Some prices are negative, so changes are plain differences, not returns."
_INTRADAY = "Intraday: any overnight returns and any daily pattern in their sizes are taken out of the returns."
_PER_DECIMAL = {"percent": 100, "bps": 1e4}
RESAMPLING = {"weekly": "W-SUN", "monthly": "M", "quarterly": "Q"}


@dataclass(frozen=True, repr=False)
class ReturnSeries(Result):
    """``observations`` are cleaned, oldest first and in the source's units; undated ones are numbered from 1.

    ``units`` applies to returns only, and ``log`` says whether they add up rather than compound.
    ``spacing`` overrides the frequency that the dates suggest. ``remarks``
    and ``cautions`` come from reading; ``how`` and ``dropped`` record the format and the rows left out.
    ``options`` are the arguments of ``read_series`` that spell out how a file was read. ``repairs`` tell of what
    ``without``, ``netted`` and ``adjusted`` have changed. ``intraday`` is "adjusted" or "raw": see ``day``. ``among``
    counts the series that ``read_many`` would find in the same table. ``resampled_from`` is the frequency before
    ``resample``. ``origin`` serves ``other_column``. ``negative_prices`` marks prices that are taken for levels only
    because some are below zero.
    """

    observations: pd.Series
    kind: str
    column: str
    name: str = ""
    units: str | None = None
    log: bool = True
    spacing: str | None = None
    choices: tuple[str, ...] = ()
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

    _title = "a series as it was read"
    _shows = ("name", "column", "kind", "_span", "warnings", "adjustments")

    @property
    def _span(self) -> str:
        index = self.observations.index
        return f"{self.returns.size:,} {self.frequency.name} returns, {when(index[0])} to {when(index[-1])}"

    @cached_property
    def raw_returns(self) -> pd.Series:
        """Log differences of prices, plain differences of levels, or the returns given, as decimals or money."""
        values = self.observations
        if self.kind == "prices":
            return np.log(values).diff().iloc[1:]
        if self.kind != "returns":
            return values.diff().iloc[1:]
        if self.units == "gross":
            return values - 1
        return values / _PER_DECIMAL.get(self.units or "", 1)

    @cached_property
    def day(self) -> TradingDay | None:
        """For intraday data, unless they are to stay raw: the daily pattern and the overnight returns."""
        return trading_day(self.raw_returns, self.observations.index) if self._is_levelled else None

    @cached_property
    def returns(self) -> pd.Series:
        """What is analysed: the raw returns, or for intraday data those of ``day``."""
        return self.day.returns if self.day else self.raw_returns

    @cached_property
    def frequency(self) -> Frequency:
        seen = infer_frequency(self.observations.index)
        # To call daily dates daily leaves them their own number of days a year.
        return FREQUENCIES[self.spacing] if self.spacing and self.spacing != seen.name else seen

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        """The signs of bad data in the values themselves."""
        name = f"{self.name} {self.column}"
        return tuple(find_faults(self._checked, self.kind, self.frequency, name, self._form))

    @property
    def _checked(self) -> pd.Series:
        """The values in which faults are sought."""
        return self.raw_returns if self.kind == "returns" else self.observations

    @property
    def _form(self) -> Form:
        """How given returns combine."""
        if self.in_own_unit:
            return "money"
        return "log" if self.log else "simple"

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Whatever might spoil the statistics, with dates. Values that seem wrong come first."""
        grave = [fault.text for fault in self.faults if fault.is_grave]
        return tuple(dict.fromkeys([*grave, *self.cautions, *(fault.text for fault in self.faults)]))

    @property
    def is_suspect(self) -> bool:
        """Whether it seems to have a bad tick, an unadjusted split or a switch of unit."""
        return any(fault.is_grave for fault in self.faults)

    @property
    def is_coarse(self) -> bool:
        """Whether it is a price that moves only by a step or two of its last digit."""
        return any(fault.kind == "coarse" for fault in self.faults)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, then how each guess was made."""
        levelled = (_INTRADAY,) if self._is_levelled else ()
        return (*self.warnings, *self.repairs, *levelled, *self.remarks)

    @property
    def _is_levelled(self) -> bool:
        return self.intraday != "raw" and self.frequency.name == "intraday"

    @property
    def adjustments(self) -> tuple[str, ...]:
        """How the returns differ from the source's."""
        return (*self.repairs, self.day.summary) if self.day and self.day.summary else self.repairs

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
        if self.kind != "returns":
            return self.observations
        if self.in_own_unit:
            return self.raw_returns.cumsum()
        with np.errstate(over="ignore", invalid="ignore"):
            value = np.exp(self.raw_returns.cumsum()) if self.log else (1 + self.raw_returns).cumprod()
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
        index = self.observations.index
        keep = np.ones(index.size, bool)
        if first is not None:
            keep &= index >= first
        if last is not None:
            if last == last.normalize():  # a date without a time includes its whole day
                keep &= index < last + pd.Timedelta(days=1)
            else:
                keep &= index <= last
        if keep.sum() < 3:
            raise InputError(
                f"The date range holds {counted(keep.sum(), 'observation')}: the series runs from {when(index[0])} to "
                f"{when(index[-1])}. Widen the range."
            )
        return replace(self, observations=self.observations[keep])._as_prices_if_positive()

    def _as_prices_if_positive(self) -> "ReturnSeries":
        """Prices that were taken for levels only because some were negative."""
        if not self.negative_prices or self.observations.min() <= 0:
            return self
        cautions = tuple(text for text in self.cautions if text != BELOW_ZERO)
        return replace(self, kind="prices", cautions=cautions, negative_prices=False)

    def _position(self, place: Any) -> int:
        label: pd.Timestamp | int | None
        if self.dated:
            label = as_date(place, "repair's")
        elif str(place).isdecimal():
            label = int(place)
        else:
            label = None
        if label not in self.observations.index:
            raise InputError(f"The series has no observation at {str(place)[:40]!r}, so it cannot be repaired there.")
        return int(self.observations.index.get_loc(label))

    def _dropping(self, values: pd.Series, positions: list[int], repair: str) -> "ReturnSeries":
        gone = values.index[positions]
        if values.size - gone.size < 3:
            raise InputError("The series would be too short without these observations.")
        listed = first_few([when(label) for label in gone[:MOST_LISTED]], gone.size)
        return replace(
            self,
            observations=values.drop(gone),
            dropped={**self.dropped, "on request": self.dropped.get("on request", 0) + gone.size},
            repairs=(*self.repairs, f"{repair}: {listed}."),
        )._as_prices_if_positive()

    def without(self, *places: Any) -> "ReturnSeries":
        """Leave out the observations at these dates, or with these numbers. The return after a price spans its gap.

        A given return is gone with its move. To keep the move, as for a bad tick, use ``netted``.
        """
        return self._dropping(self.observations, sorted({self._position(place) for place in places}), "Left out")

    def netted(self, *places: Any) -> "ReturnSeries":
        """Leave out these dates or numbers, and keep their moves: each return is combined with the next.

        Simple returns compound, and log returns and amounts of money add up, so +50% and −32% become +2% on the
        later date. For prices and levels this is ``without``.
        """
        if self.kind != "returns":
            return self.without(*places)
        positions = sorted({self._position(place) for place in places})
        values = self.observations.astype(float)
        if values.size - 1 in positions:
            raise InputError(f"The return on {when(values.index[-1])} is the last, so there is none to net it with.")
        returns = self.raw_returns.to_numpy(float, copy=True)
        for at in positions:
            if self._form == "simple":
                returns[at + 1] = (1 + returns[at]) * (1 + returns[at + 1]) - 1
            else:
                returns[at + 1] += returns[at]
            net = returns[at + 1]
            values.iloc[at + 1] = net + 1 if self.units == "gross" else net * _PER_DECIMAL.get(self.units or "", 1)
        return self._dropping(values, positions, "Netted with the next period")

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
        at = self._position(place)
        ratio = real(ratio, "The split's ratio", 1e-6, 1e6)
        values = self.observations / np.where(np.arange(self.observations.size) < at, ratio, 1)
        repair = f"Adjusted {split_name(ratio)} on {when(values.index[at])}."
        return replace(self, observations=values, repairs=(*self.repairs, repair))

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
            Whether overnight returns and the daily pattern are taken out of intraday returns, or left in.
        """
        intraday = one_of(intraday or self.intraday, "intraday", ("adjusted", "raw"))
        spacing = self.spacing if frequency is None else one_of(frequency, "The frequency", FREQUENCIES)
        if log is None or self.kind != "returns":
            log = self.log
        return replace(self, log=log, spacing=spacing, intraday=intraday)

    def to_log(self) -> "ReturnSeries":
        """Simple returns r as log(1 + r). Anything else is returned unchanged."""
        if self.kind != "returns" or self.log or self.in_own_unit:
            return self
        if (ruin := self.raw_returns[self.raw_returns <= -1]).size:
            raise InputError(
                f"The return on {when(ruin.index[0])} is {ruin.iloc[0]:.0%}, which has no logarithm. Check the unit."
            )
        remarks = (*self.remarks, "Simple returns were converted to log returns.")
        return replace(self, observations=np.log1p(self.raw_returns), units="decimal", log=True, remarks=remarks)

    def _slack(self, period: str) -> pd.Timedelta:
        """The days by which a full period's data may fall short of its ends, for closed weekdays and a holiday."""
        days = self.observations.index.normalize().unique()
        longest = longest_usual_gap(gaps_in_days(days)) if days.size > 1 else 1
        if self.frequency.name not in ("daily", "intraday"):
            return pd.Timedelta(days=longest + 1)
        closed = longest - 1
        if closed > 0 and period != "weekly":
            closed += 1  # a holiday may adjoin the weekend
        return pd.Timedelta(days=closed)

    def resample(self, frequency: str) -> "ReturnSeries":
        """Weekly, monthly or quarterly: the last price or level, or the compounded or summed returns.

        A period that the data only partly cover at either end is dropped. Empty periods are not filled.

        Parameters
        ----------
        frequency : {"weekly", "monthly", "quarterly"}
            The new frequency, which must not be higher than the present one.
        """
        rule = RESAMPLING[one_of(frequency, "The frequency", RESAMPLING)]
        if not self.dated:
            raise InputError("This series has no dates, so it cannot be resampled.")
        if self.frequency.name == frequency:
            return self
        if (self.frequency.per_year or 0) < (FREQUENCIES[frequency].per_year or 0):
            raise InputError(f"The series is {self.frequency.name}, so it cannot be made {frequency}.")
        index = self.observations.index
        periods = index.to_period(rule)
        if self.kind != "returns":
            values = self.observations.groupby(periods).last()
        elif self.log or self.in_own_unit:
            values = self.raw_returns.groupby(periods).sum()
        else:
            values = (1 + self.raw_returns).groupby(periods).prod() - 1
        values.index = pd.DatetimeIndex(index.to_series().groupby(periods).last(), name=index.name)
        slack = self._slack(frequency)
        late_start = self.kind == "returns" and index[0].normalize() - periods[0].start_time > slack
        early_end = periods[-1].end_time.normalize() - index[-1].normalize() > slack
        if self.frequency.name == "monthly":
            late_start = self.kind == "returns" and index[0].month % 3 != 1
            early_end = index[-1].month % 3 != 0
        if late_start:
            values = values.iloc[1:]
        if early_end:
            values = values.iloc[:-1]
        if values.size < 3:
            raise InputError(
                f"The series is too short to be made {frequency}: it covers {counted(values.size, 'full period')}."
            )
        remark = f"Resampled to {frequency}."
        if late_start or early_end:
            remark = f"Resampled to {frequency}, without partly covered end periods."
        # Resampling hides these signs, and keeps their effect.
        faults = jump_warnings(self._checked, self.kind, f"{self.name} {self.column}", self._form)
        return replace(
            self,
            observations=values,
            spacing=frequency,
            resampled_from=self.resampled_from or self.frequency.name,
            units="decimal" if self.kind == "returns" and not self.in_own_unit else self.units,
            remarks=(*self.remarks, remark),
            cautions=tuple(dict.fromkeys([*self.cautions, *faults])),
        )

    def describe(self) -> dict[str, Any]:
        """How this was read, as plain JSON-ready values."""
        values = self.observations
        shown = pd.concat([values.iloc[:3], values.iloc[max(3, values.size - 3) :]])
        form = "differences" if self.in_own_unit else self._form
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
                    "return": float(self.returns[at]) if at in self.returns else None,
                }
                for at, value in shown.items()
            ],
            "warnings": list(self.warnings),
            "notes": [*self.adjustments, *self.remarks],
        }
