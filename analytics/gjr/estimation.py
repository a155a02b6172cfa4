"""Find the highest peak of the GJR likelihood of standardised returns, and its sandwich covariance."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytics.core.checks import Array
from analytics.errors import InputError
from analytics.gjr import likelihood
from analytics.gjr.climb import climb
from analytics.gjr.likelihood import PARAMETERS

SHORT_SAMPLE = 500  # returns; with fewer, the likelihood often has several peaks
EDGE = 1e-5  # an estimate this near to a bound is on it
# The bounds are arch's, and so is α + γ/2 + β ≤ 1.
_LOWER = np.array([-10, -2, 1e-8, 0, 0, 0, 1 / 500, -0.999])
_UPPER = np.array([10, 2, 10, 2, 2, 1, 1 / 2.05, 0.999])
_PERSISTENCE = np.array([0, 0, 0, 0.5, 0.5, 1, 0, 0])
# Where the data press hard on that constraint, arch oversteps it by up to 0.001. The same leeway keeps this
# likelihood from falling below arch's.
_LEEWAY = 1e-3
_HARD_PRESS = 0.1  # the gain in log likelihood that earns the leeway
_ROUNDS = 10  # restarts of one climb
_STALE_RUN = 40  # equal returns in a row
_OUTLIER = 10  # standard deviations
# Such a return holds 2% of the sum of squares of 5,000 returns. A longer GARCH sample reaches ten deviations of its
# own accord, and one return must hold as large a share of it to make a second peak.
_OUTLIER_SHARE = 0.02
_LOW_MEAN_SIZE = 0.55  # in standard deviations; the normal law has 0.80, and t(3) has 0.64
_START_NU = 7


class Guess(NamedTuple):
    """Starting values for the optimiser.

    ``level`` is the long-run variance: after an outlier, most periods have far less than the sample's 1.
    """

    gain: float
    loss: float
    beta: float
    level: float = 1.0
    constant: float = 0.0


_USUAL_START = Guess(0.03, 0.12, 0.9)
_OTHER_STARTS = (Guess(0.15, 0.2, 0.7), Guess(0.3, 0.3, 0.1), Guess(0.01, 0.02, 0.975), Guess(0, 0, 0.99999, 0.01))
_OUTLIER_STARTS = (
    Guess(0.002, 0.04, 0.975, 0.3),
    Guess(0.01, 0.01, 0.989, 0.1),
    Guess(0, 0, 0.998, 0.1),
    Guess(0.008, 0, 0.995, 0.3),
    Guess(0.9, 0.9, 0.01, 0.5),
    Guess(0.9, 0.3, 0.3),
    Guess(0.2, 0.9, 0.4),
)


@dataclass(frozen=True)
class Optimum:
    theta: Array
    loglikelihood: float

    @property
    def interior(self) -> bool:
        """Whether it looks like an ordinary GARCH, around which the likelihood has one peak."""
        _, _, _, gain, loss, beta, inverse_nu, _ = self.theta
        stationary = self.theta @ _PERSISTENCE < 1 - EDGE
        return bool(gain + loss > 2e-3 and beta > 0.5 and stationary and inverse_nu < 1 / 2.2)


@dataclass(frozen=True)
class Problem:
    """``free`` names the ``PARAMETERS`` to estimate. Without "loss", losses share the reaction to gains.

    ``constant`` is the mean's constant, where that is not estimated.
    """

    x: Array
    lagged: Array
    free: tuple[str, ...]
    constant: float = 0.0

    @cached_property
    def _chosen(self) -> list[int]:
        return [PARAMETERS.index(name) for name in self.free]

    @cached_property
    def _spread(self) -> Array:
        """The matrix that takes the free parameters to all of them."""
        matrix = np.eye(len(PARAMETERS))[:, self._chosen]
        if "loss" not in self.free:
            matrix[PARAMETERS.index("loss")] = matrix[PARAMETERS.index("gain")]
        return matrix

    @cached_property
    def _fixed(self) -> Array:
        theta = np.zeros(len(PARAMETERS))
        theta[0] = 0.0 if "constant" in self.free else self.constant
        return theta

    @cached_property
    def _lower(self) -> Array:
        return np.where(self._spread.any(axis=1), _LOWER, self._fixed)

    @cached_property
    def _upper(self) -> Array:
        return np.where(self._spread.any(axis=1), _UPPER, self._fixed)

    def _peak(self, start: Guess) -> Optimum:
        gain, loss, beta, level, constant = start
        if "loss" not in self.free:
            gain = loss = (gain + loss) / 2
        omega = level * (1 - (gain + loss) / 2 - beta)
        values = np.array([constant, 0, omega, gain, loss, beta, 1 / _START_NU, 0])
        theta = self._fixed + self._spread @ values[self._chosen]
        return self._climb(theta, 1.0)

    def _climb(self, theta: Array, limit: float) -> Optimum:
        """A climb learns the curvature as it goes. A long one is repeated from its end, with that forgotten."""
        value = -np.inf
        for _ in range(_ROUNDS):
            rows = likelihood.scores(self.x, self.lagged, theta)
            outer = self._spread.T @ (rows.T @ rows) @ self._spread
            if not np.isfinite(outer).all():
                break
            # The ridge keeps a parameter that the data say nothing about from taking wild steps.
            curvature = self._spread @ np.linalg.inv(outer + np.diag(1 + 1e-6 * np.diag(outer))) @ self._spread.T
            previous = value
            theta, value, quick = climb(
                self.x, self.lagged, theta, curvature, self._lower, self._upper, _PERSISTENCE, limit
            )
            if quick or value < previous + 1e-7:
                break
        return Optimum(theta, value)

    def solve(self) -> Optimum:
        """The highest peak from the starting points. Raises InputError if none beats a constant variance."""
        # The normal log likelihood at a constant variance, less a margin for the start-up and for the bound on ν.
        floor = -self.x.size * ((np.log(2 * np.pi * (1 + self.constant**2)) + 1) / 2 + 0.005) - 2
        with np.errstate(all="ignore"):
            best = self._peak(_USUAL_START)
            starts: tuple[Guess, ...] = ()
            if self._has_outliers(best):
                starts = (*_OTHER_STARTS, *_OUTLIER_STARTS)
            elif not (best.loglikelihood > floor and best.interior and self.x.size >= SHORT_SAMPLE):
                starts = _OTHER_STARTS
            if starts and (stale := self._stale_value()) is not None:
                starts = (*starts, Guess(0.38, 0.38, 0.6199, 1e-3, stale))
            for peak in map(self._peak, starts):
                # The margin keeps the choice between equal peaks the same in any unit.
                if peak.loglikelihood > best.loglikelihood + 1e-6:
                    best = peak
            if best.theta @ _PERSISTENCE > 1 - EDGE:
                beyond = self._climb(best.theta, 1 + _LEEWAY)
                if beyond.loglikelihood > best.loglikelihood + _HARD_PRESS:
                    best = beyond
        if not best.loglikelihood > floor:
            raise InputError(
                f"The volatility model did not converge from any of {len(starts) + 1} starting points. Look for bad "
                "data or long runs of unchanged prices, or try another innovation law or a lower frequency."
            )
        return best

    def _stale_value(self) -> float | None:
        """The return of the longest run of equal ones, if it is long: the likelihood has a spike at that mean."""
        ends = np.flatnonzero(np.r_[True, self.x[1:] != self.x[:-1], True])
        longest = np.diff(ends).argmax()
        return float(self.x[ends[longest]]) if ends[longest + 1] - ends[longest] >= _STALE_RUN else None

    def _has_outliers(self, found: Optimum) -> bool:
        """Each way of explaining an outlier is a peak of its own. A fat-tailed law that fits well has absorbed it."""
        if found.interior and "inverse_nu" in self.free:
            return False
        sizes = np.abs(self.x)
        # Many outliers mask each other in the standard deviation, but leave the mean size low.
        if sizes.mean() < _LOW_MEAN_SIZE:
            return True
        return bool(sizes.max() > _OUTLIER) and not self._outweighs(found, sizes.max())

    def _outweighs(self, found: Optimum, largest: float) -> bool:
        """Whether the sample is so long, and its clustering so strong, that its largest return makes no higher peak.

        To explain that return would gain about half its square in log likelihood.
        """
        constant_variance = -self.x.size * (np.log(2 * np.pi) + 1) / 2
        clustering = found.loglikelihood - constant_variance
        return bool(found.interior and largest**2 < min(_OUTLIER_SHARE * self.x.size, clustering))

    def covariance(self, theta: Array) -> Array | None:
        """The sandwich covariance of all ``PARAMETERS``, or None where the likelihood is too flat for one."""
        rows = likelihood.scores(self.x, self.lagged, theta)
        outer = self._spread.T @ (rows.T @ rows) @ self._spread
        slope = likelihood.loglikelihood(self.x, self.lagged, theta)[1] @ self._spread
        with np.errstate(all="ignore"):
            # Forward differences of the analytic gradient, which never step below a lower bound.
            steps = 1e-5 * np.minimum(1 / np.sqrt(np.diag(outer)), 1)
            moved = theta + (self._spread * steps).T
            slopes = np.array([likelihood.loglikelihood(self.x, self.lagged, point)[1] for point in moved])
            hessian = (slopes @ self._spread - slope) / steps[:, None]
            try:
                inverse = np.linalg.inv((hessian + hessian.T) / 2)
            except np.linalg.LinAlgError:
                return None
            matrix = inverse @ outer @ inverse
        if not (np.isfinite(matrix).all() and (np.diag(matrix) > 0).all()):
            return None
        return self._spread @ matrix @ self._spread.T
