"""The PRIIPs market risk class, and whether the series scales as its formula assumes."""

import pandas as pd

import analytics as ms
from analytics import Priips
from analytics.risk import CLASS_STARTS, HIGHEST_CLASS, market_risk_class
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figure, Figures, Note, Stats, Table
from components.panels.base import SEED, Context, View
from components.runtime.settings import OF_SERIES, Setting
from components.theme import BLUE, GREY

_YEARS = Setting("priips_years", "Years held", "float", 5, low=0.1, high=50, step=1)
_MORE_OFTEN = Setting(
    "priips_often", "Monthly data, but priced more often", "flag", False, advanced=True, of_data=OF_SERIES
)
_THINNEST_LABELLED = 0.06  # the share of the plot's height that a class's name needs
_A_YEAR = (
    "The VEV is a year's by the square-root rule, as the regulation prescribes. The observed volatility is measured at "
    "each horizon, and goes from there to a year by that rule."
)


def _history(found: Priips) -> Figure:
    vev = 100 * found.history
    top = 1.25 * max(vev.max(), 0.5)
    starts = [0, *(100 * start for start in CLASS_STARTS if 100 * start < top)]
    ends = [*starts[1:], top]
    shapes = []
    middles = []
    names = []
    for number, (start, end) in enumerate(zip(starts, ends, strict=True), start=1):
        if number % 2 == 0:
            shapes.append(plots.shading(start, end, across="y"))
        if end - start > _THINNEST_LABELLED * top:
            middles.append((start + end) / 2)
            names.append(f"Class {min(number + found.added_class, HIGHEST_CLASS)}")
    traces = [
        plots.line(vev.index, vev, "VEV", showlegend=False),
        plots.dots(vev.index[-1:], vev.iloc[-1:], "", hoverinfo="skip"),
        plots.labels(vev.index[[-1] * len(names)], middles, [f"\u00a0{name}" for name in names]),
    ]
    first, last = vev.index[[0, -1]]
    x = plots.time_axis(vev.index) | {"range": plots.values(pd.Index([first, last + (last - first) * 0.25]))}
    y = plots.axis("VEV (% a year)", range=[0, top], showgrid=False)
    return plots.figure("VEV of the five years to each date", traces, x, y, shapes=shapes)


def _scaling(ctx: Context, found: Priips, name: str, title: str, y_title: str, scale: float = 1) -> Figure:
    profile = found.scaling.profile * scale
    h = profile.index
    traces = [
        *plots.band(h, profile[f"{name}_lower"], profile[f"{name}_upper"], "95% band if independent", GREY),
        plots.level_line(h, profile[name].iloc[0], "As the formula assumes", "dash"),
        plots.line(h, profile[name], "Observed", BLUE),
    ]
    return plots.figure(title, traces, plots.whole_axis(ctx.horizon_title, h[-1]), plots.axis(y_title))


def _scaling_words(ctx: Context, found: Priips) -> tuple[str, list[Note]]:
    p = found.scaling.overall_p or 1.0
    last = found.scaling.profile.iloc[-1]
    rejected = p <= text.STAR_LEVEL
    verdict = "rejects" if rejected else "does not reject"
    together = f"{text.p_phrase(p, 0.001)}, for all horizons together"
    words = f"Wong's test {verdict} the formula's scaling with the horizon ({together})."
    if last["sd_lower"] <= last["sd"] <= last["sd_upper"]:
        return words + (" Over years, skewness and kurtosis move the VEV little." if rejected else ""), []
    ratio = last["sd"] / found.volatility
    span = text.counted(int(last.name), ctx.period)
    note = (
        f"Volatility over {span} is {abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'} than the formula "
        f"assumes. Scaled from there, the VEV would be about {text.percent(ratio * found.vev)}, in class "
        f"{market_risk_class(ratio * found.vev, found.added_class)}."
    )
    return words, [Note(note, warning=ratio > 1)]


def _headline(found: Priips) -> str:
    vev = f"a VaR-equivalent volatility (VEV) of {text.percent(found.vev)}"
    if found.risk_class == found.latest_class:
        return f"The market risk class is {found.risk_class} of 7, from {vev}."
    held = (found.recent_classes == found.risk_class).sum()
    return (
        f"The market risk class is {found.risk_class} of 7, which held on {held} of the last four months' "
        f"{found.recent_classes.size} dates. The last date alone has {vev}, in class {found.latest_class}."
    )


def _basis(ctx: Context, found: Priips, years: float) -> str:
    basis = (
        f"An indicative category 2 figure, for a holding period of {years:g} {'year' if years == 1 else 'years'}, from "
        f"the last {found.observations:,} returns. It scales their volatility by the square-root rule."
    )
    if found.added_class:
        return f"{basis} Monthly data add one class, if the product has no other prices."
    if ctx.series.frequency.name == "monthly":
        return f"{basis} No class is added for monthly data, since the product is priced more often."
    return basis


def _recent(found: Priips) -> Table:
    frame = found.recent_classes.value_counts().sort_index().rename_axis("class").reset_index(name="dates")
    columns = [Column("class", "Class", text.count), Column("dates", "Dates", text.count)]
    return Table(
        "Classes of the last four months",
        frame,
        columns,
        "The class to publish is the commonest.",
        folded=len(frame) == 1,
    )


def _render(ctx: Context) -> Content:
    years = ctx[_YEARS.key]
    stated = {"priced_more_often": True} if ctx[_MORE_OFTEN.key] else {}
    found = ctx.run("priips", ms.priips, ctx.series, years=years, **stated)
    scaling, notes = _scaling_words(ctx, found)
    finding = Conclusion(_headline(found), f"{_basis(ctx, found, years)} {scaling}")
    ctx.prints("Market risk class", "priips.risk_class")
    ctx.prints("VEV", "priips.vev", text.percent(found.vev))
    annual = 100 * (found.periods / years) ** 0.5
    figures = [
        _scaling(ctx, found, "sd", "Volatility by horizon", "Volatility (% a year)", annual),
        _scaling(ctx, found, "k3", "Skewness, scaled to one period", "Scaled skewness"),
        _scaling(ctx, found, "k4", "Kurtosis, scaled to one period", "Scaled excess kurtosis"),
    ]
    if found.history.size > 1:
        figures = [_history(found), *figures]
    inputs = {
        f"Volatility a {ctx.period}": text.PERCENT(found.volatility),
        "Skewness": text.fixed(found.skewness),
        "Excess kurtosis": text.fixed(found.excess_kurtosis),
        "97.5% VaR, as a log return": text.fixed(found.var, 4),
    }
    tests = [
        Column("horizon", ctx.horizon_title, str),
        Column("skew_p_perm", "p, skewness", text.starred),
        Column("kurt_p_perm", "p, kurtosis", text.starred),
        Column("joint_p_perm", "p, both", text.starred),
    ]
    figure_row = pd.DataFrame({"years": [years], "vev": found.vev, "class": found.risk_class, "periods": found.periods})
    result = [
        Column("years", "Years held", lambda value: f"{value:g}"),
        Column("periods", "Periods", text.count),
        Column("vev", "VEV", lambda value: text.percent(value, 2)),
        Column("class", "Class", text.count),
    ]
    return Content(
        [
            finding,
            Figures(figures, _A_YEAR, columns=2 if len(figures) == 4 else 3, height=190 if len(figures) == 4 else 260),
            *(Note(caution, warning=True) for caution in found.cautions),
            *notes,
        ],
        [
            Stats(inputs),
            Table("Market risk measure", figure_row, result, folded=True),
            Table(
                "Wong's test of the scaling", found.scaling.table.reset_index(), tests, f"By permutation. {text.STARS}"
            ),
            _recent(found),
        ],
    )


VIEW = View(
    "priips",
    "PRIIPs",
    _render,
    [_YEARS, _MORE_OFTEN, SEED],
    (
        "Regulation 2017/653, Annex II, takes the volatility σ, skewness and excess kurtosis of five years of log "
        "returns. For N periods in T years, VaR = σ√N(−1.96 + 0.474·skew/√N − 0.0687·kurt/N + 0.146·skew²/N) − σ²N/2, "
        "and VEV = (√(3.842 − 2·VaR) − 1.96)/√T. Classes 2 to 7 start at 0.5, 5, 12, 20, 30 and 80%.",
        "N is counted from the dates of those five years. The class to publish is the one that held on most dates of "
        "the last four months. A product that has nothing but monthly prices goes up a class.",
        "Dividing skewness by √N and kurtosis by N is right for independent returns, which is the null of Wong's "
        "(2020) test. Its kurtosis test also responds to autocorrelation, which moves the VEV far more. Here its sums "
        "run on from the last return round to the first, so that a crash on the latest day does not pass for reversal.",
        "The conventions come from secondary sources, and credit risk is left out. Do not publish this figure without "
        "checking it against the regulation.",
    ),
    within="horizons",
)
