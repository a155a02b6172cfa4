"""How near the bootstrap bands come to what the processor can do at all. Usage: make bench

Both default bands add up one term, |a - b| or (a - b)², for every draw, start and horizon. The floor does just that
arithmetic on numbers held in registers, on all cores: it draws no sample, and loads a tenth of a number for each term.
"""

from functools import partial

import numpy as np
from numba import njit

import analytics as ms
from analytics.core.machine import cores
from analytics.core.resampling import on_threads, random_words
from analytics.moment_ratio.kernels import _term, bootstrap_sums
from benchmarks.speed import arch_bands, both_bands, plain_curve
from benchmarks.tools import race, table

_REPEATS = 10


@njit(nogil=True, fastmath=True, inline="always")
def _ten_terms_each(values: np.ndarray, ends: np.ndarray, squared: bool) -> float:
    e0, e1, e2, e3, e4 = ends[0], ends[1], ends[2], ends[3], ends[4]
    e5, e6, e7, e8, e9 = ends[5], ends[6], ends[7], ends[8], ends[9]
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = s9 = np.float32(0)
    for t in range(values.size):
        value = values[t]
        s0 += _term(e0 - value, squared)
        s1 += _term(e1 - value, squared)
        s2 += _term(e2 - value, squared)
        s3 += _term(e3 - value, squared)
        s4 += _term(e4 - value, squared)
        s5 += _term(e5 - value, squared)
        s6 += _term(e6 - value, squared)
        s7 += _term(e7 - value, squared)
        s8 += _term(e8 - value, squared)
        s9 += _term(e9 - value, squared)
    return s0 * e0 + s1 * e1 + s2 * e2 + s3 * e3 + s4 * e4 + s5 * e5 + s6 * e6 + s7 * e7 + s8 * e8 + s9 * e9


@njit(nogil=True, fastmath=True)
def _arithmetic(values: np.ndarray, terms: int) -> float:
    """So many terms of each kind."""
    total = 0.0
    for turn in range(terms // (10 * values.size)):
        ends = values[turn % 1000 :]
        total += _ten_terms_each(values, ends, False) + _ten_terms_each(values, ends, True)
    return total


def main() -> None:
    x = ms.load_sample("sp500").returns.to_numpy()
    terms, values = 1000 * sum(range(x.size - 99, x.size + 1)), x[:4096].astype(np.float32)

    def floor() -> None:
        on_threads(partial(_arithmetic, values), [_REPEATS * terms // cores()] * cores())

    path, words = np.r_[0, x.cumsum()], random_words(0, 0, 1000 // cores(), x.size)

    def kernel(horizon: int) -> None:
        def share(_core: int) -> None:
            for _ in range(_REPEATS):
                bootstrap_sums(x, path, words, 1, 1.0, horizon)
                bootstrap_sums(x, path, np.ascontiguousarray(words[:, : -(-x.size // 10)]), 10, 2.0, horizon)

        on_threads(share, range(cores()))

    def bands() -> None:
        for _ in range(_REPEATS):
            both_bands(x)

    calls = partial(arch_bands, x, plain_curve), floor, partial(kernel, 100), partial(kernel, 10), bands
    baseline, *times = race(*calls, rounds=11)
    least, full, short, whole = (taken / _REPEATS for taken in times)
    parts = {
        "The floor: the arithmetic alone": least,
        "The kernel's loops, from what 90 more horizons cost": (full - short) / 0.9,
        "The kernel, with drawing the samples": full,
        "Both bands, with placing their edges": whole,
    }
    rows = [[name, f"{1e3 * t:.1f} ms", f"{t / least:.2f}", f"{baseline / t:.0f}×"] for name, t in parts.items()]
    head = ["What", "Time", "Against the floor", "As fast as arch (target: 100×)"]
    table(f"Both default bands on the S&P 500 sample; arch takes {baseline:.2f} s", head, rows)


if __name__ == "__main__":
    main()
