"""Skewness and kurtosis: do they fade with the horizon as independence would have it?"""

from typing import Any

import pandas as pd

import analytics as ms
from analytics.filters import FILTERS
from analytics.ratio_tests.gmm import RatioTests
from components import plots, text
from components.blocks import Column, Content, Figures, Finding, Note, Table
from components.panels.base import FILTER, SEED, Context, Panel, View, few_draws, level_setting
from components.runtime.settings import Setting, integers
from components.theme import BLUE, GREY, ORANGE, SERIES

_HORIZONS = Setting("sk_horizons", "Horizons", "ints", low=2, high=1000)
_DRAWS = Setting("sk_draws", "Permutations", "int", 999, low=99, high=20_000, step=100)
_NAMES = {"skew": "Skewness", "kurt": "Kurtosis", "joint": "Joint"}
_CHECKS = {
    "joint_p_perm": "higher-moment dependence",
    "ljung_box_p": "autocorrelation",
    "li_mak_p": "volatility clustering",
}
_SHORT = {"raw": "Raw returns", "ar": "AR(1)", "garch": "AR(1)-GARCH", "gjr": "AR(1)-GJR"}


def _horizons(ctx: Context, most: int = 3) -> list[int]:
    usual = [h for h in ctx.series.frequency.horizons if h <= len(ctx.returns) // 4]
    return integers(ctx.auto(_HORIZONS.key, ", ".join(map(str, usual[:most]))))


def _ratios_finding(ctx: Context, result: RatioTests) -> Finding:
    def where(test: str) -> str:
        horizons = text.listed(result.table.index[result.table[f"{test}_p_perm"] <= text.STAR_LEVEL])
        return f"rejects at {horizons} {ctx.period}s" if horizons else "does not reject"

    p = result.overall_p or 1.0
    detail = (
        f"Over all horizons together, the joint test gives {text.p_phrase(p, 1 / (len(result.draws) + 1))}. Singly, "
        f"the skewness test {where('skew')} and the kurtosis test {where('kurt')}."
    )
    if p > text.STAR_LEVEL:
        return Finding(f"No evidence that the {ctx.subject} depart from independence in skewness or kurtosis.", detail)
    if ctx.filter == "raw":
        detail += " Changing volatility or autocorrelation can cause this: “Which model?” filters them out."
    return Finding(
        f"Multi-{ctx.period} third and fourth moments of the {ctx.subject} are not what independence would give.",
        detail,
    )


def _ratios(ctx: Context) -> Content:
    level = float(ctx["sk_level"])
    result = ctx.run("result", ms.ratio_tests, ctx.returns, horizons=_horizons(ctx), draws=ctx[_DRAWS.key])
    result = ctx.run("result", result.at_level, level)
    profile, figures = result.profile, []
    for key, title, label, scale in (
        ("sd", "Scaled volatility", f"sd ÷ √h ({ctx.unit.name})", ctx.unit.scale),
        ("k3", "Scaled skewness, k3", "Third cumulant ÷ hσ³", 1),
        ("k4", "Scaled excess kurtosis, k4", "Fourth cumulant ÷ hσ⁴", 1),
    ):
        h, (curve, lower, upper) = (
            profile.index,
            (profile[key + end] * scale for end in ("", "_lower", "_upper")),
        )
        out = ((curve < lower) | (curve > upper)) & (h > 1)
        traces = [
            *plots.band(h, lower, upper, f"{text.level(level)} uniform band if independent"),
            plots.level_line(h, curve.iloc[0], "Value if independent", "dash"),
            plots.line(h, curve, "Observed"),
            *[plots.dots(h[out], curve[out], "Outside band", ORANGE, size=5, hoverinfo="skip")] * int(out.any()),
        ]
        figures.append(plots.figure(title, traces, plots.whole_axis(ctx.horizon_title, h[-1]), plots.axis(label)))
    columns = [Column("horizon", ctx.horizon_title, str)]
    for key, name in _NAMES.items():
        columns += [
            Column(key, name, text.fixed),
            Column(f"{key}_p", "p, χ²", text.starred),
            Column(f"{key}_p_perm", "p, perm.", text.starred),
        ]
    caption = (
        "Each statistic has a chi-square and a permutation p-value. The kurtosis test also responds to a variance "
        f"ratio other than one, so it need not track k4. {text.STARS}"
    )
    exactness = (
        "The permutation p-values need no moments."
        if ctx.filter == "raw"
        else "Permutation p-values are approximate on residuals."
    )
    flags = ctx.moment_flags({"the χ² p-value for skewness": 6, "those for kurtosis and the joint test": 8}, exactness)
    return Content(
        [_ratios_finding(ctx, result), Figures(figures, columns=3), *few_draws(ctx[_DRAWS.key], level)],
        [Table("Ratio tests", result.table.reset_index(), columns, caption), *flags],
    )


def _models_finding(table: pd.DataFrame, threshold: float) -> Finding:
    p = table[list(_CHECKS)].groupby("filter", sort=False).min()
    left = p <= threshold
    rule = f"Several tests are run on each model, so one fails only below p = {threshold:.3f}."
    if passing := [name for name in p.index if not left.loc[name].any()]:
        marginal = text.listed(kind for key, kind in _CHECKS.items() if p.loc[passing[0], key] <= text.STAR_LEVEL)
        detail = rule + (f" At a plain 5% there are still signs of {marginal}." if marginal else "")
        if passing[0] == "raw":
            return Finding("No clear evidence of dependence for a model to remove.", detail)
        return Finding(
            f"{_SHORT[passing[0]]} is the simplest model that leaves no clear evidence of dependence.", detail
        )
    best = min(reversed(p.index), key=lambda name: left.loc[name].sum())
    remaining = text.listed(kind for key, kind in _CHECKS.items() if left.loc[best, key])
    return Finding(
        "None of these models removes all the dependence.",
        f"{_SHORT[best]} fails fewest checks, but still shows {remaining}. {rule}",
    )


def _models(ctx: Context) -> Content:
    horizons = _horizons(ctx, most=2)
    result = ctx.run("comparison", ms.compare_filters, ctx.returns, horizons=horizons, draws=ctx[_DRAWS.key])
    threshold = max(text.STAR_LEVEL / (len(_CHECKS) * len(horizons)), 1 / (ctx[_DRAWS.key] + 1))
    frame = result.table.reset_index()
    frame["filter"] = frame["filter"].map(_SHORT)
    figures = []
    for key, title in (
        ("joint_p_perm", "Higher moments (joint ratio test)"),
        ("ljung_box_p", "Autocorrelation (Ljung-Box)"),
        ("li_mak_p", "Clustering (Li-Mak)"),
    ):
        traces = [plots.level_line(frame["filter"], threshold, "Below this line, dependence remains", "dash")]
        for i, (h, rows) in enumerate(frame.groupby("horizon")):
            symbol = ("circle", "diamond-open", "square", "triangle-up")[i % 4]
            traces.append(
                plots.dots(
                    rows["filter"],
                    rows[key].clip(lower=1e-3),
                    text.periods(int(str(h)), ctx.period),
                    SERIES[i % 7][0],
                    symbol,
                    9,
                )
            )
        x = plots.axis(
            "Filter",
            type="category",
            categoryarray=list(frame["filter"].unique()),
            tickvals=list(_SHORT.values()),
            ticktext=["Raw", "AR", "GARCH", "GJR"],
        )
        y = plots.axis(
            "p-value",
            type="log",
            range=[-3.2, 0.1],
            tickvals=[0.001, 0.01, 0.05, 0.2, 1],
            ticktext=["≤0.001", "0.01", "0.05", "0.2", "1"],
        )
        figures.append(plots.figure(title, traces, x, y))
    columns = [
        Column("filter", "Filter", str),
        Column("horizon", "h", str),
        Column("k3", "k3", text.fixed),
        Column("k4", "k4", text.fixed),
    ]
    for key, name, p in (
        *((k, n, f"{k}_p_perm") for k, n in _NAMES.items()),
        ("ljung_box", "Ljung-Box", "ljung_box_p"),
        ("li_mak", "Li-Mak", "li_mak_p"),
    ):
        columns += [Column(key, name, lambda v: text.fixed(v, 1)), Column(p, "p", text.starred)]
    caption = (
        "h is the horizon. GARCH has normal innovations and GJR skewed t ones. The ratio tests' p-values are by "
        f"permutation, which is approximate on residuals. Ljung-Box and Li-Mak use h + 10 lags. {text.STARS}"
    )
    failures = [Note(f"{FILTERS[name]} are left out. {why}", warning=True) for name, why in result.failures.items()]
    flags = ctx.moment_flags({"Ljung-Box on raw or AR(1) residuals": 4, "Li-Mak on them": 8})
    return Content(
        [_models_finding(result.table, threshold), Figures(figures, columns=3), *failures],
        [Table("Dependence left by each model", frame, columns, caption), *flags],
    )


def _cumulants(ctx: Context) -> Content:
    frame = ctx.run("cumulants", ms.cumulant_tests, ctx.returns).reset_index()
    found = frame[frame["p"] <= text.STAR_LEVEL].sort_values("t", key=abs, ascending=False)
    frame["says"] = frame["meaning"].where(frame["p"] <= text.STAR_LEVEL, "No evidence")
    finding = Finding(f"No evidence of any of the six short-run patterns in the {ctx.subject}.")
    if len(found):
        finding = Finding(
            f"The strongest pattern in the {ctx.subject}: {found['meaning'].iloc[0].lower()}.",
            f"{len(found)} of the 6 tests reject at 5%. They show where the ratio tests' evidence comes from; with "
            "six tests, one marginal rejection is no surprise.",
        )
    labels = frame["cumulant"]
    strong = frame["p"] <= text.STAR_LEVEL
    traces: list[Any] = [
        *plots.band([-0.5, 5.5], [-1.96] * 2, [1.96] * 2, "95% range if independent", GREY),
        plots.dots(frame.index[~strong], frame["t"][~strong], "Within chance", BLUE, "circle-open", 10),
        plots.dots(frame.index[strong], frame["t"][strong], "Beyond chance", ORANGE, "circle", 10),
    ]
    x = plots.axis("Cumulant (explained below)", tickvals=list(range(6)), ticktext=list(labels), range=[-0.5, 5.5])
    figure = plots.figure(
        "Cumulant t-statistics",
        [t for t in traces if t["x"]],
        x,
        plots.axis("t-statistic"),
        hovermode="closest",
    )
    columns = [
        Column("cumulant", "Cumulant", str),
        Column("measures", "Links", str),
        Column("t", "t", text.fixed),
        Column("p", "p", text.starred),
        Column("says", "What it says", str),
    ]
    flags = ctx.moment_flags({"c011, c001 and c0011": 4, "c0111 and c0001": 6})
    if frame["t"].iloc[-1] > 1.96:
        flags.append(
            Note(
                "Volatility clusters here (c0011), which makes the other five tests reject too often. Read them with "
                "a GARCH filter.",
                warning=True,
            )
        )
    return Content(
        [
            finding,
            Figures([figure], columns=1, height=240),
            *flags,
            Table("Cumulant t-tests", frame, columns, text.STARS),
        ]
    )


PANEL = Panel(
    "skew",
    "Skewness and kurtosis",
    [
        View(
            "ratios",
            "Ratio tests",
            _ratios,
            [_HORIZONS, _DRAWS, level_setting("sk_level", (0.9, 0.95, 0.99)), FILTER, SEED],
            (
                "If returns are independent and identically distributed, every cumulant of the h-period return is h "
                "times the one-period one. Skewness then fades as 1/√h and excess kurtosis as 1/h, and the three "
                "scaled curves are flat. σ is the one-period standard deviation.",
                "The GMM statistics compare the third and fourth moments of overlapping h-period sums with those "
                "implied by the one-period returns, using their exact covariance under independence. They are χ²(1), "
                "χ²(1) and χ²(2) if eighth moments exist.",
                "Shuffling the returns gives p-values and a uniform band that are exact for any independent, "
                "identically distributed series, whatever its tails. A shift in the level of volatility also "
                "rejects. Raw daily returns nearly always do, so the informative use is on filtered residuals.",
            ),
        ),
        View(
            "models",
            "Which model?",
            _models,
            [_HORIZONS, _DRAWS, SEED],
            (
                "A model that has captured all the dependence leaves independent residuals. Ljung-Box looks for "
                "autocorrelation in them, Li-Mak for autocorrelation in their squares (allowing for the estimated "
                "parameters), and the ratio tests for what both miss in third and fourth moments. Dependence that is "
                "left biases multi-period VaR from that model.",
            ),
        ),
        View(
            "cumulants",
            "Which dependence?",
            _cumulants,
            [FILTER],
            (
                "The digits of a cumulant's name are the dates of its factors: c011 is the mean of x(t) x(t+1)², for "
                "demeaned returns x. Each t-statistic is √(T−1) times that mean, over its standard deviation under "
                "independence. c0111 and c0001 also respond to ordinary autocorrelation.",
            ),
        ),
    ],
    "Wong (2020); Ljung and Box (1978); Li and Mak (1994).",
)
