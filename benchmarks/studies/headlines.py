"""How often each tab's headline claims what a realistic process does not have. Each run is read from a file."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from benchmarks.tools import monte_carlo, table
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench

RUNS, SIZE = 100, 1500
Source = np.random.Generator
CLAIMS = {
    "direction": r"(tend to|may) (reverse|persist)|^Returns reverse|^(Both the|The) mean",
    "clustering": r"olatility (clusters|may cluster)|^Both the mean|^The variance",
    "tails": r"ails are fat",
    "scaling": r"not what independence|do not scale",
}
TABS = {
    "Overview": ("linear_dependence", "volatility_clustering", "fat_tails", "horizon_dependence"),
    "Moment ratios": ("curves",),
    "Skewness": ("ratios",),
    "Autocorrelation": ("intervals",),
    "Predictability": ("scores",),
}


@dataclass(frozen=True)
class Process:
    """``has`` names the ``CLAIMS`` that are true of it."""

    prices: Callable[[Source], pd.Series]
    has: str = ""


def _daily(returns: np.ndarray) -> pd.Series:
    return pd.Series(100 * np.exp(returns.cumsum()), pd.bdate_range("2010-01-04", periods=returns.size))


def _noise(rng: Source, df: float | None = None) -> np.ndarray:
    return 0.01 * (rng.standard_t(df, SIZE) if df else rng.standard_normal(SIZE))


def _garch(rng: Source) -> np.ndarray:
    return sample_path(ms.GJR(0, 2e-6, 0.02, 0.12, 0.9, ms.StudentT(6)), 1e-4, SIZE, rng)


def _bad_tick(rng: Source) -> pd.Series:
    prices = _daily(_noise(rng, 4))
    prices.iloc[rng.integers(10, SIZE - 10)] *= 1.35
    return prices


def _intraday(rng: Source) -> pd.Series:
    bars, days = pd.timedelta_range("09:30:00", "16:00:00", freq="5min"), pd.bdate_range("2022-03-01", periods=30)
    sizes = np.r_[9, 1 + 2 * np.linspace(-1, 1, bars.size - 1) ** 2]
    returns = 0.0007 * (sizes * rng.standard_normal((days.size, bars.size))).ravel()
    return pd.Series(100 * np.exp(returns.cumsum()), (days.to_numpy()[:, None] + bars.to_numpy()).ravel())


def _money_market(rng: Source) -> pd.Series:
    rate = 0.04 + lfilter([1], [1, -0.995], 0.0005 * rng.standard_normal(SIZE))
    return _daily(rate / 252).round(2)


def _jumps(rng: Source) -> np.ndarray:
    return 0.0006 + 0.3 * _noise(rng) - (rng.random(SIZE) < 0.02) * rng.exponential(0.02, SIZE)


PROCESSES = {
    "Normal noise": Process(lambda rng: _daily(_noise(rng))),
    "Student t(3)": Process(lambda rng: _daily(_noise(rng, 3)), "tails"),
    "Option selling": Process(lambda rng: _daily(_jumps(rng)), "tails"),
    "AR(0.4)": Process(lambda rng: _daily(lfilter([1], [1, -0.4], _noise(rng))), "direction scaling"),
    "Smoothed t(5)": Process(
        lambda rng: _daily(np.convolve(_noise(rng, 5), [0.5, 0.3, 0.2])), "direction tails scaling"
    ),
    "Bid-ask bounce": Process(
        lambda rng: _daily(0.5 * _noise(rng) + np.diff(rng.choice([-0.004, 0.004], SIZE + 1))), "direction scaling"
    ),
    "GJR, Student t": Process(lambda rng: _daily(_garch(rng)), "clustering tails scaling"),
    "A break in volatility": Process(
        lambda rng: _daily(_noise(rng) * np.where(np.arange(SIZE) < SIZE // 2, 1, 3)), "tails scaling"
    ),
    "t(4) with a bad tick": Process(_bad_tick, "tails scaling"),
    "Weekends filled": Process(lambda rng: _daily(_noise(rng)).asfreq("D", method="ffill")),
    "U-shaped day, with nights": Process(_intraday),
    "Money-market fund": Process(_money_market, "direction scaling"),
}


def _claims(rng: Source, name: str) -> list[list[bool]]:
    bench = partial(Workbench, Services(Config.from_environment(), MemoryCache()))
    settings = {"src": "file:prices", "mr_draws": 200, "sk_draws": 199, "pr_draws": 199}
    found = []
    with tempfile.TemporaryDirectory() as folder:
        PROCESSES[name].prices(rng).rename("Close").to_csv(path := Path(folder) / "prices.csv", index_label="Date")
        for views in TABS.values():
            blocks = [compute(bench(), VIEWS[view], settings, path)[1].lead[0] for view in views]
            said = [getattr(block, "headline", None) or block.answer for block in blocks]
            found.append([any(re.search(words, line) for line in said) for words in CLAIMS.values()])
    return found


def main() -> None:
    rows = []
    for name, process in PROCESSES.items():
        rates = 100 * monte_carlo(partial(_claims, name=name), RUNS, seed=2).mean(axis=0)
        false = np.array([claim not in process.has for claim in CLAIMS])
        true = {claim: rate for claim, rate in zip(CLAIMS, rates[0], strict=True) if claim in process.has}
        found = ", ".join(f"{claim} {rate:.0f}" for claim, rate in true.items() if claim != "scaling")
        rows.append([name, *(f"{row[false].max():.0f}" for row in rates), found or "–"])
    title = f"The most frequent false claim, in percent of {RUNS} runs (target: at most 10)"
    table(title, ["Process", *TABS, "True ones that the Overview finds"], rows)
