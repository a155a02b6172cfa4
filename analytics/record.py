"""One series under one set of assumptions. Every figure of return and risk that is shown is read from here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from analytics.core.checks import Returns, as_returns, with_nights
from analytics.core.resampling import SEED
from analytics.data.frequency import Frequency
from analytics.data.plain import frequency_of
from analytics.data.series import ReturnSeries
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Finding
from analytics.diagnosis.findings import answer, diagnose, make_case
from analytics.diagnosis.questions import QUESTIONS
from analytics.horizons.risk_free import RiskFree
from analytics.horizons.table import ByHorizon, by_horizon
from analytics.risk.backtest import Backtest, backtest_var
from analytics.risk.forecast import RiskForecast, forecast_risk
from analytics.risk.position import Position
from analytics.risk.stress import StressedRisk, stressed_risk
from analytics.risk.support import check_supported, longest_supported, why_unsupported


@dataclass(frozen=True)
class Assumptions:
    """Checked arguments. No ``horizon`` means the frequency's usual one, and no ``origin`` the last date."""

    horizon: int | None = None
    level: float = 0.99
    side: str = "long"
    mean: str = "shrunk"
    risk_free: RiskFree = None
    size: float | None = None
    origin: Any = None
    seed: int = SEED


def _directly(_name: str, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    return function(*args, **options)


@dataclass(frozen=True)
class Record:
    """Nothing is computed until it is read. ``run`` makes each library call, so that a caller can cache it by name."""

    series: Returns
    assumed: Assumptions
    run: Callable[..., Any] = _directly

    @cached_property
    def frequency(self) -> Frequency:
        return frequency_of(self.series)

    @property
    def horizon(self) -> int:
        return self.assumed.horizon or self.frequency.risk_horizon

    @property
    def level(self) -> float:
        return self.assumed.level

    @property
    def position(self) -> Position:
        return Position.of(self.series, self.assumed.side)

    @cached_property
    def past(self) -> Any:
        """The series as it stood on the forecast's date."""
        if self.assumed.origin is None:
            return self.series
        assert isinstance(self.series, ReturnSeries)
        return self.run("past", self.series.between, None, self.assumed.origin)

    @cached_property
    def _count(self) -> int:
        return as_returns(with_nights(self.past)).size

    def supported(self, horizons: Sequence[int]) -> list[int]:
        return [horizon for horizon in horizons if horizon <= longest_supported(self._count)]

    def why_unsupported(self, horizons: Sequence[int]) -> str:
        return why_unsupported(horizons, self._count, self.frequency.period)

    @property
    def _held(self) -> dict[str, Any]:
        return {"side": self.assumed.side, "mean": self.assumed.mean}

    @property
    def _diagnosed(self) -> dict[str, Any]:
        return {"horizon": self.horizon, "period": self.frequency.period, "var_level": self.level, **self._held}

    def by_horizon(self, horizons: Sequence[int]) -> ByHorizon:
        options = {"horizons": horizons, "risk_free": self.assumed.risk_free, "level": self.level}
        return self.run("by_horizon", by_horizon, self.past, **options, **self._held)

    def forecast(self, horizons: Sequence[int] = (), levels: Sequence[float] = ()) -> RiskForecast:
        """At the assumed horizon and level, and any others. Raises InputError if the history cannot support it."""
        check_supported(self.horizon, self._count, self.frequency.period)
        options = {"horizons": sorted({self.horizon, *horizons}), "levels": sorted({self.level, *levels})}
        return self.run("forecast", forecast_risk, self.past, **options, **self._held, size=self.assumed.size)

    @cached_property
    def rule(self) -> Finding:
        """The verdict on the square-root rule."""
        diagnosis = self.run("diagnosis", diagnose, self.past, questions=["square_root_rule"], **self._diagnosed)
        return diagnosis.findings["square_root_rule"]

    @cached_property
    def case(self) -> Case:
        """What the findings rest on, the forecast among it, for a caller that needs them all at once."""
        return make_case(self.past, **self._diagnosed, rng=self.assumed.seed)

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """As on the Overview, only the square-root rule follows the assumptions."""
        usual_horizon = self.frequency.risk_horizon
        usual = self.case if self.horizon == usual_horizon else replace(self.case, horizon=usual_horizon)
        return {name: answer(self.case if name == "square_root_rule" else usual, name) for name in QUESTIONS}

    def stressed(self, window: int | None) -> StressedRisk:
        options = {"horizon": self.horizon, "level": self.level, "side": self.assumed.side, "size": self.assumed.size}
        return self.run("stressed", stressed_risk, self.series, window=window, **options)

    def backtest(self, name: str = "backtest", **options: Any) -> Backtest:
        """``options`` are those of ``backtest_var``, and may set another horizon and level."""
        options = {"horizon": self.horizon, "level": self.level, **self._held, **options}
        return self.run(name, backtest_var, self.series, **options)
