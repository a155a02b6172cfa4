"""The one place where a method's own test is reconciled with the verdict on the same question.

Each paper's test can be tripped by another trait of the series, and has blind spots. So it claims an effect only if the
verdict agrees, and denies one only if neither the verdict nor its own figure shows it.
"""

from dataclasses import dataclass
from enum import Enum, auto

import pandas as pd

from analytics.diagnosis.finding import Finding


@dataclass(frozen=True)
class Sighting:
    """What one method's own test shows.

    It is ``clear`` if it holds after allowing for all that the method tried, and ``marked`` if anything in the method's
    figure is beyond chance when taken alone. ``direction`` is 1 if returns persist, -1 if they reverse, and 0 if the
    method does not say. ``lag`` is where it shows, for a method that goes by lags. A ``robust`` method already allows
    for the series' other traits, so they cannot explain what it sees.
    """

    clear: bool
    marked: bool = False
    direction: int = 0
    lag: int | None = None
    robust: bool = False


class Standing(Enum):
    CONFIRMED = auto()  # the method and the verdict both find it
    OPPOSED = auto()  # both find it, in opposite directions
    MISSED = auto()  # only the verdict finds it
    UNCONFIRMED = auto()  # only the method finds it
    WEAK = auto()  # neither finds it, but the figure marks something that chance can explain
    NO_EVIDENCE = auto()
    CANNOT_TELL = auto()  # the verdict is that the series cannot answer the question


@dataclass(frozen=True)
class Opinion:
    """Where a method's ``sighting`` stands against the ``finding`` on its ``question``."""

    question: str
    standing: Standing
    sighting: Sighting
    finding: Finding

    @property
    def found(self) -> bool:
        """Whether the effect is there, by the verdict."""
        return bool(self.finding.found)

    @property
    def confounder(self) -> str:
        """The trait of the series that can explain what the method sees, if there is one."""
        return "" if self.sighting.robust else self.finding.confounder

    @property
    def confirmed(self) -> bool:
        return self.standing is Standing.CONFIRMED


def agrees_in_direction(direction: int, measure: float) -> bool:
    """Whether a measure of dependence, which is zero for a random walk, has a finding's ``direction``."""
    return bool(direction * measure > 0)


def _is_opposed(finding: Finding, sighting: Sighting) -> bool:
    if not sighting.direction or finding.turns:
        return False
    directions = [finding.direction]
    if finding.echo:
        directions.append(finding.echo.direction)
    return any(directions) and not any(agrees_in_direction(one, sighting.direction) for one in directions)


def _standing(finding: Finding, sighting: Sighting) -> Standing:
    if finding.found is None:
        return Standing.CANNOT_TELL
    if finding.found:
        if not sighting.clear:
            return Standing.MISSED
        return Standing.OPPOSED if _is_opposed(finding, sighting) else Standing.CONFIRMED
    if sighting.clear:
        return Standing.UNCONFIRMED
    return Standing.WEAK if sighting.marked else Standing.NO_EVIDENCE


def reconcile(question: str, finding: Finding, sighting: Sighting) -> Opinion:
    """What a method may say about ``question``, given ``diagnose``'s ``finding`` and its own ``sighting``."""
    return Opinion(question, _standing(finding, sighting), sighting, finding)


def among_tests(p: pd.Series, level: float) -> Sighting:
    """From the p-values of several tests of one effect, by Bonferroni's rule at the significance ``level``."""
    smallest = p.min()
    return Sighting(clear=bool(smallest <= level / len(p)), marked=bool(smallest <= level))


def among_lags(finding: Finding, p: pd.Series, estimates: pd.Series, level: float) -> Sighting:
    """From a p-value and an estimate for each lag, at the significance ``level``.

    Lag 1 and the lag that the verdict names are not the result of searching these p-values, so they share the level.
    Any other lag has to survive Bonferroni's correction for all of them.
    """
    named = [finding.echo.lag] if finding.echo else []
    planned = [lag for lag in dict.fromkeys([*named, 1]) if lag in p.index]
    holding = [lag for lag in planned if p[lag] <= level / len(planned)]
    searched = among_tests(p, level)
    if searched.clear:
        holding.append(int(p.idxmin()))
    if not holding:
        return searched
    # Where lag 1 holds by any standard, it is the plainest one to name.
    lag = 1 if 1 in holding and p[1] <= level / len(p) else holding[0]
    return Sighting(clear=True, marked=True, direction=1 if estimates[lag] > 0 else -1, lag=lag)
