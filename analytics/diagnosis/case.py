"""What each question is given to work with, and the form of its answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics import robust_tests
from analytics.core.checks import Array, Returns, as_returns, labels_of
from analytics.core.results import Result
from analytics.core.wording import listed, p_phrase
from analytics.data.quality import when
from analytics.dependence.tail import TailIndex, usual_tail
from analytics.diagnosis.change import Step, lone_step
from analytics.diagnosis.outliers import lone_outliers
from analytics.errors import InputError
from analytics.predictability.score_tests import predictability
from analytics.risk.forecast import RiskForecast, forecast_risk
from analytics.robust_tests import SHORT_SAMPLE as SHORT_SAMPLE

OTHERS_DRAWS = 400
_OTHERS_LEVEL = 0.05


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """``present`` is True, False for no evidence (which is not absence), or None for cannot tell.

    ``evidence`` describes the deciding test. ``others`` says by method whether it sees the same effect at 5%.
    ``losses`` are ``forecast_risk``'s VaR and the square-root rule's, for that question; for a ``ReturnSeries`` that
    compounds, they are shares of the position. ``rests_on`` has the positions of a few returns, if the finding
    changes without them. ``opposed`` names the methods that see an effect in the other direction. ``recent`` says
    how the answer differs for the returns from position ``since`` on, if the series changed there and it does.
    ``direction`` is 1 if returns persist and -1 if they reverse. ``size`` says how large the effect is, and ``chart``
    has the evidence to draw: a ``value``, with the ``lower`` and ``upper`` edge of chance.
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

    _title = "the answer to one question"
    _shows = ("present", "summary", "evidence", "_remarks")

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
    def clustering(self) -> robust_tests.Verdict:
        return robust_tests.clustering_of_sizes([self.sizes], self.seed)

    @cached_property
    def damping(self) -> float:
        """Independent returns need only a variance; clustering makes products of returns heavier than they are."""
        if self.clustering.p > self.level:
            return 1.0
        return self.tail.default_power(signed=True) if self.tail else 0.1

    @cached_property
    def direction(self) -> robust_tests.Verdict:
        return robust_tests.robust_variance_ratio(self.x, self.damping, self.seed)

    @cached_property
    def sizes(self) -> Array:
        return robust_tests.move_sizes(self.x)

    @cached_property
    def step(self) -> Step | None:
        """A single step in variance that is all there is to the clustering."""
        return lone_step(self.x, self.level, self.seed, self.sizes) if self.clustering.p <= self.level else None

    @cached_property
    def whitened(self) -> Array:
        return robust_tests.whitened(self.x)

    @cached_property
    def outliers(self) -> NDArray[np.int64]:
        return lone_outliers(self.x)

    @cached_property
    def forecast(self) -> RiskForecast:
        return forecast_risk(
            self.returns, horizons=[self.horizon], levels=[self.var_level], side=self.side, mean=self.mean
        )

    def place(self, position: int) -> str:
        label = labels_of(self.returns)[position]
        return when(label)[:10] if isinstance(label, pd.Timestamp) else f"return {position + 1:,}"

    def of_part(self, part: Array) -> "Case":
        """The same questions about some of the returns."""
        return replace(self, returns=part, x=as_returns(part), tail=usual_tail(part), corroborate=False)

    @cached_property
    def moves_tail(self) -> TailIndex | None:
        """Where the drift outweighs the moves around it, as in a cash fund, the largest returns show only the drift."""
        centre = np.median(self.x)
        drifts = abs(centre) > 0.5 * np.mean(np.abs(self.x - centre))
        return usual_tail(self.whitened) if drifts else self.tail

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
