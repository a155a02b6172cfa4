"""The pattern gallery: the recipe that gives curves like the series' own, and how the known families rank."""

from typing import Any

import numpy as np

from analytics import PatternMatch
from analytics.core import when
from analytics.data import EVERY_PROCESS
from analytics.diagnosis import SHORT_SAMPLE
from analytics.matching import FAMILIES, FIT_LEVEL, Candidate
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Note, Table, Tile, Tiles
from components.panels.base import FILTER, SEED, Context, View
from components.panels.moment_ratios import agreement, patterns, recipe
from components.panels.moment_ratios.axes import HORIZON, longest_horizon
from components.sketches import sketch
from components.theme import BLUE, GREY, PURPLE, tint

_QUICK_DRAWS = 48
_MANY_FIT = 3  # families: with more, a short series has not told them apart
_HELD = {"beta": "with any more, the variance explodes", "gamma": "the other parameters leave room for no more"}


def _quality(fit: Candidate) -> str:
    if fit.p <= FIT_LEVEL:
        return "poor"
    return "only just acceptable" if fit.p <= text.STAR_LEVEL else "good"


def _judged(fit: Candidate, bands: str) -> str:
    verdict = f"The fit is {_quality(fit)} ({text.p_phrase(fit.p)})"
    if not fit.fits and bands == recipe.ALL_INSIDE:
        return f"{verdict}. The four curves stay within their bands, but the test of the fit is the stricter."
    return f"{verdict}. {bands}"


def _best_match(ctx: Context, match: PatternMatch, bands: str) -> Conclusion:
    judged = _judged(match.closest, bands)
    family = FAMILIES[match.closest.family].lower()
    made_of = recipe.in_brief(match.recipe)
    if match.best is None and match.step is not None:
        detail = (
            "On the curves a step can pass for clustering or fat tails, so the bands do not settle it. "
            "Set the dates to one side of the step to match that part."
        )
        return Conclusion("None of these patterns fits, because volatility took a single step.", detail)
    if match.best is None:
        return Conclusion(f"None of these patterns fits. The closest recipe is {made_of}.", judged)
    fitting = match.table["fits"].sum()
    if len(ctx.returns) < SHORT_SAMPLE and fitting > _MANY_FIT:
        detail = f"The simplest recipe that does well is {made_of}. {judged}"
        return Conclusion(f"Too few returns to tell the patterns apart: {fitting} of {len(FAMILIES)} fit.", detail)
    return Conclusion(f"The recipe is {made_of}.", f"Among the families, the curves look like {family}. {judged}")


def _finding(ctx: Context, match: PatternMatch, choice: patterns.Choice, bands: str) -> Conclusion:
    fit = choice.fitted
    lesson = patterns.LESSONS[fit.linear if fit.shocks == "normal" and fit.linear else fit.shocks]
    if choice.moved or (choice.plain and fit.fits):
        words = " ".join(choice.recipe.words(ctx.period).values())
        return Conclusion(f"Reference pattern: {lesson}", text.paragraph(words, bands))
    if fit is not match.closest or choice.plain:
        verdict = "fits too, but is not the best match" if fit.fits else "does not fit"
        return Conclusion(f"{choice.label} {verdict}.", f"{_judged(fit, bands)} {lesson}")
    return _best_match(ctx, match, bands)


def _is_best(match: PatternMatch, choice: patterns.Choice) -> bool:
    """Whether the page shows the closest recipe as it was fitted."""
    return choice.fitted is match.closest and not (choice.moved or choice.plain)


def _remarks(ctx: Context, match: PatternMatch, choice: patterns.Choice) -> list[Block]:
    """Why the closest pattern fails, and where the Overview says the same in other words."""
    closest = match.closest
    specs = EVERY_PROCESS[choice.recipe.process].parameters
    notes = [
        f"{specs[name].label} is held at {text.number(choice.recipe.parameters[name])} here: {_HELD[name]}."
        for name in choice.held
    ]
    if choice.plain:
        notes.append("This is the textbook process. “All fitted ingredients” adds what else was found in the series.")
    if not _is_best(match, choice):
        return [Note(note) for note in notes]
    if match.step is not None:
        return [Note(f"The step in volatility most likely came at {when(ctx.dates[match.step])}.")]
    if closest.linear_p <= FIT_LEVEL:
        notes.append("The ζ = 2 curve has a shape that no pattern gives, as a seasonal echo or a cycle would.")
    elif not closest.fits:
        causes = "Bad ticks, a bounce between bid and ask, or a change through time can do that."
        notes.append(f"The sizes of the moves follow no pattern here. {causes}")
    fine_print = agreement.remarks(ctx, match.recipe)
    if closest.clusters:
        fine_print.append(
            "The ingredients are fitted to the curves alone. For a volatility model, go by the GJR tab's."
        )
    return [*map(Note, notes), *(Note(note, quiet=True) for note in fine_print)]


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
    return Table("Families, best first", frame, columns, f"A family fits if p is above {FIT_LEVEL}.", folded=True)


def _render(ctx: Context) -> Content:
    horizon = longest_horizon(ctx)
    match = patterns.matched(ctx)
    choice = patterns.chosen(ctx, match)
    whole = recipe.curves(ctx, "whole", choice, horizon) if choice.left_out else None
    curves = recipe.curves(ctx, "curves", choice, horizon, choice.left_out)
    ctx.prints("Best match", "match.best")
    ctx.prints("", "recipe")
    ctx.prints_p(f"p of the fit of {choice.fitted.process}", f"match.candidates[{choice.fitted.process!r}].p")
    ctx.given["buttons"] = {
        "overlay-pattern": {"settings": {"mr_pattern": True}, "view": "curves"},
        "load-pattern": {"spec": {"src": choice.source}},
    }
    if whole is None:
        conclusion = _finding(ctx, match, choice, recipe.against_bands(curves, ctx.period))
    else:
        conclusion = recipe.what_is_lost(choice, whole, curves, ctx.period)
    lead = [
        conclusion,
        *([agreement.verdicts(ctx, match.recipe)] if _is_best(match, choice) else []),
        *recipe.switches(ctx, choice),
        recipe.figures(ctx, choice, curves, whole),
        *_remarks(ctx, match, choice),
    ]
    own = [curves.loc[name]["series"].to_numpy() for name in ("zeta1", "zeta2")]
    return Content(lead, [_tiles(ctx, match, choice, own, horizon), _table(match), *recipe.table(ctx, choice)])


def _preview(ctx: Context) -> list[Any]:
    choice = patterns.chosen(ctx, patterns.matched(ctx))
    curves = recipe.curves(ctx, "curves", choice, longest_horizon(ctx), choice.left_out, _QUICK_DRAWS)
    return [curve["recipe"].to_numpy() for _, curve in curves.groupby("curve", sort=False)]


VIEW = View(
    "gallery",
    "Pattern gallery",
    _render,
    [*patterns.CONTROLS, HORIZON, FILTER, SEED],
    (
        "A recipe starts from normal noise. Its ingredients are fitted in turn, each to what the last has left. First "
        "comes a linear part, by least squares: autocorrelation, smoothing by a moving average, or a reverting price. "
        "The ζ = 2 curve that is left must be flat. Then come jumps: the large moves on one side that have no "
        "counterpart on the other. Tails, clustering and leverage are fitted last, by simulation, to points of the "
        "ζ = 1 and kurtosis curves, to the part of the skewness curve that leverage makes, and to the variance ratio "
        "of the moves' sizes.",
        "An ingredient has to improve the fit clearly, and leverage has to pass the Overview's test. The p-value "
        "covers all the fitted points, so a pattern can fail although the four curves lie within its bands. Weights "
        "share out the evidence among the families that fit. Smoothing counts as the family's autocorrelation, and "
        "jumps as its fat tails.",
        "Each band holds 95% of the curves of equally long samples of the recipe, and ignores the error of its sizes. "
        "With four bands, one can be left by chance. Sample curves drift down a little at long horizons, because "
        "returns are demeaned.",
    ),
    borrowed=list(patterns.LEFT_OUT.values()),
    actions={
        "refit": "Fitted values",
        "overlay-pattern": "Overlay on the curves",
        "load-pattern": "Analyse this process",
    },
    preview=_preview,
)
