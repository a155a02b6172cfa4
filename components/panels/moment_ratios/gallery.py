"""The pattern gallery: which known process gives curves like the series' own."""

from typing import Any

import numpy as np

import analytics as ms
from analytics.data.processes import EVERY_PROCESS
from analytics.data.quality import when
from analytics.diagnosis import SHORT_SAMPLE
from analytics.diagnosis.opinions import Opinion, Sighting, Standing
from analytics.matching.match import FAMILIES, FIT_LEVEL, Candidate, PatternMatch
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figures, Note, Table, Tile, Tiles
from components.panels import headlines
from components.panels.base import FILTER, SEED, Context, View
from components.panels.headlines import Claim
from components.panels.moment_ratios import patterns
from components.panels.moment_ratios.axes import HORIZON, curve_figure, longest_horizon, plot_title
from components.sketches import sketch
from components.theme import BLUE, GREY, ORANGE, PURPLE, tint

_POWERS = (1, 2)
_QUICK_DRAWS = 48
_MANY_FIT = 3  # families: with more, a short series has not told them apart


def _opinions(ctx: Context, fit: Candidate) -> list[Opinion]:
    """How each trait of a fitted process stands against the verdict."""
    opinions = [
        ctx.opinion("linear_dependence", Sighting(clear=bool(fit.linear), robust=True)),
        ctx.opinion("volatility_clustering", Sighting(clear=fit.clusters)),
    ]
    if not fit.clusters:  # clustering brings fat tails or not, as its parameters have it
        opinions.append(ctx.opinion("fat_tails", Sighting(clear=fit.has_fat_shocks)))
    return opinions


def _quality(fit: Candidate) -> str:
    if fit.p <= FIT_LEVEL:
        return "poor"
    return "only just acceptable" if fit.p <= text.STAR_LEVEL else "good"


def _best_match(ctx: Context, match: PatternMatch, judged: str, lesson: str) -> Conclusion:
    closest = match.closest
    family = FAMILIES[closest.family].lower()
    opinions = _opinions(ctx, closest)
    missed = text.listed(headlines.effect(one) for one in opinions if one.standing is Standing.MISSED)
    if match.best is None and match.step is not None:
        return Conclusion("None of these patterns fits, because volatility took a single step.", judged)
    if match.best is None and missed:
        return Conclusion(
            f"None of these patterns fits; the Overview's test finds {missed}.",
            f"The pattern drawn lacks that. {judged}",
        )
    if match.best is None:
        return Conclusion(f"None of these patterns fits. The closest is {family}.", judged)
    fitting = match.table["fits"].sum()
    if len(ctx.returns) < SHORT_SAMPLE and fitting > _MANY_FIT:
        detail = f"The simplest that does well is {family}. {judged}"
        return Conclusion(f"Too few returns to tell the patterns apart: {fitting} of {len(FAMILIES)} fit.", detail)
    if missed and closest.family == "normal":
        return Conclusion(f"The Overview's test finds {missed}, which these curves do not show.", judged)
    said = [f"the curves look like {family}"]
    said += headlines.clauses(
        [Claim(one) for one in opinions if one.standing in (Standing.MISSED, Standing.UNCONFIRMED)]
    )
    return Conclusion(headlines.as_sentence("; ".join(said)), f"{judged} {lesson}")


def _finding(ctx: Context, match: PatternMatch, choice: patterns.Choice) -> Conclusion:
    words = patterns.in_words(choice, ctx.period)
    fit = choice.fitted
    lesson = patterns.LESSONS[fit.linear if fit.shocks == "normal" and fit.linear else fit.shocks]
    if choice.moved:
        return Conclusion(f"Reference pattern: {headlines.as_clause(lesson)}.", words)
    judged = f"{words} The fit is {_quality(fit)} ({text.p_phrase(fit.p)})."
    if fit is not match.closest:
        verdict = "fits too, but is not the best match" if fit.fits else "does not fit"
        return Conclusion(f"{choice.label} {verdict}.", f"{judged} {lesson}")
    return _best_match(ctx, match, judged, lesson)


def _remarks(ctx: Context, match: PatternMatch, choice: patterns.Choice) -> list[Block]:
    """Why the closest pattern fails."""
    notes = []
    closest = match.closest
    if choice.capped:
        notes.append(f"β is held at {choice.parameters['beta']:g} here: with any more, the variance explodes.")
    if choice.moved or choice.fitted is not closest:
        return [Note(note) for note in notes]
    if match.step is not None:
        return [Note(f"Volatility took a single step, at {when(ctx.dates[match.step])}, which no pattern here does.")]
    if closest.linear_p <= FIT_LEVEL:
        notes.append("The ζ = 2 curve has a shape that no pattern gives, as a seasonal echo or a cycle would.")
    elif not closest.fits:
        notes.append("The sizes of the moves follow no pattern here. Bad ticks or a change through time can do that.")
    rough = "These values are fitted to the curves alone. For the volatility model itself, go by the GJR tab's."
    return [*map(Note, notes), *([Note(rough, quiet=True)] if closest.shocks == "garch" else [])]


def _small_curves(ctx: Context, fit: Candidate, horizon: int) -> list[Any]:
    """Shocks do not move the ζ = 2 curve, so families with the same linear part share one."""
    return [
        patterns.average_curve(ctx, fit.process, fit.parameters, 1, horizon, _QUICK_DRAWS // 2),
        patterns.average_curve(ctx, fit.linear or "normal", fit.linear_parameters, 2, horizon, _QUICK_DRAWS),
    ]


def _tiles(ctx: Context, match: PatternMatch, choice: patterns.Choice, own: list[Any], horizon: int) -> Tiles:
    n = np.arange(1, horizon + 1)
    tiles = []
    candidates = [match.candidates[name] for name in match.table["process"]]
    fitted = np.array([_small_curves(ctx, candidate, horizon) for candidate in candidates])
    every = np.concatenate([fitted, [own]])
    spans = np.column_stack([every.min(axis=(0, 2)), np.maximum(every.max(axis=(0, 2)), 0.02)]).tolist()
    for place, (family, row) in enumerate(match.table.iterrows(), 1):
        candidate = candidates[place - 1]
        pictures = []
        for curve, pattern, span in zip(own, fitted[place - 1], spans, strict=True):
            traces = [
                plots.line([1, horizon], [0, 0], "", tint(GREY, 0.45), width=0.7),
                plots.line(n, curve, "", tint(BLUE, 0.85), width=1.2),
                plots.line(n, pattern, "", PURPLE, "dash", 1.7),
            ]
            pictures.append(sketch(traces, 80, 56, log_x=True, y_range=span))
        verdict = f"Weight {row['weight']:.0%}" if row["fits"] else "Does not fit"
        caption = "A step, not clustering" if candidate.ruled_out else f"{verdict}, {text.p_phrase(row['p'])}"
        title = f"{place}. {FAMILIES[str(family)]}"
        shown = candidate.family == choice.fitted.family
        tiles.append(Tile(title, caption, pictures, patterns.settings_for(candidate), shown))
    caption = "Each family as fitted, best first: ζ = 1 on the left and ζ = 2 on the right, over your own curves."
    return Tiles(tiles, caption)


def _formula(name: str, parameters: dict[str, float]) -> str:
    process = EVERY_PROCESS[name]
    values = [f"{process.parameters[key].label.split()[-1]} {value:g}" for key, value in parameters.items() if value]
    return f"{process.label}: {', '.join(values)}".rstrip(": ").replace(" -", " −")


def _table(match: PatternMatch) -> Table:
    frame = match.table.reset_index()
    frame["family"] = frame["family"].map(FAMILIES)
    frame["process"] = [_formula(name, values) for name, values in frame[["process", "parameters"]].to_numpy()]
    columns = [
        Column("family", "Family", str),
        Column("process", "Fitted process", str),
        Column("weight", "Weight", text.percent),
        Column("p", "p, fit", text.p_value),
    ]
    return Table("Families, best first", frame, columns, f"A family fits if p is above {FIT_LEVEL}.")


def _render(ctx: Context) -> Content:
    horizon = longest_horizon(ctx)
    match = patterns.matched(ctx)
    choice = patterns.chosen(ctx, match)
    figures = []
    own = []
    options: dict[str, Any] = {"powers": _POWERS, "max_horizon": horizon, **choice.parameters}
    if len(ctx.returns) > 4 * patterns.SIMULATED_LENGTH:
        options["draws"] = 200
    for band in ctx.run("bands", ms.pattern_bands, ctx.returns, choice.process, **options):
        n = band.horizons
        moving = [
            *plots.band(n, band.lower, band.upper, "Its 95% uniform band", PURPLE, opacity=0.13),
            plots.line(n, band.mean, choice.label, PURPLE, "dash"),
        ]
        traces = [
            *(trace | {"meta": ["moving"]} for trace in moving),
            plots.level_line(n, 0),
            *plots.excess(n, band.curve, band.lower, band.upper, "Outside the band", ORANGE),
            plots.line(n, band.curve, "Your series"),
        ]
        figures.append(curve_figure(ctx, plot_title(band.power), traces, horizon))
        own.append(band.curve)
    ctx.prints("Best match", "match.best")
    ctx.prints_p(f"p of the fit of {choice.fitted.process}", f"match.candidates[{choice.fitted.process!r}].p")
    ctx.given["buttons"] = {
        "overlay-pattern": {"settings": {"mr_pattern": True}, "view": "curves"},
        "load-pattern": {"spec": {"src": choice.source}},
    }
    lead = [_finding(ctx, match, choice), Figures(figures, height=240), *_remarks(ctx, match, choice)]
    return Content(lead, [_tiles(ctx, match, choice, own, horizon), _table(match)])


def _preview(ctx: Context) -> list[Any]:
    choice = patterns.chosen(ctx, patterns.matched(ctx))
    horizon = longest_horizon(ctx)
    return [patterns.average_curve(ctx, choice.process, choice.parameters, p, horizon, _QUICK_DRAWS) for p in _POWERS]


VIEW = View(
    "gallery",
    "Pattern gallery",
    _render,
    [patterns.PATTERN, patterns.MIX, *patterns.SLIDERS, HORIZON, FILTER, SEED],
    (
        "Tails move only the ζ = 1 curve. Linear dependence moves both. Volatility clustering leaves ζ = 2 flat and "
        "delays the rise of ζ = 1. Sample curves drift down a little at long horizons, because returns are demeaned.",
        "A pattern has a linear part and shocks. The linear part is fitted by least squares and undone, and the "
        "ζ = 2 curve that is left must be flat. The shocks are fitted by simulation: to the ζ = 1 curve less half the "
        "ζ = 2 curve, to where the curve of the reshuffled series ends, and to the variance ratio of the moves' sizes. "
        "The p-value covers all of these, so a pattern can fail although both curves lie within its band.",
        "A richer pattern has to fit clearly better than a simpler one. Weights share out the evidence among the "
        "families that fit. The curves cannot tell losses from gains, so GARCH's asymmetry is not fitted.",
    ),
    actions={
        "refit": "Fitted values",
        "overlay-pattern": "Overlay on the curves",
        "load-pattern": "Analyse this process",
    },
    preview=_preview,
)
