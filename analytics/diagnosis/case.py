"""What each question is given to work with, and the form of its answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics._checks import Array, Returns
from analytics.dependence.tail import TailIndex, usual_tail
from analytics.diagnosis import tests
from analytics.errors import InputError
from analytics.predictability.score_tests import predictability
from analytics.wording import listed, p_phrase

SHORT_SAMPLE = 250
OTHERS_DRAWS = 400
_OTHERS_LEVEL = 0.05


@dataclass(frozen=True)
class Finding:
    """``present`` is True, False for no evidence (which is not absence), or None for cannot tell.

    ``evidence`` describes the deciding test. ``others`` says by method whether it sees the same effect at 5%.
    ``losses`` are ``forecast_risk``'s VaR and the square-root rule's, for that question; for a ``ReturnSeries`` that
    compounds, they are shares of the position. ``rests_on`` has the positions of a few returns, if the finding
    changes without them. ``opposed`` names the methods that see an effect in the other direction.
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

    @property
    def disagreement(self) -> str:
        if self.opposed:
            see = "see" if len(self.opposed) > 1 else "sees"
            return (
                f"Methods disagree: {listed(self.opposed)} {see} the opposite direction at the shortest horizons. "
                "Both can hold, as when a rounded price has a drift that changes."
            )
        against = [name for name, sees in (self.others or {}).items() if sees != bool(self.present)]
        if not against:
            return ""
        verb = ("does not see it", "do not see it") if self.present else ("sees it", "see it")
        return f"Methods disagree: {' and '.join(against)} {verb[len(against) > 1]} at 5%."


@dataclass(frozen=True)
class Case:
    returns: Returns
    x: Array
    tail: TailIndex | None
    horizon: int
    period: str
    level: float
    seed: int
    corroborate: bool
    var_level: float
    side: str
    mean: str

    @cached_property
    def clustering(self) -> tests.Verdict:
        return tests.rank_clustering_test(self.x, self.seed)

    @cached_property
    def moves_tail(self) -> TailIndex | None:
        """Where the drift outweighs the moves around it, as in a cash fund, the largest returns show only the drift."""
        centre = np.median(self.x)
        drifts = abs(centre) > 0.5 * np.mean(np.abs(self.x - centre))
        return usual_tail(tests.whitened(self.x)) if drifts else self.tail

    def finding(self, p: float, yes: str, no: str, evidence: str, others: Mapping[str, Callable[[], float]]) -> Finding:
        views = {}
        for name, p_value in others.items() if self.corroborate else ():
            try:
                views[name] = bool(p_value() <= _OTHERS_LEVEL)
            except InputError:
                continue
        evidence = f"{evidence} ({p_phrase(p)})."
        if p <= self.level:
            return Finding(True, yes, evidence, p, views)
        if self.x.size < SHORT_SAMPLE:
            return Finding(
                None, f"Too few returns to tell: {self.x.size} show no evidence of {no}.", evidence, p, views
            )
        return Finding(False, f"No evidence of {no}.", evidence, p, views)

    def score_p(self, test: str) -> float:
        return predictability(self.x, draws=0, densities=["t"]).table.loc[("t", test), "p"]


def z_phrase(statistic: float) -> str:
    return f"z\u00a0=\u00a0{statistic:z.1f}".replace("-", "−")
