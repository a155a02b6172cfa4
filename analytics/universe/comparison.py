"""Series and periods side by side, with what really differs, and what has changed since a date."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from analytics.core.checks import Returns, one_of, real, whole, wholes
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.core.wording import when
from analytics.data.plain import as_series
from analytics.data.series import ReturnSeries
from analytics.diagnosis.finding import Finding
from analytics.errors import InputError
from analytics.horizons.risk_free import RiskFree, checked_rate
from analytics.risk.calibration import FORECAST_MEANS
from analytics.risk.position import SIDES
from analytics.risk.support import check_supported
from analytics.universe.comparison_pairs import Stretch, differences_of, headline
from analytics.universe.differences import Jackknife, Sharpe
from analytics.universe.each import Many, attempt, by_name, for_each
from analytics.universe.period_figures import (
    COLUMNS,
    Options,
    PeriodFigures,
    period_figures,
    unit_name,
    volatility_persistence,
)
from analytics.universe.periods import NOW, THEN, Periods, Plan, plan_periods, then_and_now
from analytics.universe.risk_change import risk_change

_INDEX = ["series", "period"]
_LONGEST_HORIZON = 1000


@dataclass(frozen=True)
class Compared:
    """One series' part of a comparison, by period. ``failures`` has the cause for each period that is missing."""

    figures: Mapping[str, PeriodFigures]
    stretches: Mapping[str, Stretch]
    failures: Mapping[str, str]
    change: pd.DataFrame | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """``summary`` names what really differs.

    Attributes
    ----------
    table : DataFrame
        By series and period. ``start`` and ``end`` are the date range that gives the same figures on the series' own
        tabs, and ``searched`` says that the data chose it. ``volatility`` is one period's, and ``volatility_yearly``
        is by the square-root rule. ``unit`` is "return", "points" or "money", and ``step`` is "day" or the like. A
        statistic's p-value has its name with ``_p``.

        - ``compound_return`` is a year's. ``risk_free``, with its ``_source`` and ``_column``, is the ``Rate`` of the
          Sharpe ratio in ``by_horizon``.
        - ``slope_1`` and ``slope_2`` are the moment ratio curves' scaling slopes. The first is tested against
          independent returns, and the second against uncorrelated ones. ``band_1_p`` and ``band_2_p`` are the paper's
          tests: of the ζ = 1 curve, and of zero at ζ = 2, leaving the band.
        - ``ratio_test`` is the joint test of skewness and kurtosis at ``ratio_horizon``.
        - ``persistence`` and the asymmetry ``gamma`` are those of GJR with Student t shocks.
        - ``group_t`` is the signed correlation at lag 1. It, ``gamma`` and ``tail_index`` have a 95% interval, from
          ``_lower`` to ``_upper``.
        - ``score_test`` is the joint test of predictability in mean and variance, with the Student t score.
        - Each question of ``diagnose`` has its verdict: True, False for no evidence, or None for cannot tell.
        - ``scaling_10``, ``var_10``, ``es_10`` and the like are figures of ``by_horizon`` at that horizon.
        - ``warnings`` gives the reason for any figure that is missing or in doubt.
    differences : DataFrame
        For each pair and ``measure``, the ``first`` and ``second`` value, and an ``estimate`` from ``lower`` to
        ``upper``: second over first if it ``is_ratio``, and otherwise second less first. ``p_adjusted`` allows for the
        number of rows, and decides whether the difference is ``real``. Two series are ``paired`` on the same dates.
        Where the periods were ``searched`` for, the p-values are too small.
    by_horizon : DataFrame
        ``by_horizon``'s table, by series, period and horizon. Its forecasts are from the period's end, and are NaN at
        a horizon that the period is too short to support.
    curves : DataFrame
        By series, period, power and horizon: the ``curve``, and the ``lower`` and ``upper`` edge of its 95% band.
    findings : mapping
        By series and period, each question's ``Finding``.
    changes : DataFrame
        With ``since``, by series and for "var" and "es": the figure ``then``, what ``volatility`` and new ``evidence``
        have added to it, and the figure ``now``. They are shares of the position if it compounds.
    failures : mapping
        The cause for each series, or period of one, that is left out.
    """

    table: pd.DataFrame
    differences: pd.DataFrame
    by_horizon: pd.DataFrame
    curves: pd.DataFrame
    findings: Mapping[tuple[str, str], Mapping[str, Finding]]
    changes: pd.DataFrame
    summary: str
    notes: tuple[str, ...]
    failures: Mapping[str, str]
    level: float
    side: str
    confidence: float

    _title = "series and periods side by side"
    _shows = ("summary", "_overview", "notes", "failures")

    @property
    def _overview(self) -> pd.DataFrame:
        if len(self.changes):
            return self.changes
        return self.table[["observations", "volatility", "tail_index", "persistence"]]

    @classmethod
    def of(
        cls,
        compared: Mapping[str, Compared],
        failures: Mapping[str, str],
        plan: Plan,
        options: Options,
        *,
        confidence: float = 0.95,
        benchmark: str | None = None,
    ) -> "Comparison":
        """From each series' part, of which there must be at least one."""
        figures = {(name, period): part for name, one in compared.items() for period, part in one.figures.items()}
        stretches = {(name, period): part for name, one in compared.items() for period, part in one.stretches.items()}
        changes = {(name,): one.change for name, one in compared.items() if one.change is not None}
        missing = {f"{name}, {period}": why for name, one in compared.items() for period, why in one.failures.items()}

        table = pd.DataFrame([one.row for one in figures.values()], pd.MultiIndex.from_tuples(figures, names=_INDEX))
        by_horizon = [name for name in table if name not in (*COLUMNS, "warnings")]
        table = table.reindex(columns=[*COLUMNS, *by_horizon, "warnings"])
        searched = {period.name: period.searched for period in plan.periods}
        table["searched"] = [searched[period] for _, period in figures]

        differences, notes = differences_of(stretches, benchmark, confidence)
        summary = headline(differences, plan, many_series=len(compared) > 1)
        return cls(
            table=table,
            differences=differences,
            by_horizon=_stacked({key: one.by_horizon for key, one in figures.items()}),
            curves=_stacked({key: one.curves for key, one in figures.items()}),
            findings={key: one.findings for key, one in figures.items()},
            changes=_stacked(changes),
            summary=_change_summary(compared) if changes else summary,
            notes=tuple(filter(None, (plan.remark, *notes))),
            failures={**failures, **missing},
            level=options.level,
            side=options.side,
            confidence=confidence,
        )


def _stacked(frames: Mapping[Any, pd.DataFrame]) -> pd.DataFrame:
    filled = {key: frame for key, frame in frames.items() if len(frame)}
    if not filled:
        return pd.DataFrame()
    return pd.concat(filled, names=_INDEX[: len(next(iter(filled)))])


def changed_findings(then: Mapping[str, Finding], now: Mapping[str, Finding]) -> list[str]:
    """The questions whose verdict, or its direction, is no longer the same."""
    return [name for name in now if (then[name].found, then[name].direction) != (now[name].found, now[name].direction)]


def _change_summary(compared: Mapping[str, Compared]) -> str:
    risen = 0
    changed = 0
    for one in compared.values():
        assert one.change is not None
        risen += one.change.loc["var", "now"] > one.change.loc["var", "then"]
        changed += bool(changed_findings(one.figures[THEN].findings, one.figures[NOW].findings))
    if len(compared) == 1:
        return f"The VaR has {'risen' if risen else 'fallen'}, and {'a' if changed else 'no'} finding has changed."
    return f"The VaR has risen for {risen:,} of {len(compared):,} series, and a finding has changed for {changed:,}."


def as_compared(given: Returns) -> ReturnSeries:
    return as_series(given, str(getattr(given, "name", None) or "Returns"), log=True, any_unit=True)


@costs(
    "Comparing", fixed=0.25, a_return=2e-5, times=lambda _, options: len(options["plan"].periods), bytes_a_return=600
)
def compare_one(given: Returns, *, plan: Plan, options: Options, progress: Progress = None) -> Compared:
    """What ``compare`` works out for one series. Raises InputError if none of its periods can be analysed."""
    series = as_compared(given)
    series.check()
    plain = series is not given
    figures = {}
    stretches = {}
    failures = {}
    for done, period in enumerate(plan.periods, 1):
        try:
            part = period.of(series)
            figures[period.name] = period_figures(part, options, plain=plain, unit=unit_name(series))
        except InputError as error:
            failures[period.name] = str(error)
        else:
            if not plan.is_since:  # then and now overlap almost wholly, so no test suits them
                row = figures[period.name].row
                has_rate = row.get("risk_free_source", "none") != "none" and options.side == "long"
                sharpe = Sharpe(row["risk_free"], part.frequency.per_year or 1, not plain) if has_rate else None
                stretches[period.name] = stretch_of(
                    series, part, row["horizon"], seed=options.seed, searched=period.searched, sharpe=sharpe
                )
        if progress:
            progress(done / len(plan.periods))
    if not figures or (plan.is_since and failures):
        name, cause = next(iter(failures.items()))
        where = f"As of {when(plan.periods[0].end)}" if plan.is_since else f"In the period “{name}”"
        raise InputError(f"{where}: {cause[0].lower()}{cause[1:]}")
    if not plan.is_since:
        return Compared(figures, stretches, failures)

    then = figures[THEN].row
    if then["end"] == figures[NOW].row["end"]:
        raise InputError(f"The series ends at {when(then['end'])}, so nothing has come since. Give an earlier date.")
    subject = series.returns if plain else series
    known = plan.periods[0].of(series).count
    check_supported(then["horizon"], known, then["step"])
    change = risk_change(subject, known, then["horizon"], options.level, options.side, options.mean)
    return Compared(figures, {}, failures, change)


def stretch_of(
    series: ReturnSeries,
    part: ReturnSeries,
    horizon: int,
    *,
    seed: int,
    searched: bool = False,
    sharpe: Sharpe | None = None,
) -> Stretch:
    """What the tests of differences need of ``part``, which is ``series`` in one period."""
    horizon = max(horizon, 2)
    part = part.to_log()
    persistence = volatility_persistence(part, seed)
    jackknife = Jackknife.of(part.returns, horizon, persistence, sharpe=sharpe)
    # A period may be too short to show the rounding, or hold only returns.
    coarse = series.is_coarse or part.is_coarse
    unit = unit_name(series)
    return Stretch(part.returns, horizon, persistence, part.frequency.name, unit, searched, jackknife, coarse, sharpe)


def make_plan(first: ReturnSeries, periods: Periods, since: Any, options: Options) -> Plan:
    """The periods of a comparison, as they are found in its first series."""
    if since is not None:
        return then_and_now(since, first)
    horizon = options.horizon or first.frequency.risk_horizon
    return plan_periods(periods, first, horizon=horizon, level=options.level, side=options.side, seed=options.seed)


def _leader(named: Mapping[str, Any], benchmark: str | None) -> ReturnSeries:
    """The series in which periods are found: the benchmark, or else the first that can be read."""
    if benchmark is not None and benchmark not in named:
        raise InputError(f"The benchmark {benchmark!r} is not among the series.")
    cause = InputError("There is no series to compare.")
    for name in named if benchmark is None else [benchmark]:
        outcome = attempt(as_compared, named[name])
        if not isinstance(outcome, InputError):
            return replace(outcome, name=name)
        cause = InputError(f"{name}: {outcome}")
    raise cause


@costs(
    "Comparing",
    fixed=0.5,
    a_return=4e-5,
    times=lambda _, options: 4 if "year" in str(options["periods"]) else 1,
    bytes_a_return=600,
)
def compare(
    series: Returns | Many,
    *,
    periods: Periods = None,
    since: Any = None,
    horizon: int | None = None,
    horizons: Iterable[int] | None = None,
    level: float = 0.99,
    side: str = "long",
    mean: str = "shrunk",
    risk_free: RiskFree = None,
    confidence: float = 0.95,
    benchmark: str | None = None,
    workers: int | None = None,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Comparison:
    """Each paper's main statistic, the findings and the risk, by series and period, with what really differs.

    Each series' periods are tested against one another, or each against the one before if there are over twelve.
    Up to eight series are also tested against one another, within each period and on the same dates.

    Raises InputError for bad options, and for a period in which no series can be analysed.

    Parameters
    ----------
    series : returns, a ReturnSeries, a mapping from name to those, or a DataFrame of returns
        Plain returns are summed, and a ``ReturnSeries`` is compounded.
    periods : mapping or str, optional
        By name, a start and an end as in ``ReturnSeries.between``; for an undated series, the labels of observations.
        Or "halves", "break" (before and after the clearest one), "stress" (the rest against the stressed year),
        "years", "5 years", "decades" or "whole", which are found in the first series and applied to all. Or text such
        as "early: to 2008; late: from 2009". By default the whole of each series.
    since : date or str, optional
        In place of periods, compare each series as it stood on this date ("Then") with the whole of it ("Now"), and
        fill ``changes``.
    horizon : int, optional
        The periods at which the scaling is compared, the rule is judged and the stressed year is sought. By default
        it follows the frequency: 10 days, or 3 months.
    horizons : whole numbers, optional
        The further horizons of the figures by horizon. By default from one period to a year, or to a third of the
        period's length.
    level : float, default 0.99
        The confidence level of the VaR and ES.
    side : {"long", "short"}, default "long"
        The position whose risk is given.
    mean : {"shrunk", "sample", "zero", "fitted", "ar"}, default "shrunk"
        The forecast's drift, as in ``forecast_risk``.
    risk_free : float, str, Series or ReturnSeries, optional
        The rate that the Sharpe ratio subtracts, as in ``by_horizon``. By default that of each series' own file.
    confidence : float, default 0.95
        That of the differences' intervals. The chance of calling any difference real by mistake is one less this.
    benchmark : str, optional
        The name of a series. Every other is then tested against this one alone, and periods are found in it.
    workers : int, optional
        The most processes to use, by default one for each core. A short list starts none.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import momentscope as ms
    >>> periods = {"early": (None, "2008-12-31"), "late": ("2009-01-01", None)}
    >>> result = ms.compare(ms.load_sample("sp500"), periods=periods)
    >>> result.table["tail_index"].round(1).tolist()
    [3.0, 3.7]
    """
    if periods is not None and since is not None:
        raise InputError("Give either periods or since, not both.")
    options = Options(
        horizon=None if horizon is None else whole(horizon, "horizon", 1, _LONGEST_HORIZON),
        horizons=None if horizons is None else tuple(wholes(horizons, "horizon", 1, _LONGEST_HORIZON)),
        level=real(level, "level", 0.5, 0.9999, ends="(]"),
        seed=fixed_seed(rng),
        side=one_of(side, "side", SIDES),
        mean=one_of(mean, "mean", FORECAST_MEANS),
        risk_free=risk_free,
    )
    checked_rate(risk_free)
    confidence = real(confidence, "confidence", 0.5, 1, ends="[)")
    many: Many = series if isinstance(series, Mapping | pd.DataFrame) else {as_compared(series).name: series}
    named = by_name(many)
    plan = make_plan(_leader(named, benchmark), "whole" if periods is None else periods, since, options)

    one: Callable[..., Compared] = partial(compare_one, plan=plan, options=options)
    if len(named) == 1:
        compared = {name: one(given, progress=progress) for name, given in named.items()}
        failures = dict(getattr(many, "failures", {})) if isinstance(many, Mapping) else {}
    else:
        compared, failures = for_each(one, many, workers, progress)
    check_periods(compared, failures, plan)
    return Comparison.of(compared, failures, plan, options, confidence=confidence, benchmark=benchmark)


def check_periods(compared: Mapping[str, Compared], failures: Mapping[str, str], plan: Plan) -> None:
    """A period that suits no series is a mistake in the request, where one that suits some is only left out."""
    if not compared:
        name, cause = next(iter(failures.items()))
        raise InputError(f"No series could be compared. {name}: {cause}")
    for period in plan.periods:
        causes = [one.failures.get(period.name) for one in compared.values()]
        if all(causes) and not plan.is_calendar:
            raise InputError(f"The period “{period.name}” cannot be analysed. {causes[0]}")
