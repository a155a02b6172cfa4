"""What a library call will cost, known before it runs: for the budget, and to choose between now and a job."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_QUESTIONS = {
    "linear_dependence": "Testing for predictability",
    "volatility_clustering": "Testing for clustering",
    "fat_tails": "Measuring the tails",
    "horizon_dependence": "Testing skewness and kurtosis",
    "square_root_rule": "Checking the square-root rule",
}


@dataclass(frozen=True)
class Cost:
    """``work`` is draws × length × horizon. ``seconds`` is rough, for two cores."""

    label: str = "Computing"
    seconds: float = 0.0
    work: float = 0.0


def estimate(function: str, length: int, options: Mapping[str, Any]) -> Cost:
    """``options`` are the call's arguments with their defaults filled in."""
    draws, paths = options.get("draws", 0), options.get("paths", 0)
    longest = options.get("max_horizon") or options.get("horizon") or max(options.get("horizons") or [20])
    fit = 3e-6 * length
    match function:
        case "moment_ratio" | "model_band" | "simulated_curve":
            length = options.get("length", length)
            horizon = min(longest, length // 4)
            each = (4e-9 if function == "moment_ratio" else 4e-8) + horizon * (
                2e-11 if options["power"] in (1, 2) else 6e-10
            )
            return Cost("Resampling the moment ratios", draws * length * each, draws * length * horizon)
        case "moment_ratio_curve":
            return Cost("Computing a curve", length * longest * 1e-8, length * longest)
        case "ratio_tests" | "compare_filters":
            seconds = draws * length * (6e-9 + 1.5e-10 * min(longest, 50))
            seconds = seconds if function == "ratio_tests" else 4 * seconds + 3 * fit
            return Cost("Permuting the returns", seconds, draws * length * longest)
        case "predictability":
            lags = options["lags"] or 12
            seconds = draws * (length * (4e-8 + 2e-9 * lags) + 3e-9 * lags**3) + 2e-6 * length
            return Cost("Running the score tests", seconds, draws * length * lags * len(options["densities"]))
        case "fit_gjr" | "filter_returns" if options.get("name") not in ("raw", "ar"):
            return Cost("Fitting the volatility model", fit)
        case "compare_models":
            return Cost("Fitting six models", 6 * fit + 0.05)
        case "moment_band":
            return Cost("Drawing parameters", draws * (0.02 + 2e-8 * length), draws * length)
        case "gjr_risk" | "predictive_distribution":
            return Cost("Computing the model's law", longest * (0.008 + paths * 5e-8), 50 * paths * longest)
        case "sample_shape":
            return Cost("Simulating samples", draws * length * 8e-8, 25 * draws * length)
        case "forecast_risk" | "priips":
            return Cost("Forecasting risk", 0.1)
        case "evaluate_risk":
            return Cost("Testing the forecasts", 0.05 + 2e-5 * min(length, 100_000))
        case "backtest_var":
            days = min(max(length - options["window"], 0), options["last"] or length)
            each = 0.01 + 2e-6 * options["window"] + longest * (4e-4 + paths * 2e-8)
            seconds = days / max(options["refit"], options["step"] or longest) * each + 5e-5 * days
            return Cost("Backtesting", seconds, seconds * 1e8)
        case "diagnose":
            return Cost(
                _QUESTIONS.get(next(iter(options["questions"])), "Answering the questions"),
                6e-6 * length,
            )
        case "group_t" | "power_map" | "break_test":
            each = 3e-10 * length**0.5 if options.get("hac") else 3e-8 if function == "power_map" else 5e-9
            return Cost("Estimating correlations", length * len(options["lags"] or range(20)) * each)
    return Cost()
