"""Test any VaR and ES forecasts against what happened."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr, chdtrc, ndtr, rel_entr

from analytics.core.checks import Array, Returns, as_numbers, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Seed, resampled_p
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.gjr.risk import var_level
from analytics.risk import exceptions, scoring, statistics
from analytics.risk.exceptions import Exceptions

MIN_PERIODS = 20
BASEL_DAYS = 250
# The cumulative binomial probabilities at which Basel's zones begin.
_YELLOW_FROM = 0.95
_RED_FROM = 0.9999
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
        if chance < _YELLOW_FROM or count == 0:
            zone = "green"
        elif chance < _RED_FROM:
            zone = "yellow"
        else:
            zone = "red"
        return cls(zone, count, recent.size, chance)


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """``table`` has each of ``TESTS`` that the input allows, with its ``statistic``, ``p`` and ``p_sim``.

    ``p_sim`` is simulated, and holds its size when exceptions are few or forecasts overlap. ``p`` is the published
    large-sample value where there is one and forecasts do not overlap, and equals ``p_sim`` otherwise.
    ``usual`` is the range that holds the number of exceptions 95% of the time if the forecasts are right.
    ``fz0_loss`` needs an ES that is always positive.

    The ``missing`` periods lack a VaR or an outcome. They are not among the ``periods`` that the tests use, but the
    ``traffic_light`` of one-period forecasts counts each as an exception.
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
    missing: int = 0

    _title = "a backtest of VaR forecasts"
    _shows = ("level", "periods", "exceptions", "expected", "missing", "table")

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


def _null_draws(periods: int) -> int:
    """Longer backtests get fewer simulated sets, to bound the time."""
    if periods <= 2500:
        return 1999
    return 999 if periods <= 50_000 else 199


class Referee:
    """Judges forecasts of the same outcomes at one level, so that rival methods share one simulation.

    ``var`` is any one of them, and serves only to put the outcomes on a common scale.
    """

    def __init__(self, realised: Array, var: Array, overlap: int, level: float, rng: Seed) -> None:
        periods = realised.size
        needed = max(MIN_PERIODS, 3 * overlap + statistics.SHORTFALL_LAGS)
        if periods < needed:
            raise InputError(f"There are {periods:,} forecasts, and the tests need at least {needed:,}.")
        self.overlap = overlap
        self.level = level
        self.p = 1 - level
        degrees = exceptions.shock_tail(realised, var, overlap)
        self.null = exceptions.simulated(periods, overlap, self.p, degrees, _null_draws(periods), rng)

    def _timing(self, sets: Exceptions) -> dict[str, Array]:
        """The statistics that look at the exceptions alone."""
        rate = statistics.kupiec(sets, self.p)
        chain = statistics.independence(sets)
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

    def accepted_counts(self, significance: float) -> tuple[int, int]:
        """The fewest and the most exceptions whose simulated p-value in Kupiec's test is above ``significance``."""
        rates = np.arange(self.null.periods + 1) / self.null.periods
        # Kupiec's statistic is a multiple of this divergence.
        divergence = rel_entr(rates, self.p) + rel_entr(1 - rates, self.level)
        by_chance = np.sort(divergence[self.null.total().astype(int)])
        critical = by_chance[-round(significance * (self.null.count + 1))]
        accepted = np.flatnonzero(divergence <= critical)
        return int(accepted[0]), int(accepted[-1])

    def _test(self, observed: Array, null: Array, published: Any = None) -> _Test:
        simulated = float(resampled_p(observed[0], null))
        use_published = published is not None and self.overlap == 1
        return _Test(float(observed[0]), float(published) if use_published else simulated, simulated)

    def judge(self, realised: Array, var: Array, es: Array | None, chances: Array | None) -> Evaluation:
        p = self.p
        null = self.null
        hits = realised < -var
        at = np.flatnonzero(hits)
        beyond = -realised[at] - var[at]
        excess = beyond if es is None else beyond / np.maximum(es[at] - var[at], 1e-9 * beyond)
        depth = np.zeros(at.size) if chances is None else np.clip(1 - chances[at] / p, 0, 1)
        seen = Exceptions(1, realised.size, self.overlap, np.zeros_like(at), at, excess, depth)

        timing = self._timing(seen)
        tests = {}
        freedom = {"kupiec": 1, "independence": 1, "christoffersen": 2, "duration": 1}
        if chances is not None:
            freedom["du_escanciano_conditional"] = statistics.SHORTFALL_LAGS
            z = timing["du_escanciano"]
            two_sided = self._test(np.abs(z), np.abs(self._null_timing["du_escanciano"]), 2 * ndtr(-abs(z[0])))
            tests["du_escanciano"] = two_sided._replace(statistic=float(z[0]))
        for name, degrees in freedom.items():
            tests[name] = self._test(timing[name], self._null_timing[name], chdtrc(degrees, timing[name][0]))
        known = statistics.dq_regressors(realised, var, self.overlap)
        dq = statistics.dynamic_quantile(seen, p, known)
        null_dq = statistics.dynamic_quantile(null, p, known)
        tests["dq"] = self._test(dq, null_dq, chdtrc(known.shape[1] + statistics.DQ_LAGS, max(dq[0], 0)))
        if es is not None:
            observed = statistics.acerbi_szekely(seen, p, var, es)
            expected = statistics.acerbi_szekely(null, p, var, es)
            for name, z, null_z in zip(("acerbi_szekely_1", "acerbi_szekely_2"), observed, expected, strict=True):
                tests[name] = self._test(-z, -null_z)._replace(statistic=float(z[0]))

        names = [name for name in TESTS if name in tests]
        low, high = np.quantile(null.total(), [0.025, 0.975], method="inverted_cdf")
        fz0_loss = None
        if es is not None and (es > 0).all():
            fz0_loss = float(scoring.fz0_loss(realised, var, es, p).mean())
        return Evaluation(
            table=pd.DataFrame([tests[name] for name in names], pd.Index(names, name="test"), dtype=float),
            periods=realised.size,
            exceptions=at.size,
            repeats=int(statistics.repeats(seen)[0]),
            usual=(int(low), int(high)),
            traffic_light=TrafficLight.of(hits, p, self.overlap),
            quantile_loss=float(scoring.quantile_loss(realised, var, p).mean()),
            fz0_loss=fz0_loss,
            level=self.level,
        )


def _forecasts(values: ArrayLike, name: str, realised: Returns, periods: int) -> Array:
    if isinstance(values, pd.Series) and isinstance(realised, pd.Series) and len(values) == periods:
        dated = isinstance(values.index, pd.DatetimeIndex) and isinstance(realised.index, pd.DatetimeIndex)
        if dated and not values.index.equals(realised.index):
            raise InputError(f"The {name} have other dates than the outcomes. Put each on its outcome's date.")
    elif isinstance(realised, pd.Series) and not np.isscalar(values) and np.shape(values) == (periods,):
        values = pd.Series(values, realised.index)  # so that they are put in date order with their outcomes
    numbers = as_numbers(np.full(periods, values) if np.isscalar(values) else values, name, gaps=True)
    if numbers.size != periods:
        raise InputError(f"There are {periods:,} outcomes but {numbers.size:,} {name}. Give one for each outcome.")
    return numbers


def without_zeros(forecasts: Array) -> Array:
    """A risk system that fails often writes a zero."""
    return np.where(forecasts == 0, np.nan, forecasts)


def periods_due(outcomes: Array, var: Array) -> NDArray[np.bool_]:
    """Those that should have both: from the first that does to the last outcome. One that has neither is a holiday."""
    has_outcome = ~np.isnan(outcomes)
    has_var = ~np.isnan(var)
    has_begun = np.logical_or.accumulate(has_outcome & has_var)
    goes_on = np.logical_or.accumulate(has_outcome[::-1])[::-1]
    return has_begun & goes_on & (has_outcome | has_var)


def _at(values: Array | None, rows: NDArray[np.bool_]) -> Array | None:
    return None if values is None else values[rows]


def _check_values(outcomes: Array, var: Array, es: Array | None, chances: Array | None) -> None:
    if (var < 0).sum() > (var > 0).sum() and (outcomes < -var).sum() > (outcomes >= -var).sum():
        raise InputError("The VaR forecasts are negative, but must be positive losses. Change their sign.")
    if es is not None and (wrong := np.flatnonzero(es < var - 1e-9 * np.abs(var))).size:
        raise InputError(
            f"ES is below VaR in {wrong.size:,} of the forecasts, the first at position {wrong[0]}. Both must be "
            "positive losses at the same level."
        )
    if chances is not None and not ((chances >= 0) & (chances <= 1)).all():
        raise InputError("Each probability in pit must be from 0 to 1.")


@costs("Testing the forecasts", fixed=0.05, a_return=2e-5)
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

    An exception is ``realised < -var``. Once the forecasts have begun, a period whose outcome is NaN, or whose VaR is
    NaN or zero, is ``missing``. The tests leave it out, and the traffic light counts it as an exception (MAR32.5).

    Raises InputError if the inputs do not line up, or if the forecasts look like returns and not losses.

    Parameters
    ----------
    realised : array, Series or ReturnSeries
        The return or profit over the ``horizon`` periods that each forecast was for.
    var : array, Series or float
        The VaR of each outcome, as a positive loss in the same unit.
    es : array, Series or float, optional
        The ES of each outcome, as a positive loss. It adds Acerbi and Szekely's tests.
    level : float
        The confidence level of the forecasts: at 0.99, a right VaR is exceeded 1% of the time.
    horizon : int, default 1
        The number of periods that a forecast covers. Give 1 for longer forecasts that do not overlap.
    pit : array or Series, optional
        Each forecast's probability of an outcome below the realised one. It adds Du and Escanciano's tests.
    rng : int or Generator, optional
        The seed of the simulated p-values. The default is fixed.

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
    level = var_level(level)
    horizon = whole(horizon, "horizon", 1)
    if isinstance(realised, ReturnSeries):
        if horizon > 1 and realised.kind != "returns":
            raise InputError(f"This series gives one-period outcomes. Use pair_forecasts to sum them over {horizon}.")
        realised = realised.raw_returns
    outcomes = as_numbers(realised, "outcomes", gaps=True)
    limits = without_zeros(_forecasts(var, "VaR forecasts", realised, outcomes.size))
    shortfalls = None if es is None else without_zeros(_forecasts(es, "ES forecasts", realised, outcomes.size))
    chances = None if pit is None else _forecasts(pit, "probabilities in pit", realised, outcomes.size)
    is_complete = ~np.isnan(outcomes + limits)
    _check_values(outcomes, limits, shortfalls, _at(chances, is_complete))

    def judged(rows: NDArray[np.bool_], es: Array | None) -> Evaluation:
        referee = Referee(outcomes[rows], limits[rows], horizon, level, rng)
        return referee.judge(outcomes[rows], limits[rows], _at(es, rows), _at(chances, rows))

    if shortfalls is None or not np.isnan(shortfalls[is_complete]).any():
        found = judged(is_complete, shortfalls)
    else:
        # A gap in the ES must not hide an exception from the VaR's own tests.
        of_var = judged(is_complete, None)
        of_es = judged(is_complete & ~np.isnan(shortfalls), shortfalls)
        table = of_var.table.combine_first(of_es.table).loc[of_es.table.index]
        found = replace(of_var, table=table, fz0_loss=of_es.fz0_loss)

    is_due = periods_due(outcomes, limits)
    found = replace(found, missing=int((is_due & ~is_complete).sum()))
    if horizon > 1:  # the supervisors' rule is for one-day VaR, and longer forecasts need not be made every day
        return found
    counts = (outcomes < -limits) | ~is_complete
    return replace(found, traffic_light=TrafficLight.of(counts[is_due], 1 - level, 1))
