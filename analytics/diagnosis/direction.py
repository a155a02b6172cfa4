"""Whether returns persist or reverse, which can differ by horizon and by method."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analytics.core.checks import standardise
from analytics.core.lags import lag_sums
from analytics.core.sums import wrapped_variance_ratio
from analytics.core.wording import counted, p_phrase
from analytics.data.series import ReturnSeries
from analytics.dependence.group_t import group_t
from analytics.diagnosis.case import OTHERS_DRAWS, Case
from analytics.diagnosis.finding import Answer, Words, against_chance, signed
from analytics.diagnosis.second_look import Echo, echo_edge
from analytics.errors import InputError
from analytics.horizons.own_record import expected_from
from analytics.moment_ratio.curves import moment_ratio
from analytics.moment_ratio.reading import DIRECTIONS
from analytics.risk.forecast import MATERIAL_GAP
from analytics.robust_tests import RATIO_HORIZONS, critical_value, lag_scores

_SMOOTHED_FROM = 0.2  # the first autocorrelation. Traded prices seldom have as much, and appraised ones often do.
_LEAST_CHANGE = 0.005  # anything less would be written as 0%
_OFFSET = "The effect lies in the ordinary moves; the largest ones offset it."


@dataclass(frozen=True, kw_only=True)
class Direction(Answer):
    """The test tells what the returns did, and ``lasts`` whether that is to be expected in the coming years.

    They are ``smoothed`` if they persist as appraised or stale prices make them. ``turns_first`` and ``turns_last``
    say that they clearly go the other way at the shortest or the longest horizon, as a rounded price that drifts
    does. ``echo`` is the single lag that survives the correction for the number of lags. A portfolio's effect
    may come ``from_closing_hours``.
    """

    lasts: bool | None
    smoothed: bool = False
    from_closing_hours: bool = False
    turns_first: bool = False
    turns_last: bool = False
    echo: Echo | None

    def _answer(self, case: Case) -> str:
        if self.on_second_look and self.echo:
            return (
                f"returns tended to {DIRECTIONS[self.echo.direction]} at a lag of {counted(self.echo.lag, case.period)}"
            )
        if not self.found:
            return case.lacks("linear predictability")
        if self.from_closing_hours:
            return f"returns seem to {DIRECTIONS[self.direction]}, because the holdings close at different hours"
        tend = "returns tend to" if self.lasts else "returns tended to"
        main = DIRECTIONS[self.direction]
        other = DIRECTIONS[-self.direction]
        span = f"over {case.direction.horizon} {case.period}s"
        if self.turns_first:
            return f"{tend} {other} from one {case.period} to the next, but to {main} {span}"
        later = f", but to {other} over longer spans" if self.turns_last else ""
        return f"{tend} {main}, most clearly {span}{later}"

    def _evidence(self, case: Case) -> str:
        damped = ", with large moves damped" if case.damping < 1 else ""
        test = self.tested(f"Robust variance ratio test{damped}: z\u00a0=\u00a0{signed(case.direction.statistic)}")
        echo = self.echo
        if echo is None or (self.direction and echo.lag == 1):
            return test
        holds = f"Lag {echo.lag} stands out even after allowing for trying {echo.searched} lags ({p_phrase(echo.p)})."
        return f"{holds} The variance ratios dilute a single lag. {test}" if self.on_second_look else f"{test} {holds}"

    def words(self, case: Case) -> Words:
        outlook = ""
        if self.from_closing_hours:
            outlook = "That cannot be traded on, but it does mislead the square-root rule."
        elif self.smoothed:
            outlook = (
                "They look smoothed, as appraised, stale or averaged prices make them, and that is likely to last."
            )
        elif self.direction:
            outlook = "That is likely to last." if self.lasts else "Do not count on that to last."
        caveat = ""
        valid_power = case.tail is not None and case.damping < case.tail.power_limit(signed=True)
        if case.clusters and not valid_power:
            caveat = "With tails this heavy, the test holds only if gains and losses are alike in shape."
        return Words(self._answer(case), self._evidence(case), outlook, caveat)

    def size(self, case: Case) -> str:
        if self.on_second_look and self.echo:
            sums = lag_sums(standardise(case.x), self.echo.lag)
            correlation = sums[-1] / sums[0]
            if correlation * self.echo.direction <= 0:
                return _OFFSET
            return f"The correlation at that lag is {signed(correlation, 2)}."
        horizon = case.direction.horizon
        change = np.sqrt(wrapped_variance_ratio(case.x, horizon)) - 1
        if change * self.direction < _LEAST_CHANGE:
            return _OFFSET
        side = "above" if change > 0 else "below"
        return f"Volatility over {horizon} {case.period}s is {abs(change):.0%} {side} a random walk's."

    def chart(self, case: Case) -> pd.DataFrame:
        if self.on_second_look:
            scores = lag_scores(case.x)
            edge = echo_edge(scores.size, case.level)
            return against_chance("lag", np.arange(1, scores.size + 1), scores, -edge, edge)
        test = case.direction
        edge = critical_value(test, case.level, case.seed)
        return against_chance("horizon", RATIO_HORIZONS[: len(test.scores)], test.scores, -edge, edge)


def _outlook(case: Case, direction: int) -> tuple[bool, bool]:
    """Whether the scaling to expect lies on the test's side of the rule by a gap that matters, and looks smoothed."""
    try:
        expected = expected_from(case.x)
    except InputError:
        return False, False
    lasts = bool(direction * (expected.at(case.direction.horizon) - 1) >= MATERIAL_GAP)
    first_autocorrelation = expected.whole.scaling(2) ** 2 - 1
    return lasts, bool(lasts and direction > 0 and first_autocorrelation >= _SMOOTHED_FROM)


def _other_methods(case: Case) -> tuple[dict[str, bool], dict[str, float]]:
    """Whether each sees the effect and, for those that give one, a number whose sign is its direction."""
    signs: dict[str, float] = {}

    def curve_p() -> float:
        result = moment_ratio(case.x, power=2, draws=OTHERS_DRAWS, rng=case.seed)
        signs["the moment ratio curve"] = result.lower[result.axis_outside.argmax()]
        return result.axis_p

    def group_p() -> float:
        row = group_t(case.x, signed=True, lags=[1], tail=case.tail).table.iloc[0]
        signs["group-t at lag 1"] = row["group_mean"]
        return row["p"]

    methods = {
        "the moment ratio curve": curve_p,
        "group-t at lag 1": group_p,
        "the Student t score test": lambda: case.score_p("AR(1)"),
    }
    return case.consulted(methods), signs


def ask(case: Case) -> Direction:
    test = case.direction
    others, signs = _other_methods(case)
    # The variance ratios dilute an effect at one long lag, and can miss it.
    echo = case.echo if case.second_look else None
    if test.p > case.level:
        found = bool(echo) or case.nothing
        return Direction(found=found, p=test.p, on_second_look=bool(echo), others=others, lasts=case.nothing, echo=echo)

    direction = 1 if test.statistic > 0 else -1
    lasts, smoothed = _outlook(case, direction)
    from_closing_hours = isinstance(case.returns, ReturnSeries) and case.returns.closing_hours == direction
    clearly_opposite = ndtri(case.level / 2)
    turns_first = bool(direction * test.first < clearly_opposite)
    opposed = [name for name, sign in signs.items() if others[name] and direction * sign < 0]
    return Direction(
        found=True,
        p=test.p,
        direction=direction,
        others=others,
        opposed=() if turns_first else tuple(opposed),
        lasts=lasts,
        smoothed=smoothed and not from_closing_hours,
        from_closing_hours=from_closing_hours,
        turns_first=turns_first,
        turns_last=bool(direction * test.last < clearly_opposite),
        echo=echo,
    )
