"""What a comparison shows of one series in one period. Each figure comes from the call that its own tab makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from analytics.core.checks import Returns, as_returns
from analytics.core.resampling import two_sided_p
from analytics.data.series import ReturnSeries
from analytics.dependence.group_t import group_t
from analytics.dependence.tail import TailIndex, default_fraction, tail_index, usual_tail
from analytics.diagnosis.finding import Finding
from analytics.diagnosis.findings import answer, make_case
from analytics.diagnosis.questions import QUESTIONS
from analytics.errors import InputError
from analytics.gjr.fit import fit_gjr
from analytics.horizons.compounding import compound_return
from analytics.horizons.table import FORECASTS, ByHorizon, usual_horizons
from analytics.moment_ratio.curves import MomentRatio, moment_ratio
from analytics.predictability.score_tests import predictability
from analytics.random_walk.wild import slope_p
from analytics.ratio_tests.gmm import ratio_tests
from analytics.record import Assumptions, Record
from analytics.risk.support import why_unsupported
from analytics.universe.records import RATE_COLUMNS, rate_columns

BAND_LEVEL = 0.95
_LONGEST_CURVE = 100
_FILLS_EIGHT_GROUPS = 160  # returns, at 20 to a group
_LONGEST_UNDATED = 250  # periods, in place of a year
_BY_HORIZON = ("scaling", "var", "es", "var_share", "es_share")
COLUMNS = (
    *("observations", "frequency", "step", "unit", "start", "end", "searched"),
    *("mean", "volatility", "volatility_yearly"),
    *("slope_1", "slope_1_p", "band_1_p", "slope_2", "slope_2_p", "band_2_p"),
    *("ratio_horizon", "ratio_test", "ratio_test_p"),
    *("persistence", "gamma", "gamma_lower", "gamma_upper", "gamma_p"),
    *("tail_index", "tail_index_lower", "tail_index_upper"),
    *("group_t", "group_t_lower", "group_t_upper", "group_t_p", "score_test", "score_test_p"),
    *(f"{name}{end}" for name in QUESTIONS for end in ("", "_p")),
    *("direction", "horizon", "compound_return", *RATE_COLUMNS),
)


@dataclass(frozen=True)
class Options(Assumptions):
    """``compare``'s checked arguments, with the further ``horizons`` of its tables."""

    horizons: tuple[int, ...] | None = None


@dataclass(frozen=True)
class PeriodFigures:
    """``curves`` are by power and horizon."""

    row: Mapping[str, Any]
    findings: Mapping[str, Finding]
    curves: pd.DataFrame
    by_horizon: pd.DataFrame


def permutations(length: int) -> int:
    """As on the page: each costs a pass over the data, so a long series gets fewer."""
    if length <= 10_000:
        return 999
    return 499 if length <= 25_000 else 199


@dataclass(frozen=True)
class _Sample:
    """``subject`` is what the risk functions are given: the series, or its plain returns if it came as such."""

    series: ReturnSeries
    subject: Returns
    options: Options

    @property
    def size(self) -> int:
        return self.series.returns.size

    @cached_property
    def record(self) -> Record:
        return Record(self.subject, self.options)

    @property
    def horizon(self) -> int:
        return self.record.horizon

    @cached_property
    def tail(self) -> TailIndex | None:
        return usual_tail(self.series.returns)

    @cached_property
    def bands(self) -> dict[int, MomentRatio]:
        longest = min(_LONGEST_CURVE, self.series.frequency.longest, self.size // 4)
        common: dict[str, Any] = {"max_horizon": longest, "level": BAND_LEVEL, "rng": self.options.seed}
        return {
            1: moment_ratio(self.series.returns, power=1, block=1, **common),
            2: moment_ratio(self.series.returns, power=2, **common),
        }

    @property
    def horizons(self) -> list[int]:
        """By default ``by_horizon``'s, up to a year."""
        frequency = self.series.frequency
        longest = frequency.per_year or _LONGEST_UNDATED
        usual = [horizon for horizon in usual_horizons(frequency, self.size) if horizon <= longest]
        return sorted({self.horizon, *(self.options.horizons or usual)})

    @cached_property
    def by_horizon(self) -> ByHorizon:
        return self.record.by_horizon(self.horizons)

    @property
    def supported_table(self) -> pd.DataFrame:
        """``by_horizon``'s, without the forecasts at a horizon that the period cannot support."""
        table = self.by_horizon.table.copy()
        forecasts = [name for name in table if name.removeprefix("normal_").removesuffix("_share") in FORECASTS]
        table.loc[~table["supported"], forecasts] = np.nan
        return table


def _moments(sample: _Sample) -> dict[str, Any]:
    returns = sample.series.to_log().raw_returns
    per_year = sample.series.frequency.per_year
    yearly = returns.std() * np.sqrt(per_year) if per_year else np.nan
    return {"mean": returns.mean(), "volatility": returns.std(), "volatility_yearly": yearly}


def _curves(sample: _Sample) -> dict[str, Any]:
    sizes = sample.bands[1]
    squares = sample.bands[2]
    # The ζ = 1 draws are of independent returns, so their slopes are what chance gives.
    slopes = np.polyfit(np.log10(sizes.horizons), np.vstack([sizes.curve, sizes.draws]).T, 1)[0]
    returns = as_returns(sample.series.returns)
    return {
        "slope_1": sizes.slope,
        "slope_1_p": two_sided_p(slopes[0], slopes[1:]),
        "band_1_p": sizes.curve_p,
        "slope_2": squares.slope,
        "slope_2_p": slope_p(returns, squares.curve.size, permutations(sample.size), sample.options.seed),
        "band_2_p": squares.axis_p,
    }


def _ratio_test(sample: _Sample) -> dict[str, Any]:
    horizon = max(2, min(sample.horizon, sample.size // 4))
    draws = permutations(sample.size)
    row = ratio_tests(sample.series.returns, horizons=[horizon], draws=draws, rng=sample.options.seed).table.iloc[0]
    return {"ratio_horizon": horizon, "ratio_test": row["joint"], "ratio_test_p": row["joint_p_perm"]}


def _gjr(sample: _Sample) -> dict[str, Any]:
    fit = fit_gjr(sample.series.to_log())
    gamma = fit.model.gamma
    error = np.nan if fit.std_errors is None else fit.std_errors["gamma"]
    p = 2 * ndtr(-abs(gamma) / error) if error > 0 else np.nan
    caution = "" if fit.reliable else f"The GJR fit is unreliable. {' '.join(fit.faults)}"
    margin = ndtri((1 + BAND_LEVEL) / 2) * error if error > 0 else np.nan
    asymmetry = {"gamma": gamma, "gamma_lower": gamma - margin, "gamma_upper": gamma + margin, "gamma_p": p}
    return {"persistence": fit.model.persistence, **asymmetry, "caution": caution}


def _tails(sample: _Sample) -> dict[str, Any]:
    tail = sample.tail or tail_index(sample.series.returns, fraction=default_fraction(sample.size))
    return {"tail_index": tail.estimate, "tail_index_lower": tail.lower, "tail_index_upper": tail.upper}


def _group_t(sample: _Sample) -> dict[str, Any]:
    groups = 8 if sample.size >= _FILLS_EIGHT_GROUPS else 4
    row = group_t(sample.series.returns, signed=True, groups=groups, tail=sample.tail).table.loc[1]
    return {"group_t": row["estimate"]} | {f"group_t_{name}": row[name] for name in ("lower", "upper", "p")}


def _score_test(sample: _Sample) -> dict[str, Any]:
    draws = permutations(sample.size)
    table = predictability(sample.series.returns, draws=draws, densities=["t"], rng=sample.options.seed).table
    row = table.loc["t", "Joint"]
    return {"score_test": row["statistic"], "score_test_p": row["p_boot"]}


def _horizon_figures(sample: _Sample) -> dict[str, Any]:
    table = sample.supported_table
    names = [name for name in _BY_HORIZON if name in table]
    figures = {f"{name}_{horizon}": table.loc[horizon, name] for name in names for horizon in table.index}
    caution = why_unsupported(table.index, sample.series.count, sample.series.frequency.period)
    return figures | rate_columns(sample.by_horizon.risk_free) | {"caution": caution}


_PARTS: Mapping[str, Callable[[_Sample], dict[str, Any]]] = {
    "moments": _moments,
    "return": lambda sample: {"compound_return": compound_return(sample.subject, side=sample.options.side)},
    "curves": _curves,
    "ratio test": _ratio_test,
    "GJR fit": _gjr,
    "tail index": _tails,
    "group-t interval": _group_t,
    "score test": _score_test,
    "figures by horizon": _horizon_figures,
}


def volatility_persistence(series: ReturnSeries, seed: int) -> float:
    """That of the GJR fit, which means nothing unless volatility clusters."""
    if not answer(make_case(series, rng=seed), "volatility_clustering").found:
        return 0.0
    try:
        return fit_gjr(series.to_log().returns).model.persistence
    except InputError:
        return 0.0


def unit_name(series: ReturnSeries) -> str:
    if not series.in_own_unit:
        return "return"
    return "points" if series.kind == "levels" else "money"


def _curve_frame(bands: Mapping[int, MomentRatio]) -> pd.DataFrame:
    frames = {
        power: pd.DataFrame({"curve": band.curve, "lower": band.lower, "upper": band.upper}, band.horizons)
        for power, band in bands.items()
    }
    return pd.concat(frames, names=["power", "horizon"])


def period_figures(series: ReturnSeries, options: Options, *, plain: bool, unit: str) -> PeriodFigures:
    """``plain`` returns are summed, not compounded. A figure that cannot be had is left out, with a warning."""
    as_returns(series.returns)
    sample = _Sample(series, series.returns if plain else series, options)
    findings = sample.record.findings
    index = series.observations.index
    row: dict[str, Any] = {"observations": sample.size, "frequency": series.frequency.name, "horizon": sample.horizon}
    row |= {"start": index[0], "end": index[-1], "direction": findings["linear_dependence"].direction}
    row |= {"unit": unit, "step": series.frequency.period}
    for name, finding in findings.items():
        row |= {name: finding.found, f"{name}_p": np.nan if finding.p is None else finding.p}

    warnings = []
    missing = []
    for name, part in _PARTS.items():
        try:
            row |= part(sample)
        except InputError as error:
            missing.append(name)
            warnings.append(f"No {name}. {error}")
        warnings.append(row.pop("caution", ""))
    row["warnings"] = " ".join(filter(None, warnings))
    return PeriodFigures(
        row=row,
        findings=findings,
        curves=pd.DataFrame() if "curves" in missing else _curve_frame(sample.bands),
        by_horizon=pd.DataFrame() if "figures by horizon" in missing else sample.supported_table,
    )
