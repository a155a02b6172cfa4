"""Seeded resampling on threads, in chunks of bounded size."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from analytics.core.checks import Array
from analytics.core.machine import cores
from analytics.errors import InputError

T = TypeVar("T")
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Progress: TypeAlias = Callable[[float], None] | None
Words: TypeAlias = NDArray[np.uint32]

SEED = 0
_CHUNK_ELEMENTS = 1 << 18  # a megabyte of random words, which stays in a core's cache
_MOST_DRAWS_A_CHUNK = 250  # so that the draws of a short series still spread over the cores
_SEED_LIMIT = 1 << 62  # leaves room to add to a seed within 64 bits
_TIE_SLACK = 1e-9  # keeps exact ties from being lost to rounding


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a non-negative integer or a numpy Generator, not {rng!r}.") from None


def fixed_seed(rng: Seed) -> int:
    """A number that can seed several streams, and be the key of a cached one."""
    if isinstance(rng, int) and 0 <= rng < _SEED_LIMIT:
        return rng
    return int(generator(rng).integers(_SEED_LIMIT))


@njit(nogil=True, cache=True)
def splitmix(seed: int, skip: int, out: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Fill ``out`` from SplitMix64 (Steele, Lea and Flood 2014). Unlike NumPy's generators, it vectorises."""
    for i in range(out.size):
        z = np.uint64(seed) + np.uint64(skip + i + 1) * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        out[i] = z ^ (z >> np.uint64(31))
    return out


def random_words(seed: int, first: int, rows: int, words: int, room: NDArray[np.uint64] | None = None) -> Words:
    """``rows`` rows of one stream's 32-bit words, from row ``first`` on. They are written into any ``room``."""
    pairs = (words + 1) // 2
    out = np.empty(rows * pairs, np.uint64) if room is None else room[: rows * pairs]
    return splitmix(seed, first * pairs, out).view(np.uint32)[: rows * words].reshape(rows, words)


def _taken_from(waiting: deque[T]) -> Iterator[T]:
    """Each item goes to one thread only."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def on_threads(task: Callable[[Any], T], items: Sequence[Any], progress: Progress = None) -> list[T]:
    """``task`` for each item, in order, on all cores. Only the calling thread reports progress.

    That thread takes its share of the items, since waking it for each result costs as much as a small task.
    """
    waiting = deque(enumerate(items))
    results: dict[int, T] = {}

    def work(report: Progress) -> None:
        try:
            for place, item in _taken_from(waiting):
                results[place] = task(item)
                if report and (done := len(results)) < len(items):
                    report(done / len(items))
        finally:
            waiting.clear()  # a failure or a cancellation stops the other threads too

    # A pool per call survives forks, which a shared one would not.
    threads = cores()
    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(work, None) for _ in range(min(threads, len(items)) - 1)]
        work(progress)
    for helper in helpers:
        helper.result()
    if progress and results:
        progress(1.0)
    return [results[place] for place in range(len(items))]


def stage(progress: Progress, done: int, stages: int) -> Progress:
    """The progress of one of several equal stages, reported as a share of them all."""
    return (lambda share: progress((done + share) / stages)) if progress else None


def resample(
    statistic: Callable[[Words], Array],
    *,
    draws: int,
    length: int,
    words: int,
    rng: Seed,
    progress: Progress = None,
) -> Array:
    """Stack ``statistic`` over ``draws`` rows of ``words`` random 32-bit words each.

    Chunks depend on ``length`` alone and each has its own stretch of one stream, so the result is the same on any
    number of cores, and memory does not grow with draws × length.
    """
    seed = int(generator(rng).integers(1 << 63))
    step = int(np.clip(_CHUNK_ELEMENTS // length, 1, _MOST_DRAWS_A_CHUNK))

    # Fresh memory costs more than the words that fill it, so each thread writes its chunks over one another.
    own = threading.local()

    def chunk(first: int) -> Array:
        if not hasattr(own, "room"):
            own.room = np.empty(step * ((words + 1) // 2), np.uint64)
        rows = min(step, draws - first)
        return np.array(statistic(random_words(seed, first, rows, words, own.room)))

    return np.concatenate(on_threads(chunk, range(0, draws, step), progress))


@njit(nogil=True, cache=True)
def shuffled(values: NDArray[Any], words: Words) -> NDArray[Any]:
    """The Fisher-Yates permutation of ``values`` that as many random words select."""
    out = np.empty_like(values)
    for i in range(values.size):
        j = (np.uint64(words[i]) * np.uint64(i + 1)) >> np.uint64(32)
        out[i] = out[j]
        out[j] = values[i]
    return out


def resampled_p(observed: Array, resampled: Array) -> Array:
    """Share of draws at least as large as the observed value, counting the sample itself as one."""
    reached = (resampled >= observed - _TIE_SLACK * np.abs(observed)).sum(axis=0)
    return (1 + reached) / (1 + len(resampled))


def two_sided_p(observed: float, resampled: Array) -> float:
    """Twice the smaller tail's ``resampled_p``, for draws that need not centre on zero."""
    tails = resampled_p(np.array([observed, -observed]), np.column_stack([resampled, -resampled]))
    return min(2 * float(tails.min()), 1.0)


def smallest_p(statistics: Array, penalties: ArrayLike = 1) -> float:
    """Westfall and Young's (1993) p-value for the best of several tests, each p-value taken times its penalty.

    ``statistics`` has a row for each test: first the sample's, then each draw's. The sample counts as one more draw.
    """
    below = [np.searchsorted(np.sort(row), row - _TIE_SLACK * np.abs(row)) for row in statistics]
    as_extreme = statistics.shape[1] - np.transpose(below)
    smallest = np.min(as_extreme * np.asarray(penalties), axis=1)
    return float(np.mean(smallest <= smallest[0]))
