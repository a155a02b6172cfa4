"""The correlation and beta to expect, each made on earlier dates and scored on later ones."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import analytics as ms
from analytics.universe.pair import paired
from benchmarks.real import answered
from benchmarks.tools import table

ZONES = {"SP500": "America", "DJ": "America", "DAX": "Europe", "FTSE": "Europe", "NIKKEI": "Asia", "SSEC": "Asia"}
DAILY = (1000, 10)  # the length of the later stretch, and the horizon
MONTHLY = (96, 6)


def _pairs(folder: Path) -> dict[str, list[tuple[ms.ReturnSeries, ms.ReturnSeries]]]:
    indices = answered(folder / "markets/indices_commodities.csv.gz")
    market = indices["SP500"]
    apart = [(indices[a], indices[b]) for a, b in combinations(ZONES, 2) if ZONES[a] != ZONES[b]]
    pairs = {"Indices in different time zones": apart}
    for name, file, index in (
        ("Shares and their own index", "markets/dow_jones.csv.gz", indices["DJ"]),
        ("European shares and the S&P 500", "markets/euro_stoxx.csv.gz", market),
        ("Hedge funds and the S&P 500", "files/edhec_indices.csv", market),
    ):
        pairs[name] = [(one, index) for one in answered(folder / file).values()]
    return pairs


def _misses(series: ms.ReturnSeries, benchmark: ms.ReturnSeries) -> list[dict[str, float]]:
    pair = paired(series, benchmark)
    stretch, horizon = DAILY if pair.frequency.name == "daily" else MONTHLY
    moves = pair.moves.to_numpy()
    misses = []
    for origin in range(stretch, len(moves) - stretch + 1, stretch // 2):
        earlier, later = (
            ms.comovement(*part.T, horizons=[horizon], draws=0).table
            for part in (moves[:origin], moves[origin : origin + stretch])
        )
        miss = {}
        for name in ("correlation", "beta"):
            guesses = {"one period": earlier.loc[1, name], "measured": earlier.loc[horizon, name]}
            guesses["expected"] = earlier.loc[horizon, f"expected_{name}"]
            miss |= {f"{name}, {how}": guess - later.loc[horizon, name] for how, guess in guesses.items()}
        misses.append(miss)
    return misses


def main(folder: Path, design: bool) -> None:
    rows = []
    for kind, pairs in _pairs(folder).items():
        misses = pd.DataFrame([miss for pair in pairs[int(not design) :: 2] for miss in _misses(*pair)])
        errors = np.sqrt((misses**2).mean())
        ratios = [
            errors[f"{name}, {how}"] / errors[f"{name}, one period"]
            for how in ("expected", "measured")
            for name in ("correlation", "beta")
        ]
        rows.append([kind, len(misses), *(f"{ratio:.2f}" for ratio in ratios)])
    head = ["Pairs", "Cases", "Expected correlation", "Expected beta", "Measured correlation", "Measured beta"]
    table("The error on later data, over the one-period figure's (aims: 0.65 for indices, 1.03 for shares)", head, rows)
