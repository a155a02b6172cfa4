"""Whether falls and rises differ in their effect on volatility."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import as_returns
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Answer, Words, against_chance, signed
from analytics.traits.leverage import FEWEST_RETURNS, HORIZON, Moves

_LONGEST_HORIZON = 20  # of the chart
_STRONGER_AND_WEAKER = {-1: ("fall", "rise"), 1: ("rise", "fall")}


@dataclass(frozen=True, kw_only=True)
class Asymmetry(Answer):
    """``ratio`` is the volatility of the 10 periods after a large fall, over that after an equal rise."""

    statistic: float
    ratio: float

    def words(self, case: Case) -> Words:
        test = self.tested(
            f"Regression of the next {HORIZON} {case.period}s' volatility on a move's sign, at a given size: "
            f"t\u00a0=\u00a0{signed(self.statistic)}"
        )
        if not self.found:
            return Words(case.lacks("a difference between falls and rises in their effect on volatility"), test)
        stronger, weaker = _STRONGER_AND_WEAKER[self.direction]
        return Words(f"{stronger}s raise volatility more than {weaker}s do", test)

    def size(self, case: Case) -> str:
        stronger, weaker = _STRONGER_AND_WEAKER[self.direction]
        excess = max(self.ratio, 1 / self.ratio) - 1
        span = f"the next {HORIZON} {case.period}s"
        return f"After a large {stronger}, {span} were {excess:.0%} more volatile than after an equal {weaker}."

    def chart(self, case: Case) -> pd.DataFrame:
        """The ratio by horizon."""
        moves = Moves.of(case.x)
        horizons = range(1, min(_LONGEST_HORIZON, case.x.size // 6) + 1)
        found = [moves.asymmetry(horizon) for horizon in horizons]
        edges = np.exp([one.margin(1 - case.level) for one in found])
        return against_chance("horizon", horizons, np.exp([one.log_ratio for one in found]), 1 / edges, edges)


def ask(case: Case) -> Asymmetry:
    case.check_sizes_mean_something()
    test = Moves.of(as_returns(case.x, minimum=FEWEST_RETURNS)).asymmetry(HORIZON)
    found = case.verdict(test.p)
    direction = test.direction if found else 0
    return Asymmetry(
        found=found, p=test.p, direction=direction, statistic=test.statistic, ratio=math.exp(test.log_ratio)
    )
