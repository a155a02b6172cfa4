"""The headline forecast of a loss tail: drift + volatility × a standardised tail.

The standardised tail blends two estimates. The model's runs the history's own shocks through the volatility
recursion, widened or narrowed by the scaling to expect. The direct one takes past overlapping sums, each over the
volatility that was forecast at its start. It assumes nothing, and gains weight with the number of separate
losses that it has seen at that depth.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analytics.core.checks import Array, as_returns
from analytics.gjr.fit import MEANS
from analytics.risk import shape, tails
from analytics.risk.autocorrelation import Autoregression
from analytics.risk.cleaning import Cleaned, clean, run_lengths
from analytics.risk.expected_scaling import ExpectedScaling
from analytics.risk.volatility import Volatility

MAX_HISTORY = 5000  # about twenty years of days
DEEPEST = 0.000999  # the smallest chance that the paths resolve
_SLOW = 0.9  # the autocorrelation beyond which a return is mostly known from the one before, as that of cash is
FORECAST_MEANS = {"shrunk": "Shrunk sample mean", **MEANS}
_HALF_WEIGHT_EVENTS = 10  # the direct estimate has half the weight at so many expected losses
_FEWEST_SUMS = 4  # that do not overlap, for a direct estimate
_SPREAD_VARIANCE = 0.4  # times h / T: about the variance of the log mean size of overlapping normal sums
_SMALLEST_SPREAD = 0.01  # of the model's, for sums that cancel out altogether
_SEEN_CHANCE = 0.01  # the depth at which the history has seen enough to give a power law its exponent
_EXPONENTS = (0.05, 1 / 3)  # the reciprocals of tail indices from 20, nearly normal, to 3, usual for markets


@dataclass(frozen=True)
class Outlook:
    """One horizon's forecasts, one for each origin, in the unit of the returns.

    ``scale`` is the volatility of the sum's shocks, and ``widening`` what dependence between returns makes of it.
    That is the ``scaling`` to expect, and a direct estimate with the weight ``spread_weight``.
    ``mean_widening`` is what the error of the mean adds.
    ``past`` holds the history's overlapping sums, less drift and over ``scale``, and brought to that ``scaling``.
    """

    sums: shape.Sums
    drift: Array
    scale: Array
    widening: float
    spread_weight: float
    past: Array
    scaling: float
    mean_widening: float

    @property
    def spread(self) -> Array:
        """What a standardised outcome is multiplied by."""
        return self.scale * self.mean_widening

    def direct_weight(self, p: float | Array) -> Array:
        events = np.asarray(p) * self.past.size / self.sums.horizon
        return events / (events + _HALF_WEIGHT_EVENTS)

    def standard_tail(self, p: float) -> Array:
        if p < DEEPEST:
            return self._extrapolated(p)
        tail = self.widening * self.sums.tail(p)
        if self.past.size:
            tail += self.direct_weight(tails.depths(p)) * (tails.of_sample(self.past, p) - tail)
            tail[1:] = np.minimum(np.sort(tail[1:]), tail[0])
        return tail

    def _extrapolated(self, p: float) -> Array:
        """A power law, whose exponent is 1 - VaR / ES."""
        seen = self.standard_tail(_SEEN_CHANCE)
        exponent = np.clip(1 - seen[0] / min(seen[1:].mean(), -1e-12), *_EXPONENTS)
        return self.standard_tail(DEEPEST)[0] * (DEEPEST / tails.depths(p)) ** exponent

    def tails(self, p: float) -> Array:
        return self.drift[:, None] + self.spread[:, None] * self.standard_tail(p)

    def latest_quantiles(self, chances: Array) -> Array:
        """The last origin's whole law, blended as its tail is. ``chances`` must ascend."""
        standard = self.widening * tails.quantiles(self.sums.whole, chances)
        if self.past.size:
            weights = self.direct_weight(np.minimum(chances, 1 - chances))
            standard += weights * (tails.quantiles(self.past, chances) - standard)
        return self.drift[-1] + self.spread[-1] * np.maximum.accumulate(standard)


def recent_history(x: Array) -> tuple[Cleaned, Array]:
    """The returns that a forecast learns from, and what was done to them."""
    cleaned = clean(as_returns(x[-MAX_HISTORY:]))
    return cleaned, as_returns(cleaned.values, minimum=5, name="returns, once runs of unchanged values are set aside,")


def spread_variance(horizon: int, observations: int) -> float:
    """The sampling variance of the log mean size of overlapping sums."""
    return _SPREAD_VARIANCE * horizon / observations


def mean_widening(horizon: int, observations: int) -> float:
    """The error of a mean of T returns is made h times over, which multiplies a sum's variance by 1 + h / T."""
    return float(np.sqrt(1 + horizon / observations))


def _spread_weight(miss: float, variance: float, clustering: float) -> float:
    """A miss far beyond chance is believed: the volatility forecast or the clipping has left something out."""
    standard_errors = 2 + clustering  # clustering makes chance misses larger
    beyond_chance = max(miss**2 - standard_errors**2 * variance, 0)
    return float(beyond_chance / (beyond_chance + variance))


@dataclass(frozen=True)
class Calibration:
    """What the history teaches, and the state at each origin.

    ``deviations`` are the cleaned returns less ``centre``, over ``unit``; the first ``known`` are the history.
    ``origins`` count the deviations that each forecast may use.
    """

    cleaned: Cleaned
    mean: str
    centre: float
    unit: float
    deviations: Array
    known: int
    origins: NDArray[np.intp]
    autoregression: Autoregression
    shocks: Array
    volatility: Volatility

    @classmethod
    def of(cls, x: Array, known: int, mean: str = "shrunk") -> "Calibration":
        """Learn from ``x[:known]``, to forecast from there and from after each later return."""
        first = max(known - MAX_HISTORY, 0)
        cleaned, history = recent_history(x[:known])
        centre = float(history.mean())
        unit = float(history.std())
        live = run_lengths(x[first:])[known - first :] <= cleaned.longest_run
        later = np.clip(x[known:][live] - centre, -cleaned.limit, cleaned.limit)
        # Rounding makes the volatility model's fit the same in any unit.
        deviations = (np.concatenate([history - centre, later]) / unit).round(9)
        past = deviations[: history.size]
        if mean == "shrunk" and past[1:] @ past[:-1] > _SLOW * (past @ past):
            mean = "ar"
        autoregression = Autoregression.fit(past, 1 if mean == "ar" else None)
        shocks = autoregression.shocks(deviations)
        origins = history.size + np.concatenate([[0], np.cumsum(live)])
        volatility = Volatility.fit(shocks, history.size)
        return cls(cleaned, mean, centre, unit, deviations, history.size, origins, autoregression, shocks, volatility)

    @cached_property
    def mean_error(self) -> float:
        """The standard error of the sample mean."""
        spread = self.shocks[: self.known].std() * self.autoregression.long_run_spread
        return float(self.unit * spread / np.sqrt(self.known))

    @cached_property
    def mu(self) -> float:
        if self.mean == "zero":
            return 0.0
        if self.mean == "shrunk":
            return self.centre**3 / (self.centre**2 + self.mean_error**2)
        if self.mean == "fitted" and (model := self.volatility.tracks.model):
            return self.centre + self.unit * model.mu * self.autoregression.long_run_spread
        return self.centre

    @cached_property
    def standardised_shocks(self) -> Array:
        return self.shocks[: self.known] / self.volatility.over(1)[: self.known]

    @cached_property
    def expected(self) -> ExpectedScaling:
        return ExpectedScaling.fit(self.deviations[: self.known])

    def _scalings(self, horizon: int) -> tuple[float, float]:
        """The multiple of the square-root rule that the history had, and the one to expect."""
        if self.mean != "ar":
            return self.expected.of_history(horizon), self.expected.at(horizon)
        # The AR(1) is taken at its word, and what the last return foretells is no risk.
        scaling = self.autoregression.spread(horizon, knowing_the_past=True) / np.sqrt(horizon)
        return scaling, scaling

    def _carried(self, horizon: int) -> Array:
        """What the return before each period adds to the expected sum from there on."""
        if self.mean != "ar":
            return np.zeros(self.deviations.size + 1)
        echo = (self.autoregression.coefficients[0] ** np.arange(1, horizon + 1)).sum()
        return echo * np.concatenate([[0], self.deviations])

    def outlooks(self, horizons: Sequence[int]) -> Iterator[Outlook]:
        """``horizons`` must ascend."""
        n = self.known
        standardised = self.standardised_shocks
        shock_deviation = standardised.std()
        totals = np.concatenate([[0], np.cumsum(self.deviations[:n])])
        one_period = self.autoregression.spread(1, knowing_the_past=self.mean == "ar")
        for sums in shape.sums(standardised, self.volatility.dynamics, horizons):
            h = sums.horizon
            scale = shock_deviation * np.sqrt(h) * self.volatility.over(h)
            carried = self._carried(h)
            had, expected = self._scalings(h)
            widening = one_period * expected
            past = np.empty(0)
            weight = 0.0
            if h <= n // _FEWEST_SUMS:
                past = (totals[h:] - totals[:-h] - carried[: n - h + 1]) / scale[: n - h + 1] * (expected / had)
                modelled_size = widening * np.abs(sums.whole).mean()
                miss = np.log(max(np.abs(past).mean() / modelled_size, _SMALLEST_SPREAD))
                weight = _spread_weight(miss, spread_variance(h, n), self.volatility.clustering)
                widening *= np.exp(weight * miss)
            yield Outlook(
                sums=sums,
                drift=h * self.mu + self.unit * carried[self.origins],
                scale=self.unit * scale[self.origins],
                widening=float(widening),
                spread_weight=weight,
                past=past,
                scaling=float(expected),
                mean_widening=1.0 if self.mean == "zero" else mean_widening(h, n),
            )
