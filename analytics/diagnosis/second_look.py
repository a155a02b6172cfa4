"""Tests for the two known blind spots of the planned ones: an echo at a single lag, and the k3 and k4 curves."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from analytics.core.checks import Array
from analytics.ratio_tests.gmm import SHAPE_CURVES, RatioTests, ratio_tests
from analytics.robust_tests import lag_scores

# Of the planned test's significance level. It makes 1% of the usual 2.5%, so that both together stay well within 5%.
_SHARE = 0.4
_MOST_DRAWS = 3999
_USUAL_DRAWS = 199
_USUAL_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Echo:
    """The most autocorrelated lag, and the sign of that as ``direction``. ``p`` allows for the lags ``searched``."""

    lag: int
    direction: int
    p: float
    searched: int


def echo_edge(lags: int, level: float) -> float:
    """The size that a lag's z-score must reach, by Bonferroni's rule. ``level`` is the planned test's."""
    return float(-ndtri(_SHARE * level / lags / 2))


def strongest_echo(x: Array, level: float) -> Echo | None:
    """None unless some lag survives the correction for the number of lags."""
    scores = lag_scores(x)
    best = int(np.abs(scores).argmax())
    size = abs(scores[best])
    if size < echo_edge(scores.size, level):
        return None
    direction = 1 if scores[best] > 0 else -1
    return Echo(best + 1, direction, float(2 * scores.size * ndtr(-size)), scores.size)


def shape_curves(residuals: Array, horizon: int, level: float, seed: int, *, clusters: bool) -> RatioTests:
    """The k3 and k4 curves, with bands that share the second look's significance level between them.

    If volatility ``clusters``, independence is already rejected at ``level``, so the usual bands need no widening.
    """
    if clusters:
        return ratio_tests(
            residuals, horizons=[horizon], draws=_USUAL_DRAWS, level=_USUAL_CONFIDENCE, wrap=True, rng=seed
        )
    each_curve = _SHARE * level / len(SHAPE_CURVES)
    # The fewest permutations that can place both edges of such a band: each is then the most extreme of them.
    draws = min(math.ceil(2 / each_curve) - 1, _MOST_DRAWS)
    return ratio_tests(residuals, horizons=[horizon], draws=draws, level=1 - each_curve, wrap=True, rng=seed)
