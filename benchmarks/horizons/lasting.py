"""The scaling to expect and the claim that a direction lasts, each made on earlier returns and scored on later ones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import analytics as ms
from analytics.core.sums import wrapped_variance_ratio
from analytics.horizons.own_record import expected_from
from benchmarks.real import Real
from benchmarks.tools import in_parallel, table

# By whether the series is daily: the first origin, the step between origins, the later stretch, and the horizons.
DESIGNS = {True: (1000, 350, 1000, (10, 60)), False: (100, 30, 96, (3, 12))}
CLIP = 6  # mean absolute deviations, so that a bad tick does not decide what followed


def _log_scaling(x: np.ndarray, horizon: int) -> float:
    centre = np.median(x)
    reach = CLIP * np.abs(x - centre).mean()
    return float(np.log(wrapped_variance_ratio(np.clip(x, centre - reach, centre + reach), horizon)) / 2)


def _trials(market: Real) -> Iterator[dict]:
    x = market.returns
    first, step, stretch, horizons = DESIGNS[market.is_daily]
    for origin in range(first, x.size - stretch + 1, step):
        earlier = x[:origin]
        later = x[origin : origin + stretch]
        expected = expected_from(earlier)
        finding = ms.diagnose(earlier, questions=["linear_dependence"], corroborate=False).findings["linear_dependence"]
        for horizon in horizons:
            yield {
                "kind": "shares" if market.kind in ("indices", "commodities") else market.kind,
                "horizon": horizon,
                "is_first": horizon == horizons[0],
                "history": _log_scaling(earlier, horizon),
                "expected": np.log(expected.at(horizon)),
                "later": _log_scaling(later, horizon),
                "direction": finding.direction,
                "lasts": bool(finding.lasts),
            }


def _listed_trials(market: Real) -> list[dict]:
    return list(_trials(market))


def _error(trials: pd.DataFrame, estimate: str) -> str:
    """The root mean square error of the log scaling, over the rule's."""
    return f"{np.sqrt(((trials[estimate] - trials['later']) ** 2).sum() / (trials['later'] ** 2).sum()):.2f}"


def _right(trials: pd.DataFrame) -> str:
    return f"{(trials['direction'] * trials['later'] > 0).mean():.0%} of {len(trials)}" if len(trials) else "–"


def main(markets: list[Real]) -> None:
    trials = pd.DataFrame([trial for found in in_parallel(_listed_trials, markets) for trial in found])
    rows = [
        [kind, horizon, len(part), _error(part, "expected"), _error(part, "history")]
        for (kind, horizon), part in trials.groupby(["kind", "horizon"], sort=False)
    ]
    head = ["Series", "Horizon", "Origins", "Expected", "Whole history"]
    table(
        "Error of the scaling, over the rule's (aims: 1.03 if liquid, and 0.65 for hedge funds at 3 months)", head, rows
    )

    first = trials[trials["is_first"]]
    rows = [
        [kind, f"{part['lasts'].mean():.0%}", _right(part[part["lasts"]]), _right(part[part["direction"] != 0])]
        for kind, part in [*first.groupby("kind", sort=False), ("all", first)]
    ]
    head = ["Series", "Claimed to last", "Those claims right", "Every finding right"]
    table("Whether the next stretch lies on the same side of the random walk (aim: 80% of the claims)", head, rows)
