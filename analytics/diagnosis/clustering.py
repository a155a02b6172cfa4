"""Whether large moves follow large moves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analytics.core.lags import lag_sums
from analytics.core.wording import p_phrase
from analytics.dependence.group_t import group_t
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Answer, Words, against_chance, signed
from analytics.errors import InputError
from analytics.robust_tests import exponential_scores, move_sizes

_STEP_P_FLOOR = 1 / 500  # the step is tested against 499 simulated paths
_LAGS = 20


@dataclass(frozen=True, kw_only=True)
class Clustering(Answer):
    """``since`` is the position of a step in variance, or a change in autocorrelation, that is all there is to it."""

    def words(self, case: Case) -> Words:
        if step := case.step:
            before = case.x[: step.at].std()
            after = case.x[step.at :].std()
            size = f" to {after / before:.2g} times its earlier level" if before and after else ""
            return Words(
                f"no evidence of clustering: volatility took one step{size}, at {case.place(step.at)}",
                f"The step is clear ({p_phrase(step.p, _STEP_P_FLOOR)}), and on each side of it large moves come at "
                "random.",
            )
        if shift := case.shift:
            return Words(
                f"no evidence of clustering, once a change in autocorrelation at {case.place(shift.at)} is allowed for",
                f"The change is clear ({p_phrase(shift.p)}), and on each side of it large shocks come at random.",
            )
        clusters = "volatility clusters: large moves tend to follow large moves"
        return Words(
            clusters if self.found else case.lacks("volatility clustering"),
            self.tested(
                f"Rank test on the sizes of successive moves: z\u00a0=\u00a0{signed(case.clustering.statistic)}"
            ),
        )

    def size(self, case: Case) -> str:
        sizes = case.sizes
        after = sizes[1:][sizes[:-1] >= np.quantile(sizes[:-1], 0.9)].mean() / sizes.mean()
        return f"After one of the largest tenth of moves, the next is {after:.1f} times the usual size."

    def chart(self, case: Case) -> pd.DataFrame:
        parts = [case.sizes]
        if case.step:
            parts = np.split(case.sizes, [case.step.at])
        elif case.shift:
            parts = [move_sizes(part) for part in np.split(case.x, [case.shift.at])]
        scores = np.concatenate([exponential_scores(part) for part in parts])
        last = min(_LAGS, case.x.size // 8)
        sums = lag_sums(scores, last)
        # The band is for all the lags at once, as the verdict is.
        edge = ndtri(1 - case.level / last) / np.sqrt(scores.size)
        return against_chance("lag", np.arange(1, last + 1), sums[1:] / max(sums[0], 1e-300), -edge, edge)


def ask(case: Case) -> Clustering:
    case.check_sizes_mean_something()
    if change := case.step or case.shift:
        return Clustering(found=False, p=change.clustering_p, since=change.at)

    def group_p() -> float:
        result = group_t(case.x, lags=[1], tail=case.tail)
        if result.mac is None or result.misses_slow_change:
            raise InputError("The groups are too short to have a view.")
        return 1.0 if result.mac["group_mean"] < 0 else result.mac["p"]

    methods = {"group-t on absolute powers": group_p, "the Student t GARCH test": lambda: case.score_p("GARCH")}
    p = case.clustering.p
    return Clustering(found=case.verdict(p), p=p, others=case.consulted(methods))
