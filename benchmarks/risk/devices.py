"""Each device of the headline forecast, and the replacements that take it out."""

from typing import Any

import numpy as np

from analytics.gjr.model import GJR
from analytics.risk import autocorrelation, calibration, drift, interval, shape, stillness, surges, volatility
from analytics.risk.calibration import Calibration
from analytics.risk.expected_scaling import ExpectedScaling
from analytics.risk.volatility import Volatility

Replacement = tuple[Any, str, Any]  # a module or class, one of its names, and what stands in for that
NEVER = 1e9


def _never_constant(sizes: np.ndarray, log_forecasts: np.ndarray, weights: Any = volatility._weights) -> np.ndarray:
    return np.r_[0, weights(sizes, log_forecasts[1:])]


POINT_DEVICES: dict[str, list[Replacement]] = {
    "Stale prices": [(stillness, "_longest_plausible_run", lambda runs: runs.size)],
    "Autoregression": [(autocorrelation, "_MAX_ORDER", 0)],
    "Clipping for the autoregression": [(autocorrelation, "_CLIP", NEVER)],
    "AR(1) mean for slow series": [(calibration, "_SLOW", NEVER)],
    "Shrinking the mean": [(Calibration, "mean_error", 0.0)],
    "Doubt about a gain": [(drift, "_DOUBTFUL", 1 / NEVER)],
    "Pull on a price that comes back": [(drift, "comes_back", lambda *_, **__: False)],
    "GJR fit": [(volatility, "_MIN_FIT", NEVER)],
    "GJR share of the blends": [(volatility, "_MODEL_SHARE", 0.0)],
    "Constant candidate": [(volatility, "_weights", _never_constant)],
    "Leverage": [(volatility, "_TILTS", (0.0, 0.0, 0.0))],
    "Surge filter": [(surges, "_filter", lambda sizes: np.zeros((2, sizes.size + 1)))],
    "Constant for bounded shocks": [(volatility, "_BOUNDED", 0)],
    "Fading over the horizon": [(volatility, "_FADING", 1.0)],
    "GARCH within the horizon": [(Volatility, "dynamics", GJR(0, 1, 0, 0, 0))],
    # The pool needs one notional shock, which is then their median, zero.
    "Notional t(4) shocks": [(shape, "_PRIOR_COUNT", 0.4)],
    "Direct tail": [(calibration, "_HALF_WEIGHT_EVENTS", NEVER)],
    "Error of the mean": [(calibration, "mean_widening", lambda *_: 1.0)],
    "Recent and shrunk scaling": [(ExpectedScaling, "at", ExpectedScaling.of_history)],
    "Direct spread": [(calibration, "_spread_weight", lambda *_: 0.0)],
}

INTERVAL_DEVICES: dict[str, list[Replacement]] = {
    "Error of the autoregression": [(interval, "_autoregression_variance", lambda *_: 0.0)],
    "Cap on the error": [(interval, "_LARGEST_RELATIVE_ERROR", NEVER)],
    "Student t multiple": [(interval, "_FEWEST_DEGREES", NEVER)],
    "Error of today's volatility": [(Volatility, "error", lambda *_: 0.0)],
    "Least error of a moving volatility": [(volatility, "_LEAST_ERROR", 0.0)],
}
