"""Whether falls or rises raise volatility more, and by how much.

The size of the coming moves, against today's volatility, is regressed on today's move. The size of that move is held
fixed, so only its sign is left to explain anything. No model of volatility is fitted.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from analytics.core.checks import Array, Returns, as_returns, real, whole
from analytics.core.lags import lag_sums, ratio_weights
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.model import fading_sum
from analytics.robust_tests import whitened

HORIZON = 10
MOVE = 2  # the effect is quoted for a fall and a rise of this many times the recent volatility
FEWEST_RETURNS = 60
_DECAY = 0.94  # RiskMetrics' weight on the past
_FAST_DECAY = 0.8  # a weight on the past that is near the low end for fitted GARCH models
_START = 10  # returns that serve only to start the volatility
_CLIP = 3  # times the recent volatility, so that no single move decides the slope
_FLOOR = 0.05  # of the mean size. It keeps the logarithms finite when a price stands still.
_SD_PER_SIZE = np.sqrt(np.pi / 2)  # as for normal returns
_GROUP_EDGES = (-np.inf, -2, -1, -0.5, 0, 0.5, 1, 2, np.inf)
_FEWEST_IN_GROUP = 5


@dataclass(frozen=True, repr=False)
class Leverage(Result):
    """How the volatility of the next ``horizon`` periods has depended on the sign of a move.

    Attributes
    ----------
    ratio : float
        That volatility after a fall of twice the recent volatility, over that after an equal rise. It is 1 without
        leverage. ``lower`` and ``upper`` are the ends of its interval.
    statistic : float
        The t-statistic of the ratio's logarithm, and ``p`` its two-sided p-value.
    response : DataFrame
        For groups of moves, by their mean in units of the recent volatility: their ``count``, and the ``volatility``
        that followed as a multiple of what follows an average move.
    """

    ratio: float
    lower: float
    upper: float
    statistic: float
    p: float
    horizon: int
    confidence: float
    response: pd.DataFrame

    _title = "volatility after a fall, over that after an equal rise"
    _shows = ("ratio", "lower", "upper", "p", "horizon", "response")

    @property
    def direction(self) -> int:
        """-1 if falls raised volatility more than rises did, and 1 for the opposite. It may be chance: see ``p``."""
        return -1 if self.ratio > 1 else 1


@dataclass(frozen=True)
class Asymmetry:
    """The logarithm of ``Leverage.ratio``, its standard error, and that error's degrees of ``freedom``."""

    log_ratio: float
    error: float
    freedom: float

    @property
    def statistic(self) -> float:
        return self.log_ratio / self.error

    @property
    def direction(self) -> int:
        return -1 if self.log_ratio > 0 else 1

    @property
    def p(self) -> float:
        return float(2 * stdtr(self.freedom, -abs(self.statistic)))

    def margin(self, confidence: float) -> float:
        return float(stdtrit(self.freedom, (1 + confidence) / 2) * self.error)


@dataclass(frozen=True)
class Moves:
    """Each period's absolute residual, the mean of those before it, and the residual in units of volatility.

    ``known`` has a constant and the logarithms of three measures of the volatility before each period.
    """

    sizes: Array
    recent: Array
    shocks: Array
    known: Array

    @classmethod
    def of(cls, x: Array) -> "Moves":
        # With skewed returns, autocorrelation alone would tie the size of a move to the sign of the last one.
        residuals = whitened(x)
        residuals = residuals - residuals.mean()
        sizes = np.abs(residuals) / np.abs(residuals).mean() + _FLOOR
        recent = _mean_before(sizes, _DECAY)
        shocks = residuals[_START:] / np.abs(residuals).mean() / (_SD_PER_SIZE * recent)
        # Under skewness a move's sign also hints at the volatility that a single average has missed.
        variances = [_mean_before(sizes**2, decay) for decay in (_DECAY, _FAST_DECAY)]
        known = np.column_stack([np.ones(recent.size), *np.log([recent, *variances])])
        return cls(sizes[_START:], recent, shocks, known)

    def growth(self, horizon: int) -> Array:
        """The logarithm of the mean size of the next ``horizon`` moves, over the recent mean size."""
        totals = np.cumsum(self.sizes)
        ahead = (totals[horizon:] - totals[:-horizon]) / horizon
        return np.log(ahead / self.recent[:-horizon])

    def asymmetry(self, horizon: int) -> Asymmetry:
        shocks = self.shocks[:-horizon]
        clipped = np.clip(shocks, -_CLIP, _CLIP)
        # Under skewness the largest moves share a sign, so the sign would pick up any curvature that is left out.
        sizes = [np.abs(clipped), clipped**2, np.log1p(shocks**2)]
        controls = np.column_stack([self.known[:-horizon], *sizes])
        signed, growth = _net_of(controls, np.column_stack([clipped, self.growth(horizon)])).T
        spread = signed @ signed
        if spread < 1e-3 * (clipped @ clipped) or growth.std() < 1e-9:
            raise InputError("The series has no falls and rises of a like size whose effects could be compared.")
        slope = signed @ growth / spread
        error = _newey_west(signed * (growth - slope * signed), horizon) / spread
        return Asymmetry(float(-2 * MOVE * slope), float(2 * MOVE * error), shocks.size / (horizon + 1))


def _mean_before(values: Array, decay: float) -> Array:
    """The exponentially weighted mean of the values before each period, from period ``_START`` on."""
    means = fading_sum(values, decay) / fading_sum(np.ones(values.size), decay)
    return means[_START - 1 : -1]


def _net_of(controls: Array, values: Array) -> Array:
    """The residuals of a least-squares fit."""
    weights = np.linalg.lstsq(controls, values, rcond=None)[0]
    return values - controls @ weights


def _newey_west(scores: Array, lags: int) -> float:
    """The standard error of the sum of scores that overlap (Newey and West 1987)."""
    sums = lag_sums(scores, lags)
    (bartlett,) = ratio_weights([lags + 1], lags)
    return float(np.sqrt(sums[0] + bartlett @ sums[1:]))


def _response(moves: Moves, horizon: int) -> pd.DataFrame:
    shocks = moves.shocks[:-horizon]
    frame = pd.DataFrame({"move": shocks, "growth": _net_of(moves.known[:-horizon], moves.growth(horizon))})
    groups = frame.groupby(np.digitize(shocks, _GROUP_EDGES))
    table = groups.mean().assign(count=groups.size())
    table["volatility"] = np.exp(table["growth"])
    return table[table["count"] >= _FEWEST_IN_GROUP].set_index("move")[["count", "volatility"]]


def leverage(returns: Returns, *, horizon: int = HORIZON, confidence: float = 0.9) -> Leverage:
    """Measure whether falls or rises have raised volatility more.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 60, in any unit.
    horizon : int, default 10
        The number of periods after a move whose volatility is measured, up to a sixth of the series.
    confidence : float, default 0.9
        The confidence level of the interval.

    Returns
    -------
    Leverage

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.leverage(ms.load_sample("sp500")).direction
    -1
    """
    x = as_returns(returns, minimum=FEWEST_RETURNS)
    horizon = whole(horizon, "horizon", 1, x.size // 6)
    confidence = real(confidence, "confidence", 0, 1)
    moves = Moves.of(x)
    found = moves.asymmetry(horizon)
    margin = found.margin(confidence)
    return Leverage(
        ratio=float(np.exp(found.log_ratio)),
        lower=float(np.exp(found.log_ratio - margin)),
        upper=float(np.exp(found.log_ratio + margin)),
        statistic=found.statistic,
        p=found.p,
        horizon=horizon,
        confidence=confidence,
        response=_response(moves, horizon),
    )
