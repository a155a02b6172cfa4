"""Timing, Monte Carlo runs and Markdown tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from analytics.core.machine import cores


def seconds(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def race(*calls: Callable[[], Any], rounds: int = 7) -> list[float]:
    """Each call's median time. They take turns after a warm-up, so that all meet the same machine load."""
    times = [[seconds(call) for call in calls] for _ in range(rounds + 1)]
    return list(np.median(times[1:], axis=0))


def in_parallel(run: Callable[[Any], Any], cases: Iterable[Any], chunk: int = 1) -> list[Any]:
    with ProcessPoolExecutor(cores()) as pool:
        return list(pool.map(run, cases, chunksize=chunk))


def monte_carlo(run: Callable[[np.random.Generator], Any], runs: int, seed: int = 1) -> np.ndarray:
    """``run`` once for each of ``runs`` independent streams."""
    return np.array(in_parallel(run, np.random.default_rng(seed).spawn(runs), 25))


def error(rate: float, runs: int) -> float:
    """The standard error of a rejection rate, in percentage points."""
    return 100 * float(np.sqrt(rate * (1 - rate) / runs))


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n")
    for row in (head, ["---"] * len(head), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
