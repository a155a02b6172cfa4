"""What was, at each horizon: the volatility, the Sharpe ratio and the worst outcome. It fits no model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, real
from analytics.data.plain import frequency_of
from analytics.data.series import ReturnSeries
from analytics.data.typed import number
from analytics.errors import AmbiguousInputError
from analytics.horizons.scaling import measured_scaling
from analytics.risk.position import Position

SCALING_COLUMNS = ["scaling", "scaling_lower", "scaling_upper", "scaling_error"]
_HIGHEST_RATE = 0.5
_LARGEST_DECIMAL = 0.05  # the median size of plain returns that are surely not in percent


def worst_sums(totals: Array, horizon: int) -> Array:
    """The lowest sum of ``horizon`` periods, along the last axis of running ``totals`` that start at zero."""
    if horizon >= totals.shape[-1]:
        return np.full(totals.shape[:-1], np.nan)
    return (totals[..., horizon:] - totals[..., :-horizon]).min(axis=-1)


def checked_rate(rate: float | str, returns: Returns) -> float:
    """A number that is too large for a rate in decimals is asked about, since 4 may mean 4%."""
    if isinstance(rate, str) and rate.endswith("%"):
        return number(rate.removesuffix("%")) / 100
    rate = real(rate, "risk_free")
    position = Position.of(returns, "long")
    is_plain = not isinstance(returns, ReturnSeries)
    in_decimals = position.compounds or (is_plain and np.median(np.abs(position.gains(returns))) < _LARGEST_DECIMAL)
    if in_decimals and abs(rate) >= _HIGHEST_RATE:
        answers = {f"{rate:g}%": f"the same as {rate / 100:g}", f"{100 * rate:g}%": "as a decimal"}
        raise AmbiguousInputError(f"As a decimal, a rate of {rate:g} is {rate:,.0%}.", "risk_free", answers)
    return rate


def past_record(
    returns: Returns, horizons: Sequence[int], *, side: str = "long", risk_free: float = 0.0, confidence: float = 0.9
) -> pd.DataFrame:
    """The columns of ``by_horizon`` that tell what was, by horizon, for checked arguments.

    ``mean``, ``volatility``, ``sharpe`` and ``risk_free`` are for a year, or for a period if the returns have no dates.
    """
    position = Position.of(returns, side)
    x = position.gains(returns)
    periods = frequency_of(returns).per_year or 1
    scalings = np.array(measured_scaling(x, horizons, confidence))
    columns: dict[str, Array | float] = dict(zip(SCALING_COLUMNS, scalings.T, strict=True))

    # The Sharpe ratio takes the arithmetic mean. A short position earns the interest on its proceeds.
    mean = periods * position.gain(x).mean()
    excess = mean - (risk_free if side == "long" else -risk_free)
    rule = x.std(ddof=1) * np.sqrt(periods)
    volatility = rule * scalings[:, 0]
    columns |= {"mean": mean, "volatility": volatility, "normal_volatility": rule}
    # Returns that cancel exactly over the horizon have no Sharpe ratio there.
    columns["sharpe"] = excess / np.where(volatility > 0, volatility, np.nan)
    columns["normal_sharpe"] = excess / rule

    totals = np.r_[0, np.cumsum(x)]
    worst = np.array([worst_sums(totals, horizon) for horizon in horizons])
    columns["worst"] = worst
    if position.compounds:
        columns["worst_share"] = position.gain(worst)
    return pd.DataFrame(columns, pd.Index(horizons, name="horizon"))
