"""For each finding, how large the effect is, and the few numbers that show it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from analytics import robust_tests
from analytics.core.checks import Array, standardise
from analytics.core.lags import lag_sums
from analytics.diagnosis.case import Case, Finding
from analytics.moment_ratio.variance_ratio import variance_ratio
from analytics.ratio_tests.gmm import ratio_tests

Picture = tuple[str, pd.DataFrame]


def _frame(name: str, at: np.ndarray, value: Array, lower: Array | float, upper: Array | float) -> pd.DataFrame:
    return pd.DataFrame({"value": value, "lower": lower, "upper": upper}, pd.Index(at, name=name))


def _direction(c: Case) -> Picture:
    found = c.direction
    horizons = np.array(robust_tests.RATIO_HORIZONS[: len(found.scores)])
    change = np.sqrt(variance_ratio(c.x, found.horizon)) - 1
    side = "above" if change > 0 else "below"
    size = f"Volatility over {found.horizon} {c.period}s is {abs(change):.0%} {side} a random walk's."
    if change * found.statistic < 0 or abs(change) < 0.005:
        size = "The effect lies in the ordinary moves; the largest ones offset it."
    edge = robust_tests.critical_value(found, c.level, c.seed)
    return size, _frame("horizon", horizons, np.array(found.scores), -edge, edge)


def _clustering(c: Case) -> Picture:
    parts = np.split(c.sizes, [c.step.at]) if c.step else [c.sizes]
    scores, last = np.concatenate([robust_tests.exponential_scores(part) for part in parts]), min(20, c.x.size // 8)
    sums, edge = lag_sums(scores, last), ndtri(1 - c.level) / np.sqrt(scores.size)
    after = c.sizes[1:][c.sizes[:-1] >= np.quantile(c.sizes[:-1], 0.9)].mean() / c.sizes.mean()
    size = f"After one of the largest tenth of moves, the next is {after:.1f} times the usual size."
    return size, _frame("lag", np.arange(1, last + 1), sums[1:] / max(sums[0], 1e-300), -edge, edge)


def _tails(c: Case) -> Picture:
    sizes = np.sort(np.abs(standardise(c.whitened)))
    limit = 4 if sizes.size >= 1000 else 3
    beyond, expected = (sizes > limit).sum(), 2 * sizes.size * ndtr(-limit)
    size = f"{beyond:,} of the moves exceed {limit} standard deviations, against {expected:.1f} if normal."
    # Against the normal's quantiles, from the median up to the largest.
    ranks = np.unique(np.geomspace(1, sizes.size / 2, 30).round().astype(int))[::-1]
    normal = -ndtri((ranks - 0.5) / sizes.size / 2)
    lower, upper = (-ndtri(np.clip(ranks + z * np.sqrt(ranks), 0.02, None) / sizes.size / 2) for z in (2.5, -2.5))
    return size, _frame("normal", normal, sizes[-ranks], lower, upper)


def _fading(c: Case) -> Picture:
    horizon = max(2, min(c.horizon, c.x.size // 4))
    draws = 199 if c.x.size <= 20_000 else 39
    profile = ratio_tests(c.whitened, horizons=[horizon], draws=draws, rng=c.seed).profile
    skewness, kurtosis = (profile[name].iloc[[-1, 0]].to_numpy() for name in ("k3", "k4"))
    (own_skew, skew), (own_kurtosis, usual) = skewness / np.sqrt(horizon), 3 + kurtosis / horizon
    size = f"They are {own_skew:z.1f} and {own_kurtosis:.1f}, where independence gives {skew:z.1f} and {usual:.1f}."
    # The one that strays further from its band.
    strays = {
        n: abs(profile[n].iloc[-1] - profile[n].iloc[0])
        / max(np.ptp(profile[[f"{n}_lower", f"{n}_upper"]].iloc[-1]), 1e-9)
        for n in ("k3", "k4")
    }
    name = max(strays, key=strays.__getitem__)
    frame = _frame(
        "horizon", profile.index.to_numpy(), *(profile[name + end].to_numpy() for end in ("", "_lower", "_upper"))
    )
    return size.replace("-", "−"), frame.rename_axis(columns=name)


_PICTURES: Mapping[str, Callable[[Case], Picture]] = {
    "linear_dependence": _direction,
    "volatility_clustering": _clustering,
    "fat_tails": _tails,
    "horizon_dependence": _fading,
}


def pictured(c: Case, name: str, finding: Finding) -> Finding:
    """An effect that was not found is given no size."""
    if name not in _PICTURES:
        return finding
    size, chart = _PICTURES[name](c)
    return replace(finding, size=size if finding.present else "", chart=chart)
