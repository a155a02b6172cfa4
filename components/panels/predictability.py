"""Predictability: score tests of the mean and the variance under six densities."""

import numpy as np
import pandas as pd

import analytics as ms
from analytics import Predictability
from analytics.core import when
from analytics.predictability import default_decay
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels import headlines
from components.panels.base import FILTER, SEED, Context, Panel, View
from components.panels.headlines import Sighting
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import BLUE, INK, ORANGE, SERIES, tint

_DENSITIES = {
    "gaussian": "Gaussian",
    "t": "Student t",
    "mixture": "Normal mixture",
    "laplace": "Laplace",
    "semiparametric": "Kernel",
    "symmetric": "Symmetric kernel",
}
_AS_GOOD_AS_NORMAL = 100  # degrees of freedom, beyond which the estimate is only where the search stopped
_MEAN_TESTS = slice(0, 3)
_VARIANCE_TESTS = slice(3, 6)
_SETTINGS = [
    Setting("pr_p", "p-values", "choice", "p_boot", {"p_boot": "Resampled", "p": "Asymptotic"}),
    Setting("pr_lags", "Lags h", "int", low=2, high=100, of_data=IN_PERIODS),
    Setting("pr_draws", "Permutations", "int", low=99, high=20_000, step=100, advanced=True),
    Setting(
        "pr_decay",
        "GARCH smoothing constant",
        "float",
        low=0.01,
        high=0.999,
        step=0.01,
        advanced=True,
        of_data=IN_PERIODS,
    ),
]


def _sighting(p: pd.DataFrame) -> Sighting:
    """From one side's p-values by density and test. The Student t tests decide, and the first was planned."""
    student = p.loc["t"]
    return Sighting(clear=bool(student.iloc[0] <= text.STAR_LEVEL or student.min() <= text.STAR_LEVEL / len(student)))


def _finding(ctx: Context, result: Predictability, p: pd.DataFrame, sizes: pd.DataFrame) -> list[Block]:
    means = p.iloc[:, _MEAN_TESTS]
    variances = p.iloc[:, _VARIANCE_TESTS]
    mean = _sighting(means)
    variance = _sighting(variances)
    explained = sizes.loc["t"] ** 2
    effects = []
    if mean.clear and p.loc["t", "AR(1)"] <= text.STAR_LEVEL:
        effects.append(f"the last return explains {text.percent(explained['AR(1)'])} of the next")
    elif mean.clear:
        share = text.percent(explained[f"AR({result.lags})"])
        effects.append(f"the last {result.lags} returns explain {share} of the next")
    if variance.clear:
        share = text.percent(explained[["ARCH(1)", "GARCH"]].max())
        effects.append(f"recent moves explain {share} of the next one's size")

    def agreeing(side: pd.DataFrame) -> int:
        rejects = (side <= text.STAR_LEVEL).any(axis=1)
        return int((rejects.drop("t") == rejects["t"]).sum())

    detail = text.paragraph(
        text.sentence(text.listed(effects)) if effects else "",
        f"These are the Student t tests. Of the other five densities, {agreeing(means)} agree on the mean and "
        f"{agreeing(variances)} on the variance.",
    )
    seen = {"volatility_clustering": variance, "linear_dependence": mean}
    return [Conclusion(headlines.own_result(ctx, "The score tests show", seen), detail), headlines.verdicts(ctx, seen)]


def _heat_map(title: str, p_values: pd.DataFrame, sizes: pd.DataFrame, reach: float) -> Figure:
    def label(size: float, p: float) -> str:
        return f"{size:+z.2f}".replace("-", "−") + ("*" if p <= text.STAR_LEVEL else "")

    trace = {
        "type": "heatmap",
        "x": list(sizes.columns),
        "y": list(_DENSITIES.values()),
        "z": sizes.to_numpy().round(4).tolist(),
        "text": np.vectorize(label)(sizes, p_values).tolist(),
        "customdata": np.vectorize(text.p_value)(p_values).tolist(),
        "texttemplate": "%{text}",
        "hovertemplate": "%{y}, %{x}: %{text}, p %{customdata}<extra></extra>",
        "colorscale": [
            [0, tint(BLUE, 0.6)],
            [0.499, tint(BLUE, 0.03)],
            [0.501, tint(ORANGE, 0.03)],
            [1, tint(ORANGE, 0.6)],
        ],
        "textfont": {"color": INK},
        "zmin": -reach,
        "zmax": reach,
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
    }
    x = plots.axis("Alternative", showgrid=False)
    y = plots.axis("Assumed density", showgrid=False, autorange="reversed")
    return plots.figure(title, [trace], x, y, hovermode="closest", dragmode=False)


def _drivers(ctx: Context, result: Predictability) -> tuple[list[Block], list[Block]]:
    if not result.gaussian_only:
        return [], []
    returns = np.asarray(ctx.returns)
    rows = [
        (test, when(ctx.dates[at]), returns[at], returns[at - 1] if at else np.nan, share)
        for test, shares in result.gaussian_only.items()
        for at, share in zip(shares.index, shares, strict=True)
    ]
    frame = pd.DataFrame(rows, columns=["test", "date", "return", "before", "share"])
    columns = [
        Column("test", "Test", str),
        Column("date", "When", str),
        Column("return", "Return", ctx.unit),
        Column("before", "Return before", ctx.unit),
        Column("share", "Share of the evidence", lambda share: text.percent(share, 0)),
    ]
    note = Note(
        f"Only the Gaussian test rejects for {text.listed(result.gaussian_only)}. It gives large returns full weight, "
        "so a few observations may be driving it; they are listed below.",
        warning=True,
    )
    return [note], [Table("Observations behind the Gaussian-only rejections", frame, columns)]


def _scores(ctx: Context) -> Content:
    decay = ctx.auto("pr_decay", default_decay(ctx.series.frequency.per_year))
    result = ctx.run(
        "result", ms.predictability, ctx.returns, draws=ctx.permutations("pr_draws"), lags=ctx["pr_lags"], decay=decay
    )
    ctx.auto("pr_lags", result.lags)
    tests = list(result.table.loc["t"].index)
    p = result.table[ctx["pr_p"]].unstack().loc[list(_DENSITIES), tests]
    sizes = result.correlations.unstack().loc[list(_DENSITIES), tests]
    for test in tests[: _VARIANCE_TESTS.stop]:
        ctx.prints_p(f"p, Student t {test}", f"result.table.loc[('t', {test!r}), {ctx['pr_p']!r}]")
    # The colours reach five standard errors, so that noise stays pale in a short sample.
    reach = max(0.25, 5 / len(ctx.returns) ** 0.5)
    means = tests[_MEAN_TESTS]
    others = tests[_MEAN_TESTS.stop :]
    figures = [
        _heat_map("Effect on the mean", p[means], sizes[means], reach),
        _heat_map("Effect on the variance, and on both", p[others], sizes[others], reach),
    ]
    caption = (
        "Each cell is a correlation, positive if moves repeat. AR and Momentum predict a return from past ones, and "
        f"ARCH and GARCH its variance. {text.STARS}"
    )
    frame = result.table.assign(correlation=result.correlations).reset_index()
    frame["density"] = frame["density"].map(_DENSITIES)
    columns = [
        Column("density", "Density", str),
        Column("test", "Alternative", str),
        Column("statistic", "Statistic", text.fixed),
        Column("p", "p, asymptotic", text.starred),
        Column("p_boot", "p, resampled", text.starred),
        Column("correlation", "Correlation", text.correlation),
    ]
    warning, drivers = _drivers(ctx, result)
    flags = ctx.moment_flags(
        {
            "the asymptotic p-values of the mean tests": 2,
            "the asymptotic p-values of the variance and joint tests": 4,
        },
        "The resampled p-values need no moments.",
    )
    return Content(
        [*_finding(ctx, result, p, sizes), Figures(figures, caption, height=270), *warning],
        [
            *drivers,
            *(Note(note, warning=True) for note in result.notes),
            *flags,
            Table("All score tests", frame, columns, text.STARS),
        ],
    )


def _densities(ctx: Context) -> Content:
    result = ctx.run("result", ms.predictability, ctx.returns, draws=0)
    curves = result.curves
    figures = []
    for key, title, y in (
        ("density", "Fitted density", plots.axis("Density")),
        ("mean", "What the mean tests see", plots.axis("Damped return")),
        ("variance", "What the variance tests see", plots.axis("Damped squared return")),
    ):
        traces = [
            plots.line(curves.index, curves[key, name], label, *SERIES[i], 1.8)
            for i, (name, label) in enumerate(_DENSITIES.items())
        ]
        if key != "density":  # kernel scores swing widely between isolated outliers
            low, high = curves[key, "gaussian"].agg(["min", "max"])
            y["range"] = [low - 0.1 * (high - low), high + 0.1 * (high - low)]
        figures.append(plots.figure(title, traces, plots.axis(f"{ctx.noun.capitalize()} (standard deviations)"), y))
    nu = result.parameters["t"]["nu"]
    headline = "The fitted Student t is in effect normal, so its tests hardly damp large moves."
    if nu < _AS_GOOD_AS_NORMAL:
        headline = f"The fitted Student t has {text.number(nu, 2)} degrees of freedom: the fewer, the more it damps."
        ctx.prints("Degrees of freedom", "result.parameters['t']['nu']", text.number(nu, 2))
    return Content([Conclusion(headline), headlines.verdicts(ctx, {"fat_tails": None}), Figures(figures, columns=3)])


PANEL = Panel(
    "predict",
    "Predictability",
    [
        View(
            "scores",
            "Score tests",
            _scores,
            [*_SETTINGS, FILTER, SEED],
            (
                "A density f is fitted to the returns as if they were independent. The mean tests regress its score, "
                "−d log f/dε, on past residuals ε; the variance tests regress ε times the score on past squared "
                "residuals. The statistic is n·R². It keeps its χ² law even if f is wrong, and gains power when f is "
                "near the truth.",
                "Momentum uses the sum of the last h returns, ARCH the recent squared returns, and GARCH their "
                "smoothed average. Joint tests AR(1) and ARCH(1) together. The headline takes those two at 5%, and the "
                "others at a third of that.",
                "ARCH and GARCH tests are one-sided. The smoothing constant follows the frequency, from 0.94 for "
                "daily to 0.84 for quarterly data. The joint test allows for the correlation that skewness creates "
                "between its two parts.",
                "Resampled p-values shuffle the returns, and are exact if those are independent and identically "
                "distributed. That is the null of every test here, so volatility clustering can make the mean tests "
                "reject too often, and autocorrelation the variance tests. The Overview's verdict under the "
                "headline allows for the other kind of dependence.",
            ),
        ),
        View(
            "densities",
            "Densities and damping",
            _densities,
            [FILTER],
            (
                "The Gaussian tests use returns and squared returns as they are. The others first pass them through "
                "the curves shown, which limit the pull of an extreme current return; past returns enter undamped. "
                "Kernel estimates use Silverman's bandwidth.",
            ),
            within="scores",
        ),
    ],
    "Fiorentini and Sentana (2018).",
)
