"""Histories whose true 99% VaR is known, each with a feature that some device of the forecast is there for."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

import analytics as ms
from benchmarks.risk.processes import Draw, bid_ask_bounce, normal_noise, option_selling, smoothed

HORIZONS = (1, 10)
CHANCE = 0.01
LENGTH = 2500
LEVERAGE = ms.GJR(0, 0.02, 0.02, 0.12, 0.9, ms.StudentT(7))
SYMMETRIC = ms.GJR(0, 0.02, 0.08, 0, 0.9, ms.StudentT(7))
SHORT_MEMORY = ms.GJR(0, 0.3, 0.3, 0, 0.4)


class History(NamedTuple):
    returns: np.ndarray
    true_var: np.ndarray  # at each of HORIZONS


def _normal_var(deviation: float) -> np.ndarray:
    return -ndtri(CHANCE) * deviation * np.sqrt(HORIZONS)


@cache
def _long_run_var(draw: Draw) -> np.ndarray:
    totals = draw(np.random.default_rng(0), 2_000_000).cumsum()
    return np.array([-np.quantile(totals[h:] - totals[:-h], CHANCE) for h in HORIZONS])


def _stationary(draw: Draw, size: int, rng: np.random.Generator) -> History:
    return History(draw(rng, size), _long_run_var(draw))


def _after(model: ms.GJR, shocks: np.ndarray) -> History:
    variances = [model.long_run_variance]
    for multiplier in model.multiplier(shocks):
        variances.append(model.omega + variances[-1] * multiplier)
    true_var = [-ms.aggregated_law(model, variances[-1], horizon=h).ppf(CHANCE) for h in HORIZONS]
    return History(np.sqrt(variances[:-1]) * shocks, np.array(true_var))


def _garch(model: ms.GJR, size: int, rng: np.random.Generator) -> History:
    return _after(model, model.dist.sample(rng, size))


def _student(rng: np.random.Generator, size: int) -> np.ndarray:
    return rng.standard_t(4, size)


def _reverting_price(rng: np.random.Generator) -> History:
    """The truth is that of the last price."""
    prices = lfilter([1], [1, -0.9], rng.standard_normal(LENGTH + 1))
    left = 0.9 ** np.array(HORIZONS)
    deviations = np.sqrt((1 - left**2) / (1 - 0.9**2))
    return History(np.diff(prices), (1 - left) * prices[-1] - ndtri(CHANCE) * deviations)


def _peg(rng: np.random.Generator, size: int) -> np.ndarray:
    return rng.standard_normal(size) * (rng.random(size) < 0.05)


def _rebounds(rng: np.random.Generator, size: int) -> np.ndarray:
    dips = -0.04 * (rng.random(size + 1) < 0.02)
    return 0.003 * rng.standard_normal(size) + dips[1:] - 0.9 * dips[:-1]


def _rare_crashes(rng: np.random.Generator, size: int) -> np.ndarray:
    return 0.008 + 0.003 * rng.standard_normal(size) - 0.2 * (rng.random(size) < 0.015)


def _surge(rng: np.random.Generator) -> History:
    return History(np.r_[rng.standard_normal(LENGTH), 5 * rng.standard_normal(15)], _normal_var(5))


def _crash(rng: np.random.Generator) -> History:
    """A shock of 15 deviations, within the last month, to which the true model reacts in full."""
    shocks = LEVERAGE.dist.sample(rng, LENGTH)
    shocks[rng.integers(LENGTH - 20, LENGTH)] = -15
    return _after(LEVERAGE, shocks)


def _stale(rng: np.random.Generator) -> History:
    return History(np.insert(rng.standard_normal(LENGTH), LENGTH - 10, np.zeros(150)), _normal_var(1))


def _freak(rng: np.random.Generator) -> History:
    returns = rng.standard_normal(LENGTH)
    returns[rng.integers(LENGTH - 500)] = -60  # as the euro's fall against the franc in 2015
    return History(returns, _normal_var(1))


def _cash(rng: np.random.Generator) -> History:
    """Each return is the yield, whose log is an AR(1)."""
    logs = lfilter([1], [1, -0.99], 0.08 * rng.standard_normal(900))
    steps = np.arange(1, max(HORIZONS) + 1)
    news = lfilter([1], [1, -0.99], 0.08 * rng.standard_normal((20_000, steps.size)))
    sums = 0.003 * np.exp(logs[-1] * 0.99**steps + news).cumsum(axis=1)
    return History(0.003 * np.exp(logs), -np.quantile(sums[:, np.array(HORIZONS) - 1], CHANCE, axis=0))


def _rounded_cash(rng: np.random.Generator) -> History:
    """A fund priced in cents that gains one or two a day. The truth is that of its next 250 days."""
    rates = 0.045 + 0.008 * np.sin(np.arange(1750) / 300 + rng.uniform(0, 2 * np.pi))
    logs = np.log((100 * np.exp(np.cumsum(rates / 252))).round(2))
    later = logs[1500:]
    return History(np.diff(logs[:1500]), np.array([-np.quantile(later[h:] - later[:-h], CHANCE) for h in HORIZONS]))


CASES: dict[str, Callable[[np.random.Generator], History]] = {
    "normal": partial(_stationary, normal_noise, LENGTH),
    "smoothed": partial(_stationary, smoothed, LENGTH),
    "bounce": partial(_stationary, bid_ask_bounce, LENGTH),
    "options": partial(_stationary, option_selling, LENGTH),
    "options, 500": partial(_stationary, option_selling, 500),
    "normal, 120": partial(_stationary, normal_noise, 120),
    "t(4), 120": partial(_stationary, _student, 120),
    "crashes, 120": partial(_stationary, _rare_crashes, 120),
    "GJR": partial(_garch, LEVERAGE, LENGTH),
    "GARCH, 500": partial(_garch, SYMMETRIC, 500),
    "short memory": partial(_garch, SHORT_MEMORY, LENGTH),
    "reverting": _reverting_price,
    "peg": partial(_stationary, _peg, LENGTH),
    "rebounds": partial(_stationary, _rebounds, LENGTH),
    "surge": _surge,
    "crash": _crash,
    "stale": _stale,
    "freak": _freak,
    "cash": _cash,
    "rounded cash": _rounded_cash,
}
# The interval is for sampling error, so it is scored where the data are sound.
WITH_INTERVALS = list(CASES)[: list(CASES).index("stale")]
