"""What each ingredient of a process is called, how large it is in words, and how it is taken out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from analytics.data.processes import JUMPS, PROCESSES, Parts

INGREDIENTS = (
    "autocorrelation",
    "smoothing",
    "reversion",
    "clustering",
    "asymmetry",
    "jumps",
    "fat_tails",
    "thin_tails",
)
_LARGE_MOVE = 3  # in volatilities: the move by which a GARCH process's reaction is put in words
_SLIGHT_BOUNCE = 0.05  # a θ that is not worth a mention beside the pull of a reverting price


@dataclass(frozen=True)
class Ingredient:
    """``words`` is a sentence that gives its ``size``, and has "{period}" where the length of a period belongs."""

    label: str
    size: float
    words: str


def _half_life(persistence: float) -> float:
    return math.log(0.5) / math.log(min(max(persistence, 1e-6), 0.9999))


def _about(periods: float) -> str:
    return "one {period}" if periods < 1.5 else f"about {float(f'{periods:.2g}'):,.0f} {{period}}s"


def _echo(share: float) -> str:
    return f"{abs(share):.0%} of each move is {'repeated' if share > 0 else 'undone'} the next {{period}}"


def _autocorrelation(share: float) -> dict[str, Ingredient]:
    if not share:
        return {}
    return {"autocorrelation": Ingredient("Persistence" if share > 0 else "Reversal", share, f"{_echo(share)}.")}


def _smoothing(thetas: list[float]) -> dict[str, Ingredient]:
    if not any(thetas):
        return {}
    late = sum(thetas) / (1 + sum(thetas))
    lags = max(lag for lag, theta in enumerate(thetas, 1) if theta)
    rest = "in the next {period}" if lags == 1 else f"over the next {lags} {{period}}s"
    return {"smoothing": Ingredient("Smoothing", late, f"{1 - late:.0%} of a move shows at once, and the rest {rest}.")}


def _linear(parts: Parts) -> dict[str, Ingredient]:
    values = parts.linear_parameters
    if not parts.linear:
        return {}
    if parts.linear == "ar":
        return _autocorrelation(values["phi"])
    if parts.linear == "ma":
        return _smoothing(list(values.values()))
    if values["phi"] == 1:
        return _autocorrelation(-values["theta"])
    half_life = _half_life(values["phi"])
    words = f"The price returns halfway to its trend in {_about(half_life)}"
    if abs(values["theta"]) >= _SLIGHT_BOUNCE:
        words += f", and {_echo(-values['theta'])}"
    return {"reversion": Ingredient("A reverting price", half_life, f"{words}.")}


def _lift(reaction: float, mean_reaction: float) -> float:
    """The relative change in volatility after a large move, from its long-run level."""
    return math.sqrt(max(1 - mean_reaction + reaction * _LARGE_MOVE**2, 0)) - 1


def _asymmetry(shocks: str, values: Mapping[str, float]) -> Ingredient:
    gamma = values["gamma"]
    strong, weak = ("fall", "rise") if gamma > 0 else ("rise", "fall")
    if shocks == "sv":
        words = (
            f"Variance is {math.expm1(2 * abs(gamma)):.0%} higher after a typical {strong} than after an equal {weak}."
        )
    else:
        least, most = sorted((values["alpha"], values["alpha"] + gamma))
        mean = (least + most) / 2
        after_weak = _lift(least, mean)
        words = (
            f"A {_LARGE_MOVE}σ {strong} lifts volatility by {_lift(most, mean):.0%}, and a {_LARGE_MOVE}σ {weak} "
            f"{'lifts' if after_weak > 0 else 'lowers'} it by {abs(after_weak):.0%}."
        )
    return Ingredient("Leverage" if gamma > 0 else "Inverse leverage", gamma, words)


def _volatility(shocks: str, values: Mapping[str, float]) -> dict[str, Ingredient]:
    if shocks == "sv" and values["sd"]:
        half_life = _half_life(values["phi"])
        words = f"Volatility wanders by a factor of {math.exp(values['sd']):.1f}, and returns halfway in"
    elif shocks in ("arch", "garch") and (reaction := values["alpha"] + values["gamma"] / 2):
        half_life = _half_life(reaction + values.get("beta", 0))
        words = f"A {_LARGE_MOVE}σ move lifts volatility by {_lift(reaction, reaction):.0%}. Half of that fades in"
    else:
        return {}
    found = {"clustering": Ingredient("Clustering", half_life, f"{words} {_about(half_life)}.")}
    if values["gamma"]:
        found["asymmetry"] = _asymmetry(shocks, values)
    return found


def _jumps(values: Mapping[str, float]) -> dict[str, Ingredient]:
    if not (values.get("jump_rate") and values["jump_size"]):
        return {}
    size = values["jump_size"]
    side = "up" if size > 0 else "down"
    gap = _about(1 / values["jump_rate"])
    words = f"A jump {side} comes once in {gap}, and averages {abs(size):g} times the volatility."
    return {"jumps": Ingredient(f"Jumps {side}", size, words)}


def _student(nu: float) -> dict[str, Ingredient]:
    return {"fat_tails": Ingredient("Fat tails", nu, f"Shocks are Student t with {round(nu, 1):g} degrees of freedom.")}


def _tails(shocks: str, values: Mapping[str, float]) -> dict[str, Ingredient]:
    match shocks:
        case "student":
            return _student(values["nu"])
        case "garch" if values["tail"]:
            return _student(1 / values["tail"])
        case "stable" if values["index"] < 2:
            words = f"Shocks are stable with index {values['index']:g}, so their variance is infinite."
            return {"fat_tails": Ingredient("Fat tails", values["index"], words)}
        case "laplace":
            return {"fat_tails": Ingredient("Fat tails", math.inf, "Shocks are Laplace, with a kurtosis of 6.")}
        case "uniform" if values["blur"] < 1:
            kurtosis = 3 - 1.2 * (1 - values["blur"]) ** 2
            words = f"Shocks have a kurtosis of {kurtosis:.1f}, where normal ones have 3."
            return {"thin_tails": Ingredient("Thin tails", kurtosis, words)}
        case "bernoulli":
            return {"thin_tails": Ingredient("Thin tails", 1.0, "Every shock has the same size, up or down.")}
    return {}


def ingredients_of(parts: Parts) -> dict[str, Ingredient]:
    """In the order of ``INGREDIENTS``. Normal noise has none."""
    values = parts.shock_parameters
    return _linear(parts) | _volatility(parts.shocks, values) | _jumps(values) | _tails(parts.shocks, values)


def _neutral(parts: Parts, name: str) -> dict[str, float]:
    """The values of the shocks' parameters at which an ingredient is absent."""
    values = parts.shock_parameters
    if name == "jumps":
        return {"jump_rate": 0}
    if name == "fat_tails":
        return {"tail": 0}
    if parts.shocks == "sv":
        return {"gamma": 0} if name == "asymmetry" else {"sd": 0, "gamma": 0}
    if name == "asymmetry":
        # The mean reaction stays, so the clustering does.
        reaction = round(values["alpha"] + values["gamma"] / 2, 6)
        return {"alpha": min(reaction, PROCESSES[parts.shocks].parameters["alpha"].high), "gamma": 0}
    return {key: 0 for key in ("alpha", "gamma", "beta") if key in values}


def taken_out(parts: Parts, name: str) -> Parts:
    """Without one of its ingredients. Asymmetry is a trait of clustering, and goes with it."""
    if name in _linear(parts):
        return replace(parts, linear="", linear_parameters={})
    if name in ("fat_tails", "thin_tails") and parts.shocks != "garch":
        return replace(parts, shocks="jumps", shock_parameters={key: parts.shock_parameters[key] for key in JUMPS})
    return replace(parts, shock_parameters={**parts.shock_parameters, **_neutral(parts, name)})
