"""The exercise: four curves of an unnamed series, a guess at its ingredients, and then the answer drawn."""

from dataclasses import replace

import analytics as ms
from components import text
from components.blocks import Conclusion, Content, Note, Tile, Tiles
from components.panels import four_curves, ingredients
from components.panels.base import Context
from components.panels.moment_ratios.recipe import KEY_TO_PICTURES
from components.runtime.settings import OF_SERIES, Setting

_LENGTH = 50_000  # returns
_SEED = 1  # fixed, so that everyone gets the same exercise
_LEVERED = {"alpha": 0.02, "gamma": 0.1, "beta": 0.9}
_CLUSTERED = {"alpha": 0.08, "gamma": 0, "beta": 0.9}
_SERIES: tuple[tuple[str, dict[str, float]], ...] = (
    ("student", {"nu": 6}),
    ("ar_garch", {"ar_phi": 0.2, **_CLUSTERED}),
    ("garch", _LEVERED),
    ("reverting", {"phi": 0.97, "theta": 0}),
    ("ar_jumps", {"ar_phi": -0.2}),
    ("reverting_student", {"reverting_phi": 0.95, "reverting_theta": 0, "nu": 6}),
)
_OFFERED = ("Persistence", "Reversal", "A reverting price", "Fat tails", "Jumps down", "Clustering", "Leverage")

NUMBER = Setting("exercise", "Exercise", "int", low=1, high=len(_SERIES), control=False, of_data=OF_SERIES)
GUESS = Setting("exercise_guess", "Your guess", "text", control=False, of_data=OF_SERIES)
ANSWERED = Setting("exercise_answer", "The answer", "flag", False, control=False, of_data=OF_SERIES)
SETTINGS = [NUMBER, GUESS, ANSWERED]


def _opening(number: int | str) -> dict[str, str]:
    return {NUMBER.key: str(number), GUESS.key: "", ANSWERED.key: ""}


def _marked(truth: list[str], guess: list[str]) -> Conclusion:
    verdict = "Right" if set(guess) == set(truth) else "Not quite"
    opening = verdict if guess else "The answer"
    said = [f"{label}: {ingredients.EXAMPLES[label].effect.lower()}" for label in truth]
    if wrong := [label.lower() for label in guess if label not in truth]:
        said.append(f"It was made without {text.listed(wrong, 'or')}.")
    if "fat tails" in wrong and {"Clustering", "Jumps down"} & {*truth}:
        said.append("Clustering and jumps fatten the tails by themselves.")
    return Conclusion(f"{opening}: it has {text.listed(truth).lower()}.", " ".join(said))


def _choices(guess: list[str]) -> Tiles:
    tiles = []
    for label in _OFFERED:
        toggled = ",".join(sorted({*guess} ^ {label}))
        effect = ingredients.EXAMPLES[label].effect
        tiles.append(Tile(label, effect, ingredients.pictures(label), {GUESS.key: toggled}, label in guess))
    return Tiles(tiles, KEY_TO_PICTURES)


def render(ctx: Context) -> Content:
    number = ctx[NUMBER.key]
    process, parameters = _SERIES[number - 1]
    returns = ctx.run("unnamed", ms.simulate_process, process, length=_LENGTH, rng=_SEED, **parameters)
    curves = ctx.run("curves", ms.horizon_curves, returns, max_horizon=100, draws=199, rng=_SEED)
    truth = ctx.run("recipe", ms.Recipe, process, parameters).ingredients["label"].tolist()
    ctx.prints("", "recipe")
    guess = [label for label in _OFFERED if label in (ctx[GUESS.key] or "").split(",")]
    leave = {"Back to my series": _opening("")}
    # Jumps are one kind of fat tail, and bend the kurtosis in the same way.
    causes = [*truth, "Fat tails"] if "Jumps down" in truth else truth
    block = four_curves.drawn(curves, causes if ctx[ANSWERED.key] else None, None, "period", "% a period", 1)
    figures = replace(block, anchor="exercise")
    if ctx[ANSWERED.key]:
        onward = {"Next series": _opening(number % len(_SERIES) + 1)}
        # On a phone the headline is far above the button that was just pressed.
        mark = "right" if set(guess) == set(truth) else text.listed(truth).lower()
        buttons = Note(f"Series {number} of {len(_SERIES)}: {mark}.", choices=onward | leave)
        return Content([_marked(truth, guess), figures, buttons])
    question = Conclusion("Which ingredients made these curves?", "This series is simulated. Switch on one or two.")
    buttons = Note(f"Series {number} of {len(_SERIES)}.", choices={"Show the answer": {ANSWERED.key: "true"}} | leave)
    return Content([question, figures, _choices(guess), buttons])
