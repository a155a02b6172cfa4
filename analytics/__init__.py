"""How a return series behaves across horizons. See docs/reference.md."""

from analytics._checks import as_returns
from analytics._version import __version__
from analytics.data.processes import simulate_process, simulated_series
from analytics.data.reading.many import read_many
from analytics.data.reading.reader import read_column, read_series
from analytics.data.samples import load_sample, load_samples
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet
from analytics.data.tickers import load_tickers
from analytics.data.yahoo import load_ticker
from analytics.dependence.group_t import break_test, group_t, power_map
from analytics.dependence.tail import tail_index, tail_profile, unmet_moments, usual_tail
from analytics.diagnosis import diagnose
from analytics.diagnosis.history import rolling_findings
from analytics.errors import AmbiguousInputError, InputError, LooksLikePricesWarning
from analytics.filters import ar_residuals, filter_returns
from analytics.gjr.distributions import predictive_distribution
from analytics.gjr.fit import compare_models, fit_gjr
from analytics.gjr.innovations import Normal, SkewT, StudentT
from analytics.gjr.johnson import johnson_su
from analytics.gjr.law import aggregated_law
from analytics.gjr.limits import gjr_limits
from analytics.gjr.model import GJR
from analytics.gjr.moments import gjr_moments
from analytics.gjr.risk import gjr_risk
from analytics.gjr.sample_shape import sample_shape
from analytics.gjr.simulation import simulate_gjr
from analytics.gjr.uncertainty import moment_band
from analytics.matching.match import match_pattern
from analytics.moment_ratio.curves import moment_ratio, moment_ratio_curve
from analytics.moment_ratio.patterns import analytic_curve, model_band, pattern_band, simulated_curve
from analytics.moment_ratio.reading import read_curves
from analytics.moment_ratio.sources import curve_sources
from analytics.moment_ratio.variance_ratio import variance_ratios
from analytics.moved import forward
from analytics.predictability.score_tests import predictability
from analytics.random_walk.tests import random_walk_tests
from analytics.ratio_tests.comparison import compare_filters
from analytics.ratio_tests.cumulant_tests import cumulant_tests
from analytics.ratio_tests.gmm import ratio_tests
from analytics.risk.backtest import backtest_var
from analytics.risk.evaluation import evaluate_risk
from analytics.risk.forecast import forecast_risk
from analytics.risk.pairing import pair_forecasts
from analytics.risk.regulation import priips
from analytics.stability.breaks import find_breaks
from analytics.stability.drawdowns import drawdowns
from analytics.stability.rolling import rolling
from analytics.summary import summarise
from analytics.universe.atlas import atlas
from analytics.universe.contributions import es_contributions
from analytics.universe.pooling import pooled_backtest
from analytics.universe.portfolios import portfolio
from analytics.universe.screening import screen, screen_one

forward({"analytics.screening": "analytics.diagnosis.tests", "analytics.gjr.backtest": "analytics.risk.coverage"})

__all__ = [
    "GJR",
    "AmbiguousInputError",
    "InputError",
    "LooksLikePricesWarning",
    "Normal",
    "ReturnSeries",
    "SeriesSet",
    "SkewT",
    "StudentT",
    "__version__",
    "aggregated_law",
    "analytic_curve",
    "ar_residuals",
    "as_returns",
    "atlas",
    "backtest_var",
    "break_test",
    "compare_filters",
    "compare_models",
    "cumulant_tests",
    "curve_sources",
    "diagnose",
    "drawdowns",
    "es_contributions",
    "evaluate_risk",
    "filter_returns",
    "find_breaks",
    "fit_gjr",
    "forecast_risk",
    "gjr_limits",
    "gjr_moments",
    "gjr_risk",
    "group_t",
    "johnson_su",
    "load_sample",
    "load_samples",
    "load_ticker",
    "load_tickers",
    "match_pattern",
    "model_band",
    "moment_band",
    "moment_ratio",
    "moment_ratio_curve",
    "pair_forecasts",
    "pattern_band",
    "pooled_backtest",
    "portfolio",
    "power_map",
    "predictability",
    "predictive_distribution",
    "priips",
    "random_walk_tests",
    "ratio_tests",
    "read_column",
    "read_curves",
    "read_many",
    "read_series",
    "rolling",
    "rolling_findings",
    "sample_shape",
    "screen",
    "screen_one",
    "simulate_gjr",
    "simulate_process",
    "simulated_curve",
    "simulated_series",
    "summarise",
    "tail_index",
    "tail_profile",
    "unmet_moments",
    "usual_tail",
    "variance_ratios",
]
