"""The horizons at which a history can support a tail figure: a VaR, an ES, a bad drawdown or the fan's edge."""

from collections.abc import Iterable

from analytics.core.wording import listed
from analytics.errors import InputError

# With fewer, the error of the history's mean alone makes over a quarter of the outcome's variance.
_FEWEST_SPANS = 3


def longest_supported(observations: int) -> int:
    return observations // _FEWEST_SPANS


def why_unsupported(horizons: Iterable[int], observations: int, period: str) -> str:
    """Empty if the history supports them all."""
    longest = longest_supported(observations)
    beyond = [f"{horizon:,}" for horizon in horizons if horizon > longest]
    if not beyond:
        return ""
    return (
        f"A history of {observations:,} {period}s cannot support a horizon of {listed(beyond, 'or')} {period}s. "
        f"A tail figure needs {_FEWEST_SPANS} separate spans of its horizon, so the longest is {longest:,}."
    )


def check_supported(horizon: int, observations: int, period: str) -> None:
    if reason := why_unsupported([horizon], observations, period):
        raise InputError(reason)
