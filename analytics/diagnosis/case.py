"""What each question is given to work with."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.core.checks import Array, Returns, as_returns, labels_of
from analytics.core.wording import when
from analytics.data.series import ReturnSeries
from analytics.dependence.tail import POWERS, TailIndex, usual_tail
from analytics.diagnosis.change import lone_shift
from analytics.diagnosis.outliers import lone_outliers
from analytics.diagnosis.second_look import Echo, shape_curves, strongest_echo
from analytics.errors import InputError
from analytics.horizons.scaling import Scaling, measured_scaling
from analytics.predictability.score_tests import predictability
from analytics.ratio_tests.gmm import RatioTests
from analytics.risk.forecast import RiskForecast, forecast_risk
from analytics.risk.position import Position
from analytics.robust_tests import (
    SHORT_SAMPLE,
    Verdict,
    clustering_of_sizes,
    move_sizes,
    robust_variance_ratio,
    whitened,
)
from analytics.stability.lone_step import Step, lone_step

OTHERS_DRAWS = 400
_OTHERS_LEVEL = 0.05  # the significance level at which the papers' own tests are consulted
_STRONG_DRIFT = 0.5  # the median return, in mean absolute deviations; shares have about 0.05


@dataclass(frozen=True)
class Case:
    """Checked arguments, and the tests that several questions share. ``level`` is the significance level."""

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
    second_look: bool

    @property
    def observations(self) -> int:
        """As a figure of risk counts them, with any overnight returns."""
        return self.returns.count if isinstance(self.returns, ReturnSeries) else self.x.size

    @cached_property
    def clustering(self) -> Verdict:
        return clustering_of_sizes([self.sizes], self.seed)

    @property
    def clusters(self) -> bool:
        """Whether the sizes of the moves depend on one another, if only through a step in variance."""
        return self.clustering.p <= self.level

    @cached_property
    def damping(self) -> float:
        """Independent returns need only a variance; clustering makes products of returns heavier than they are."""
        if not self.clusters:
            return 1.0
        return self.tail.default_power(signed=True) if self.tail else POWERS[0]

    @cached_property
    def direction(self) -> Verdict:
        return robust_variance_ratio(self.x, self.damping, self.seed)

    @cached_property
    def echo(self) -> Echo | None:
        return strongest_echo(self.x, self.level)

    @property
    def shape_horizon(self) -> int:
        """The horizon at which skewness and kurtosis are judged."""
        return max(2, min(self.horizon, self.x.size // 4))

    @cached_property
    def shape(self) -> RatioTests:
        return shape_curves(self.whitened, self.shape_horizon, self.level, self.seed, clusters=self.clusters)

    @cached_property
    def sizes(self) -> Array:
        return move_sizes(self.x)

    @cached_property
    def step(self) -> Step | None:
        """A single step in variance that is all there is to the clustering."""
        return lone_step(self.x, self.level, self.seed, self.sizes) if self.clusters else None

    @cached_property
    def shift(self) -> Step | None:
        """A change in autocorrelation that is all there is to the clustering."""
        return lone_shift(self.x, self.level, self.seed) if self.clusters else None

    @cached_property
    def whitened(self) -> Array:
        return whitened(self.x)

    @cached_property
    def outliers(self) -> NDArray[np.int64]:
        return lone_outliers(self.x)

    @cached_property
    def forecast(self) -> RiskForecast:
        return forecast_risk(
            self.returns, horizons=[self.horizon], levels=[self.var_level], side=self.side, mean=self.mean
        )

    @cached_property
    def scaling(self) -> Scaling:
        gains = Position.of(self.returns, self.side).gains(self.returns)
        return measured_scaling(gains, [self.horizon])[0]

    def check_sizes_mean_something(self) -> None:
        if isinstance(self.returns, ReturnSeries) and self.returns.is_coarse and not self.outliers.size:
            raise InputError("The price is rounded so coarsely that the sizes of its moves are those of rounding.")

    def place(self, position: int) -> str:
        label = labels_of(self.returns)[position]
        return when(label)[:10] if isinstance(label, pd.Timestamp) else f"return {position + 1:,}"

    def of_part(self, part: Array) -> "Case":
        """The same planned tests, on some of the returns."""
        x = as_returns(part)
        return replace(self, returns=part, x=x, tail=usual_tail(part), corroborate=False, second_look=False)

    @cached_property
    def moves_tail(self) -> TailIndex | None:
        """Where the drift outweighs the moves around it, as in a cash fund, the largest returns show only the drift."""
        centre = np.median(self.x)
        drifts = abs(centre) > _STRONG_DRIFT * np.mean(np.abs(self.x - centre))
        return usual_tail(self.whitened) if drifts else self.tail

    @property
    def nothing(self) -> bool | None:
        """The verdict if a test finds nothing, which a short sample cannot count as no evidence."""
        return None if self.x.size < SHORT_SAMPLE else False

    def verdict(self, p: float) -> bool | None:
        return bool(p <= self.level) or self.nothing

    def lacks(self, effect: str) -> str:
        """That verdict, as a clause."""
        few = f"too few returns to tell: {self.x.size} show " if self.nothing is None else ""
        return f"{few}no evidence of {effect}"

    def consulted(self, methods: Mapping[str, Callable[[], float]]) -> dict[str, bool]:
        """Whether each of the other methods, which give p-values, sees the effect. One that cannot say is left out."""
        views = {}
        for name, p_value in methods.items() if self.corroborate else ():
            with suppress(InputError):
                views[name] = bool(p_value() <= _OTHERS_LEVEL)
        return views

    def score_p(self, test: str) -> float:
        return predictability(self.x, draws=0, densities=["t"]).table.loc[("t", test), "p"]
