"""Which filter leaves independent residuals?"""

import pandas as pd

import analytics as ms
from analytics.diagnosis.opinions import Sighting, Standing
from analytics.filters import FILTERS
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Table
from components.panels import headlines
from components.panels.base import SEED, Context, View
from components.panels.headlines import Claim
from components.panels.skewness.controls import DRAWS, HORIZONS, TESTS, chosen_horizons
from components.theme import SERIES

_CHECKS = {
    "joint_p_perm": "higher-moment dependence",
    "ljung_box_p": "autocorrelation",
    "li_mak_p": "correlated squares",
}
_SHORT = {"raw": "Raw returns", "ar": "AR(1)", "garch": "AR(1)-GARCH", "gjr": "AR(1)-GJR"}


def _doubts(ctx: Context, model: str) -> list[Claim]:
    """Where the simplest model that passes has less, or more, than the verdicts on the raw returns call for."""
    has_variance_model = model in ("garch", "gjr")
    opinions = [ctx.opinion("volatility_clustering", Sighting(clear=has_variance_model))]
    if model == "raw":  # every other model has an AR term, needed or not
        opinions.insert(0, ctx.opinion("linear_dependence", Sighting(clear=False)))
    agreed = (Standing.CONFIRMED, Standing.NO_EVIDENCE)
    return [Claim(opinion) for opinion in opinions if opinion.standing not in agreed]


def _models_finding(ctx: Context, table: pd.DataFrame, threshold: float) -> Conclusion:
    p = table[list(_CHECKS)].groupby("filter", sort=False).min()
    left = p <= threshold
    rule = f"Several tests are run on each model, so one fails only below p = {threshold:.3f}."
    passing = [name for name in p.index if not left.loc[name].any()]
    if not passing:
        best = min(reversed(p.index), key=lambda name: left.loc[name].sum())
        remaining = text.listed(kind for key, kind in _CHECKS.items() if left.loc[best, key])
        return Conclusion(
            "None of these models removes all the dependence.",
            f"{_SHORT[best]} fails fewest checks, but still shows {remaining}. {rule}",
        )
    simplest = passing[0]
    own = f"{_SHORT[simplest]} is the simplest model that passes these checks"
    if simplest == "raw":
        own = "the raw returns pass these checks without a model"
    doubts = _doubts(ctx, simplest)
    marginal = text.listed(kind for key, kind in _CHECKS.items() if p.loc[simplest, key] <= text.STAR_LEVEL)
    detail = headlines.detail(
        rule,
        f"At a plain 5% there are still signs of {marginal}." if marginal else "",
        headlines.reasons(claim.opinion for claim in doubts),
    )
    return Conclusion(headlines.as_sentence("; ".join([own, *headlines.clauses(doubts)])), detail)


def _models(ctx: Context) -> Content:
    horizons = chosen_horizons(ctx, most=2)
    result = ctx.run(
        "comparison", ms.compare_filters, ctx.returns, horizons=horizons, draws=ctx.permutations(DRAWS.key)
    )
    threshold = max(text.STAR_LEVEL / (len(_CHECKS) * len(horizons)), 1 / (ctx.permutations(DRAWS.key) + 1))
    ctx.prints("", f"comparison.table[{list(_CHECKS)}].groupby('filter', sort=False).min().round(3)")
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
                    text.counted(int(str(h)), ctx.period),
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
        *((k, n, f"{k}_p_perm") for k, n in TESTS.items()),
        ("ljung_box", "Ljung-Box", "ljung_box_p"),
        ("li_mak", "Li-Mak", "li_mak_p"),
    ):
        columns += [Column(key, name, lambda v: text.fixed(v, 1)), Column(p, "p", text.starred)]
    caption = (
        "h is the horizon; k3 and k4 are scaled skewness and excess kurtosis; the other columns are test statistics. "
        "GARCH has normal innovations and GJR skewed t ones. The ratio tests' p-values are by permutation, which is "
        f"approximate on residuals. Ljung-Box and Li-Mak use h + 10 lags. {text.STARS}"
    )
    failures = [Note(f"{FILTERS[name]} are left out. {why}", warning=True) for name, why in result.failures.items()]
    flags = ctx.moment_flags({"Ljung-Box on raw or AR(1) residuals": 4, "Li-Mak on them": 8})
    return Content(
        [_models_finding(ctx, result.table, threshold), Figures(figures, columns=3), *failures],
        [Table("Dependence left by each model", frame, columns, caption), *flags],
    )


VIEW = View(
    "models",
    "Which model?",
    _models,
    [HORIZONS, DRAWS, SEED],
    (
        "A model that has captured all the dependence leaves independent residuals. Ljung-Box looks for "
        "autocorrelation in them, Li-Mak for autocorrelation in their squares (allowing for the estimated "
        "parameters), and the ratio tests for what both miss in third and fourth moments. Dependence that is "
        "left biases multi-period VaR from that model.",
    ),
)
