"""Do skewness and kurtosis fade with the horizon as independence would have it?"""

import analytics as ms
from analytics import RatioTests
from analytics.ratio_tests import SHAPE_CURVES
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figures, Table
from components.panels import evidence, headlines
from components.panels.assumptions import level_setting
from components.panels.base import FILTER, SEED, Context, View, few_draws
from components.panels.headlines import Sighting
from components.panels.skewness.controls import DRAWS, HORIZONS, TESTS, chosen_horizons
from components.theme import ORANGE


def _ratios_finding(ctx: Context, result: RatioTests) -> list[Block]:
    def where(test: str) -> str:
        horizons = text.listed(result.table.index[result.table[f"{test}_p_perm"] <= text.STAR_LEVEL])
        return f"at {horizons} {ctx.period}s" if horizons else "at no horizon"

    p = result.combined_p or 1.0
    ctx.prints_p("p of the joint tests and the curves together", "result.combined_p")
    straying = [curve for curve in SHAPE_CURVES if result.outside(curve).any()]
    rejects = p <= text.STAR_LEVEL
    verb = "reject" if rejects else "do not reject"
    headline = f"The ratio tests {verb} independence of the {ctx.subject} ({text.p_phrase(p)})."
    curves = "Neither k3 nor k4 leaves its band."
    if straying:
        curves = (
            f"The {text.listed(straying)} {'curves leave their bands' if straying[1:] else 'curve leaves its band'}."
        )
    cause = "Changing volatility or autocorrelation can cause this: “Which model?” filters them out."
    detail = text.paragraph(
        f"Tested singly, skewness departs {where('skew')} and kurtosis {where('kurt')}.",
        curves,
        "The volatility curve leaves its band, but is not counted." if result.outside("sd").any() else "",
        cause if rejects and ctx.filter == "raw" else "",
    )
    return [Conclusion(headline, detail), headlines.verdicts(ctx, {"horizon_dependence": Sighting(clear=rejects)})]


def _ratios(ctx: Context) -> Content:
    level = float(ctx["sk_level"])
    result = ctx.run(
        "result", ms.ratio_tests, ctx.returns, horizons=chosen_horizons(ctx), draws=ctx.permutations(DRAWS.key)
    )
    result = ctx.run("result", result.at_level, level)
    profile = result.profile
    figures = []
    for key, title, label, scale in (
        ("sd", "Scaled volatility", f"Volatility ÷ √h ({ctx.unit.name})", ctx.unit.scale),
        ("k3", "Scaled skewness, k3", "Third cumulant ÷ hσ³", 1),
        ("k4", "Scaled excess kurtosis, k4", "Fourth cumulant ÷ hσ⁴", 1),
    ):
        h = profile.index
        curve, lower, upper = (profile[key + end] * scale for end in ("", "_lower", "_upper"))
        out = result.outside(key).to_numpy()
        traces = [
            *plots.band(h, lower, upper, f"{text.level(level)} uniform band if independent"),
            plots.level_line(h, curve.iloc[0], "Value if independent", "dash"),
            plots.line(h, curve, "Observed"),
        ]
        if out.any():
            traces.append(plots.dots(h[out], curve[out], "Outside band", ORANGE, size=5, hoverinfo="skip"))
        figures.append(plots.figure(title, traces, plots.whole_axis(ctx.horizon_title, h[-1]), plots.axis(label)))
    columns = [Column("horizon", ctx.horizon_title, str)]
    for key, name in TESTS.items():
        columns += [
            Column(key, f"{name} test", text.fixed),
            Column(f"{key}_p", "p, χ²", text.starred),
            Column(f"{key}_p_perm", "p, perm.", text.starred),
        ]
    caption = (
        "These are test statistics, not moments. Each has a chi-square and a permutation p-value. The kurtosis test "
        f"also responds to a variance ratio other than one, so it need not track k4. {text.STARS}"
    )
    key_line = (
        "h is the horizon and σ the one-period volatility. If returns are independent, all three curves are flat."
    )
    exactness = (
        "The permutation p-values need no moments."
        if ctx.filter == "raw"
        else "Permutation p-values are approximate on residuals."
    )
    flags = ctx.moment_flags({"the χ² p-value for skewness": 6, "those for kurtosis and the joint test": 8}, exactness)
    return Content(
        [
            *_ratios_finding(ctx, result),
            Figures(figures, key_line, columns=3),
            *few_draws(ctx.permutations(DRAWS.key), level),
        ],
        [
            Table("Ratio tests", result.table.reset_index(), columns, caption),
            *flags,
            *evidence.in_full(ctx, "horizon_dependence"),
        ],
    )


VIEW = View(
    "ratios",
    "Ratio tests",
    _ratios,
    [HORIZONS, DRAWS, level_setting("sk_level", (0.9, 0.95, 0.99), advanced=True), FILTER, SEED],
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
        "The headline's p-value counts the joint tests and the k3 and k4 curves, and allows for trying them all. With "
        "several curves and tests on show, chance alone marks one of them in about one sample of five.",
    ),
)
