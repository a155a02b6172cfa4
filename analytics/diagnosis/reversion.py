"""Whether the price comes back to its average."""

import math
from dataclasses import dataclass

import pandas as pd

from analytics.core.wording import counted
from analytics.data.series import ReturnSeries
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Answer, Words, signed
from analytics.stability.stretches import regime_starts, stretches, without_shifts
from analytics.traits.reversion import DickeyFuller, departures_left, is_hedged, is_trended, price_steps

_CONFIDENCE = 0.9  # of the half-life's interval


def running_sum_name(returns: object) -> str:
    """What a person calls the running sum of these returns."""
    if not isinstance(returns, ReturnSeries) or not returns.in_own_unit:
        return "price"
    return "level" if returns.kind == "levels" else "running total"


def rounded_half_life(periods: float) -> int:
    """To two digits, since no half-life is known better."""
    return round(float(f"{periods:.2g}"))


@dataclass(frozen=True, kw_only=True)
class Reversion(Answer):
    """``half_life`` is the periods in which half of a departure is undone, net of any ``shifts`` of the mean.

    Its interval can have no upper end.
    """

    statistic: float
    half_life: float | None = None
    half_life_interval: tuple[float, float] | None = None
    shifts: int = 0

    def words(self, case: Case) -> Words:
        name = running_sum_name(case.returns)
        fit = " and the fitted hedge" if is_hedged(case.returns) else ""
        test = self.tested(
            f"Dickey-Fuller test, allowing for changing volatility{fit}: t\u00a0=\u00a0{signed(self.statistic)}"
        )
        if self.found:
            shifted = "That average has shifted." if self.shifts else ""
            return Words(f"the {name} has tended to come back to its average", test, shifted)
        if self.p is None or self.p > case.level:
            return Words(case.lacks(f"slow reversion of the {name} to its average"), test)
        if self.found is None:
            return Words(f"cannot tell whether the {name} comes back: the evidence lies in a few large moves", test)
        return Words(f"no evidence that the {name} comes back: it followed a trend that slowed down", test)

    def size(self, case: Case) -> str:
        assert self.half_life is not None and self.half_life_interval is not None
        if self.half_life < 1:
            return f"Half of a departure was undone within one {case.period}."
        size = f"Half of a departure was undone in about {counted(rounded_half_life(self.half_life), case.period)}"
        if self.shifts:
            half_lives = stretches(case.returns, rng=case.seed).periods["half_life"].dropna()
            in_turn = [f"{rounded_half_life(one):,}" if math.isfinite(one) else "no return" for one in half_lives]
            return f"{size} over all. Between the shifts, that was {', then '.join(in_turn)}."
        lower = rounded_half_life(self.half_life_interval[0])
        if math.isinf(self.half_life_interval[1]):
            return f"{size} (at least {lower:,}, and perhaps far more)."
        upper = rounded_half_life(self.half_life_interval[1])
        if lower == upper:
            return f"{size}."
        return f"{size} ({_CONFIDENCE:.0%} interval {lower:,} to {upper:,})."

    def chart(self, case: Case) -> pd.DataFrame:
        return departures_left(price_steps(case.returns), case.level, case.seed)


def ask(case: Case) -> Reversion:
    steps = price_steps(case.returns)
    test = DickeyFuller.of(steps)
    p = test.p(case.seed, hedged=is_hedged(case.returns))
    if p > case.level:
        return Reversion(found=case.nothing, p=p, statistic=test.statistic)
    if is_trended(steps):
        return Reversion(found=False, p=p, statistic=test.statistic)
    starts = regime_starts(steps, case.seed)
    lower, half_life, upper = DickeyFuller.of(without_shifts(steps, starts)).half_lives(_CONFIDENCE)
    if math.isinf(half_life):
        return Reversion(found=None, p=p, statistic=test.statistic)
    return Reversion(
        found=True,
        p=p,
        statistic=test.statistic,
        half_life=half_life,
        half_life_interval=(lower, upper),
        shifts=len(starts) - 1,
    )
