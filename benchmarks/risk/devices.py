"""Each device of the headline forecast, and the replacements that take it out."""

from typing import Any

import numpy as np

from analytics.gjr.model import GJR
from analytics.risk import autocorrelation, calibration, cleaning, forecast, shape, volatility
from analytics.risk.calibration import Calibration
from analytics.risk.volatility import Volatility

Replacement = tuple[Any, str, Any]  # a module or class, one of its names, and what stands in for that
NEVER = 1e9

POINT_DEVICES: dict[str, list[Replacement]] = {
    "Bad ticks": [(cleaning, "_undo_ticks", lambda x, *_: np.zeros(x.size, bool))],
    "Ticks undone after over one period": [(cleaning, "_TICKS", ((1, 15), (1, 15), (1, 15)))],
    "Ticks undone after over five periods": [(cleaning, "_TICKS", ((1, 15), (5, 25), (5, 25)))],
    "Second look at a tick's nearest moves": [(cleaning, "_NEAREST", cleaning._NEIGHBOURS)],
    "Habitual rebounds are no ticks": [(cleaning, "_MOST_DOUBTFUL_TICKS", 1)],
    "Stale prices": [(cleaning, "_longest_plausible_run", lambda runs: runs.size)],
    "Freaks": [(cleaning, "_FREAK", NEVER)],
    "Higher freak limit in short histories": [(cleaning, "_SHORT_HISTORY_STRETCH", 1)],
    "Autoregression": [(autocorrelation, "_MAX_ORDER", 0)],
    "Clipping for the autoregression": [(autocorrelation, "_CLIP", NEVER)],
    "No clipping of slow series": [(autocorrelation, "_SLOW", NEVER)],
    "AR(1) mean for slow series": [(calibration, "_SLOW", NEVER)],
    "Shrinking the mean": [(Calibration, "mean_error", 0.0)],
    "GJR fit": [(volatility, "_MIN_FIT", NEVER)],
    "GJR candidate": [(volatility, "_HANDICAPS", (0, 0, 2, 4, NEVER))],
    "GJR share of the blends": [(volatility, "_MODEL_SHARE", 0.0)],
    "Constant candidate": [(volatility, "_HANDICAPS", (NEVER, 0, 2, 4, 7))],
    "Symmetric candidate": [(volatility, "_HANDICAPS", (0, 0, NEVER, 4, 7))],
    "Leverage": [(volatility, "_TILTS", (0.0, 0.0, 0.0))],
    "Fixed handicaps": [(volatility, "_HANDICAPS", (0,) * 5)],
    "Handicaps per shock": [(volatility, "_HANDICAPS_A_SHOCK", (0,) * 5)],
    "Surge filter": [(volatility, "_surges", lambda sizes: np.zeros((2, sizes.size + 1)))],
    "Constant for bounded shocks": [(volatility, "_BOUNDED", 0)],
    "Clipping of shocks": [(volatility, "CLIP", NEVER), (shape, "CLIP", NEVER)],
    "Floor of the GJR variance": [(volatility, "_FLOOR", 1e-9)],
    "Start from the first year": [(volatility, "_starting_size", np.mean)],
    "Warm-up of the long-run average": [(volatility, "_WARM_UP", NEVER)],
    "Fading of the fast average": [(volatility, "_FADING", (1.0, 0.998))],
    "Fading of the slow average": [(volatility, "_FADING", (0.97, 1.0))],
    "GARCH within the horizon": [(Volatility, "dynamics", GJR(0, 1, 0, 0, 0))],
    "Notional t(4) shocks": [(shape, "_PRIOR_COUNT", 0.4)],
    "Smoothing of the shocks": [(shape, "_SILVERMAN", 0.0)],
    "Direct tail": [(calibration, "_HALF_WEIGHT_EVENTS", NEVER)],
    "Direct spread": [(calibration, "_spread_weight", lambda *_: 0.0)],
    "Direct spread within chance": [(calibration, "_USUAL_MISS", 0.0)],
    "Correction for demeaning": [(calibration, "_demeaning_shrinkage", lambda *_: 1.0)],
}

INTERVAL_DEVICES: dict[str, list[Replacement]] = {
    "Error of the direct tail": [(forecast, "_direct_variance", lambda *_: 0.0)],
    "Error of the autoregression": [(forecast, "_autoregression_variance", lambda *_: 0.0)],
    "Error of the GARCH parameters": [(forecast, "_GARCH_ERROR", 0.0)],
    "Cap on the error": [(forecast, "_LARGEST_ERROR", NEVER)],
    "Student t multiple": [(forecast, "_FEWEST_DEGREES", NEVER)],
    "Stretch of the upper end": [(forecast, "_UPPER_STRETCH", 1.0)],
    "Error of today's volatility": [(Volatility, "error", lambda *_: 0.0)],
    "Least error of a moving volatility": [(volatility, "_UNSURE", 0.0)],
    "Equal say in the disagreement": [(volatility, "_SHARED_SAY", 0.0)],
}
