"""The backtests' statistics, each for many sets of exceptions at once. Lags start where the overlap ends."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import xlogy

from analytics.core.checks import Array
from analytics.risk.exceptions import Exceptions

DQ_LAGS = 4  # as in Engle and Manganelli (2004)
SHORTFALL_LAGS = 5  # as in Du and Escanciano (2017)
_LOWEST_SHAPE = 0.001  # of the Weibull law
_HIGHEST_SHAPE = 10.0
_NEWTON_STEPS = 60


def _bernoulli(hits: Array, trials: Array | int, rate: float | None = None) -> Array:
    """The log likelihood, at ``rate`` or at its best."""
    chance = hits / np.maximum(trials, 1) if rate is None else rate
    return xlogy(hits, chance) + xlogy(trials - hits, 1 - chance)


def kupiec(sets: Exceptions, p: float) -> Array:
    """Kupiec's (1995) likelihood ratio for the rate."""
    hits = sets.total()
    return np.maximum(2 * (_bernoulli(hits, sets.periods) - _bernoulli(hits, sets.periods, p)), 0)


def repeats(sets: Exceptions) -> Array:
    """The exceptions that follow one in the last forecast that they do not overlap."""
    return sets.total(sets.earlier(np.ones(sets.at.size), sets.overlap))


def independence(sets: Exceptions) -> Array:
    """Christoffersen's (1998) likelihood ratio for a Markov chain."""
    pairs = sets.periods - sets.overlap
    both = repeats(sets)
    first = sets.total((sets.at < pairs).astype(float))
    second = sets.total((sets.at >= sets.overlap).astype(float))
    chain = _bernoulli(both, first) + _bernoulli(second - both, pairs - first)
    return np.maximum(2 * (chain - _bernoulli(second, pairs)), 0)


@njit(nogil=True, cache=True)
def _weibull_ratio(logs: Array, complete: int, complete_total: float) -> float:
    """Twice the gain of the best Weibull shape, up to 10, over the exponential, with the scale profiled out."""
    shape = 1.0
    low = _LOWEST_SHAPE
    high = _HIGHEST_SHAPE
    at_one = value = 0.0
    # Newton's method, which bisects when a step would leave the bracket.
    for attempt in range(_NEWTON_STEPS):
        total = first = second = 0.0
        for log in logs:
            power = math.exp(shape * log)
            total += power
            first += power * log
            second += power * log * log
        value = complete * (math.log(shape) - math.log(total)) + shape * complete_total
        if attempt == 0:
            at_one = value
        slope = complete * (1 / shape - first / total) + complete_total
        step = slope / (complete * (1 / shape**2 + second / total - (first / total) ** 2))
        if slope > 0:
            low = shape
        else:
            high = shape
        if min(abs(step), high - low) < 1e-9:
            break
        shape = shape + step if low < shape + step < high else (low + high) / 2
    return max(2 * (value - at_one), 0.0)


@njit(nogil=True, cache=True)
def _durations(starts: NDArray[np.intp], at: NDArray[np.intp], periods: int, overlap: int) -> Array:
    ratios = np.zeros(starts.size - 1)
    logs = np.empty(periods + 2)
    for k in range(ratios.size):
        if starts[k + 1] - starts[k] < 2:
            continue
        first = last = at[starts[k]]
        complete = 0
        complete_total = 0.0
        for position in at[starts[k] : starts[k + 1]]:
            if position - last >= overlap:
                logs[complete] = math.log(position - last - overlap + 1)
                complete_total += logs[complete]
                complete += 1
                last = position
        spells = complete
        # The waits before the first exception and after the last are cut short.
        for censored in (first + 1 if first else 0, periods - last - overlap):
            if censored > 0:
                logs[spells] = math.log(censored)
                spells += 1
        if complete:
            ratios[k] = _weibull_ratio(logs[:spells], complete, complete_total)
    return ratios


def duration(sets: Exceptions) -> Array:
    """Christoffersen and Pelletier's (2004) test that waits have no memory. A run within one overlap counts once."""
    return _durations(sets.starts, sets.at, sets.periods, sets.overlap)


@njit(nogil=True, cache=True)
def _hit_products(starts: NDArray[np.intp], at: NDArray[np.intp], known: Array, overlap: int) -> Array:
    """Sums of products of the lagged hits and the current one with each other and with ``known``'s columns."""
    rows, width = known.shape
    lags = np.append(overlap + np.arange(DQ_LAGS), 0)
    skipped = overlap + DQ_LAGS - 1
    products = np.zeros((starts.size - 1, lags.size, width + lags.size))
    hit = np.zeros(rows + skipped)
    for k in range(len(products)):
        for j in range(starts[k], starts[k + 1]):
            hit[at[j]] = 1
        for j in range(starts[k], starts[k + 1]):
            for a in range(lags.size):
                t = at[j] + lags[a]
                if skipped <= t < hit.size:
                    for b in range(width):
                        products[k, a, b] += known[t - skipped, b]
                    for b in range(lags.size):
                        products[k, a, width + b] += hit[t - lags[b]]
        for j in range(starts[k], starts[k + 1]):
            hit[at[j]] = 0
    return products


def dq_regressors(realised: Array, var: Array, overlap: int) -> Array:
    """A constant, the VaR and the last known squared return, made orthonormal; one that adds nothing is dropped."""
    skipped = overlap + DQ_LAGS - 1
    columns = np.column_stack([np.ones(var.size - skipped), var[skipped:], realised[DQ_LAGS - 1 : -overlap] ** 2])
    basis, sizes, _ = np.linalg.svd(columns / np.maximum(np.abs(columns).max(axis=0), 1e-300), full_matrices=False)
    return np.ascontiguousarray(basis[:, sizes > 1e-9 * sizes[0]])


def dynamic_quantile(sets: Exceptions, p: float, known: Array) -> Array:
    """Engle and Manganelli's (2004) test: the explained sum of squares of hit - p, over p(1 - p)."""
    products = _hit_products(sets.starts, sets.at, known, sets.overlap)
    width = known.shape[1]
    totals = known.sum(axis=0)
    with_known = products[:, :-1, :width]
    among = products[:, :-1, width:-1]
    # What ``known`` explains, then what the lagged hits add once ``known`` is taken out of them.
    explained = products[:, -1, :width] - p * totals
    cross = products[:, :-1, -1] - p * np.einsum("kii->ki", among) - np.einsum("kij,kj->ki", with_known, explained)
    gram = among - with_known @ with_known.transpose(0, 2, 1) + 1e-10 * np.eye(DQ_LAGS)
    added = np.einsum("ki,ki->k", cross, np.linalg.solve(gram, cross[..., None])[..., 0])
    return ((explained**2).sum(axis=1) + added) / (p * (1 - p))


def acerbi_szekely(sets: Exceptions, p: float, var: Array, es: Array) -> tuple[Array, Array]:
    """Z1 and Z2 of Acerbi and Szekely (2014). Both are negative where ES was too low."""
    # This is loss / ES, written so that it keeps its meaning where even the ES is a gain.
    room = (es - var) / np.maximum(np.abs(es), 1e-9 * np.abs(es).max() + 1e-300)
    ratios = sets.total(1 + room[sets.at] * (sets.excess - 1))
    hits = sets.total()
    return np.where(hits > 0, 1 - ratios / np.maximum(hits, 1), 0), 1 - ratios / (sets.periods * p)


def cumulative_violations(sets: Exceptions, p: float) -> Array:
    """Du and Escanciano's (2017) z-score for the mean depth in the tail."""
    return np.sqrt(sets.periods) * (sets.total(sets.depth) / sets.periods - p / 2) / np.sqrt(p * (1 / 3 - p / 4))


def violation_memory(sets: Exceptions, p: float) -> Array:
    """Du and Escanciano's Box-Pierce statistic for those depths. Without an exception it is zero."""
    n = sets.periods
    centre = p / 2
    depth = sets.depth
    variance = (sets.total(depth**2) - 2 * centre * sets.total(depth)) / n + centre**2
    statistic = np.zeros(sets.count)
    for lag in range(sets.overlap, sets.overlap + SHORTFALL_LAGS):
        appearances = 1.0 * (sets.at >= lag) + (sets.at < n - lag)
        covariance = sets.total(depth * (sets.earlier(depth, lag) - centre * appearances)) / (n - lag) + centre**2
        statistic += n * (covariance / variance) ** 2
    return np.where(sets.total(depth) > 0, statistic, 0)
