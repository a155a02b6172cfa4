"""Regulators' horizons and levels for VaR, and FRTB's backtest of a trading desk. All are indicative."""

from collections.abc import Mapping
from dataclasses import dataclass

from analytics.data.frequency import Frequency
from analytics.errors import InputError
from analytics.risk.evaluation import BASEL_DAYS, Evaluation
from analytics.risk.paths import MAX_STEPS

DESK_LIMITS = {0.99: 12, 0.975: 30}  # the exceptions that MAR32.19 allows in 250 days, by level
_BUSINESS_WEEK = 5
_MOST_ROUNDING = 0.1  # the share by which whole periods may miss a regulator's horizon


@dataclass(frozen=True)
class Preset:
    """``days`` are business days, ``measure`` "var" or "es", and ``limit`` the share that it may not exceed."""

    name: str
    days: int
    level: float
    measure: str = "var"
    limit: float | None = None

    def horizon(self, frequency: Frequency) -> int:
        """The periods of a series in the same stretch of time: 20 business days are four weeks on any calendar.

        Raises InputError if that is not near a whole number of periods.
        """
        if frequency.per_week is None:
            return self.days
        periods = self.days / _BUSINESS_WEEK * frequency.per_week
        if abs(round(periods) / periods - 1) > _MOST_ROUNDING or periods > MAX_STEPS:
            raise InputError(
                f"{self.name}'s horizon of {self.days} trading days does not suit {frequency.name} data. Use daily "
                "data, or no convention and a horizon of your own."
            )
        return round(periods)


PRESETS: Mapping[str, Preset] = {
    "basel": Preset("Basel", 10, 0.99),
    "frtb": Preset("FRTB", 10, 0.975, "es"),
    "ucits": Preset("UCITS", 20, 0.99, limit=0.2),
}


@dataclass(frozen=True)
class DeskTest:
    """The ``exceptions`` of a one-day VaR in the last ``days``, against the number ``allowed`` in 250."""

    level: float
    days: int
    exceptions: int
    allowed: int

    @property
    def passes(self) -> bool | None:
        """None while fewer than 250 days leave it open."""
        if self.exceptions > self.allowed:
            return False
        return True if self.days == BASEL_DAYS else None


def desk_test(evaluation: Evaluation) -> DeskTest:
    """FRTB's backtest of a trading desk, which must pass it at both 99% and 97.5%.

    Parameters
    ----------
    evaluation : Evaluation
        Of one-day forecasts at one of those levels, from ``evaluate_risk`` or a ``Backtest``'s ``evaluations``.

    Returns
    -------
    DeskTest

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.desk_test(ms.evaluate_risk(ms.load_sample("sp500"), 0.03, level=0.99)).passes
    True
    """
    if evaluation.level not in DESK_LIMITS:
        raise InputError(f"FRTB tests a VaR at 99% or 97.5%, and this one is at {100 * evaluation.level:g}%.")
    recent = evaluation.traffic_light
    return DeskTest(evaluation.level, recent.periods, recent.exceptions, DESK_LIMITS[evaluation.level])
