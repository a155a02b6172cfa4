"""A series' row of a due-diligence table: reported beside corrected figures, with intervals, and recent returns."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analytics.core.checks import Returns, standardise
from analytics.data.frequency import SLOW, Frequency
from analytics.data.plain import as_series
from analytics.risk.position import Position
from analytics.risk.support import check_supported
from analytics.universe.comovement import figures
from analytics.universe.pair import paired

YEARS = (1, 3, 5)
_CONFIDENCE = 0.9
_FIRST_STEP = pd.Timedelta(days=4)  # a first return may span a long weekend
_OF_THE_PAIR = (
    *(f"{name}{end}" for name in ("correlation", "beta") for end in ("", "_lower", "_upper")),
    *("beta_down", "expected_correlation", "expected_beta"),
)
COLUMNS = (
    *(f"return_{years}y" for years in YEARS),
    *("volatility_lower", "volatility_upper", "normal_sharpe", "sharpe_lower", "sharpe_upper"),
    *("reported_correlation", "reported_beta", *_OF_THE_PAIR),
)


def _last_years(gains: pd.Series, frequency: Frequency, years: int) -> pd.Series | None:
    """None unless the history covers them."""
    if frequency.name in SLOW:
        count = round(years * (frequency.per_year or 0))
        return gains.iloc[-count:] if count <= gains.size else None
    eve = gains.index[-1] - pd.DateOffset(years=years)
    return gains[gains.index > eve] if gains.index[0] <= eve + _FIRST_STEP else None


def recent_returns(returns: Returns) -> dict[str, float]:
    """The return a year up to the last date, for those of the ``YEARS`` that the history covers."""
    series = as_series(returns, "Returns", log=True, any_unit=True)
    if not series.dated:
        return {}
    position = Position.of(returns, "long")
    gains = series.to_log().changes
    parts = {years: _last_years(gains, series.frequency, years) for years in YEARS}
    return {f"return_{n}y": float(position.gain(part.sum() / n)) for n, part in parts.items() if part is not None}


def intervals(returns: Returns, row: pd.Series, per_year: float) -> dict[str, float]:
    """For the volatility and the Sharpe ratio in a ``row`` of ``past_record``."""
    z = standardise(Position.of(returns, "long").gains(returns))
    # That of the volatility's logarithm: from the multiple of the rule, and from one period's deviation.
    relative_error = np.hypot(row["scaling_error"], np.sqrt((z**2).var() / z.size) / 2)
    sharpe_error = np.hypot(np.sqrt(per_year / z.size), row["sharpe"] * relative_error)
    score = ndtri((1 + _CONFIDENCE) / 2)
    return {
        "volatility_lower": row["volatility"] * np.exp(-score * relative_error),
        "volatility_upper": row["volatility"] * np.exp(score * relative_error),
        "sharpe_lower": row["sharpe"] - score * sharpe_error,
        "sharpe_upper": row["sharpe"] + score * sharpe_error,
    }


def against(returns: Returns, benchmark: Returns, horizon: int, frequency: str) -> dict[str, float]:
    """``comovement``'s figures at the ``horizon``, which is in periods of the series' own ``frequency``."""
    pair = paired(returns, benchmark)
    if pair.frequency.name != frequency:
        horizon = pair.frequency.risk_horizon
    check_supported(horizon, len(pair.moves), pair.frequency.period)
    table = figures(pair, np.array([1, horizon]), _CONFIDENCE)
    reported = {f"reported_{name}": table[name].iloc[0] for name in ("correlation", "beta")}
    return reported | table.iloc[1][list(_OF_THE_PAIR)].to_dict()
