"""How the recipe stands beside the Overview's findings."""

import numpy as np

from analytics import Recipe
from components import text
from components.blocks import Note
from components.panels import headlines
from components.panels.base import Context
from components.panels.headlines import Sighting

# By question: the ingredients that amount to its effect, and those that can account for it but need not show it.
_INGREDIENTS = {
    "linear_dependence": (("autocorrelation", "smoothing"), ("reversion",)),
    "slow_reversion": (("reversion",), ()),
    "volatility_clustering": (("clustering",), ()),
    "leverage": (("asymmetry",), ()),
    "fat_tails": (("fat_tails",), ("jumps", "clustering")),
}


def _direction(recipe: Recipe) -> int:
    """1 if the recipe's returns persist, and -1 if they reverse. A reverting price may do each at its own horizon."""
    if "autocorrelation" in recipe:
        return int(np.sign(recipe.ingredients["size"]["autocorrelation"]))
    return int("smoothing" in recipe)


def verdicts(ctx: Context, recipe: Recipe) -> Note:
    seen = {}
    for question, (own, indirect) in _INGREDIENTS.items():
        names = (*own, *indirect) if ctx.finding(question).found else own
        is_linear = question == "linear_dependence"
        has_it = any(name in recipe for name in names)
        seen[question] = Sighting(has_it, direction=_direction(recipe) if is_linear else 0, robust=is_linear)
    return headlines.verdicts(ctx, seen)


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
    return said
