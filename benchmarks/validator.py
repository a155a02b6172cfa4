"""The backtest's multiplier and the unsmoothing filter, against known truths and on real series.

Run ``python -m benchmarks.validator [FOLDER]``. benchmarks/real.py says what the folder holds.
"""

import sys
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from analytics.risk.multiplier import Multiplier
from benchmarks import real
from benchmarks.risk.processes import Draw, bid_ask_bounce, normal_noise, option_selling, smoothed
from benchmarks.tools import table

HORIZON = 10
WINDOW = 1000
BACKTESTS = 100
UNSMOOTHINGS = 300
VERDICTS = ("too low", "adequate", "cannot tell", "too high")
# The coefficients of true and of earlier reported returns.
SMOOTHINGS = {
    "None": ([1], [1]),
    "Geltner, 0.5": ([0.5], [1, -0.5]),
    "Weights 0.6, 0.4": ([0.6, 0.4], [1]),
    "Weights 0.5, 0.3, 0.2": ([0.5, 0.3, 0.2], [1]),
    "Weights 0.4, 0.3, 0.2, 0.1": ([0.4, 0.3, 0.2, 0.1], [1]),
    "The mean of four": ([1 / 4] * 4, [1]),
    "The mean of twelve": ([1 / 12] * 12, [1]),
}


def garch(rng: np.random.Generator, size: int) -> np.ndarray:
    return ms.simulate_process("garch", length=size, rng=rng)


def _backtest(x: np.ndarray, rng: np.random.Generator) -> ms.Backtest:
    return ms.backtest_var(x, horizon=HORIZON, window=WINDOW, step=1, refit=1000, paths=100, rng=rng)


def _shares(found: list[Multiplier]) -> list[str]:
    verdicts = Counter(one.verdict for one in found)
    return [f"{verdicts[verdict] / len(found):.0%}" for verdict in VERDICTS]


def _coverage(draw: Draw) -> list[str]:
    """The truth is the multiple that all runs together needed, of the same one-period forecasts."""
    found = []
    needs = []
    for rng in np.random.default_rng(1).spawn(BACKTESTS):
        result = _backtest(draw(rng, WINDOW + 2500), rng)
        assert result.multiplier
        found.append(result.multiplier)
        needs.append(-np.sqrt(HORIZON) * result.forecasts["realised"] / result.forecasts["scaled"])
    truth = np.quantile(needs, 0.99)
    covered = np.mean([one.lower <= truth <= one.upper for one in found])
    median = np.median([one.enough for one in found])
    return [draw.__name__.replace("_", " "), f"{truth:.2f}", f"{median:.2f}", f"{covered:.0%}", *_shares(found)]


def _geltner(x: np.ndarray) -> np.ndarray:
    """The usual formula, with the first autocorrelation as it comes."""
    rho = np.corrcoef(x[1:], x[:-1])[0, 1]
    return (x[1:] - rho * x[:-1]) / (1 - rho)


def _recovery(name: str, size: int) -> list[str]:
    methods = (np.asarray, _geltner, partial(ms.filter_returns, name="unsmoothed"))
    errors = []
    changed = 0
    for rng in np.random.default_rng(2).spawn(UNSMOOTHINGS):
        true = 0.005 + 0.02 * rng.standard_t(6, size + 50)
        reported = lfilter(*SMOOTHINGS[name], true)[-size:]
        found = [method(reported) for method in methods]
        errors.append([values.std() / true[-size:].std() - 1 for values in found])
        changed += not np.array_equal(found[-1], reported[1:])
    cells = [f"{np.mean(error):+.0%}, {np.sqrt(np.mean(error**2)):.0%}" for error in np.transpose(errors)]
    return [name, str(size), *cells, f"{changed / UNSMOOTHINGS:.0%}"]


def _on_real_series(folder: Path) -> None:
    held_out = [one for one in real.load(folder) if one.held_out]
    multipliers = []
    volatilities = []
    for kind in dict.fromkeys(one.kind for one in held_out):
        members = [one for one in held_out if one.kind == kind]
        ratios = np.array(
            [ms.filter_returns(one.returns, "unsmoothed").std() / one.returns[1:].std() for one in members]
        )
        volatilities.append(
            [kind, len(members), (ratios != 1).sum(), f"{np.median(ratios):.2f}", f"{ratios.max():.2f}"]
        )
        results = [_backtest(one.returns, np.random.default_rng(3)) for one in members if one.is_daily]
        if found := [result.multiplier for result in results if result.multiplier]:
            multipliers.append([kind, len(found), f"{np.median([one.enough for one in found]):.2f}", *_shares(found)])
    table("The ten-day 99% multiplier of held-out series", ["Kind", "Series", "Median", *VERDICTS], multipliers)
    table("Unsmoothed over reported volatility", ["Kind", "Series", "Changed", "Median", "Largest"], volatilities)


def main() -> None:
    head = ["Process", "Truth", "Median", "95% interval covers", *VERDICTS]
    rows = map(_coverage, (normal_noise, garch, smoothed, bid_ask_bounce, option_selling))
    table(f"The ten-day 99% multiplier from 2,500 days, in {BACKTESTS} runs", head, rows)
    head = ["Smoothing", "Returns", "As reported", "Geltner's formula", "The filter", "Changed"]
    recoveries = (_recovery(name, size) for name in SMOOTHINGS for size in (60, 240))
    table(f"Volatility against the truth: bias and root mean square error, in {UNSMOOTHINGS} runs", head, recoveries)
    if len(sys.argv) > 1:
        _on_real_series(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
