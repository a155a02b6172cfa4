"""Which periods and series are set against which, and the words for what really differs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS
from analytics.core.wording import counted, listed
from analytics.universe.differences import MEASURES, Jackknife, Sharpe, contrast, holm
from analytics.universe.periods import Plan

MOST_PAIRED_SERIES = 8  # 28 pairs; every further pair makes a real difference harder to establish
_MOST_PAIRED_PERIODS = 12  # beyond that, each is set against the one before
_MOST_NAMED = 3  # differences in a headline
_PLAIN_SWING = 1.5  # a ratio of volatilities that a headline must not pass over
_KEYS = ["first_series", "first_period", "second_series", "second_period", "measure"]
_COLUMNS = [*_KEYS, "first", "second", "estimate", "lower", "upper", "is_ratio", "p", "paired", "searched"]
_CUT = "Two series are tested on the dates that both cover, so those figures can differ from the series' own."
_UNITS = "The means and volatilities of series in different units are not compared."
_ROUNDED = "The tails and clustering of a coarsely rounded price are not compared, since rounding shapes them."
_WORDS = {  # for a measure that is lower and higher
    "mean": ("the mean is lower", "the mean is higher"),
    "tail_index": ("the tails are fatter", "the tails are thinner"),
    "autocorrelation": ("autocorrelation is lower", "autocorrelation is higher"),
    "scaling": ("volatility grows more slowly with the horizon", "volatility grows faster with the horizon"),
    "sharpe": ("the Sharpe ratio is lower", "the Sharpe ratio is higher"),
    "clustering": ("clustering is weaker", "clustering is stronger"),
}


@dataclass(frozen=True)
class Stretch:
    """One series in one period, with what a comparison needs. Sizes are comparable only in the same ``unit``."""

    returns: pd.Series
    horizon: int
    persistence: float
    frequency: str
    unit: str
    searched: bool
    jackknife: Jackknife
    coarse: bool
    sharpe: Sharpe | None


def _left_out(first: Stretch, second: Stretch) -> dict[str, str]:
    """The measures in which the two cannot be compared, each with the reason."""
    reasons: dict[str, str] = {}
    if first.unit != second.unit:
        reasons |= {name: _UNITS for name, measure in MEASURES.items() if measure.in_units}
    if first.coarse or second.coarse:
        reasons |= dict.fromkeys(["tail_index", "clustering"], _ROUNDED)
    return reasons


def _on_same_dates(first: Stretch, second: Stretch) -> tuple[Jackknife, Jackknife] | None:
    """Over the span that both cover, if any. Each keeps its own holidays, since a dropped return loses its move."""
    if first.returns.index.equals(second.returns.index):
        return first.jackknife, second.jackknife
    start = max(first.returns.index[0], second.returns.index[0])
    end = min(first.returns.index[-1], second.returns.index[-1])
    shared = [one.returns.loc[start:end] for one in (first, second)]
    if min(map(len, shared)) < MIN_RETURNS:
        return None
    jackknives = [
        Jackknife.of(returns, stretch.horizon, stretch.persistence, shared[0].index, stretch.sharpe)
        for returns, stretch in zip(shared, (first, second), strict=True)
    ]
    return jackknives[0], jackknives[1]


def _pairs(
    stretches: Mapping[tuple[str, str], Stretch], benchmark: str | None
) -> Iterator[tuple[tuple[str, str], tuple[str, str]]]:
    by_series: dict[str, list[tuple[str, str]]] = {}
    by_period: dict[str, list[tuple[str, str]]] = {}
    for key in stretches:
        by_series.setdefault(key[0], []).append(key)
        by_period.setdefault(key[1], []).append(key)
    for keys in by_series.values():
        yield from combinations(keys, 2) if len(keys) <= _MOST_PAIRED_PERIODS else pairwise(keys)
    for period, keys in by_period.items():
        if benchmark is None and len(by_series) <= MOST_PAIRED_SERIES:
            yield from combinations(keys, 2)
        elif benchmark is not None and (benchmark, period) in stretches:
            yield from (((benchmark, period), key) for key in keys if key[0] != benchmark)


def differences_of(
    stretches: Mapping[tuple[str, str], Stretch], benchmark: str | None, confidence: float
) -> tuple[pd.DataFrame, list[str]]:
    """``Comparison.differences`` of stretches by series and period, and notes on the pairs that it leaves out."""
    rows: list[dict[str, Any]] = []
    notes = []
    for first_key, second_key in _pairs(stretches, benchmark):
        first = stretches[first_key]
        second = stretches[second_key]
        if first.frequency != second.frequency:
            frequencies = listed(sorted([first.frequency, second.frequency]))
            notes.append(f"{frequencies.capitalize()} series are not tested against each other.")
            continue
        left_out = _left_out(first, second)
        notes += left_out.values()
        shared = _on_same_dates(first, second) if first_key[0] != second_key[0] else None
        paired = shared is not None
        jackknives = shared or (first.jackknife, second.jackknife)
        if jackknives[0] is not first.jackknife:
            notes.append(_CUT)
        names = dict(zip(_KEYS, (*first_key, *second_key), strict=False))
        for figures in contrast(*jackknives, paired=paired, confidence=confidence):
            if figures["measure"] not in left_out:
                rows.append(names | figures | {"paired": paired, "searched": first.searched})
    if benchmark is None and len({name for name, _ in stretches}) > MOST_PAIRED_SERIES:
        notes.append(f"With more than {MOST_PAIRED_SERIES} series, they are not tested against one another.")
    frame = pd.DataFrame(rows, columns=_COLUMNS)
    frame["p_adjusted"] = holm(frame["p"].to_numpy(float))
    frame["real"] = frame["p_adjusted"] <= 1 - confidence
    return frame, list(dict.fromkeys(notes))


def _effect(row: Any) -> str:
    if row.measure == "volatility":
        return f"volatility is {row.estimate:.2f} times as high"
    effect = _WORDS[row.measure][int(row.second > row.first)]
    if row.measure == "autocorrelation":
        effect += f" ({row.second:z.2f} against {row.first:z.2f})".replace("-", "−")
    return effect


def _clause(rows: Sequence[Any], *, many_series: bool, many_periods: bool) -> str:
    """Of one pair's real differences."""
    effects = [_effect(row) for row in rows]
    pair = rows[0]
    if pair.first_series != pair.second_series:
        during = f" in “{pair.first_period}”" if many_periods else ""
        return f"for {pair.second_series} against {pair.first_series}{during}, {listed(effects)}"
    whose = f" for {pair.first_series}" if many_series else ""
    return f"in “{pair.second_period}” against “{pair.first_period}”{whose}, {listed(effects)}"


def _on_swing(differences: pd.DataFrame) -> str:
    """A large gap between two periods' volatilities is plain to see, so the reader is told why it does not count."""
    within = differences[differences["first_series"] == differences["second_series"]]
    ratios = within.loc[within["measure"] == "volatility", "estimate"].to_numpy(float)
    widest = np.maximum(ratios, 1 / ratios).max(initial=1)
    if widest < _PLAIN_SWING:
        return ""
    factor = f"up to {widest:.1f}" if ratios.size > 1 else f"{widest:.1f}"
    return f"Volatility differed by a factor of {factor}, which may be a passing swing."


def _subjects(differences: pd.DataFrame) -> str:
    """What was set against what."""
    series = pd.unique(differences[["first_series", "second_series"]].to_numpy().ravel())
    periods = pd.unique(differences[["first_period", "second_period"]].to_numpy().ravel())
    if series.size > 1 and periods.size > 1:
        return "these series or periods"
    if series.size > 1:
        return listed(series) if series.size == 2 else f"these {series.size:,} series"
    return listed(f"“{period}”" for period in periods) if periods.size == 2 else f"these {periods.size} periods"


def headline(differences: pd.DataFrame, plan: Plan, *, many_series: bool) -> str:
    """Names the surest real difference in each of a few measures."""
    if differences.empty:
        return "No difference is tested, since that takes two periods, or two series of one frequency."
    real = differences[differences["real"]].sort_values("p", kind="stable")
    named = real.drop_duplicates("measure").head(_MOST_NAMED)
    sentences = [plan.finding]
    if real.empty:
        sentences.append(f"Nothing {'else ' if plan.finding else ''}clearly differs between {_subjects(differences)}.")
    else:
        clauses = [
            _clause(list(rows.itertuples()), many_series=many_series, many_periods=len(plan.periods) > 1)
            for _, rows in named.groupby(_KEYS[:4], sort=False)
        ]
        words = "; ".join(clauses)
        sentences.append(f"{words[0].upper()}{words[1:]}.")
    if len(real) > len(named):
        sentences.append(f"{counted(len(real) - len(named), 'more difference is', 'more differences are')} real too.")
    if not real["measure"].eq("volatility").any() and plan.changed != "volatility":
        sentences.append(_on_swing(differences))
    if real["searched"].any():
        sentences.append("The periods were chosen by searching the data, which overstates their differences.")
    return " ".join(filter(None, sentences))
