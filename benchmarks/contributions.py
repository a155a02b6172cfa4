"""Usage: python -m benchmarks.contributions FOLDER [--design]

Each holding's share of the ES, against its share of the book's variance over the next 60 days. FOLDER is as
benchmarks/real.py describes it. The books are drawn from the held-out series, or with --design from the others.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import analytics as ms
from analytics.universe.contributions import at_todays_volatility, worst_sums
from benchmarks import real
from benchmarks.tools import table

BOOKS = 20  # of each file
HOLDINGS = 5
FIRST_ORIGIN = 1000
AHEAD = 60
HORIZON = 10
LEVEL = 0.99
DECAY = 0.94


def _es_shares(gains: np.ndarray) -> np.ndarray:
    losses = worst_sums(gains, HORIZON, LEVEL).mean(axis=0)
    return losses / losses.sum()


def _variance_shares(gains: np.ndarray, decay: float = 1.0) -> np.ndarray:
    weights = decay ** np.arange(len(gains))[::-1]
    covariances = (weights * gains.sum(axis=1)) @ gains
    return covariances / covariances.sum()


def _at_own_volatilities(gains: np.ndarray) -> np.ndarray:
    return np.apply_along_axis(at_todays_volatility, 0, gains, HORIZON)


def _at_the_books_volatility(gains: np.ndarray) -> np.ndarray:
    """One factor for all holdings, which keeps the history's proportions between them."""
    total = gains.sum(axis=1)
    factors = (at_todays_volatility(total, HORIZON) - total.mean()) / (total - total.mean())
    return gains * factors[:, None]


METHODS = {
    "Each holding's volatility": lambda gains: _es_shares(_at_own_volatilities(gains)),
    "The book's volatility": lambda gains: _es_shares(_at_the_books_volatility(gains)),
    "The plain history": _es_shares,
    "RiskMetrics' covariance": lambda gains: _variance_shares(gains, DECAY),
}


def _misplaced(gains: np.ndarray) -> list[dict[str, float]]:
    """At each origin, the part of the whole that each method gives to the wrong holdings."""
    trials = []
    for origin in range(FIRST_ORIGIN, len(gains) - AHEAD + 1, AHEAD):
        later = _variance_shares(gains[origin : origin + AHEAD])
        trials.append({name: np.abs(shares(gains[:origin]) - later).sum() / 2 for name, shares in METHODS.items()})
    return trials


def _returns(path: Path, held_out: bool) -> pd.DataFrame:
    """Of every second series, less those with a value in doubt."""
    chosen = list(ms.read_many(path).items())[int(held_out) :: 2]
    return pd.DataFrame({name: np.expm1(series.returns) for name, series in chosen if not series.doubts})


def main(folder: Path, held_out: bool) -> None:
    rng = np.random.default_rng(0)
    rows = []
    for path in sorted((folder / "markets").glob("*.csv*")):
        returns = _returns(path, held_out)
        books = [rng.choice(returns.columns, min(HOLDINGS, returns.shape[1] - 1), replace=False) for _ in range(BOOKS)]
        trials = pd.DataFrame([trial for book in books for trial in _misplaced(returns[book].dropna().to_numpy())])
        rows.append([path.name, len(trials), *(f"{100 * trials[name].mean():.1f}" for name in METHODS)])
    title = f"Percent of an equally weighted book's risk that is misplaced over the next {AHEAD} days"
    table(title, ["File", "Forecasts", *METHODS], rows)


if __name__ == "__main__":
    folder, design, surplus = real.command_line(__doc__)
    if surplus:
        sys.exit(__doc__)
    main(folder, held_out=not design)
