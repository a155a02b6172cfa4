"""How often the backtests reject right forecasts that overlap, and wrong ones."""

from functools import partial

import numpy as np
from scipy.special import chdtrc

import analytics as ms
from analytics.risk import scoring
from analytics.risk.evaluation import TESTS
from benchmarks.risk.processes import Draw, normal_noise, option_selling
from benchmarks.tools import monte_carlo, table

RUNS = 1000
PERIODS = 2500
GARCH = ms.GJR(0, 0.02, 0.02, 0.12, 0.9, ms.StudentT(7))
_VARIANCES = np.geomspace(0.2, 300, 25)


def student(rng: np.random.Generator, size: int) -> np.ndarray:
    return rng.standard_t(3, size)


def _sums(x: np.ndarray, horizon: int) -> np.ndarray:
    return np.convolve(x, np.ones(horizon), "valid")


def _p_values(rng: np.random.Generator, *forecasts: np.ndarray, level: float, horizon: int) -> list[float]:
    realised, var, es, pit = forecasts
    found = ms.evaluate_risk(realised, var, es, level=level, horizon=horizon, pit=pit, rng=rng).table
    return [*found["p_sim"], chdtrc(1, found.loc["kupiec", "statistic"])]


def _independent(
    rng: np.random.Generator, draw: Draw, truth: np.ndarray, horizon: int, level: float, scale: float
) -> list[float]:
    """``truth`` holds evenly spaced quantiles of the sum, and the forecasts are ``scale`` times the right ones."""
    realised = _sums(draw(rng, PERIODS + horizon - 1), horizon)
    tail = scale * truth[: round(truth.size * (1 - level))]
    var = np.full(PERIODS, -tail[-1])
    es = np.full(PERIODS, -tail.mean())
    pit = np.searchsorted(scale * truth, realised) / truth.size
    return _p_values(rng, realised, var, es, pit, level=level, horizon=horizon)


def _clustered(rng: np.random.Generator, tails: np.ndarray, horizon: int, level: float) -> list[float]:
    """``tails`` holds the VaR, the ES and evenly spaced quantiles beyond, over each of the variances' roots."""
    z = GARCH.dist.sample(rng, PERIODS + horizon - 1)
    variances = [GARCH.long_run_variance]
    for multiplier in GARCH.multiplier(z[:-1]):
        variances.append(GARCH.omega + variances[-1] * multiplier)
    realised = _sums(np.sqrt(variances) * z, horizon)
    starts = np.array(variances[:PERIODS])
    var, es, *beyond = (np.sqrt(starts) * np.interp(np.log(starts), np.log(_VARIANCES), row) for row in tails.T)
    pit = (1 - level) * np.mean(np.array(beyond) <= realised, axis=0)
    return _p_values(rng, realised, var, es, pit, level=level, horizon=horizon)


def _equally_good(rng: np.random.Generator, horizon: int) -> float:
    """The p-value against the worst of four forecasts that are the truth times like, slowly changing errors."""
    realised = _sums(rng.standard_normal(PERIODS + horizon - 1), horizon)
    var = 2.326 * np.sqrt(horizon) * np.exp(0.15 * rng.standard_normal((PERIODS // 20, 4))).repeat(20, axis=0)
    return scoring.confidence_set(scoring.quantile_loss(realised[:, None], var, 0.01), horizon, rng).min()


def main() -> None:
    rows = []

    def record(name: str, horizon: int, level: float, run: partial) -> None:
        rejected = (monte_carlo(partial(run, horizon=horizon, level=level), RUNS) <= 0.05).mean(axis=0)
        rows.append([name, f"{horizon}, {level:.0%}", *(f"{100 * rate:.1f}" for rate in rejected)])

    for name, draw, horizon, level, scale in (
        ("Normal", normal_noise, 1, 0.99, 1),
        ("Normal", normal_noise, 10, 0.99, 1),
        ("Normal", normal_noise, 20, 0.95, 1),
        ("Option selling", option_selling, 10, 0.99, 1),
        ("Student t(3)", student, 20, 0.95, 1),
        ("Normal, forecasts 20% too low", normal_noise, 10, 0.99, 0.8),
    ):
        truth = np.sort(_sums(draw(np.random.default_rng(0), 10_000_000), horizon))[100::200]
        record(name, horizon, level, partial(_independent, draw=draw, truth=truth, scale=scale))
    for horizon, level in ((10, 0.99), (20, 0.95)):
        p = 1 - level
        laws = [ms.aggregated_law(GARCH, start, horizon=horizon) for start in _VARIANCES]
        tails = np.array([[-law.ppf(p), law.shortfall(p), *law.ppf(p * (np.arange(20) + 0.5) / 20)] for law in laws])
        record("GJR, Student t", horizon, level, partial(_clustered, tails=tails / np.sqrt(_VARIANCES)[:, None]))
    head = ["Returns", "Horizon, level", *TESTS, "kupiec, textbook p"]
    table(f"Percent rejected at 5%, in {RUNS:,} runs of {PERIODS:,} forecasts", head, rows)

    rows = [[h, f"{100 * (monte_carlo(partial(_equally_good, horizon=h), RUNS) <= 0.05).mean():.1f}"] for h in (1, 10)]
    table("Percent of runs that call one of four equally good methods worse, at 5%", ["Horizon", "Rate"], rows)
