from .bonds import Bond as Bond
from .comovement import curve_horizons as curve_horizons
from .comparison import (
    changed_findings as changed_findings,
    check_periods as check_periods,
    compare_one as compare_one,
    make_plan as make_plan,
)
from .each import as_set as as_set, by_name as by_name, outcomes_of as outcomes_of
from .exposure import CAPITALS as CAPITALS, WEIGHTS_ARE as WEIGHTS_ARE
from .funds import YEARS as YEARS, intervals as intervals
from .period_figures import BAND_LEVEL as BAND_LEVEL, Options as Options
from .periods import (
    FEWEST_TO_HALVE as FEWEST_TO_HALVE,
    NOW as NOW,
    THEN as THEN,
    Plan as Plan,
    as_typed as as_typed,
    typed_plan as typed_plan,
)
from .records import RATE_COLUMNS as RATE_COLUMNS
from .screening import FALSE_DISCOVERY_RATE as FALSE_DISCOVERY_RATE
from .spreads import SPREADS as SPREADS
from .usable import bonds_among as bonds_among, holdable as holdable
from .weight_text import is_bare as is_bare, with_names as with_names
