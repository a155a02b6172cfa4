"""Volatility, skewness and kurtosis against the horizon, and where they are heading."""

from typing import Any

import numpy as np
import pandas as pd

import analytics as ms
from analytics import GJRLimits, GJRMoments, InputError, SampleShape
from analytics.gjr import SHAPES, reacts
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels.assumptions import HORIZON
from components.panels.base import SEED, Context, View
from components.panels.gjr import scenario as shared
from components.panels.gjr.scenario import Volatility
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import GREY, ORANGE, PURPLE, TEAL

_FRAMES = {
    "aggregated": "Aggregated return",
    "forward": "Forward return",
    "aggregated_variance": "Aggregated variance",
    "forward_variance": "Forward variance",
}
_EXPLOSIVE = {"skewness": 30, "kurtosis": 1000}  # sizes from which the digits tell a reader nothing
_SETTINGS = [
    *shared.MODEL,
    shared.MEAN,
    Setting("of", "Moments of", "choice", "aggregated", _FRAMES),
    Setting("gjr_longest", "Longest horizon", "int", low=2, high=1000, of_data=IN_PERIODS, advanced=True),
    HORIZON,
    Setting("log_density", "Log density", "flag", True, advanced=True),
    Setting("taylor", "Overlay the paper's Taylor values", "flag", False, advanced=True),
    Setting("uncertain", "90% band for estimation error", "flag", False, advanced=True),
    *shared.WHAT_IF,
]


def _shown(ctx: Context, moments: GJRMoments) -> pd.DataFrame:
    """The chosen frame in the units of the plots, with aggregates per period so that they can level off."""
    name = ctx["of"]
    volatility = Volatility.of(ctx)
    frame = getattr(moments, name).copy()
    n = frame.index.to_numpy() if name.startswith("aggregated") else 1
    if name.endswith("variance"):
        frame["mean"] *= ctx.unit.scale**2 / n
        frame["variance"] = frame["variance"] ** 0.5 * ctx.unit.scale**2 / n
        frame.loc[frame["variance"] == 0, ["skewness", "kurtosis"]] = np.nan
    else:
        frame["mean"] *= ctx.unit.scale
        frame["variance"] = volatility.scaled(frame["variance"] / n)
    return frame


def _labels(ctx: Context) -> dict[str, tuple[str, str]]:
    """Each moment's title and axis title."""
    shape = {"skewness": ("Skewness", "Skewness"), "kurtosis": ("Kurtosis", "Kurtosis (normal = 3)")}
    if ctx["of"].endswith("variance"):
        unit = f"{ctx.unit.name}² per {ctx.period}"
        return {
            "mean": ("Expected variance", f"Mean ({unit})"),
            "variance": ("Uncertainty of the variance", f"Std. dev. ({unit})"),
        } | shape
    return {"variance": ("Volatility", f"Volatility ({Volatility.of(ctx).label})")} | shape


def _sample_traces(sample: SampleShape, column: str) -> list[plots.Trace]:
    table = sample.table
    traces = []
    if f"{column}_lower" in table:
        name = f"{text.level(sample.level)} of the model's samples this long"
        traces = plots.band(table.index, table[f"{column}_lower"], table[f"{column}_upper"], name, PURPLE, opacity=0.2)
    return [*traces, plots.dots(table.index, table[column], "This sample", PURPLE, "diamond", 4)]


def _around_sample(y: dict[str, Any], exact: pd.Series, seen: np.ndarray) -> dict[str, Any]:
    """An explosive curve may leave the plot, or it would flatten the sample's."""
    reach = np.abs(seen).max()
    largest = exact[np.isfinite(exact)].abs().max()
    if y.get("type") == "log" and largest > 100 * reach:
        ends = [seen.min() / 2, 100 * reach]
        return plots.log_axis(y["title"]["text"], [ends], range=np.log10(ends).tolist())
    if y.get("type") != "log" and largest > 5 * reach:
        return y | {
            "range": [
                max(exact.min(), -4 * reach) if exact.min() < -reach else -reach,
                min(max(exact.max(), reach), 4 * reach),
            ]
        }
    return y


def _moment_figure(
    ctx: Context, column: str, curves: dict[str, pd.DataFrame], long_run: float, sample: SampleShape
) -> Figure:
    title, label = _labels(ctx)[column]
    exact = curves["exact"][column]
    n = exact.index
    traces = []
    if "lower" in curves:
        traces += plots.band(n, curves["lower"][column], curves["upper"][column], "90% band for estimation error")
    if column == "variance" and not ctx["of"].endswith("variance"):
        if long_run < 25 * (exact.max() / Volatility.of(ctx).scaled(1.0)) ** 2:
            traces.append(plots.level_line(n, Volatility.of(ctx).scaled(long_run), "Long-run level", "dot"))
    elif column in ("skewness", "kurtosis"):
        traces.append(plots.level_line(n, 0 if column == "skewness" else 3, "Normal", "dash"))
    traces.append(plots.line(n, exact, "GJR model" if ctx["model"] == "gjr" else "GARCH model"))
    if "taylor" in curves:
        traces.append(plots.line(n, curves["taylor"][column], "Taylor approximation", ORANGE, "dash"))
    if column in SHAPES and ctx["of"] == "aggregated":
        traces += _sample_traces(sample, column)
    drawn = np.array([v for trace in traces for v in trace["y"] if v is not None and v > 0] or [1])
    steep = column != "skewness" and drawn.max() > 20 * drawn.min()
    y = plots.log_axis(f"{label.split(' (n')[0]}, log scale", [drawn]) if steep else plots.axis(label)
    if column in SHAPES and ctx["of"] == "aggregated":
        y = _around_sample(y, exact, sample.table.filter(like=column).to_numpy())
    return plots.figure(title, traces, plots.whole_axis(ctx.horizon_title, n[-1]), y)


def _long_run_variance(ctx: Context, case: shared.Scenario) -> float:
    """Per period. An AR(1) mean adds the echoes of earlier shocks."""
    ar = case.fit.ar
    return case.model.long_run_variance / ((1 - ar) ** 2 if ctx["of"] == "aggregated" else 1 - ar**2)


def _density(ctx: Context, case: shared.Scenario, notes: list[Block]) -> Figure:
    h = ctx.record.horizon
    scale = ctx.unit.scale
    law = ctx.run("law", ms.predictive_distribution, case.model, case.variance, horizon=h, paths=100, **case.mean)
    pdf = law.curves["pdf"] / scale
    x = law.curves.index * scale
    traces = [plots.line(x, pdf["normal"], "Normal", GREY, "dash", 1.5)]
    name = "Johnson SU" if "johnson_su" in pdf else "Exact"
    if "johnson_su" in pdf:
        traces.append(plots.line(x, pdf["johnson_su"], name, showlegend=False))
    if "johnson_su" in law.notes:
        traces.append(plots.dots(x, pdf["exact"], "Exact law", TEAL, size=3))
        notes.append(Note(f"Dots show the exact density. {law.notes['johnson_su']}", warning=True))
    x_axis = plots.axis(f"{h}-{ctx.period} {shared.summed(ctx)} ({ctx.unit.name})")
    return plots.figure(
        f"{name} density at {text.counted(h, ctx.period)}",
        traces,
        x_axis,
        _density_axis(pdf["exact"], ctx["log_density"]),
    )


def _density_axis(density: pd.Series, log: bool) -> dict[str, Any]:
    if not log:
        return plots.axis("Density")
    low = density[density > 0].min() / 3
    high = density.max() * 1.6
    return plots.log_axis("Density, log scale", [[low, high]], range=[float(np.log10(low)), float(np.log10(high))])


def _limits_table(ctx: Context, limits: GJRLimits, has_ar: bool) -> Table:
    frame = limits.table.reset_index()
    power = np.where(frame["moment"] == "variance", np.where(frame["frame"].str.endswith("variance"), 4, 2), 0)
    frame["limit"] = (frame["limit"] * ctx.unit.scale**power).mask(
        frame["status"].isin(["does not exist", "no long-run level"])
    )
    frame["frame"] = frame["frame"].map(_FRAMES)
    columns = [
        Column("frame", "Quantity", str),
        Column("moment", "Moment", str),
        Column("status", "As the horizon grows", str),
        Column("limit", "Limit"),
        Column("condition", "Because", str),
    ]
    index = limits.tail_index
    tail = f" The model implies a tail index of {text.number(index, 2)}." if 0 < index < np.inf else ""
    caption = (
        f"{limits.summary}{tail} a is the factor by which a shock carries variance into the next {ctx.period}, and "
        f"E[·] its average. Variances are per {ctx.period}, in powers of {ctx.unit.name}. Skewness follows the exact "
        "condition E[a^1.5] < 1, not the paper's E[a^2] < 1."
    )
    if has_ar:
        caption += " These limits are of the shocks, before the AR(1) mean acts on them."
    return Table("Limits of the moments", frame, columns, caption, folded=True)


def _shape(value: float) -> str:
    return text.fixed(value, 1 if abs(value) < 100 else 0)


def _is_explosive(name: str, value: Any) -> Any:
    return abs(value) >= _EXPLOSIVE[name]


def _shape_words(values: pd.Series) -> str:
    words = []
    for name in SHAPES:
        value = values[name]
        if not np.isfinite(value):
            words.append(f"no finite {name}")
        else:
            words.append(f"explosive {name}" if _is_explosive(name, value) else f"{name} {_shape(value)}")
    return text.listed(words)


def _finding(ctx: Context, case: shared.Scenario, moments: GJRMoments, sample: SampleShape) -> Conclusion:
    h = int(sample.table.index[-1])
    seen = sample.table.loc[h]
    model = moments.aggregated.loc[h]
    span = text.counted(h, ctx.period)
    for name in SHAPES:
        ctx.prints(f"The sample's {name}", f"sample.table.loc[{h}, {name!r}]", _shape(seen[name]))
    if not case.model.mean_reverting:
        cause = "shocks do not fade" if reacts(case.model) else "ignores shocks and has no long-run level"
        return case.finding(
            f"Volatility {cause} in this model, so its moments at long horizons mean nothing.",
            f"Over {span} the sample itself has {_shape_words(seen)}. {case.description}",
        )
    outside = sample.outside(h)
    verdict = f"the model seldom gives such {text.listed(outside)}" if outside else "both are usual for the model"
    usual = f"{text.fixed(seen['kurtosis_lower'], 1)} to {text.fixed(seen['kurtosis_upper'], 1)}"
    detail = f"Samples this long from the model usually have kurtosis {usual}. Its exact law has {_shape_words(model)}"
    if model["kurtosis"] > seen["kurtosis_upper"]:
        detail += f", which comes from paths too rare to turn up in {sample.observations:,} {ctx.noun}s"
    volatility = ctx.unit.spelled(model["variance"] ** 0.5)
    return case.finding(
        f"Over {span} the sample has {_shape_words(seen)}; {verdict}.",
        f"{detail}. {case.description} It expects a volatility of {volatility} over the whole {span}.",
    )


def _sample_table(ctx: Context, sample: SampleShape) -> Table:
    columns = [Column("horizon", ctx.horizon_title, str)]
    for name in SHAPES:
        labels = {name: name.capitalize(), f"{name}_lower": "Model, lower", f"{name}_upper": "Model, upper"}
        columns += [Column(key, label, text.fixed) for key, label in labels.items() if key in sample.table]
    return Table("The sample's own shape", sample.table.reset_index(), columns, folded=True)


def _year_basis(ctx: Context) -> str:
    """What "a year" means in the volatility of the chosen frame."""
    basis = Volatility.of(ctx).basis
    if not basis or ctx["of"].endswith("variance"):
        return ""
    if ctx["of"] == "forward":
        return basis
    return (
        "Volatility allows for the model's scaling up to each horizon, and goes from there to a year by the "
        "square-root rule."
    )


def _unreliable(ctx: Context, case: shared.Scenario, rows: pd.DataFrame, checked: int) -> pd.DataFrame:
    """Which cells of an unreliable fit to withhold: those that compound its error past the ``checked`` horizon."""
    withheld = pd.DataFrame(False, rows.index, rows.columns)
    if case.fit.reliable or case.edited:
        return withheld
    compounding = list(SHAPES)
    if ctx["of"].endswith("variance") or not case.model.mean_reverting:
        compounding.append("variance")
    if ctx["of"].endswith("variance") and not case.model.mean_reverting:
        compounding.append("mean")
    withheld.loc[rows.index > checked, compounding] = True
    return withheld & np.isfinite(rows)


def _moments_table(ctx: Context, case: shared.Scenario, exact: pd.DataFrame, checked: int) -> Table:
    """``checked`` is the longest horizon at which the sample has a shape of its own."""
    longest = int(exact.index[-1])
    usual = (h for h in (*ctx.series.frequency.horizons, 60, 120, 250, 500) if h < longest)
    rows = exact.loc[sorted({1, *usual, checked, longest})]
    withheld = _unreliable(ctx, case, rows, checked)
    explosive = pd.DataFrame(False, rows.index, rows.columns)
    for name in SHAPES:
        explosive[name] = _is_explosive(name, rows[name]) & np.isfinite(rows[name]) & ~withheld[name]
    cells = rows.map(text.number).mask(explosive, "explosive").mask(withheld, "unreliable")
    labels = {"mean": ("", f"Mean ({ctx.unit.name})")} | _labels(ctx)
    columns = [
        Column("horizon", ctx.horizon_title, str),
        *(Column(key, label, shown=f"{key}_shown") for key, (_, label) in labels.items()),
    ]
    caption = [
        "Aggregated means summed up to the horizon; forward means in that period alone. ∞ marks a moment that does "
        "not exist.",
        _year_basis(ctx),
    ]
    if explosive.to_numpy().any():
        caption.append(
            f"A skewness beyond ±{_EXPLOSIVE['skewness']} or a kurtosis above {_EXPLOSIVE['kurtosis']:,} is called "
            "explosive, since its digits tell nothing."
        )
    if withheld.to_numpy().any():
        caption.append(
            "The fit is unreliable, so moments that compound its error beyond the "
            f"{text.counted(checked, ctx.period)} that the sample can check, are not shown."
        )
    frame = rows.join(cells.add_suffix("_shown")).reset_index()
    title = f"Moments of the {_FRAMES[ctx['of']].lower()}"
    return Table(title, frame, columns, " ".join(filter(None, caption)), folded=True)


def _render(ctx: Context) -> Content:
    case = shared.scenario(ctx)
    longest = ctx.auto("gjr_longest", ctx.series.frequency.longest)
    moments = ctx.run("moments", ms.gjr_moments, case.model, case.variance, horizon=longest, **case.mean)
    limits = ctx.run("limits", ms.gjr_limits, case.model)
    sample = ctx.run("sample", ms.sample_shape, case.returns, case.model, horizon=longest, ar=case.fit.ar)
    curves = {"exact": _shown(ctx, moments)}
    notes = list[Block](case.notes)
    missing = dict(moments.missing)
    if ctx["taylor"] and case.fit.ar:
        notes.append(Note("The paper's Taylor values are for a constant mean, so they are not drawn.", warning=True))
    elif ctx["taylor"]:
        taylor = ctx.run("taylor", ms.gjr_moments, case.model, case.variance, horizon=longest, method="taylor")
        curves["taylor"] = _shown(ctx, taylor)
        missing = taylor.missing | missing
    if ctx["uncertain"]:
        try:
            if case.edited:
                raise InputError("The band is for the fitted model, so it is not drawn for a what-if.")
            band = ctx.run("band", ms.moment_band, case.fit, horizon=longest)
            curves |= {"lower": _shown(ctx, band.lower), "upper": _shown(ctx, band.upper)}
            if np.isinf(curves["upper"].to_numpy()).any():
                notes.append(
                    Note("Where the band has no upper edge, the moment does not exist for some plausible parameters.")
                )
        except InputError as error:
            notes.append(Note(str(error), warning=True))
    notes += [Note(reason, warning=True) for (frame, _), reason in missing.items() if frame == ctx["of"]]

    exact = curves["exact"]
    figures = [
        _moment_figure(ctx, c, curves, _long_run_variance(ctx, case), sample)
        for c in _labels(ctx)
        if np.isfinite(exact[c]).sum() > 1
    ]
    if not ctx["of"].endswith("variance"):
        try:
            figures.append(_density(ctx, case, notes))
        except InputError as error:
            notes.append(Note(str(error), warning=True))
    table = _moments_table(ctx, case, exact, int(sample.table.index[-1]))
    return Content(
        [
            _finding(ctx, case, moments, sample),
            *case.way_back,
            *([Figures(figures, _year_basis(ctx), height=195)] if figures else []),
            *notes,
        ],
        [table, _limits_table(ctx, limits, bool(case.fit.ar)), _sample_table(ctx, sample)],
    )


WHAT_IF_METHOD = (
    "Under Advanced you can forecast from a past date, which refits the model on earlier data only, or edit the "
    "parameters, in the units of the table under Model. Starting volatility is in the unit of the volatility plots, "
    "and a figure for a year is turned into one period's by the square-root rule."
)
VIEW = View(
    "term",
    "Term structure",
    _render,
    [*_SETTINGS, SEED],
    (
        "The return is μ + √v·z for variance v and innovation z. The next variance is ω + v·a, with "
        "a = β + (α + γ·1{z<0}) z². "
        "Moments are conditional on the starting variance and follow from recursions, with no simulation.",
        "The paper approximates E[v^1.5] and E[v^2.5] by a Taylor step, which fails at long horizons on real fits. "
        "Here they are computed to about six digits, and partial moments replace the paper's F0, which is right only "
        "for symmetric z.",
        "The sample's own skewness and kurtosis are those of its overlapping sums, up to an eighth of its length. The "
        "fair comparison is with the same statistics of 200 samples of that length simulated from the model.",
        "High moments at long horizons come from very rare paths, and move a great deal with the parameters. The "
        "band for estimation error shows how much. The tail index ζ solves Kesten's equation E[a^(ζ/2)] = 1.",
        WHAT_IF_METHOD,
    ),
)
