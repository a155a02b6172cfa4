from .backtest import BACKTEST_METHODS as BACKTEST_METHODS, MIN_WINDOW as MIN_WINDOW
from .calibration import FORECAST_MEANS as FORECAST_MEANS
from .conventions import DESK_LIMITS as DESK_LIMITS, PRESETS as PRESETS, Preset as Preset
from .evaluation import BASEL_DAYS as BASEL_DAYS, TESTS as TESTS, TrafficLight as TrafficLight
from .forecast import STEPS as STEPS
from .headers import (
    forecast_columns as forecast_columns,
    same_span as same_span,
    shortfall_columns as shortfall_columns,
    stated_level as stated_level,
)
from .multiplier import CONFIDENCE as CONFIDENCE, WIDEST_TO_CLEAR as WIDEST_TO_CLEAR, Multiplier as Multiplier
from .paths import MAX_STEPS as MAX_STEPS
from .position import SIDES as SIDES, Position as Position
from .regulation import (
    CLASS_STARTS as CLASS_STARTS,
    HIGHEST_CLASS as HIGHEST_CLASS,
    market_risk_class as market_risk_class,
)
from .stress import periods_in_a_year as periods_in_a_year
from .support import check_supported as check_supported
