"""A yield as a holding: the value of a bond whose duration is kept constant."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import Array, as_numbers, one_of, real
from analytics.data.frequency import DAYS_A_YEAR, gaps_in_days
from analytics.data.plain import tidied
from analytics.data.series import BELOW_ZERO, ReturnSeries
from analytics.errors import AmbiguousInputError, InputError

YIELD_UNITS = {"percent": 100, "decimal": 1, "bps": 10_000}
_UNIT_NAMES = {"percent": "percent", "decimal": "decimals", "bps": "basis points"}
_LONGEST_DURATION = 100  # years
# Bonds that yield more than the first are in default. Below the other two, a yield in percent could be in decimals.
_HIGHEST_USUAL_YIELD = 0.5
_LOWEST_USUAL_YIELD = 0.0025
_HIGHEST_DECIMAL = 0.005


@dataclass(frozen=True)
class Bond:
    """A modified ``duration`` in years, and the ``units`` of the yield, if they were stated."""

    duration: float
    units: str | None = None


def _as_yields(name: str, given: Any) -> ReturnSeries:
    if isinstance(given, ReturnSeries):
        if given.kind == "returns":
            raise InputError(f"{name} has a duration, but holds returns and not yields. Leave the duration out.")
        return given
    values = tidied(given, are_returns=False)[0]  # a gap in a level loses no move
    labels = values.index if isinstance(values, pd.Series) else None
    return ReturnSeries(pd.Series(as_numbers(values, "yields"), labels), "levels", name)


def _years_between(name: str, series: ReturnSeries) -> Array | float:
    if series.dated:
        return gaps_in_days(series.observations.index) / DAYS_A_YEAR
    if series.frequency.per_year is None:
        raise InputError(f"{name} has no dates, so the interest that it earns is not known. Give it dates.")
    return 1 / series.frequency.per_year


def _check_unit(name: str, yields: pd.Series, bond: Bond) -> None:
    """``yields`` are in decimals, if the unit is right."""
    if yields.median() > _HIGHEST_USUAL_YIELD:
        raise InputError(
            f"{name} has a duration, but as a yield in {_UNIT_NAMES[bond.units or 'percent']} it is usually "
            f"{yields.median():,.0%} a year. If it is a price, leave the duration out. If it has another unit, say "
            "so, as in “duration 7 in bps”."
        )
    if bond.units is None and yields.abs().median() < _LOWEST_USUAL_YIELD and yields.abs().max() < _HIGHEST_DECIMAL:
        usual = 100 * yields.median()
        answers = {"decimal": f"{usual:.3g} means {usual:.2%}", "percent": f"{usual:.3g} means {usual:.3g}%"}
        raise AmbiguousInputError(f"{name} is usually {usual:.3g}. What yield is that?", "yield_units", answers)


def bond_value(name: str, given: Any, bond: Bond) -> ReturnSeries:
    """The value of 1 invested. A period's log return is the interest earned, less duration × the yield's rise.

    That is the return of a zero-coupon bond under a flat yield curve, so it has that bond's convexity.
    """
    duration = real(bond.duration, f"The duration of {name}, in years,", 0, _LONGEST_DURATION, ends="[]")
    series = _as_yields(name, given)
    if series.observations.size < 3:
        raise InputError(f"{name} is too short: it has {series.observations.size} yields.")
    units = one_of(bond.units or "percent", "yield_units", YIELD_UNITS)
    yields = series.observations / YIELD_UNITS[units]
    _check_unit(name, yields, bond)
    interest = yields.to_numpy()[:-1] * _years_between(name, series)
    log_returns = interest - duration * np.diff(yields)
    value = pd.Series(np.exp(np.r_[0, log_returns.cumsum()]), yields.index)
    remark = (
        f"{name} is held as a bond with a constant duration of {duration:g} years, from its yield in "
        f"{_UNIT_NAMES[units]}. It earns that yield, and nothing from rolling down the curve."
    )
    return ReturnSeries(
        value,
        "prices",
        "Bond",
        spacing=series.spacing,
        resampled_from=series.resampled_from,
        remarks=(remark,),
        cautions=tuple(caution for caution in series.cautions if caution != BELOW_ZERO),
        # A duration says that it is a yield, whatever it was read as.
        flaws=tuple(flaw for flaw in series.flaws if not flaw.option),
        skipped=series.skipped,
        fix=series.fix,
    )
