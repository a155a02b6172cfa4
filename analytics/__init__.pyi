# The public names. __init__.py reads this list, and imports each when it is first used.
from ._version import __version__ as __version__
from .core.checks import as_returns as as_returns, with_dates as with_dates
from .data.flaws.answers import with_answers as with_answers
from .data.processes import simulate_process as simulate_process, simulated_series as simulated_series
from .data.reading.many import read_many as read_many
from .data.reading.reader import read_column as read_column, read_series as read_series
from .data.samples import load_sample as load_sample, load_samples as load_samples
from .data.series import ReturnSeries as ReturnSeries
from .data.series_set import SeriesSet as SeriesSet
from .data.tickers import load_tickers as load_tickers
from .data.yahoo import load_ticker as load_ticker
from .dependence.group_t import (
    BreakTest as BreakTest,
    GroupT as GroupT,
    break_test as break_test,
    group_t as group_t,
    power_map as power_map,
)
from .dependence.tail import (
    TailIndex as TailIndex,
    tail_index as tail_index,
    tail_profile as tail_profile,
    unmet_moments as unmet_moments,
    usual_tail as usual_tail,
)
from .diagnosis.finding import Finding as Finding
from .diagnosis.findings import Diagnosis as Diagnosis, diagnose as diagnose
from .diagnosis.history import rolling_findings as rolling_findings
from .errors import AmbiguousInputError as AmbiguousInputError, InputError as InputError
from .filters import ar_residuals as ar_residuals, filter_returns as filter_returns
from .gjr.distributions import Predictive as Predictive, predictive_distribution as predictive_distribution
from .gjr.fit import GJRFit as GJRFit, compare_models as compare_models, fit_gjr as fit_gjr
from .gjr.innovations import Normal as Normal, SkewT as SkewT, StudentT as StudentT
from .gjr.johnson import johnson_su as johnson_su
from .gjr.law import AggregatedLaw as AggregatedLaw, aggregated_law as aggregated_law
from .gjr.limits import GJRLimits as GJRLimits, gjr_limits as gjr_limits
from .gjr.model import GJR as GJR
from .gjr.moments import GJRMoments as GJRMoments, gjr_moments as gjr_moments
from .gjr.risk import Risk as Risk, gjr_risk as gjr_risk
from .gjr.sample_shape import SampleShape as SampleShape, sample_shape as sample_shape
from .gjr.simulation import simulate_gjr as simulate_gjr
from .gjr.uncertainty import MomentBand as MomentBand, moment_band as moment_band
from .horizons.own_record import ScalingRecord as ScalingRecord, scaling_record as scaling_record
from .horizons.table import ByHorizon as ByHorizon, by_horizon as by_horizon
from .matching.match import PatternMatch as PatternMatch, match_pattern as match_pattern
from .matching.recipe import Recipe as Recipe, recipe_curves as recipe_curves
from .moment_ratio.curves import (
    MomentRatio as MomentRatio,
    moment_ratio as moment_ratio,
    moment_ratio_curve as moment_ratio_curve,
)
from .moment_ratio.patterns import (
    analytic_curve as analytic_curve,
    model_band as model_band,
    pattern_band as pattern_band,
    pattern_bands as pattern_bands,
    simulated_curve as simulated_curve,
)
from .moment_ratio.reading import Statement as Statement, read_curves as read_curves
from .moment_ratio.sources import CurveSources as CurveSources, curve_sources as curve_sources
from .moment_ratio.variance_ratio import VarianceRatios as VarianceRatios, variance_ratios as variance_ratios
from .predictability.score_tests import Predictability as Predictability, predictability as predictability
from .random_walk.battery import RandomWalkTests as RandomWalkTests, random_walk_tests as random_walk_tests
from .ratio_tests.comparison import FilterComparison as FilterComparison, compare_filters as compare_filters
from .ratio_tests.cumulant_tests import cumulant_tests as cumulant_tests
from .ratio_tests.gmm import RatioTests as RatioTests, ratio_tests as ratio_tests
from .ratio_tests.sources import ShapeSources as ShapeSources, shape_sources as shape_sources
from .risk.backtest import Backtest as Backtest, backtest_var as backtest_var
from .risk.conventions import DeskTest as DeskTest, desk_test as desk_test
from .risk.evaluation import Evaluation as Evaluation, evaluate_risk as evaluate_risk
from .risk.forecast import RiskForecast as RiskForecast, forecast_risk as forecast_risk
from .risk.pairing import Paired as Paired, pair_forecasts as pair_forecasts
from .risk.regulation import Priips as Priips, priips as priips
from .risk.stress import StressedRisk as StressedRisk, stressed_risk as stressed_risk
from .stability.breaks import Breaks as Breaks, find_breaks as find_breaks
from .stability.drawdowns import Drawdowns as Drawdowns, drawdowns as drawdowns
from .stability.rolling import Rolling as Rolling, rolling as rolling
from .stability.stretches import Stretches as Stretches, stretches as stretches
from .summary import Summary as Summary, summarise as summarise
from .traits.leverage import Leverage as Leverage, leverage as leverage
from .traits.reversion import SlowReversion as SlowReversion, slow_reversion as slow_reversion
from .universe.atlas import Atlas as Atlas, atlas as atlas
from .universe.comovement import Comovement as Comovement, comovement as comovement
from .universe.comparison import Comparison as Comparison, compare as compare
from .universe.contributions import Contributions as Contributions, es_contributions as es_contributions
from .universe.exposure import Exposure as Exposure, portfolio_exposure as portfolio_exposure
from .universe.mixing import Mix as Mix, mix as mix
from .universe.pooling import (
    PooledBacktest as PooledBacktest,
    Tally as Tally,
    backtest_tally as backtest_tally,
    pooled_backtest as pooled_backtest,
)
from .universe.portfolios import portfolio as portfolio
from .universe.screening import Screen as Screen, Screened as Screened, screen as screen, screen_one as screen_one
from .universe.spreads import spread as spread

__all__: list[str]
from .horizons.compounding import compound_return as compound_return
from .horizons.curves import HorizonCurves as HorizonCurves, horizon_curves as horizon_curves
