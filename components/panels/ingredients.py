"""Each ingredient alone: a process that has it, what it does to the four curves, and a picture of that."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import analytics as ms
from components import plots
from components.sketches import sketch

_PICTURED_LENGTH = 100_000  # returns: enough for a curve with no wobble
# By curve: the value that normal noise gives, and the range drawn. The first two are relative to one period's.
_PICTURED = {
    "volatility": (1, (0.3, 1.5)),
    "typical_move": (1, (0.3, 1.5)),
    "skewness": (0, (-1.5, 1.5)),
    "kurtosis": (3, (1, 9)),
}


def source_of(process: str, parameters: Mapping[str, float]) -> str:
    """A simulated series, as a link names it."""
    values = ",".join(f"{name}={value:g}" for name, value in parameters.items())
    return f"sim:{process}:{values}".rstrip(":")


@dataclass(frozen=True)
class Example:
    process: str
    parameters: Mapping[str, float]
    effect: str


# By the label that a recipe gives the ingredient.
EXAMPLES = {
    "Normal noise": Example("normal", {}, "All four curves are flat."),
    "Persistence": Example("ar", {"phi": 0.2}, "Volatility rises to a level."),
    "Reversal": Example("ar", {"phi": -0.2}, "Volatility falls to a level."),
    "Smoothing": Example("ma", {}, "Volatility rises quickly to a level."),
    "A reverting price": Example("reverting", {"theta": 0}, "Volatility keeps falling."),
    "Clustering": Example("garch", {"alpha": 0.08, "gamma": 0, "beta": 0.9}, "Kurtosis is high, and slow to fade."),
    "Leverage": Example("garch", {"alpha": 0.02, "gamma": 0.12, "beta": 0.9}, "Skewness sinks with the horizon."),
    "Inverse leverage": Example("garch", {"alpha": 0.14, "gamma": -0.12, "beta": 0.9}, "Skewness grows positive."),
    "Jumps down": Example("jumps", {}, "Skewness starts low and kurtosis high, and both fade."),
    "Jumps up": Example("jumps", {"jump_size": 5}, "Skewness and kurtosis start high, and both fade."),
    "Fat tails": Example("student", {"nu": 5}, "Kurtosis starts high, and fades fast."),
    "Thin tails": Example("uniform", {}, "Kurtosis starts below 3, and rises to it."),
}
SIMULATED = {source_of(example.process, example.parameters): label for label, example in EXAMPLES.items()}


@cache
def pictures(label: str) -> tuple[str, ...]:
    """The four curves of the ingredient's example. They depend on no data or setting, so a process draws them once."""
    example = EXAMPLES[label]
    returns = ms.simulate_process(example.process, length=_PICTURED_LENGTH, rng=0, **example.parameters)
    table = ms.horizon_curves(returns, max_horizon=50, draws=39).table
    drawn = []
    for name, (normal, y_range) in _PICTURED.items():
        curve = table[name] / table[name].iloc[0] if normal == 1 else table[name]
        traces = [plots.level_line(table.index, normal, dash="dot"), plots.line(table.index, curve, "")]
        drawn.append(sketch(traces, 80, 52, log_x=True, y_range=y_range))
    return tuple(drawn)
