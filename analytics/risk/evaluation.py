"""Test any VaR and ES forecasts against what happened."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr, chdtrc, ndtr

from analytics.core.checks import Array, Returns, as_numbers, real, whole
from analytics.core.cost import Cost, Options, costs
from analytics.core.resampling import SEED, Seed, resampled_p
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.risk import exceptions, scoring, statistics
from analytics.risk.exceptions import Exceptions

MIN_PERIODS = 20
BASEL_DAYS = 250
TESTS = {
    "kupiec": "Rate (Kupiec)",
    "independence": "Independence (Christoffersen)",
    "christoffersen": "Rate and independence",
    "dq": "Dynamic quantile",
    "duration": "Duration",
    "acerbi_szekely_1": "Size of exceptions (Acerbi-Szekely Z1)",
    "acerbi_szekely_2": "Size and rate (Acerbi-Szekely Z2)",
    "du_escanciano": "Depth in the tail (Du-Escanciano)",
    "du_escanciano_conditional": "Memory of depths (Du-Escanciano)",
}


@dataclass(frozen=True)
class TrafficLight:
    """Basel's zone for the last ``periods`` forecasts that do not overlap: "green", "yellow" or "red"."""

    zone: str
    exceptions: int
    periods: int
    cumulative_probability: float

    @classmethod
    def of(cls, hits: np.ndarray, p: float, overlap: int) -> "TrafficLight":
        recent = hits[::-overlap][:BASEL_DAYS]
        count = int(recent.sum())
        chance = float(bdtr(count, recent.size, p))
        zone = "green" if chance < 0.95 or not count else "yellow" if chance < 0.9999 else "red"
        return cls(zone, count, recent.size, chance)


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """``table`` has each of ``TESTS`` that the input allows, with its ``statistic``, ``p`` and ``p_sim``.

    ``p_sim`` is simulated, and holds its size when exceptions are few or forecasts overlap. ``p`` is the published
    large-sample value where there is one and forecasts do not overlap, and equals ``p_sim`` otherwise.
    ``usual`` is the range that holds the number of exceptions 95% of the time if the forecasts are right.
    ``fz0_loss`` needs an ES that is always positive.
    """

    table: pd.DataFrame
    periods: int
    exceptions: int
    repeats: int
    usual: tuple[int, int]
    traffic_light: TrafficLight
    quantile_loss: float
    fz0_loss: float | None
    level: float

    _title = "a backtest of VaR forecasts"
    _shows = ("level", "periods", "exceptions", "expected", "table")

    @property
    def rate(self) -> float:
        return self.exceptions / self.periods

    @property
    def expected(self) -> float:
        return self.periods * (1 - self.level)


class _Test(NamedTuple):
    statistic: float
    p: float
    p_sim: float


class Referee:
    """Judges forecasts of the same outcomes at one level, so that rival methods share one simulation.

    ``var`` is any one of them, and serves only to put the outcomes on a common scale.
    """

    def __init__(self, realised: Array, var: Array, overlap: int, level: float, rng: Seed) -> None:
        periods = realised.size
        if periods < (needed := max(MIN_PERIODS, 3 * overlap + statistics.SHORTFALL_LAGS)):
            raise InputError(f"There are {periods:,} forecasts, and the tests need at least {needed:,}.")
        self.overlap, self.level, self.p = overlap, level, 1 - level
        draws = 1999 if periods <= 2500 else 999 if periods <= 50_000 else 199
        self.null = exceptions.simulated(
            periods, overlap, self.p, exceptions.shock_tail(realised, var, overlap), draws, rng
        )

    def _timing(self, sets: Exceptions) -> dict[str, Array]:
        """The statistics that look at the exceptions alone."""
        rate, chain = statistics.kupiec(sets, self.p), statistics.independence(sets)
        return {
            "kupiec": rate,
            "independence": chain,
            "christoffersen": rate + chain,
            "duration": statistics.duration(sets),
            "du_escanciano": statistics.cumulative_violations(sets, self.p),
            "du_escanciano_conditional": statistics.violation_memory(sets, self.p),
        }

    @cached_property
    def _null_timing(self) -> dict[str, Array]:
        return self._timing(self.null)

    def _test(self, observed: Array, null: Array, published: Any = None) -> _Test:
        simulated = float(resampled_p(observed[0], null))
        use_published = published is not None and self.overlap == 1
        return _Test(float(observed[0]), float(published) if use_published else simulated, simulated)

    def judge(self, realised: Array, var: Array, es: Array | None, chances: Array | None) -> Evaluation:
        hits, p, null = realised < -var, self.p, self.null
        at = np.flatnonzero(hits)
        beyond = -realised[at] - var[at]
        excess = beyond if es is None else beyond / np.maximum(es[at] - var[at], 1e-9 * beyond)
        depth = np.zeros(at.size) if chances is None else np.clip(1 - chances[at] / p, 0, 1)
        seen = Exceptions(1, realised.size, self.overlap, np.zeros_like(at), at, excess, depth)

        timing, tests = self._timing(seen), {}
        freedom = {"kupiec": 1, "independence": 1, "christoffersen": 2, "duration": 1}
        if chances is not None:
            freedom["du_escanciano_conditional"] = statistics.SHORTFALL_LAGS
            z = timing["du_escanciano"]
            two_sided = self._test(np.abs(z), np.abs(self._null_timing["du_escanciano"]), 2 * ndtr(-abs(z[0])))
            tests["du_escanciano"] = two_sided._replace(statistic=float(z[0]))
        for name, degrees in freedom.items():
            tests[name] = self._test(timing[name], self._null_timing[name], chdtrc(degrees, timing[name][0]))
        known = statistics.dq_regressors(realised, var, self.overlap)
        dq, null_dq = (statistics.dynamic_quantile(sets, p, known) for sets in (seen, null))
        tests["dq"] = self._test(dq, null_dq, chdtrc(known.shape[1] + statistics.DQ_LAGS, max(dq[0], 0)))
        if es is not None:
            observed, expected = (statistics.acerbi_szekely(sets, p, var, es) for sets in (seen, null))
            for name, z, null_z in zip(("acerbi_szekely_1", "acerbi_szekely_2"), observed, expected, strict=True):
                tests[name] = self._test(-z, -null_z)._replace(statistic=float(z[0]))

        names = [name for name in TESTS if name in tests]
        low, high = np.quantile(null.total(), [0.025, 0.975], method="inverted_cdf")
        scorable = es is not None and (es > 0).all()
        return Evaluation(
            table=pd.DataFrame([tests[name] for name in names], pd.Index(names, name="test"), dtype=float),
            periods=realised.size,
            exceptions=at.size,
            repeats=int(statistics.repeats(seen)[0]),
            usual=(int(low), int(high)),
            traffic_light=TrafficLight.of(hits, p, self.overlap),
            quantile_loss=float(scoring.quantile_loss(realised, var, p).mean()),
            fz0_loss=float(scoring.fz0_loss(realised, var, es, p).mean()) if scorable and es is not None else None,
            level=self.level,
        )


def _forecasts(values: ArrayLike, name: str, realised: Returns, periods: int) -> Array:
    if isinstance(values, pd.Series) and isinstance(realised, pd.Series) and len(values) == periods:
        dated = isinstance(values.index, pd.DatetimeIndex) and isinstance(realised.index, pd.DatetimeIndex)
        if dated and not values.index.equals(realised.index):
            raise InputError(f"The {name} have other dates than the outcomes. Put each on its outcome's date.")
    numbers = as_numbers(np.full(periods, values) if np.isscalar(values) else values, name)
    if numbers.size != periods:
        raise InputError(f"There are {periods:,} outcomes but {numbers.size:,} {name}. Give one for each outcome.")
    return numbers


def _cost(length: int, _options: Options) -> Cost:
    return Cost("Testing the forecasts", 0.05 + 2e-5 * min(length, 100_000))


@costs(_cost)
def evaluate_risk(
    realised: Returns,
    var: ArrayLike,
    es: ArrayLike | None = None,
    *,
    level: float,
    horizon: int = 1,
    pit: ArrayLike | None = None,
    rng: Seed = SEED,
) -> Evaluation:
    """Backtest forecasts made once a period, which overlap if ``horizon`` is above 1.

    ``realised[t]`` is the return or profit over the ``horizon`` periods that ``var[t]`` and ``es[t]`` were for.
    Those are positive losses in the same unit, and an exception is ``realised < -var``. Give ``horizon=1`` for
    longer forecasts that do not overlap. ``es`` adds Acerbi and Szekely's tests. Du and Escanciano's need ``pit``,
    each forecast's probability of an outcome below the realised one.

    Raises InputError if the inputs do not line up, or if the forecasts look like returns and not losses.

    Parameters
    ----------
    realised, var, es : arrays or Series, equally long
    level : float
        Of the VaR, such as 0.99.
    horizon, pit
        As above.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> import momentscope as ms
    >>> realised = ms.load_sample("sp500").returns
    >>> ms.evaluate_risk(realised, [0.05] * 5030, level=0.99).exceptions == (realised < -0.05).sum().item()
    True
    """
    level, horizon = real(level, "level", 0.5, 0.9999, ends="(]"), whole(horizon, "horizon", 1)
    if isinstance(realised, ReturnSeries):
        if horizon > 1 and realised.kind != "returns":
            raise InputError(f"This series gives one-period outcomes. Use pair_forecasts to sum them over {horizon}.")
        realised = realised.returns
    outcomes = as_numbers(realised, "outcomes")
    limits = _forecasts(var, "VaR forecasts", realised, outcomes.size)
    referee = Referee(outcomes, limits, horizon, level, rng)
    if np.median(limits) < 0 and np.mean(outcomes < -limits) > 0.5:
        raise InputError("The VaR forecasts are negative, but must be positive losses. Change their sign.")
    shortfalls = chances = None
    if es is not None:
        shortfalls = _forecasts(es, "ES forecasts", realised, outcomes.size)
        if (wrong := np.flatnonzero(shortfalls < limits - 1e-9 * np.abs(limits))).size:
            raise InputError(
                f"ES is below VaR in {wrong.size:,} of the forecasts, the first at position {wrong[0]}. Both must be "
                "positive losses at the same level."
            )
    if pit is not None:
        chances = _forecasts(pit, "probabilities", realised, outcomes.size)
        if chances.min() < 0 or chances.max() > 1:
            raise InputError("Each probability in pit must be from 0 to 1.")
    return referee.judge(outcomes, limits, shortfalls, chances)
