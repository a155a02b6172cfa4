"""What independent normal returns would give, with the series' own volatility a period."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from analytics.core.checks import Array
from analytics.horizons import drawdowns_ahead
from analytics.horizons.past import worst_sums
from analytics.risk import tails

_MOST_HISTORIES = 101
_FEWEST_HISTORIES = 5
_MOST_DRAWS = 200_000  # the worst outcome of a long history varies little, so it needs fewer of them


def usual_worst(x: Array, horizons: Sequence[int]) -> Array:
    """The median worst sum of normal histories with the length, mean and volatility of ``x``."""
    histories = int(np.clip(_MOST_DRAWS // x.size, _FEWEST_HISTORIES, _MOST_HISTORIES))
    shocks = np.random.default_rng(0).standard_normal((histories, x.size))
    shocks -= shocks.mean(axis=1, keepdims=True)
    totals = np.cumsum(np.pad(x.mean() + x.std(ddof=1) * shocks, ((0, 0), (1, 0))), axis=1)
    return np.array([np.median(worst_sums(totals, horizon)) for horizon in horizons])


def normal_tails(drifts: Array, deviations: Array, p: float) -> Array:
    """By horizon, in the form of ``analytics.risk.tails``."""
    scores, matrix = tails.score_rule(p)
    return drifts[:, None] + deviations[:, None] * (matrix @ scores)


def normal_figures(volatility: float, drifts: Array, horizons: Sequence[int]) -> dict[str, Array]:
    totals = drawdowns_ahead.normal_totals(max(horizons))
    falls = [
        drawdowns_ahead.drawdown(totals[:horizon], volatility, drift + volatility * totals[horizon - 1].astype(float))
        for horizon, drift in zip(horizons, drifts, strict=True)
    ]
    return {
        "median": drifts,
        "chance_of_loss": ndtr(-drifts / (volatility * np.sqrt(horizons))),
        "drawdown_median": np.array([fall.median for fall in falls]),
        "drawdown_95": np.array([fall.bad for fall in falls]),
    }


def normal_quantiles(drifts: Array, deviations: Array, chances: Array) -> Array:
    return drifts[:, None] + deviations[:, None] * ndtri(chances)
