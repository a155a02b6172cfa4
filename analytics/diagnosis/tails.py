"""Whether the tails are fatter than the normal's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from analytics.core.checks import standardise
from analytics.core.wording import listed
from analytics.dependence.tail import TailIndex
from analytics.diagnosis.case import OTHERS_DRAWS, Case
from analytics.diagnosis.finding import Answer, Words, against_chance
from analytics.moment_ratio.curves import moment_ratio
from analytics.robust_tests import absolute_moment_test

_MOMENTS = {2: "variance", 3: "skewness", 4: "kurtosis"}
_NORMAL_INDEX = 6.5  # what the largest 5% of a normal sample give
_QUANTILES = 30  # points of the chart
_RANK_ERRORS = 2.5  # standard errors, which hold most normal samples at all those points at once
_LEAST_RANK = 0.02  # keeps the upper edge finite for the few largest moves


def _how_fat(tail: TailIndex | None) -> str:
    if tail is None:
        return "tails are fatter than normal"
    fat = f"tails are fat, with index {tail.estimate:.1f} ({tail.lower:.1f} to {tail.upper:.1f})"
    if tail.lower <= min(_MOMENTS) and tail.estimate > max(_MOMENTS):
        return f"{fat}: too imprecise to say which moments exist"
    doubtful = [name for order, name in _MOMENTS.items() if not tail.supports(order)]
    if doubtful:
        return f"{fat}: {listed(doubtful)} may not exist"
    return f"{fat}, but the first four moments exist"


@dataclass(frozen=True, kw_only=True)
class Tails(Answer):
    """``mean_move`` is in standard deviations. Moves are ``only_uneven`` if the test rejects, but none is extreme."""

    mean_move: float
    only_uneven: bool

    def words(self, case: Case) -> Words:
        test = f"The mean absolute move is {self.mean_move:.2f} standard deviations, against 0.80 if normal"
        if self.only_uneven:
            uneven = "no evidence of fat tails: the moves are uneven, but the largest are no more extreme than normal"
            return Words(uneven, self.tested(test))
        if not self.found:
            return Words(case.lacks("fatter tails than the normal's"), self.tested(test))
        tail = case.moves_tail
        caveat = ""
        if tail and case.tail and tail is not case.tail:
            caveat = (
                f"The index is net of the drift; other views give that of the plain returns, {case.tail.estimate:.1f}."
            )
        return Words(_how_fat(tail), self.tested(test), caveat=caveat)

    def size(self, case: Case) -> str:
        limit = 4 if case.whitened.size >= 1000 else 3
        beyond = (np.abs(standardise(case.whitened)) > limit).sum()
        expected = 2 * case.whitened.size * ndtr(-limit)
        return f"{beyond:,} of the moves exceed {limit} standard deviations, against {expected:.1f} if normal."

    def chart(self, case: Case) -> pd.DataFrame:
        """The sizes against the normal's quantiles, from the median up to the largest."""
        sizes = np.sort(np.abs(standardise(case.whitened)))
        ranks = np.unique(np.geomspace(1, sizes.size / 2, _QUANTILES).round().astype(int))[::-1]
        normal = -ndtri((ranks - 0.5) / sizes.size / 2)
        # The number of moves beyond a size is nearly Poisson, so its standard error is its root.
        margin = _RANK_ERRORS * np.sqrt(ranks)
        lower = -ndtri((ranks + margin) / sizes.size / 2)
        upper = -ndtri(np.maximum(ranks - margin, _LEAST_RANK) / sizes.size / 2)
        return against_chance("normal", normal, sizes[-ranks], lower, upper)


def ask(case: Case) -> Tails:
    case.check_sizes_mean_something()
    test = absolute_moment_test(case.whitened, case.seed)
    tail = case.moves_tail
    only_uneven = bool(test.p <= case.level and tail and tail.lower > _NORMAL_INDEX)

    def band_p() -> float:
        result = moment_ratio(case.x, draws=OTHERS_DRAWS, rng=case.seed)
        return result.band.p_below(np.zeros_like(result.curve))

    return Tails(
        found=False if only_uneven else case.verdict(test.p),
        p=test.p,
        others=case.consulted({"the moment ratio curve": band_p}),
        mean_move=test.statistic,
        only_uneven=only_uneven,
    )
