"""The form of the answer to one question."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from analytics.core.results import Result
from analytics.core.wording import listed
from analytics.diagnosis.second_look import Echo
from analytics.risk.forecast import Multiplier


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """The answer to one question. ``found`` is the verdict, and ``summary`` says it in a sentence.

    Attributes
    ----------
    present : bool or None
        The planned test's answer: True, False for no evidence (which is not absence), or None for cannot tell.
    evidence : str
        Describes the deciding test.
    p : float or None
        The planned test's p-value.
    others : mapping or None
        By method, whether it sees the same effect at 5%.
    caveat : str
        A reason to doubt the answer.
    losses : two floats or None
        For the square-root rule, ``forecast_risk``'s VaR and the rule's. They are shares of the position for a
        ``ReturnSeries`` that compounds.
    rests_on : tuple of int
        The positions of a few returns, if the finding changes without them.
    opposed : tuple of str
        The methods that see an effect in the other direction.
    direction : int
        1 if the planned test finds that returns persist, and -1 if they reverse. For leverage, -1 if falls raise
        volatility more than rises do, and 1 for the opposite. It is 0 if nothing is found.
    since : int or None
        The position at which the series changed, if the answer differs after it.
    recent : str
        How the answer differs from there on.
    size : str
        How large the effect is.
    chart : DataFrame or None
        The evidence to draw: a ``value``, with the ``lower`` and ``upper`` edge of chance.
    turns : bool
        Whether returns clearly go the other way at another horizon.
    echo : Echo or None
        The single lag that survives the correction for the number of lags: its ``lag``, ``direction`` and ``p``.
    on_second_look : bool
        Whether the effect is found although the planned test misses it.
    confounder : str
        If the effect is not found, what the series has that can pass for it in other tests.
    lasts : bool or None
        For linear dependence, whether its direction is to be expected in the coming years. None for other questions.
    smoothed : bool
        Whether the returns persist as appraised or stale prices make them.
    half_life : float or None
        For slow reversion, the periods in which half of a departure from the usual level is undone.
    half_life_interval : two floats or None
        Its 90% interval. The upper end can be infinite.
    ratio : float or None
        For leverage, the volatility of the 10 periods after a large fall, over that after an equal rise.
    multipliers : mapping or None
        For the square-root rule, what stands in place of √h: for ``"volatility"`` as measured, and for today's
        ``"var"``. Each has an ``estimate`` and a 90% interval from ``lower`` to ``upper``.
    """

    present: bool | None
    summary: str
    evidence: str
    p: float | None = None
    others: Mapping[str, bool] | None = None
    caveat: str = ""
    losses: tuple[float, float] | None = None
    rests_on: tuple[int, ...] = ()
    opposed: tuple[str, ...] = ()
    direction: int = 0
    since: int | None = None
    recent: str = ""
    size: str = ""
    chart: pd.DataFrame | None = field(default=None, compare=False)
    turns: bool = False
    echo: Echo | None = None
    on_second_look: bool = False
    confounder: str = ""
    lasts: bool | None = None
    smoothed: bool = False
    half_life: float | None = None
    half_life_interval: tuple[float, float] | None = None
    ratio: float | None = None
    multipliers: Mapping[str, Multiplier] | None = None

    _title = "the answer to one question"
    _shows = ("found", "present", "summary", "evidence", "_remarks")

    @property
    def found(self) -> bool | None:
        """``present``, or True if the second look finds the effect."""
        return self.on_second_look or self.present

    @property
    def _remarks(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.size, self.recent, self.disagreement, self.caveat)))

    @property
    def disagreement(self) -> str:
        if self.opposed:
            see = "see" if len(self.opposed) > 1 else "sees"
            return (
                f"Methods disagree: {listed(self.opposed)} {see} the opposite direction at the shortest horizons. "
                "Both can hold, as when a rounded price has a drift that changes."
            )
        against = [name for name, sees in (self.others or {}).items() if sees != bool(self.found)]
        if not against:
            return ""
        if self.found:
            verb = "do not see" if len(against) > 1 else "does not see"
        else:
            verb = "see" if len(against) > 1 else "sees"
        return f"Methods disagree: {listed(against)} {verb} it at 5%."
