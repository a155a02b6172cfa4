"""Which filter leaves independent residuals?"""

import pandas as pd

import analytics as ms
from analytics import InputError
from analytics.filters import FILTERS
from analytics.ratio_tests import MODELS
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Table
from components.panels import headlines
from components.panels.base import SEED, Context, View
from components.panels.headlines import Sighting
from components.panels.skewness.controls import DRAWS, HORIZONS, TESTS, chosen_horizons
from components.runtime.settings import Setting
from components.theme import SERIES

_CHECKS = {
    "joint_p_perm": "higher-moment dependence",
    "ljung_box_p": "autocorrelation",
    "li_mak_p": "correlated squares",
}
_SHORT = {"raw": "Raw returns", "ar": "AR(1)", "garch": "AR(1)-GARCH", "gjr": "AR(1)-GJR"}
_TICKS = {"raw": "Raw", "ar": "AR", "garch": "GARCH", "gjr": "GJR"}
_OWN = Setting("sk_residuals", "Your model's residuals", "column", blank="Choose a column")
_STANDARDISED = (0.5, 2)  # residuals whose standard deviation is outside this range were not divided by a volatility
_ESTIMATED = (
    "The p-values treat estimated residuals as if they were the true shocks. Wong (2020) found by simulation that this "
    "hardly changes the size of the ratio tests on GARCH residuals, but gives no proof, and tried no other model."
)
_UNCORRECTED = (
    "For your model, Ljung-Box and Li-Mak cannot allow for the estimated parameters, so they tend to pass it too "
    "easily."
)


def _verdicts(ctx: Context, model: str) -> Note:
    """The simplest model that passes may have less, or more, than the verdicts on the raw returns call for."""
    seen = {"volatility_clustering": Sighting(clear=model in ("garch", "gjr"))}
    if model == "raw":  # every other model has an AR term, needed or not
        seen["linear_dependence"] = Sighting(clear=False)
    return headlines.verdicts(ctx, seen)


def _models_finding(ctx: Context, table: pd.DataFrame, threshold: float) -> tuple[Conclusion, list[Note]]:
    p = table[list(_CHECKS)].groupby("filter", sort=False).min()
    left = p <= threshold
    rule = f"Several tests are run on each model, so one fails only below p = {threshold:.3f}."
    passing = [name for name in p.index if not left.loc[name].any()]
    if not passing:
        best = min(reversed(p.index), key=lambda name: left.loc[name].sum())
        remaining = text.listed(kind for key, kind in _CHECKS.items() if left.loc[best, key])
        detail = f"{_SHORT[best]} fails fewest checks, but still shows {remaining}. {rule}"
        return Conclusion("None of these models removes all the dependence.", detail), []
    simplest = passing[0]
    headline = f"{_SHORT[simplest]} is the simplest model that passes these checks."
    if simplest == "raw":
        headline = "The raw returns pass these checks without a model."
    marginal = text.listed(kind for key, kind in _CHECKS.items() if p.loc[simplest, key] <= text.STAR_LEVEL)
    detail = text.paragraph(rule, f"At a plain 5% there are still signs of {marginal}." if marginal else "")
    return Conclusion(headline, detail), [_verdicts(ctx, simplest)]


def _own_residuals(ctx: Context) -> pd.Series | None:
    name = ctx[_OWN.key]
    if not name:
        return None
    if name == ctx.series.column:
        raise InputError(f"“{name}” is also the series. Choose the returns or prices as the series in the side bar.")
    if ctx.series.resampled_from:
        raise InputError("Residuals cannot be resampled. Set the frequency in the side bar to “As read”.")
    return ctx.column("residuals", name)


def _with_own_model(ctx: Context, usual: Conclusion, rows: pd.DataFrame, threshold: float) -> Conclusion:
    """The person's model comes first, and the finding on the usual ones follows."""
    remaining = text.listed(kind for key, kind in _CHECKS.items() if rows[key].min() <= threshold)
    verdict = f"still show {remaining}" if remaining else "pass these checks"
    return Conclusion(
        f"Your model's residuals, “{ctx[_OWN.key]}”, {verdict}.",
        f"The other models were fitted here. {usual.headline} {usual.detail}",
    )


def _own_notes(residuals: pd.Series) -> list[Note]:
    notes = [Note(f"{_ESTIMATED} {_UNCORRECTED}")]
    spread = residuals.std()
    if not _STANDARDISED[0] < spread < _STANDARDISED[1]:
        words = (
            f"Your column has a standard deviation of {text.number(spread)}, and standardised residuals have about 1. "
            "Check that each was divided by the model's volatility."
        )
        notes.insert(0, Note(words, warning=True))
    return notes


def _models(ctx: Context) -> Content:
    horizons = chosen_horizons(ctx, most=2)
    residuals = _own_residuals(ctx)
    own = {} if residuals is None else {"residuals": residuals}
    result = ctx.run(
        "comparison", ms.compare_filters, ctx.returns, horizons=horizons, draws=ctx.permutations(DRAWS.key), **own
    )
    threshold = max(text.STAR_LEVEL / (len(_CHECKS) * len(horizons)), 1 / (ctx.permutations(DRAWS.key) + 1))
    ctx.prints("", f"comparison.table[{list(_CHECKS)}].groupby('filter', sort=False).min().round(3)")
    frame = result.table.reset_index()
    is_usual = frame["filter"].isin(MODELS).to_numpy()
    ticks = frame["filter"].map(_TICKS).fillna("Yours")
    frame["filter"] = frame["filter"].map(_SHORT).fillna(f"Yours: {ctx[_OWN.key]}")
    figures = []
    for key, title in (
        ("joint_p_perm", "Higher moments (joint ratio test)"),
        ("ljung_box_p", "Autocorrelation (Ljung-Box)"),
        ("li_mak_p", "Clustering (Li-Mak)"),
    ):
        traces = [plots.level_line(ticks, threshold, "Below this line, dependence remains", "dash")]
        for i, (h, rows) in enumerate(frame.groupby("horizon")):
            symbol = ("circle", "diamond-open", "square", "triangle-up")[i % 4]
            traces.append(
                plots.dots(
                    ticks[rows.index],
                    rows[key].clip(lower=1e-3),
                    text.counted(int(str(h)), ctx.period),
                    SERIES[i % 7][0],
                    symbol,
                    9,
                )
            )
        x = plots.axis("Filter", type="category", categoryarray=list(ticks.unique()), dtick=1)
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
    notes = [
        Note(f"{FILTERS.get(name, 'Your residuals')} are left out. {why}", warning=True)
        for name, why in result.failures.items()
    ]
    finding, verdicts = _models_finding(ctx, result.table[is_usual], threshold)
    if residuals is not None and not is_usual.all():
        finding = _with_own_model(ctx, finding, result.table[~is_usual], threshold)
        notes += _own_notes(residuals)
    flags = ctx.moment_flags({"Ljung-Box on raw or AR(1) residuals": 4, "Li-Mak on them": 8})
    return Content(
        [finding, *verdicts, Figures(figures, columns=3), *notes],
        [Table("Dependence left by each model", frame, columns, caption, folded=True), *flags],
    )


VIEW = View(
    "models",
    "Which model?",
    _models,
    [HORIZONS, DRAWS, _OWN, SEED],
    (
        "A model that has captured all the dependence leaves independent residuals. Ljung-Box looks for "
        "autocorrelation in them, Li-Mak for autocorrelation in their squares (allowing for the estimated "
        "parameters), and the ratio tests for what both miss in third and fourth moments. Dependence that is "
        "left biases multi-period VaR from that model.",
        "To test a model of your own, upload a file that has its standardised residuals in a column beside the returns "
        "or prices, and choose that column here.",
        f"{_ESTIMATED} {_UNCORRECTED}",
    ),
    within="ratios",
)
