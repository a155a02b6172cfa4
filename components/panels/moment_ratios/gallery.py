"""The recipe whose curves are like the series' own, with its ingredients as switches."""

import analytics as ms
from analytics import PatternMatch
from analytics.core import when
from analytics.data import EVERY_PROCESS
from analytics.diagnosis import SHORT_SAMPLE
from analytics.matching import FIT_LEVEL, Candidate
from components import text
from components.blocks import Block, Conclusion, Content, Note
from components.panels import four_curves, ingredients
from components.panels.base import FILTER, SEED, Context, View
from components.panels.bends import confirmed_causes
from components.panels.moment_ratios import agreement, exercise, patterns, recipe
from components.panels.moment_ratios.axes import HORIZON

_MANY_FIT = 3  # kinds of process: with more, a short series has not told them apart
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
    made_of = match.recipe.summary
    if match.best is None and match.step is not None:
        detail = (
            "On the curves a step can pass for clustering or fat tails, so the bands do not settle it. "
            "Set the dates to one side of the step to match that part."
        )
        return Conclusion("No recipe fits, because volatility took a single step.", detail)
    if match.best is None:
        return Conclusion(f"No recipe fits. The closest is {made_of}.", judged)
    if len(ctx.returns) < SHORT_SAMPLE and match.table["fits"].sum() > _MANY_FIT:
        detail = f"The simplest that does well is {made_of}. {judged}"
        return Conclusion("There are too few returns to tell the recipes apart.", detail)
    return Conclusion(f"The recipe is {made_of}.", judged)


def _finding(ctx: Context, match: PatternMatch, choice: patterns.Choice, bands: str) -> Conclusion:
    fit = choice.fitted
    if choice.moved or (choice.plain and fit.fits):
        return Conclusion(f"Your own recipe is {choice.recipe.summary}.", bands)
    if fit is not match.closest or choice.plain:
        verdict = "fits too, but is not the best match" if fit.fits else "does not fit"
        return Conclusion(f"{choice.label} {verdict}.", _judged(fit, bands))
    return _best_match(ctx, match, bands)


def _is_best(match: PatternMatch, choice: patterns.Choice) -> bool:
    """Whether the page shows the closest recipe as it was fitted."""
    return choice.fitted is match.closest and not (choice.moved or choice.plain)


def _remarks(ctx: Context, match: PatternMatch, choice: patterns.Choice) -> list[Block]:
    """Why the closest recipe fails, and where the Overview says the same in other words."""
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
        notes.append("The volatility curve has a shape that no recipe gives, as a seasonal echo or a cycle would.")
    elif not closest.fits:
        causes = "Bad ticks, a bounce between bid and ask, or a change through time can do that."
        notes.append(f"The sizes of the moves follow no recipe here. {causes}")
    fine_print = [Note(remark, quiet=True) for remark in agreement.remarks(ctx, match.recipe)]
    return [*map(Note, notes), *fine_print]


def _render(ctx: Context) -> Content:
    if ctx[exercise.NUMBER.key]:
        return exercise.render(ctx)
    match = patterns.matched(ctx)
    choice = patterns.chosen(ctx, match)
    subject = ctx.series if ctx.filter == "raw" else ctx.returns
    own = ctx.run("own", ms.horizon_curves, subject, max_horizon=ctx[HORIZON.key])
    whole = recipe.curves(ctx, "whole", choice, own) if choice.left_out else None
    curves = recipe.curves(ctx, "curves", choice, own, choice.left_out)
    ctx.prints("", "recipe")
    ctx.prints_p(f"p of the fit of {choice.fitted.process}", f"match.candidates[{choice.fitted.process!r}].p")
    source = ingredients.source_of(choice.drawn.process, choice.drawn.parameters)
    ctx.given["buttons"] = {
        "load-pattern": {"spec": {"src": source}},
        "exercise": {"settings": {exercise.NUMBER.key: 1}, "view": "gallery"},
    }
    if whole is None:
        conclusion = _finding(ctx, match, choice, recipe.against_bands(curves))
    else:
        conclusion = recipe.what_is_lost(ctx, choice, whole, curves)
    lead = [
        conclusion,
        *([agreement.verdicts(ctx, match.recipe)] if _is_best(match, choice) else []),
        *recipe.switches(ctx, choice),
        four_curves.figures(ctx, own, confirmed_causes(ctx), recipe.traces(curves, whole)),
        *_remarks(ctx, match, choice),
    ]
    return Content(lead, recipe.table(ctx, choice))


VIEW = View(
    "gallery",
    "Recipe",
    _render,
    [*patterns.CONTROLS, HORIZON, FILTER, SEED],
    (
        "A recipe starts from normal noise. Its ingredients are fitted in turn, each to what the last has left. First "
        "comes a linear part, by least squares: autocorrelation, smoothing by a moving average, or a reverting price. "
        "The volatility curve that is left must be flat. Then come jumps: the large moves on one side that have no "
        "counterpart on the other. Tails, clustering and leverage are fitted last, by simulation, to points of the "
        "other three curves and to the variance ratio of the moves' sizes. For a volatility model, use the GJR tab.",
        "An ingredient has to improve the fit clearly, and leverage has to pass the Overview's test. The p-value "
        "covers all the fitted points, so a recipe can fail although the four curves lie within its bands. The labels "
        "on the curves are the Overview's.",
        "Each band holds 95% of the curves of equally long samples of the recipe, and ignores the error of its sizes. "
        "With four bands, one can be left by chance. The recipe is scaled to the series' own size at one period.",
    ),
    borrowed=[*patterns.LEFT_OUT.values(), *exercise.SETTINGS],
    actions={"exercise": "Try the exercise", "refit": "Fitted values", "load-pattern": "Analyse this process"},
)
