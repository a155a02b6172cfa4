"""For each finding, how large the effect is, and the few numbers that show it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from analytics.core.checks import Array, standardise
from analytics.core.lags import lag_sums
from analytics.core.sums import wrapped_variance_ratio
from analytics.diagnosis.case import Case, Finding
from analytics.diagnosis.second_look import Echo, echo_edge
from analytics.diagnosis.traits import half_life_size, leverage_picture, reversion_chart
from analytics.ratio_tests.gmm import SHAPE_CURVES
from analytics.robust_tests import RATIO_HORIZONS, critical_value, exponential_scores, lag_scores, move_sizes

Picture = tuple[str, pd.DataFrame]
_OFFSET = "The effect lies in the ordinary moves; the largest ones offset it."
_LAGS = 20
_LEAST_CHANGE = 0.005  # anything less would be written as 0%
_QUANTILES = 30  # points of the picture of the tails
_RANK_ERRORS = 2.5  # standard errors, which hold most normal samples at all those points at once
_LEAST_RANK = 0.02  # keeps the upper edge finite for the few largest moves


def _frame(name: str, at: np.ndarray, value: Array, lower: Array | float, upper: Array | float) -> pd.DataFrame:
    return pd.DataFrame({"value": value, "lower": lower, "upper": upper}, pd.Index(at, name=name))


def _single_lags(case: Case, echo: Echo) -> Picture:
    scores = lag_scores(case.x)
    edge = echo_edge(scores.size, case.level)
    sums = lag_sums(standardise(case.x), echo.lag)
    correlation = sums[-1] / sums[0]
    size = f"The correlation at that lag is {correlation:z.2f}.".replace("-", "−")
    if correlation * echo.direction <= 0:
        size = _OFFSET
    return size, _frame("lag", np.arange(1, scores.size + 1), scores, -edge, edge)


def _direction(case: Case) -> Picture:
    found = case.direction
    horizons = np.array(RATIO_HORIZONS[: len(found.scores)])
    change = np.sqrt(wrapped_variance_ratio(case.x, found.horizon)) - 1
    side = "above" if change > 0 else "below"
    size = f"Volatility over {found.horizon} {case.period}s is {abs(change):.0%} {side} a random walk's."
    if change * found.statistic < 0 or abs(change) < _LEAST_CHANGE:
        size = _OFFSET
    edge = critical_value(found, case.level, case.seed)
    return size, _frame("horizon", horizons, np.array(found.scores), -edge, edge)


def _clustering(case: Case) -> Picture:
    parts = [case.sizes]
    if case.step:
        parts = np.split(case.sizes, [case.step.at])
    elif case.shift:
        parts = [move_sizes(part) for part in np.split(case.x, [case.shift.at])]
    scores = np.concatenate([exponential_scores(part) for part in parts])
    last = min(_LAGS, case.x.size // 8)
    sums = lag_sums(scores, last)
    # The band is for all the lags at once, as the verdict is.
    edge = ndtri(1 - case.level / last) / np.sqrt(scores.size)
    after = case.sizes[1:][case.sizes[:-1] >= np.quantile(case.sizes[:-1], 0.9)].mean() / case.sizes.mean()
    size = f"After one of the largest tenth of moves, the next is {after:.1f} times the usual size."
    return size, _frame("lag", np.arange(1, last + 1), sums[1:] / max(sums[0], 1e-300), -edge, edge)


def _tails(case: Case) -> Picture:
    sizes = np.sort(np.abs(standardise(case.whitened)))
    limit = 4 if sizes.size >= 1000 else 3
    beyond = (sizes > limit).sum()
    expected = 2 * sizes.size * ndtr(-limit)
    size = f"{beyond:,} of the moves exceed {limit} standard deviations, against {expected:.1f} if normal."
    # Against the normal's quantiles, from the median up to the largest.
    ranks = np.unique(np.geomspace(1, sizes.size / 2, _QUANTILES).round().astype(int))[::-1]
    normal = -ndtri((ranks - 0.5) / sizes.size / 2)
    # The number of moves beyond a size is nearly Poisson, so its standard error is its root.
    margin = _RANK_ERRORS * np.sqrt(ranks)
    lower = -ndtri((ranks + margin) / sizes.size / 2)
    upper = -ndtri(np.maximum(ranks - margin, _LEAST_RANK) / sizes.size / 2)
    return size, _frame("normal", normal, sizes[-ranks], lower, upper)


def _shape_size(profile: pd.DataFrame) -> str:
    horizon = profile.index[-1]
    skewness = profile["k3"] / np.sqrt(horizon)
    kurtosis = 3 + profile["k4"] / horizon
    # Under independence the curves stay at their first values.
    own = f"{skewness.iloc[-1]:z.1f} and {kurtosis.iloc[-1]:.1f}"
    independent = f"{skewness.iloc[0]:z.1f} and {kurtosis.iloc[0]:.1f}"
    return f"Net of autocorrelation they are {own}, where independence gives {independent}.".replace("-", "−")


def _fading(case: Case) -> Picture:
    result = case.shape
    profile = result.profile

    def straying(curve: str) -> tuple[bool, float]:
        last = profile.iloc[-1]
        width = max(last[f"{curve}_upper"] - last[f"{curve}_lower"], 1e-9)
        return bool(result.outside(curve).any()), abs(last[curve] - profile[curve].iloc[0]) / width

    name = max(SHAPE_CURVES, key=straying)
    values, lower, upper = (profile[name + end].to_numpy() for end in ("", "_lower", "_upper"))
    frame = _frame("horizon", profile.index.to_numpy(), values, lower, upper)
    return _shape_size(profile), frame.rename_axis(columns=name)


_PICTURES: Mapping[str, Callable[[Case], Picture]] = {
    "linear_dependence": _direction,
    "volatility_clustering": _clustering,
    "fat_tails": _tails,
    "horizon_dependence": _fading,
    "leverage": leverage_picture,
}


def pictured(case: Case, name: str, finding: Finding) -> Finding:
    """An effect that was not found is given no size."""
    if name == "slow_reversion":
        return replace(finding, size=half_life_size(finding, case.period), chart=reversion_chart(case))
    if name not in _PICTURES:
        return finding
    if finding.on_second_look and finding.echo:
        size, chart = _single_lags(case, finding.echo)
    else:
        size, chart = _PICTURES[name](case)
    return replace(finding, size=size if finding.found else "", chart=chart)
