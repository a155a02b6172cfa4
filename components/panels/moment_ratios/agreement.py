"""Where the recipe and the Overview's findings differ, and why."""

from dataclasses import dataclass

import numpy as np

from analytics.diagnosis.opinions import Opinion, Sighting, Standing
from analytics.matching.recipe import Recipe
from components import text
from components.panels import headlines
from components.panels.base import Context

_INGREDIENTS = {
    "linear_dependence": ("autocorrelation", "smoothing", "reversion"),
    "slow_reversion": ("reversion",),
    "volatility_clustering": ("clustering",),
    "leverage": ("asymmetry",),
    "fat_tails": ("fat_tails", "jumps", "clustering"),
}
_NAMES = {"slow_reversion": "slow reversion", "leverage": "leverage"}
_WHY_MISSED = {
    "linear_dependence": "That test damps large moves, and looks at many lags. The recipe counts every move in full, "
    "and none of its linear parts clearly improves the fit.",
    "slow_reversion": "The recipe asks for stronger evidence than that test, and has room for one linear part only.",
    "volatility_clustering": "It moves the curves too little for the recipe, which prefers the simpler process.",
    "leverage": "In a recipe it acts through clustering, and the curves show too little of one or the other.",
    "fat_tails": "They move the curves too little for the recipe, which prefers the simpler process.",
}
_WHY_DOUBTED = {
    "linear_dependence": "A few large moves can decide the recipe, which counts them in full. That test damps them.",
    "slow_reversion": "The recipe also lets the price return to a trend, while that test asks for one average.",
    "volatility_clustering": "The recipe counts how large the moves are, while that test goes by their ranks.",
    "leverage": "That test does not judge the sizes of this series' moves.",
    "fat_tails": "The recipe goes by the whole shape of the moves, while that test asks more of the largest ones.",
}


@dataclass(frozen=True)
class Difference:
    """An effect that the recipe has ``missed``, or else one that only the recipe has."""

    name: str
    missed: bool
    reason: str


def _direction(recipe: Recipe) -> int:
    """1 if the recipe's returns persist, and -1 if they reverse. A reverting price may do each at its own horizon."""
    if "autocorrelation" in recipe:
        return int(np.sign(recipe.ingredients["size"]["autocorrelation"]))
    return int("smoothing" in recipe)


def _opinion(ctx: Context, recipe: Recipe, question: str) -> Opinion:
    has_it = any(name in recipe for name in _INGREDIENTS[question])
    is_linear = question == "linear_dependence"
    return ctx.opinion(question, Sighting(has_it, direction=_direction(recipe) if is_linear else 0, robust=is_linear))


def _doubted(recipe: Recipe, opinion: Opinion) -> list[Difference]:
    # A slow pull need not show at short lags, and jumps or clustering need not make the tails clearly fat.
    claim = {"linear_dependence": ("autocorrelation", "smoothing"), "fat_tails": ("fat_tails",)}
    claimed = [name for name in claim.get(opinion.question, _INGREDIENTS[opinion.question]) if name in recipe]
    if not claimed:
        return []
    name = recipe.ingredients["label"][claimed[0]].lower().removeprefix("a ")
    if opinion.standing is Standing.CANNOT_TELL:
        why = headlines.reasons([opinion])
    elif opinion.standing is Standing.OPPOSED:
        why = f"It finds {headlines.effect(opinion)} over longer horizons than the one lag that the recipe fits."
    elif opinion.confounder:
        why = f"It allows for {opinion.confounder}, which can pass for that."
    else:
        why = _WHY_DOUBTED[opinion.question]
    return [Difference(name, False, f"The Overview's test does not confirm the {name}. {why}")]


def differences(ctx: Context, recipe: Recipe) -> list[Difference]:
    found = []
    for question in _INGREDIENTS:
        opinion = _opinion(ctx, recipe, question)
        if opinion.standing is Standing.MISSED:
            name = _NAMES.get(question) or headlines.effect(opinion)
            reason = f"The Overview's test finds {name}, which the recipe lacks. {_WHY_MISSED[question]}"
            found.append(Difference(name, True, reason))
        elif opinion.standing in (Standing.UNCONFIRMED, Standing.OPPOSED, Standing.CANNOT_TELL):
            found += _doubted(recipe, opinion)
    return found


def remarks(ctx: Context, recipe: Recipe) -> list[str]:
    """Where the two agree, but in other words."""
    said = []
    linear = ctx.finding("linear_dependence")
    sources = [name for name in ("clustering", "jumps") if name in recipe]
    if ctx.finding("fat_tails").found and sources and "fat_tails" not in recipe:
        said.append(f"The fat tails that the Overview finds come from the {text.listed(sources)} in this recipe.")
    if linear.smoothed and "autocorrelation" in recipe and _direction(recipe) > 0:
        said.append("The Overview calls the returns smoothed. Persistence is smoothing whose weights fade steadily.")
    if linear.found and not linear.smoothed and "smoothing" in recipe:
        said.append(
            "Smoothing here names the form of the persistence. The Overview does not put it down to stale prices."
        )
    if linear.found and linear.lasts is False and _direction(recipe):
        said.append("The recipe describes what was. The Overview does not count on its autocorrelation to last.")
    return said
