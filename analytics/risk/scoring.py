"""Losses that the true VaR and ES minimise, and whether one method's is really lower than another's."""

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.core.resampling import Seed, generator, resampled_p

_DRAWS = 999
_MOST_BLOCKS = 1000  # for speed


def quantile_loss(realised: Array, var: Array, p: float) -> Array:
    return (realised + var) * (p - (realised < -var))


def fz0_loss(realised: Array, var: Array, es: Array, p: float) -> Array:
    """Patton, Ziegel and Chen's (2019) loss for VaR and a positive ES together."""
    return np.maximum(-var - realised, 0) / (p * es) + var / es + np.log(es) - 1


def confidence_set(losses: Array, overlap: int, rng: Seed, *, length: int | None = None) -> Array:
    """Hansen, Lunde and Nason's (2011) p-value for each column being as good as the best, by the range statistic.

    Whole blocks of periods are resampled, by default long enough to hold the overlap and a spell of high volatility.
    """
    periods = losses.shape[0]
    length = length or max(4 * overlap, round(periods ** (1 / 3)) * 2, periods // _MOST_BLOCKS)
    count = max(periods // length, 2)
    blocks = np.add.reduceat(losses, np.arange(count) * periods // count)
    centred = blocks - blocks.mean(axis=0)
    picks = generator(rng).integers(count, size=(_DRAWS, count))
    cells = picks + count * np.arange(_DRAWS)[:, None]
    times_picked = np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape)
    drawn = np.einsum("dk,km->dm", times_picked, centred)
    totals = blocks.sum(axis=0)
    gaps = totals[:, None] - totals
    chance_gaps = drawn[:, :, None] - drawn[:, None, :]
    # Methods that agree to rounding have no gap to test.
    errors = np.maximum(chance_gaps.std(axis=0), 1e-9 * np.abs(blocks).sum(axis=0).min() + 1e-300)
    # The errors come from few blocks, so scores spread like Student's t, whose variance this is.
    student_variance = count / max(count - 3, 0.1)
    return _elimination_p_values(gaps / errors, chance_gaps / errors * np.sqrt(student_variance))


def _elimination_p_values(scores: Array, chance_scores: Array) -> Array:
    """Drop the worst method in turn, each time testing whether those still in are equally good."""
    methods = len(scores)
    left = list(range(methods))
    dropped = []
    worst = []
    while left:
        gaps_left = scores[np.ix_(left, left)].max(axis=1)
        worst.append(gaps_left.max())
        dropped.append(left.pop(int(gaps_left.argmax())))
    by_chance = np.zeros(_DRAWS)
    tested = np.ones(methods)
    for turn in range(methods - 2, -1, -1):
        by_chance = np.maximum(by_chance, np.abs(chance_scores[:, dropped[turn], dropped[turn + 1 :]]).max(axis=1))
        tested[turn] = resampled_p(worst[turn], by_chance)
    return np.maximum.accumulate(tested)[np.argsort(dropped)]


def ranking(realised: Array, var: pd.DataFrame, es: pd.DataFrame, p: float, overlap: int, rng: Seed) -> pd.DataFrame:
    """Each method's mean losses, lowest quantile loss first, with the p-values of ``confidence_set``.

    FZ0 uses the periods in which every ES is positive, and is left out unless most are.
    """
    outcomes = realised[:, None]
    limits = var.to_numpy()
    shortfalls = es.to_numpy()
    losses = {"quantile_loss": quantile_loss(outcomes, limits, p)}
    usable = (shortfalls > 0).all(axis=1)
    if usable.mean() > 0.5:
        losses["fz0_loss"] = fz0_loss(outcomes[usable], limits[usable], shortfalls[usable], p)
    columns = {}
    for name, values in losses.items():
        columns[name] = values.mean(axis=0)
        columns[f"{name}_p"] = confidence_set(values, overlap, rng)
    return pd.DataFrame(columns, var.columns.rename("method")).sort_values("quantile_loss", kind="stable")
