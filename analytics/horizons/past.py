"""What was, at each horizon: the return, the volatility, the Sharpe ratio and the worst outcome. It fits no model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns
from analytics.data.plain import frequency_of
from analytics.horizons.compounding import compound_return
from analytics.horizons.scaling import measured_scaling
from analytics.risk.position import Position

SCALING_COLUMNS = ["scaling", "scaling_lower", "scaling_upper", "scaling_error"]


def worst_sums(totals: Array, horizon: int) -> Array:
    """The lowest sum of ``horizon`` periods, along the last axis of running ``totals`` that start at zero."""
    if horizon >= totals.shape[-1]:
        return np.full(totals.shape[:-1], np.nan)
    return (totals[..., horizon:] - totals[..., :-horizon]).min(axis=-1)


def past_record(
    returns: Returns, horizons: Sequence[int], *, side: str = "long", risk_free: float = 0.0, confidence: float = 0.9
) -> pd.DataFrame:
    """The columns of ``by_horizon`` that tell what was, by horizon, for checked arguments.

    ``risk_free`` is the value of a ``Rate``.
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
    columns |= {"compound_return": compound_return(returns, side=side), "mean": mean}
    columns |= {"volatility": volatility, "normal_volatility": rule}
    # Returns that cancel exactly over the horizon have no Sharpe ratio there.
    columns["sharpe"] = excess / np.where(volatility > 0, volatility, np.nan)
    columns["normal_sharpe"] = excess / rule

    totals = np.r_[0, np.cumsum(x)]
    worst = np.array([worst_sums(totals, horizon) for horizon in horizons])
    columns["worst"] = worst
    if position.compounds:
        columns["worst_share"] = position.gain(worst)
    return pd.DataFrame(columns, pd.Index(horizons, name="horizon"))
