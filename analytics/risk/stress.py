"""Stressed value at risk and expected shortfall: those of the worst year in the history."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.core.checks import Array, Returns, labels_of, real, whole, with_nights
from analytics.core.results import Result
from analytics.core.wording import counted, when
from analytics.data.frequency import DAYS_A_YEAR, Frequency
from analytics.data.plain import frequency_of
from analytics.errors import InputError
from analytics.gjr.risk import var_level
from analytics.risk.position import Position

_UNDATED_YEAR = 252  # periods, as for business days
# These two decide only whether a caution is given.
_DECISIVE = 0.25  # the share of the VaR that one move must account for, or of the worst loss that must be missed
_HOLED = 1.5  # how many times its usual time a window must span


@dataclass(frozen=True, repr=False)
class StressedRisk(Result):
    """``start`` and ``end`` label the first and last return of the ``window`` periods with the highest VaR.

    ``var``, ``es`` and the ``worst`` outcome are positive losses of the summed returns. With ``_share`` they are
    shares of a position that compounds, and with ``_money`` amounts for its size; otherwise those are None.

    ``outcomes`` has that window's overlapping gains over the horizon, and ``history`` the VaR of every window that was
    searched. Both are by the label of their last return. The first and last windows also have the outcomes that the
    data cut short. ``notes`` say what was assumed, and ``cautions`` what limits the figures.
    """

    start: Hashable
    end: Hashable
    var: float
    es: float
    worst: float
    var_share: float | None
    es_share: float | None
    worst_share: float | None
    var_money: float | None
    es_money: float | None
    horizon: int
    level: float
    side: str
    window: int
    outcomes: pd.Series
    history: pd.Series
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    _title = "VaR and ES of the worst year, found by search"
    _shows = ("horizon", "level", "side", "_span", "_losses", "cautions", "notes")

    @property
    def _span(self) -> str:
        return f"{when(self.start)} to {when(self.end)}"

    @property
    def _losses(self) -> pd.Series:
        names = ["var", "es"] if self.var_share is None else ["var_share", "es_share"]
        return pd.Series({name: getattr(self, name) for name in names}, name="loss")


class _Year(NamedTuple):
    """``first``, ``last`` and the outcomes' ``ends`` are positions of returns. ``history`` has each window's VaR."""

    first: int
    last: int
    outcomes: Array
    ends: NDArray[np.intp]
    history: Array

    @property
    def var(self) -> float:
        return float(self.history[self.first])

    @property
    def tail(self) -> Array:
        """The losses from the VaR up."""
        losses = -self.outcomes
        return losses[losses >= min(self.var, losses.max())]

    @property
    def es(self) -> float:
        return float(self.tail.mean())


@dataclass(frozen=True)
class _Search:
    window: int
    horizon: int
    level: float
    position: Position
    labels: pd.Index

    def worst_year(self, gains: Array) -> _Year:
        count = self.window - self.horizon + 1  # of a window's outcomes
        last_window = gains.size - self.window
        # Any other return can enter so many more of a window's outcomes than one at an end of the history. To make
        # that up, the first and last windows also count the outcomes that the data cut short, as far as they went.
        overhang = min(self.horizon, count) - 1
        sums = sliding_window_view(np.pad(gains, overhang), self.horizon).sum(axis=1)
        ends = np.minimum(np.arange(sums.size) - overhang + self.horizon - 1, gains.size - 1)

        def held_by(first: int) -> slice:
            start = 0 if first == 0 else overhang + first
            stop = sums.size if first == last_window else overhang + first + count
            return slice(start, stop)

        whole_sums = pd.Series(sums[overhang : sums.size - overhang])
        history = -whole_sums.rolling(count).quantile(1 - self.level).to_numpy()[count - 1 :]
        for edge in (0, last_window):
            history[edge] = np.quantile(-sums[held_by(edge)], self.level)

        # Every window that holds the same few losses has the same VaR, so the one that lost most is taken.
        tied = np.flatnonzero(np.isclose(history, history.max(), rtol=1e-9, atol=0))
        totals = pd.Series(gains).rolling(self.window).sum().to_numpy()[self.window - 1 :]
        first = int(tied[totals[tied].argmin()])
        return _Year(first, first + self.window - 1, sums[held_by(first)], ends[held_by(first)], history)

    def amount(self, loss: float) -> str:
        if self.position.compounds:
            return f"{self.position.share(np.array(loss)):.1%}"
        return f"{loss:,.0f}" if abs(loss) >= 100 else f"{loss:.3g}"

    def described(self, year: _Year) -> str:
        span = f"{when(self.labels[year.first])} to {when(self.labels[year.last])}"
        return f"the search gives {span}, with a VaR of {self.amount(year.var)}"


def periods_in_a_year(frequency: Frequency) -> int:
    return max(round(frequency.per_year or _UNDATED_YEAR), 1)


def _window(window: int | None, frequency: Frequency, size: int, horizon: int) -> int:
    window = max(periods_in_a_year(frequency), horizon) if window is None else whole(window, "window", 1)
    periods = counted(window, frequency.period)
    if size < window:
        raise InputError(
            f"The series is too short to hold a stressed period of {periods}: it has {size:,} returns. Use a longer "
            "history, or a shorter window."
        )
    if horizon > window:
        raise InputError(
            f"A horizon of {counted(horizon, frequency.period)} does not fit in a stressed period of {periods}. Use a "
            "shorter horizon, or a longer window."
        )
    return window


def _on_one_move(search: _Search, year: _Year, gains: Array) -> list[str]:
    """The reader is told if the answer rests on a single loss."""
    worst = year.first + int(gains[year.first : year.last + 1].argmin())
    if gains[worst] >= 0 or year.var <= 0:
        return []
    calmer = gains.copy()
    calmer[worst] = 0
    other = search.worst_year(calmer)
    if other.var >= (1 - _DECISIVE) * year.var:
        return []
    loss = f"{search.amount(-gains[worst])} on {when(search.labels[worst])}"
    return [f"One loss weighs heavily: {loss}. Without it, {search.described(other)}."]


def _on_a_worse_outcome(search: _Search, year: _Year, gains: Array) -> list[str]:
    """A loss that comes only once can lie beyond the level of a year's VaR, and then does not choose the year."""
    losses = -sliding_window_view(gains, search.horizon).sum(axis=1)
    start = int(losses.argmax())
    if losses[start] <= 0 or year.tail.max() >= (1 - _DECISIVE) * losses[start]:
        return []
    loss = f"{search.amount(losses[start])} to {when(search.labels[start + search.horizon - 1])}"
    return [f"The history's worst outcome, a loss of {loss}, lies outside this period. It is too rare to set a VaR."]


def _on_reach(search: _Search, year: _Year, frequency: Frequency) -> list[str]:
    """Cautions about what a window of this length, in a history of this length, can show."""
    cautions = []
    one_in = round(1 / (1 - search.level))
    if year.outcomes.size < one_in:
        cautions.append(
            f"The stressed period holds {counted(year.outcomes.size, 'outcome')}, too few to show a one-in-{one_in:,} "
            "loss. Its VaR and ES are in effect its worst outcome."
        )
    if search.window < search.labels.size < 2 * search.window:
        cautions.append("The history is less than twice as long as the stressed period, so it may hold no real stress.")
    if search.labels.size == search.window:
        cautions.append("The stressed period is the whole history, so there was nothing to search.")
    if frequency.per_year and isinstance(search.labels, pd.DatetimeIndex):
        days = abs((search.labels[year.last] - search.labels[year.first]).days)
        if days > _HOLED * max(search.window / frequency.per_year, 1) * DAYS_A_YEAR:
            cautions.append(f"The data have a gap, so the stressed period spans {days / DAYS_A_YEAR:.1f} years.")
    return cautions


def stressed_risk(
    returns: Returns,
    *,
    horizon: int = 10,
    level: float = 0.99,
    side: str = "long",
    size: float | None = None,
    window: int | None = None,
) -> StressedRisk:
    """Search every year of the history for the one with the highest VaR, and give its VaR and ES.

    A year's VaR is the sample quantile of its overlapping losses over the horizon, and its ES the mean of those from
    the VaR up. They say what was, in a year chosen for being the worst, and are no forecast. Of years with the same
    VaR, the one that lost most is taken. ``cautions`` names any single loss that decides the result or is left out.

    Raises InputError for fewer than 30 returns, or fewer than the window holds.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        An array or Series is summed as it is. A ``ReturnSeries`` is compounded, as log returns, and its losses also
        come as shares of the position; levels and profit-and-loss series stay in their own unit.
    horizon : int, default 10
        The number of periods that a loss covers.
    level : float, default 0.99
        The confidence level: at 0.99, the VaR is exceeded by 1% of the year's outcomes.
    side : {"long", "short"}, default "long"
        The position whose losses count.
    size : float, optional
        The position's value, or its value per unit of a series in its own unit. It gives the ``_money`` figures.
    window : int, optional
        The number of returns in the stressed period. By default those of a year, or 252 if there are no dates, and
        at least those of the horizon.

    Returns
    -------
    StressedRisk

    Examples
    --------
    >>> import momentscope as ms
    >>> stressed = ms.stressed_risk(ms.load_sample("sp500"))
    >>> print(stressed.start.year, stressed.end.year, round(stressed.var_share, 3))
    2008 2009 0.198
    """
    returns = with_nights(returns)
    position = Position.of(returns, side)
    gains = position.gains(returns)
    labels = labels_of(returns)
    frequency = frequency_of(returns)
    horizon = whole(horizon, "horizon", 1)
    search = _Search(_window(window, frequency, gains.size, horizon), horizon, var_level(level), position, labels)
    year = search.worst_year(gains)

    losses = {"var": year.var, "es": year.es, "worst": float(year.tail.max())}
    shares = {}
    if position.compounds:
        shares = {name: float(position.share(np.array(loss))) for name, loss in losses.items()}
        # A share is not linear in the log loss, so each loss is converted before the mean is taken.
        shares["es"] = float(position.share(year.tail).mean())
    money = {}
    if size is not None:
        money = {name: real(size, "size", 0) * loss for name, loss in (shares or losses).items()}
    notes = []
    if window is None and frequency.per_year is None:
        notes.append(f"The series has no dates, so a year is taken to be {_UNDATED_YEAR} periods.")
    if year.outcomes.size > search.window - horizon + 1:
        notes.append("The stressed period lies at an end of the data, so outcomes that are cut short there count too.")
    cautions = [
        *_on_one_move(search, year, gains),
        *_on_a_worse_outcome(search, year, gains),
        *_on_reach(search, year, frequency),
    ]
    return StressedRisk(
        start=labels[year.first],
        end=labels[year.last],
        var=losses["var"],
        es=losses["es"],
        worst=losses["worst"],
        var_share=shares.get("var"),
        es_share=shares.get("es"),
        worst_share=shares.get("worst"),
        var_money=money.get("var"),
        es_money=money.get("es"),
        horizon=horizon,
        level=search.level,
        side=side,
        window=search.window,
        outcomes=pd.Series(year.outcomes, labels[year.ends], name="gain"),
        history=pd.Series(year.history, labels[search.window - 1 :], name="var"),
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
