"""From summed returns to what a long or short position loses."""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array, Returns, as_returns, one_of, with_nights
from analytics.data.series import ReturnSeries

SIDES = {"long": "Long", "short": "Short"}
_LARGEST_EXPONENT = 700  # a float overflows at about exp(709)


@dataclass(frozen=True)
class Position:
    """``compounds`` says that sums are log returns, so that a loss is a share of the position's value."""

    side: str
    compounds: bool

    @classmethod
    def of(cls, returns: Returns, side: str) -> "Position":
        return cls(one_of(side, "side", SIDES), isinstance(returns, ReturnSeries) and not returns.in_own_unit)

    def gains(self, returns: Returns) -> Array:
        """What the position gains each period, in a form that adds up: simple returns become logs."""
        x = as_returns(with_nights(returns).to_log() if isinstance(returns, ReturnSeries) else returns)
        return x if self.side == "long" else -x

    def share(self, loss: Array) -> Array:
        """A summed log loss as a share of the position. A long one cannot lose over 1; a short one can."""
        return -np.expm1(-loss) if self.side == "long" else np.expm1(np.minimum(loss, _LARGEST_EXPONENT))

    def gain(self, summed: Array) -> Array:
        """What summed ``gains`` come to: a share of the position if it compounds, and otherwise themselves."""
        return -self.share(-summed) if self.compounds else summed
