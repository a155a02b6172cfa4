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
from analytics.risk.autocorrelation import Autoregression, tamed
from analytics.risk.drift import Doubt, Pull
from analytics.risk.expected_scaling import ExpectedScaling
from analytics.risk.stillness import counting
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
    doubt: Doubt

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

    def drift_at(self, chances: Array) -> Array:
        """The drift that counts in the quantile at each chance (columns), from each origin (rows)."""
        return self.drift[:, None] - self.doubt.withheld(self.spread * self.widening, chances)

    def drift_in_var(self, p: float) -> float:
        return float(self.drift_at(np.array([p]))[-1, 0])

    def tails(self, p: float) -> Array:
        return self.drift_at(tails.depths(p)) + self.spread[:, None] * self.standard_tail(p)

    def latest_quantiles(self, chances: Array) -> Array:
        """The last origin's whole law, blended as its tail is. ``chances`` must ascend."""
        standard = self.widening * tails.quantiles(self.sums.whole, chances)
        if self.past.size:
            weights = self.direct_weight(np.minimum(chances, 1 - chances))
            standard += weights * (tails.quantiles(self.past, chances) - standard)
        return self.drift_at(chances)[-1] + self.spread[-1] * np.maximum.accumulate(standard)


def recent_history(x: Array) -> Array:
    """The returns that a forecast learns from."""
    recent = as_returns(x[-MAX_HISTORY:])
    history = recent[counting(recent, recent.size)]
    return as_returns(history, minimum=5, name="returns, once runs of unchanged values are set aside,")


def spread_variance(horizon: int, observations: int) -> float:
    """The sampling variance of the log mean size of overlapping sums."""
    return _SPREAD_VARIANCE * horizon / observations


def mean_widening(horizon: int, observations: int) -> float:
    """The error of a mean of T returns is made h times over, which multiplies a sum's variance by 1 + h / T."""
    return float(np.sqrt(1 + horizon / observations))


def _spread_weight(miss: float, variance: float, clustering: float) -> float:
    """A miss far beyond chance is believed: the volatility forecast or the autoregression has left something out."""
    standard_errors = 2 + clustering  # clustering makes chance misses larger
    beyond_chance = max(miss**2 - standard_errors**2 * variance, 0)
    return float(beyond_chance / (beyond_chance + variance))


def _past_sums(deviations: Array, horizon: int, drift: Array, scale: Array) -> tuple[Array, NDArray[np.intp]]:
    """Every overlapping sum, less the ``drift`` and over the ``scale`` at its start, and its length.

    Those at the ends are cut short, so that a return there enters as many sums as any other.
    """
    totals = np.concatenate([[0], np.cumsum(deviations)])
    uncut = np.arange(1 - horizon, deviations.size)
    starts = np.maximum(uncut, 0)
    ends = np.minimum(uncut + horizon, deviations.size)
    lengths = ends - starts
    return (totals[ends] - totals[starts] - drift[starts] * lengths / horizon) / scale[starts], lengths


@dataclass(frozen=True)
class Calibration:
    """What the history teaches, and the state at each origin.

    ``deviations`` are the returns that ``count``, less ``centre``, over ``unit``; the first ``known`` are the history.
    ``origins`` count the deviations that each forecast may use.
    """

    count: NDArray[np.bool_]
    mean: str
    centre: float
    unit: float
    deviations: Array
    known: int
    origins: NDArray[np.intp]
    autoregression: Autoregression
    shocks: Array
    volatility: Volatility
    pull: Pull | None

    @classmethod
    def of(cls, x: Array, known: int, mean: str = "shrunk", *, hedged: bool = False) -> "Calibration":
        """Learn from ``x[:known]``, to forecast from there and from after each later return."""
        first = max(known - MAX_HISTORY, 0)
        history = recent_history(x[:known])
        count = counting(x[first:], known - first)
        steps = x[first:][count]
        centre = float(history.mean())
        unit = float(history.std())
        # Rounding makes the volatility model's fit the same in any unit.
        deviations = ((steps - centre) / unit).round(9)
        past = deviations[: history.size]
        if mean == "shrunk" and past[1:] @ past[:-1] > _SLOW * (past @ past):
            mean = "ar"
        autoregression = Autoregression.fit(past, 1 if mean == "ar" else None)
        shocks = autoregression.shocks(deviations)
        origins = history.size + np.concatenate([[0], np.cumsum(count[known - first :])])
        volatility = Volatility.fit(shocks, history.size)
        pull = Pull.of(steps, history.size, hedged=hedged) if mean == "shrunk" else None
        return cls(
            count, mean, centre, unit, deviations, history.size, origins, autoregression, shocks, volatility, pull
        )

    @cached_property
    def mean_error(self) -> float:
        """The standard error of the sample mean."""
        spread = self.shocks[: self.known].std() * self.autoregression.long_run_spread
        return float(self.unit * spread / np.sqrt(self.known))

    @cached_property
    def mu(self) -> float:
        if self.mean == "zero" or self.pull:
            return 0.0
        if self.mean == "shrunk":
            # The paths hold the history's jumps, so their part of the mean must stay whole.
            past = self.deviations[: self.known]
            of_jumps = -self.unit * float(np.median(past) + tamed(past).mean())
            ordinary = self.centre - of_jumps
            return of_jumps + ordinary**3 / (ordinary**2 + self.mean_error**2)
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

    def _doubt(self, drift: Array, horizon: int) -> Doubt:
        """A pull may vanish or double, and a past gain may vanish. A mean that was asked for by name is trusted."""
        if self.pull:
            return Doubt(np.abs(drift))
        if self.mean == "shrunk":
            return Doubt(np.maximum(drift, 0), horizon * self.mean_error)
        return Doubt(np.zeros_like(drift))

    def _carried(self, horizon: int) -> Array:
        """What the price, or the return, before each period adds to the expected sum from there on."""
        if self.pull:
            return self.pull.over(horizon) / self.unit
        if self.mean != "ar":
            return np.zeros(self.deviations.size + 1)
        echo = (self.autoregression.coefficients[0] ** np.arange(1, horizon + 1)).sum()
        return echo * np.concatenate([[0], self.deviations])

    def outlooks(self, horizons: Sequence[int]) -> Iterator[Outlook]:
        """``horizons`` must ascend."""
        n = self.known
        standardised = self.standardised_shocks
        shock_deviation = standardised.std()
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
                outcomes, lengths = _past_sums(self.deviations[:n], h, carried, scale)
                outcomes *= expected / had
                past = outcomes[lengths == h]
                size = np.abs(outcomes).sum() / np.sqrt(lengths / h).sum()
                modelled_size = widening * np.abs(sums.whole).mean()
                miss = np.log(max(size / modelled_size, _SMALLEST_SPREAD))
                weight = _spread_weight(miss, spread_variance(h, n), self.volatility.clustering)
                widening *= np.exp(weight * miss)
            drift = h * self.mu + self.unit * carried[self.origins]
            yield Outlook(
                sums=sums,
                drift=drift,
                scale=self.unit * scale[self.origins],
                widening=float(widening),
                spread_weight=weight,
                past=past,
                scaling=self.expected.at(h),
                mean_widening=1.0 if self.mean == "zero" else mean_widening(h, n),
                doubt=self._doubt(drift, h),
            )
