"""The predictive distribution at one horizon: approximations against the exact law."""

import numpy as np

import analytics as ms
from components import plots, text
from components.blocks import Column, Content, Figures, Note, Table
from components.panels import losses
from components.panels.assumptions import HORIZON
from components.panels.base import Context, View
from components.panels.gjr import scenario as shared
from components.panels.gjr.term_structure import WHAT_IF_METHOD
from components.theme import BLUE, GREY, ORANGE, TEAL

_LAWS = {
    "normal": ("Normal", GREY, "dash"),
    "edgeworth": ("Edgeworth", ORANGE, "dot"),
    "johnson_su": ("Johnson SU", TEAL, "solid"),
}


def _render(ctx: Context) -> Content:
    case = shared.scenario(ctx)
    h = ctx.record.horizon
    unit = ctx.unit
    law = ctx.run("law", ms.predictive_distribution, case.model, case.variance, horizon=h, **case.mean)
    styles = {key: style for key, style in _LAWS.items() if key in law.distances.index}
    x = law.curves.index * unit.scale
    pdf = law.curves["pdf"] / unit.scale
    title = f"{h}-{ctx.period} {shared.summed(ctx)} ({unit.name})"
    left = law.curves["cdf", "exact"].to_numpy() <= 0.2
    cdf = law.curves["cdf"][left]

    density = [plots.dots(x, pdf["exact"], "Exact law", BLUE, size=3)]
    density += [plots.line(x, pdf[key], *style, 1.8) for key, style in styles.items()]
    tail = [plots.dots(x[left], cdf["exact"], "Exact law", BLUE, size=3)]
    tail += [plots.line(x[left], cdf[key].where(cdf[key] > 0), *style, 1.8) for key, style in styles.items()]
    y_tail = plots.log_axis(
        f"Chance of a lower {ctx.noun}", [[2e-4, 0.3]], range=[float(np.log10(2e-4)), float(np.log10(0.3))]
    )
    # A failed Edgeworth expansion swings widely enough to flatten the other curves.
    peak = float(pdf.drop(columns=["edgeworth", "simulation"], errors="ignore").max().max())
    figures = [
        plots.figure("Density", density, plots.axis(title), plots.axis("Density", range=[-0.1 * peak, 1.2 * peak])),
        plots.figure("Loss tail", tail, plots.axis(title), y_tail),
    ]

    frame = law.distances.assign(
        **{name: law.quantiles.loc[q] for name, q in (("q5", 0.05), ("q1", 0.01), ("q01", 0.001))}
    )
    frame.loc["exact", ["q5", "q1", "q01"]] = law.quantiles.loc[[0.05, 0.01, 0.001], "exact"].to_numpy()
    frame["name"] = [styles[key][0] if key in styles else "Exact law" for key in frame.index]
    columns = [
        Column("name", "Distribution", str),
        Column("q5", "5% quantile", unit),
        Column("q1", "1% quantile", unit),
        Column("q01", "0.1% quantile", unit),
        Column("ks", "Kolmogorov-Smirnov", lambda v: text.fixed(v, 4)),
        Column("cvm", "Cramér-von Mises"),
        Column("ad", "Anderson-Darling"),
    ]
    best = law.distances["ad"].idxmin()
    shown = losses.Losses.of(ctx)
    exact_limit, normal_limit = (unit.spelled(-shown.shown(-frame.loc[key, "q1"])) for key in ("exact", "normal"))
    for key, label in (("exact", "One in a hundred falls below"), ("normal", "If normal")):
        shared.print_return(ctx, label, f"law.quantiles.loc[0.01, {key!r}]", frame.loc[key, "q1"], is_loss=False)
    logs = ""
    if shown.position.compounds:
        logs = f"The figures below show log returns, in which that limit is {unit(frame.loc['exact', 'q1'])}. "
    finding = case.finding(
        f"One {h}-{ctx.period} {ctx.noun} in a hundred falls below {exact_limit}; "
        f"a normal distribution says {normal_limit}.",
        f"{case.description} {logs}"
        + (
            f"{styles[best][0]} is the closest approximation by the tail-weighted Anderson-Darling distance."
            if "johnson_su" not in law.notes
            else "Johnson SU cannot describe this case, so rely on the exact law."
        ),
    )
    caption = (
        f"Quantiles are of the {shared.summed(ctx)}. Distances are from the exact law; smaller is closer. The last two "
        f"are on the scale of a sample of {law.paths:,}."
    )
    notes = [Note(note, warning=key == "johnson_su") for key, note in law.notes.items()]
    return Content(
        [finding, *case.way_back, Figures(figures), *case.notes, *notes],
        [Table("Approximations against the exact law", frame, columns, caption, folded=True)],
    )


VIEW = View(
    "distribution",
    "Distribution",
    _render,
    [*shared.MODEL, shared.MEAN, HORIZON, *shared.WHAT_IF],
    (
        "The exact law follows from a backward recursion over the starting variance, with no simulation.",
        "Johnson SU is the law of ξ + λ·sinh((z − a)/b) for normal z, with its four parameters matched to the exact "
        "moments. It exists only if kurtosis is high enough for the skewness, above the lognormal line.",
        "The Edgeworth expansion corrects the normal density with polynomials in skewness and kurtosis. It suits small "
        "departures, and goes negative for large ones.",
        WHAT_IF_METHOD,
    ),
)
