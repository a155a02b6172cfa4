"""How the risk forecast has moved since a date, and how much of that is volatility and how much new evidence."""

import numpy as np
import pandas as pd

from analytics.core.checks import Returns
from analytics.risk import tails
from analytics.risk.calibration import Calibration
from analytics.risk.position import Position
from analytics.traits.reversion import is_hedged


def _losses(calibration: Calibration, position: Position, horizon: int, level: float, origin: int) -> np.ndarray:
    """The VaR and ES from one of the calibration's origins, as ``forecast_risk`` shows them."""
    *_, outlook = calibration.outlooks(sorted({1, horizon}))
    tail = outlook.tails(round(1 - level, 12))[origin]
    var = tails.value_at_risk(tail)
    if position.compounds:
        return np.array([position.share(var), position.share(-tail[1:]).mean()])
    return np.array([var, tails.expected_shortfall(tail)])


def risk_change(returns: Returns, known: int, horizon: int, level: float, side: str, mean: str) -> pd.DataFrame:
    """The VaR and ES of a position after the first ``known`` returns and after all, with the steps between.

    The forecast of the earlier date is run forward over the later returns, and learns nothing from them but the
    current volatility. That step is ``volatility``. Estimating everything afresh adds ``evidence``.
    """
    position = Position.of(returns, side)
    gains = position.gains(returns)
    earlier = Calibration.of(gains, known, mean, hedged=is_hedged(returns))
    then = _losses(earlier, position, horizon, level, origin=0)
    carried = _losses(earlier, position, horizon, level, origin=-1)
    now = _losses(
        Calibration.of(gains, gains.size, mean, hedged=is_hedged(returns)), position, horizon, level, origin=-1
    )
    steps = np.column_stack([then, carried - then, now - carried, now])
    return pd.DataFrame(steps, pd.Index(["var", "es"], name="figure"), ["then", "volatility", "evidence", "now"])
