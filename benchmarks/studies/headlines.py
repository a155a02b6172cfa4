"""How often a view's words claim what a process lacks, or contradict the Overview.

Each run is read from a file. The study reads the page's words as a person would, and none of the verdicts' fields. A
paper's view headlines its own test, so a claim counts unless the verdict in the line beside it overrules it.
"""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import analytics as ms
from analytics.diagnosis import QUESTIONS
from analytics.gjr.simulation import sample_path
from benchmarks.tools import monte_carlo, table
from components.blocks import Card, Conclusion, Content, Note
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench

RUNS = 100
SIZE = 1500
Source = np.random.Generator
# Every view of one series, but for the one that tests a user's own forecasts.
EVERY_VIEW = tuple(key for key, view in VIEWS.items() if not view.of_list and key != "own")
SETTINGS = {"src": "file:prices", "mr_draws": 200, "sk_draws": 199, "pr_draws": 199, "paths": 10_000, "bt_refit": 400}
CARDS = {
    "direction": "linear_dependence",
    "clustering": "volatility_clustering",
    "tails": "fat_tails",
    "scaling": "horizon_dependence",
}
_SHOWS = r"\bshows? (?:(?!no clear sign)[^.])*"
CLAIMS = {
    "direction": rf"(tend|tended) to (reverse|persist)|{_SHOWS}(persistence|reversal|linear predictability)"
    r"|tests reject an exact random walk",
    "clustering": rf"(?<![Ii]f v)olatility clusters|{_SHOWS}volatility clustering"
    r"|clustering excludes zero in [1-9]|clustering at lag \d+ went",
    "tails": rf"ails are (fat|heavy)|{_SHOWS}fat tails",
    # A GJR fit's caution that "volatility shocks do not fade" says nothing of skewness or kurtosis.
    "scaling": r"not what independence|(?<!shocks )(do|does) not fade|tests reject independence",
    "noise": r"(recipe|closest) is plain normal noise",
    "change": r"break test shows a change|(went from [^;]*?|got \w+|rose|fell) (between|on) ",
}
_NO = r"[Nn]o evidence[^;.]*"
DENIALS = {
    "direction": rf"{_NO}linear",
    "clustering": rf"{_NO}clustering",
    "tails": rf"{_NO}fat(ter)? tails",
    "scaling": rf"{_NO}skewness",
    "change": rf"{_NO}changed",
}


@dataclass(frozen=True)
class Process:
    """``has`` names the ``CLAIMS`` that are true of it."""

    prices: Callable[[Source], pd.Series]
    has: str = ""


def _daily(returns: np.ndarray) -> pd.Series:
    return pd.Series(100 * np.exp(returns.cumsum()), pd.bdate_range("2010-01-04", periods=returns.size))


def _noise(rng: Source, df: float | None = None) -> np.ndarray:
    return 0.01 * (rng.standard_t(df, SIZE) if df else rng.standard_normal(SIZE))


def _garch(rng: Source) -> np.ndarray:
    return sample_path(ms.GJR(0, 2e-6, 0.02, 0.12, 0.9, ms.StudentT(6)), 1e-4, SIZE, rng)


def _bad_tick(rng: Source) -> pd.Series:
    prices = _daily(_noise(rng, 4))
    prices.iloc[rng.integers(10, SIZE - 10)] *= 1.35
    return prices


def _intraday(rng: Source) -> pd.Series:
    bars = pd.timedelta_range("09:30:00", "16:00:00", freq="5min")
    days = pd.bdate_range("2022-03-01", periods=30)
    sizes = np.r_[9, 1 + 2 * np.linspace(-1, 1, bars.size - 1) ** 2]
    returns = 0.0007 * (sizes * rng.standard_normal((days.size, bars.size))).ravel()
    return pd.Series(100 * np.exp(returns.cumsum()), (days.to_numpy()[:, None] + bars.to_numpy()).ravel())


def _money_market(rng: Source) -> pd.Series:
    rate = 0.04 + lfilter([1], [1, -0.995], 0.0005 * rng.standard_normal(SIZE))
    return _daily(rate / 252).round(2)


def _jumps(rng: Source) -> np.ndarray:
    return 0.0006 + 0.3 * _noise(rng) - (rng.random(SIZE) < 0.02) * rng.exponential(0.02, SIZE)


def _normal_garch(rng: Source) -> np.ndarray:
    return sample_path(ms.GJR(0, 2e-6, 0.1, 0, 0.88, ms.Normal()), 1e-4, SIZE, rng)


def _echo(rng: Source, lag: int, weight: float) -> np.ndarray:
    return lfilter([1], [1, *[0] * (lag - 1), -weight], _noise(rng))


def _second_half_echo(rng: Source, lag: int, weight: float) -> np.ndarray:
    return np.where(np.arange(SIZE) < SIZE // 2, _noise(rng), _echo(rng, lag, weight) * np.sqrt(1 - weight**2))


PROCESSES = {
    "Normal noise": Process(lambda rng: _daily(_noise(rng)), "noise"),
    "Student t(3)": Process(lambda rng: _daily(_noise(rng, 3)), "tails"),
    "Option selling": Process(lambda rng: _daily(_jumps(rng)), "tails"),
    "AR(0.4)": Process(lambda rng: _daily(_echo(rng, 1, 0.4)), "direction scaling"),
    "Echo of 0.3 at lag 3": Process(lambda rng: _daily(_echo(rng, 3, 0.3)), "direction scaling"),
    "Echo of -0.2 at lag 12": Process(lambda rng: _daily(_echo(rng, 12, -0.2)), "direction scaling"),
    "Echo at lag 3 from halfway": Process(
        lambda rng: _daily(_second_half_echo(rng, 3, 0.3)), "direction scaling change"
    ),
    "AR(0.6) from halfway": Process(lambda rng: _daily(_second_half_echo(rng, 1, 0.6)), "direction scaling change"),
    "Smoothed t(5)": Process(
        lambda rng: _daily(np.convolve(_noise(rng, 5), [0.5, 0.3, 0.2])), "direction tails scaling"
    ),
    "Bid-ask bounce": Process(
        lambda rng: _daily(0.5 * _noise(rng) + np.diff(rng.choice([-0.004, 0.004], SIZE + 1))), "direction scaling"
    ),
    "GARCH, normal": Process(lambda rng: _daily(_normal_garch(rng)), "clustering tails scaling"),
    "GJR, Student t": Process(lambda rng: _daily(_garch(rng)), "clustering tails scaling"),
    "A break in volatility": Process(
        lambda rng: _daily(_noise(rng) * np.where(np.arange(SIZE) < SIZE // 2, 1, 3)), "tails scaling change"
    ),
    "t(4) with a bad tick": Process(_bad_tick, "tails scaling"),
    "Weekends filled": Process(lambda rng: _daily(_noise(rng)).asfreq("D", method="ffill"), "noise"),
    "U-shaped day, with nights": Process(_intraday, "noise"),
    "Money-market fund": Process(_money_market, "direction scaling change"),
}


def _words(content: Content) -> list[str]:
    """The headline, and then what stands beside it."""
    words = []
    for block in content:
        if isinstance(block, Card):
            words.append(block.answer)
        elif isinstance(block, Conclusion):
            words += [block.headline, block.detail]
        elif isinstance(block, Note):
            words.append(block.text)
    return words or [""]


@dataclass(frozen=True)
class Said:
    """What one view claims, and what its headline flatly denies."""

    claims: set[str]
    denials: set[str]


def _overruled(words: Sequence[str]) -> set[str]:
    """The claims that the line of verdicts does not bear out."""
    line = " ".join(one for one in words if one.startswith("The Overview's verdict"))
    return {claim for claim, name in CARDS.items() if re.search(f"{QUESTIONS[name].topic}: (no evidence|cannot)", line)}


def read_views(prices: pd.Series, views: Sequence[str]) -> dict[str, Said]:
    services = Services(Config.from_environment(), MemoryCache())
    said = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        prices.rename("Close").to_csv(path, index_label="Date")
        for view in views:
            try:
                words = _words(compute(Workbench(services), VIEWS[view], SETTINGS, path)[1])
            except ms.InputError:
                continue
            claims = {claim for claim, pattern in CLAIMS.items() if any(re.search(pattern, line) for line in words)}
            said[view] = Said(
                claims - _overruled(words),
                {claim for claim, pattern in DENIALS.items() if re.search(pattern, words[0])},
            )
    return said


def faults(said: Mapping[str, Said], has: str) -> list[tuple[str, str, str]]:
    """Each as its kind, its view and its claim."""
    cards = {claim: said[view] for claim, view in CARDS.items() if view in said}
    affirmed = {claim for claim, card in cards.items() if claim in card.claims}
    denied = {claim for claim, card in cards.items() if claim in card.denials} - affirmed
    found = []
    for view, one in said.items():
        found += [("false", view, claim) for claim in one.claims if claim not in has]
        if view not in CARDS.values():
            found += [("overview", view, claim) for claim in (one.claims & denied) | (one.denials & affirmed)]
    return found


def _run(rng: Source, name: str, views: Sequence[str]) -> Counter[tuple[str, str, str]]:
    process = PROCESSES[name]
    said = read_views(process.prices(rng), views)
    true = [("true", view, claim) for view, one in said.items() for claim in one.claims if claim in process.has]
    return Counter([*faults(said, process.has), *true])


def _worst(counts: Counter[tuple[str, str, str]], kind: str, runs: int) -> str:
    for (own_kind, view, claim), count in counts.most_common():
        if own_kind == kind:
            return f"{100 * count / runs:.0f} ({view}: {claim})"
    return "0"


def main(runs: int = RUNS, views: Sequence[str] = EVERY_VIEW) -> None:
    def row(name: str) -> list[str]:
        counts: Counter[tuple[str, str, str]] = sum(
            monte_carlo(partial(_run, name=name, views=views), runs, seed=2), Counter()
        )
        finders = CARDS | {"change": "breaks"}
        found = [
            f"{claim} {100 * counts['true', view, claim] / runs:.0f}"
            for claim, view in finders.items()
            if claim in PROCESSES[name].has
        ]
        return [
            name,
            *(_worst(counts, kind, runs) for kind in ("false", "overview")),
            ", ".join(found) or "–",
        ]

    title = (
        f"The most frequent fault of each kind in {len(views)} views, in percent of {runs} runs (target: at most 10)"
    )
    head = ["Process", "False claim", "Contradicts the Overview", "True ones found"]
    table(title, head, map(row, PROCESSES))
