"""How often ``match_pattern`` names the right family, and says "none" outside the gallery."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

import analytics as ms
from analytics.matching.match import FAMILIES
from benchmarks.tools import monte_carlo, table

RUNS = 400
LENGTH = 2500
Source = np.random.Generator


def _shocks(kind: str, rng: Source) -> tuple[str, dict[str, float]]:
    """A process of this kind, with parameters drawn at random."""
    if kind == "fat_tails":
        options = [("student", {"nu": rng.uniform(2.5, 8)}), ("stable", {"index": rng.uniform(1.4, 1.9)})]
        return [*options, ("laplace", {})][rng.choice(3, p=[0.6, 0.2, 0.2])]
    if kind == "clustering":
        reaction = rng.uniform(0.05, 0.15)
        asymmetry = rng.uniform(0, 1)
        garch = {"alpha": reaction * (1 - asymmetry), "gamma": 2 * reaction * asymmetry}
        garch |= {"beta": rng.uniform(0.9, 0.99) - reaction, "tail": rng.choice([0, 1 / rng.uniform(4, 12)])}
        volatility = {"phi": rng.uniform(0.9, 0.99), "sd": rng.uniform(0.3, 0.9)}
        options = [("garch", garch), ("arch", {"alpha": rng.uniform(0.3, 0.95)}), ("sv", volatility)]
        return options[rng.choice(3, p=[0.6, 0.2, 0.2])]
    return str(rng.choice(["uniform", "bernoulli"])) if kind == "thin_tails" else "normal", {}


def member(family: str, rng: Source) -> np.ndarray:
    linear, _, kind = family.partition("_") if family.startswith(("auto", "revert")) else ("", "", family)
    process, parameters = _shocks(kind, rng)
    x = ms.simulate_process(process, length=LENGTH + 501, rng=rng, **parameters)
    if linear == "autoregressive":
        x = lfilter([1], [1, -rng.choice([-1, 1]) * rng.uniform(0.15, 0.5)], x)
    elif linear == "reverting":
        x = np.diff(lfilter([1, -rng.uniform(0, 0.3)], [1, -rng.uniform(0.8, 0.97)], x))
    return x[-LENGTH:]


def _filtered(numerator: list[float], denominator: list[float]) -> Callable[[Source], np.ndarray]:
    return lambda rng: lfilter(numerator, denominator, rng.standard_normal(LENGTH + 500))[500:]


def _scaled(scale: np.ndarray) -> Callable[[Source], np.ndarray]:
    return lambda rng: scale * rng.standard_normal(LENGTH)


_TIME = np.arange(LENGTH)
OUTSIDE = {
    "Weekly echo: 0.3 at lag 5": _filtered([1], [1, 0, 0, 0, 0, -0.3]),
    "Yearly echo: 0.3 at lag 12": _filtered([1], [1, *[0] * 11, -0.3]),
    "AR(2) cycle": _filtered([1], [1, -0.5, 0.4]),
    "Average of twelve returns": _filtered([1] * 12, [1]),
    "Slow trends": _filtered([1, -0.9], [1, -0.96]),
    "Wave of 20 periods": lambda rng: 0.5 * np.sin(_TIME * np.pi / 10) + rng.standard_normal(LENGTH),
    "Alternating volatility": _scaled(1 + _TIME % 2),
    "One step in variance": _scaled(np.where(_TIME < 1500, 1, 2)),
}


def run(name: str, rng: Source) -> str:
    return ms.match_pattern(OUTSIDE[name](rng) if name in OUTSIDE else member(name, rng)).best or "none"


def main(runs: int = RUNS, seed: int = 2026) -> None:
    answers = [*FAMILIES, "none"]
    rows = []
    for turn, name in enumerate([*FAMILIES, *OUTSIDE]):
        found = Counter(monte_carlo(partial(run, name), runs, seed + turn))
        cells = [f"{100 * found[answer] / runs:.0f}" if found[answer] else "" for answer in answers]
        right = answers.index(name if name in FAMILIES else "none")
        cells[right] = f"**{cells[right] or 0}**"
        rows.append([f"{turn + 1}. {FAMILIES[name]}" if name in FAMILIES else name, *cells])
    head = ["Truth", *map(str, range(1, len(FAMILIES) + 1)), "None"]
    table(f"Family named first, percent of {runs} runs at T = {LENGTH:,}", head, rows)
