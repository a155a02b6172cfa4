"""The two fractional moments that have no closed form, without the paper's Taylor step.

With h the variance and S the sum of earlier shocks, they are E[h^1.5] and E[S h^1.5]. As functions of the
starting variance, divided by its 1.5th and 2nd power, both are smooth in log h. One period is then a
matrix: quintic interpolation on a grid, averaged over z by quadrature.
"""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array
from analytics.gjr.innovations import quadrature
from analytics.gjr.law_kernels import interpolation_matrix
from analytics.gjr.model import GJR

_SPACING = 0.1  # in log variance; it gives about six digits
_COARSE_SPACING = 0.4
_HEADROOM = 17.0  # in log variance; beyond it ω is negligible and both functions are flat
_MAX_POINTS = 400
_NEGLIGIBLE = -36  # the logarithm of a term that double precision cannot add to one


@dataclass(frozen=True)
class VarianceGrid:
    """One-period transitions, weighted by g^1.5, z g^1.5 and g², where g is the growth of the variance."""

    variances: Array
    power: Array
    signed: Array
    square: Array

    @classmethod
    def of(cls, model: GJR, variance: float, coarse: bool = False) -> "VarianceGrid":
        """A grid that covers everything that can follow ``variance``. A ``coarse`` one gives three digits."""
        floor = min(variance, model.omega / (1 - model.beta)) if model.beta < 1 else variance
        typical = max(variance, model.omega / max(1 - model.persistence, 1e-3))
        low = np.log(floor)
        high = np.log(typical) + _HEADROOM
        spacing = _COARSE_SPACING if coarse else _SPACING
        x = np.linspace(low, high, min(int((high - low) / spacing), _MAX_POINTS))

        z, log_weights = quadrature(model.dist, 1 / 5) if coarse else quadrature(model.dist)
        needed = log_weights + 4 * np.log1p(np.abs(z)) > _NEGLIGIBLE
        z = z[needed]
        weights = np.exp(log_weights[needed])
        growth = model.omega * np.exp(-x)[:, None] + model.multiplier(z)
        landing = (x[:, None] + np.log(growth) - low) / (x[1] - low)

        def transition(factor: Array, order: int, slopes: tuple[float, float]) -> Array:
            if order >= model.dist.tail:
                return np.zeros((x.size, x.size))
            matrix = interpolation_matrix(landing, weights * factor, x.size)
            # When ν barely exceeds the order, mass lies beyond any node; it lands at the top of the grid.
            exact = np.abs(model.dist.partial_moments(order))
            sizes = weights * np.abs(z) ** order
            matrix[:, -1] += np.dot(slopes, exact - [sizes @ (z < 0), sizes @ (z > 0)])
            return matrix

        down = model.alpha + model.gamma
        up = model.alpha
        factor = growth * np.sqrt(growth)
        return cls(
            np.exp(x),
            transition(factor, 3, (down**1.5, up**1.5)),
            transition(z * factor, 4, (-(down**1.5), up**1.5)),
            transition(growth**2, 4, (down**2, up**2)),
        )

    def reader(self, variances: Array) -> Array:
        """The matrix that turns values on the grid into values at ``variances``."""
        lowest, second = self.variances[:2]
        positions = np.log(variances / lowest)[:, None] / np.log(second / lowest)
        return interpolation_matrix(positions, np.ones_like(positions), self.variances.size)

    def fractional_moments(self, horizon: int) -> tuple[Array, Array]:
        """E[h^1.5] and E[S h^1.5] at steps 1..horizon, from a variance of 1."""
        u = np.ones((horizon, len(self.power)))
        v = np.zeros((horizon, len(self.power)))
        for n in range(1, horizon):
            u[n] = self.power @ u[n - 1]
            v[n] = self.signed @ u[n - 1] + self.square @ v[n - 1]
        (read,) = self.reader(np.ones(1))
        return u @ read, v @ read
