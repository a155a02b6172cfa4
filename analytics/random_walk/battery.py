"""Six tests of the random walk, and which of them to believe."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns, standardise, whole, wholes
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed, resample, resampled_p, smallest_p, stage
from analytics.core.results import Result
from analytics.random_walk import wild, wright
from analytics.robust_tests import LEVEL, SHORT_SAMPLE, rank_clustering_test

TESTS = {
    "R1": "Ranks (R1)",
    "R2": "Normal scores (R2)",
    "S1": "Signs (S1)",
    "automatic": "Automatic ratio",
    "wild": "Wild bootstrap",
    "portmanteau": "Portmanteau",
}
_WRIGHT = ["R1", "R2", "S1"]
_WILD = ["automatic", "wild", "portmanteau"]
_STRONG_SKEWNESS = 2  # that of the exponential law


@dataclass(frozen=True, repr=False)
class RandomWalkTests(Result):
    """``table`` by test: ``statistic``, ``p``, the 5% ``critical`` value of its size, the ``direction`` (+1 if
    returns persist, -1 if they reverse), whether it is ``valid`` for this series and, if not, the ``reason``.

    ``by_horizon`` has the z-scores that four of the tests take the largest of. ``p`` is that of the valid tests
    together, and allows for trying several.
    """

    table: pd.DataFrame
    by_horizon: pd.DataFrame
    p: float
    draws: int

    _title = "six tests of the random walk"
    _shows = ("p", "table")


@dataclass(frozen=True)
class _Group:
    """Three tests that share their draws."""

    names: list[str]
    statistics: Array
    directions: Array
    resampled: Array
    by_horizon: dict[str, Array]

    def joint_p(self, names: list[str]) -> float:
        """Of the smallest p-value among ``names``, judged against that of each draw."""
        sizes = np.vstack([np.abs(self.statistics), self.resampled]).T
        return smallest_p(sizes[np.isin(self.names, names)])


def _largest(scores: Array) -> Array:
    """The score that is furthest from zero in each row, with its sign."""
    return scores[np.arange(len(scores)), np.abs(scores).argmax(axis=1)]


def _wright(x: Array, horizons: list[int], draws: int, seed: int, progress: Progress) -> _Group:
    rows = wright.scores(x)
    moved = np.flatnonzero(x)
    grid = np.array(horizons)
    observed = wright.z_scores(wright.ratios(rows, grid), grid, x.size)
    permuted = resample(
        lambda words: wright.permuted_ratios(rows, moved, words, grid),
        draws=draws,
        length=x.size,
        words=moved.size,
        rng=seed,
        progress=progress,
    )
    largest = _largest(observed)
    resampled = np.abs(wright.z_scores(permuted, grid, x.size)).max(axis=2)
    return _Group(_WRIGHT, np.abs(largest), np.sign(largest), resampled, dict(zip(_WRIGHT, observed, strict=True)))


def _wild(z: Array, horizons: list[int], draws: int, seed: int, progress: Progress) -> _Group:
    last = min(max(horizons[-1], wild.AUTOMATIC_LAGS), z.size - 1)
    variances = wild.correlation_variances(z, last)

    def statistics(correlations: Array, slope: Array) -> Array:
        largest = np.abs(wild.robust_z(correlations, variances, horizons)).max(axis=1)
        automatic = wild.automatic(correlations, slope, z.size)
        return np.column_stack([automatic, largest, wild.portmanteau(correlations, variances, z.size)])

    own = wild.all_correlations(z)[None]
    observed = statistics(own, np.array([z[1:] @ z[:-1] / (z[:-1] @ z[:-1])]))[0]
    flipped = resample(
        lambda words: wild.flipped_correlations(z, words, last),
        draws=draws,
        length=z.size,
        words=z.size // 32 + 1,
        rng=seed + 1,
        progress=progress,
    )
    scores = wild.robust_z(own, variances, horizons)
    first_lags = slice(0, wild.PORTMANTEAU_LAGS)
    lag_scores = own[:, first_lags] / np.sqrt(np.maximum(variances[first_lags], 1e-300))
    directions = np.sign([observed[0], _largest(scores)[0], _largest(lag_scores)[0]])
    return _Group(_WILD, observed, directions, np.abs(statistics(flipped, flipped[:, 0])), {"wild": scores[0]})


def _doubts(x: Array, seed: int) -> dict[str, str]:
    """Why a test's p-value does not hold for this series, by test."""
    doubts: dict[str, str] = {}
    if rank_clustering_test(x, seed).p <= LEVEL:
        doubts |= dict.fromkeys(["R1", "R2"], "assumes a constant volatility")
    centred = x - x.mean()
    # Flipping signs makes returns symmetric, which matters only where a few of them carry the variance.
    if x.size < SHORT_SAMPLE and abs(np.mean(centred**3)) > _STRONG_SKEWNESS * centred.std() ** 3:
        doubts |= dict.fromkeys(_WILD, "needs more returns when they are this skewed")
    return doubts


@costs("Resampling the random walk tests", a_return=1e-8, a_sum=5e-11)
def random_walk_tests(
    returns: Returns,
    *,
    horizons: Iterable[int] | None = None,
    draws: int = 1999,
    rng: Seed = SEED,
    progress: Progress = None,
) -> RandomWalkTests:
    """Test whether returns are uncorrelated, in six ways that hold their size with zeros, ties and drift.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    horizons : iterable of int, optional
        The horizons, in periods. By default 2, 5, 10 and 30, less any beyond a quarter of the sample. The automatic
        ratio and the portmanteau choose their own.
    draws : int, default 1999
        The number of permutations for Wright's (2000) tests, and of sign flips for the other three.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    RandomWalkTests

    Examples
    --------
    >>> import momentscope as ms
    >>> result = ms.random_walk_tests(ms.load_sample("sp500"))
    >>> print(result.table.loc["R1", "statistic"].round(3))
    4.709
    """
    x = as_returns(returns)
    draws = whole(draws, "draws", 19)
    seed = fixed_seed(rng)
    if horizons is None:
        horizons = [h for h in (2, 5, 10, 30) if h <= x.size // 4]
    chosen = wholes(horizons, "horizon", 2, x.size // 2)
    groups = [
        _wright(x, chosen, draws, seed, stage(progress, 0, 2)),
        _wild(standardise(x), chosen, draws, seed, stage(progress, 1, 2)),
    ]
    statistics = np.concatenate([group.statistics for group in groups])
    resampled = np.hstack([group.resampled for group in groups])
    doubts = _doubts(x, seed)
    columns = {
        "statistic": statistics,
        "p": resampled_p(np.abs(statistics), resampled),
        "critical": np.quantile(resampled, 0.95, axis=0, method="higher"),
        "direction": np.concatenate([group.directions for group in groups]).astype(int),
        "valid": [name not in doubts for name in TESTS],
        "reason": [doubts.get(name, "") for name in TESTS],
    }
    joint = []
    for group in groups:
        valid = [name for name in group.names if name not in doubts]
        if valid:
            joint.append(group.joint_p(valid))
    return RandomWalkTests(
        table=pd.DataFrame(columns, pd.Index(list(TESTS), name="test")),
        by_horizon=pd.DataFrame(groups[0].by_horizon | groups[1].by_horizon, pd.Index(chosen, name="horizon")),
        p=min(1.0, len(joint) * min(joint)),
        draws=draws,
    )
