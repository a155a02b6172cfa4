"""The intervals, the band and the lead, on pairs whose truth is known."""

from functools import partial

import numpy as np

import momentscope as ms
from benchmarks.tools import monte_carlo, race, table

RUNS = 600
CASES = ((130, (3, 12)), (2500, (10, 60)))  # returns, and horizons
BETA = 0.6


def _common_volatility(rng: np.random.Generator, size: int) -> np.ndarray:
    """Two rows of uncorrelated t(8) shocks, which share a GARCH volatility that the first one drives."""
    shocks = rng.standard_t(8, (2, size)) * np.sqrt(6 / 8)
    variance = 1.0
    for t in range(size):
        shocks[:, t] *= np.sqrt(variance)
        variance = 0.03 + 0.09 * shocks[0, t] ** 2 + 0.88 * variance
    return shocks


def _run(rng: np.random.Generator, size: int, horizons: tuple[int, ...], late: float) -> list[bool]:
    """A share ``late`` of the response to the benchmark comes a period later."""
    market, own = _common_volatility(rng, size + 1)
    series = BETA * ((1 - late) * market[1:] + late * market[:-1]) + 0.8 * own[1:]
    found = ms.comovement(series, market[1:], draws=399, rng=rng)
    rows = ms.comovement(series, market[1:], horizons=horizons, draws=0).table
    h = rows.index.to_numpy()
    beta = BETA * (1 - late / h)
    correlation = beta / np.sqrt(BETA**2 * (1 - 2 * late * (1 - late) / h) + 0.8**2)
    covered = [
        (rows[f"{name}_lower"] <= truth) & (truth <= rows[f"{name}_upper"])
        for name, truth in (("correlation", correlation), ("beta", beta))
    ]
    return [*covered[0], *covered[1], found.p <= 0.05, found.lead is not None]


def main() -> None:
    rows = []
    for size, horizons in CASES:
        for late in (0, 0.25):
            shares = monte_carlo(partial(_run, size=size, horizons=horizons, late=late), RUNS).mean(axis=0)
            cells = [" / ".join(f"{share:.0%}" for share in part) for part in (shares[:3], shares[3:6])]
            rows.append([size, (1, *horizons), f"{late:.0%}", *cells, f"{shares[6]:.1%}", f"{shares[7]:.1%}"])
    head = ["Returns", "Horizons", "Late", "Correlation covered", "Beta covered", "Band left", "Lead named"]
    table(f"In {RUNS} runs (aims: 85-95% covered, and the band left in at most 7% if nothing is late)", head, rows)


def cost() -> None:
    series, benchmark = ms.load_sample("nasdaq"), ms.load_sample("sp500")
    view, by_horizon = race(
        partial(ms.show, series, "benchmark", benchmark=benchmark), partial(ms.show, series, "horizons")
    )
    many = {str(year): series.between(str(year), str(year + 9)) for year in range(1999, 2009)}
    with_one, without = race(
        partial(ms.screen, many, benchmark=benchmark, workers=1), partial(ms.screen, many, workers=1)
    )
    rows = [
        ["The view, over By horizon (aim: 1)", f"{view / by_horizon:.2f}"],
        ["A screen with a benchmark, over one without (aim: 1.25)", f"{with_one / without:.2f}"],
    ]
    table("The cost", ["Work", "Ratio"], rows)
