"""One function on each of many series, on all cores. A series that fails is listed, and the rest go on."""

import multiprocessing
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from pickle import PicklingError
from typing import Any, TypeAlias, TypeVar

import pandas as pd

from analytics.core.checks import Returns, whole
from analytics.core.machine import cores, load_joblib, one_core
from analytics.core.resampling import Progress
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet, check_count, free_name
from analytics.errors import AmbiguousInputError, InputError

T = TypeVar("T")
Many: TypeAlias = Mapping[str, Returns] | pd.DataFrame
_START_SECONDS = 4  # for a new process to import the library and load its kernels
_TRIAL_SECONDS = 0.5  # of work in this process, from which the time of the rest is judged


def by_name(series: Many) -> dict[str, Any]:
    """A frame's columns may start and end on different dates, and may share a name."""
    if not isinstance(series, Mapping | pd.DataFrame):
        raise InputError("Give the series as a mapping from name to series, as read_many does, or as a DataFrame.")
    check_count(len(series.keys()))
    named: dict[str, Any] = {}
    for name, one in series.items():
        named[free_name(str(name), "", named)] = one
    return named


def _earlier_failures(series: Many) -> dict[str, str]:
    return dict(series.failures) if isinstance(series, SeriesSet) else {}


def as_set(series: Many, convert: Callable[[Any, str], ReturnSeries], *, asks: bool = False) -> SeriesSet:
    """``convert`` takes each one and its name. A refusal joins the failures. So does a question, unless it ``asks``."""
    converted = {}
    failures = _earlier_failures(series)
    for name, one in by_name(series).items():
        try:
            converted[name] = convert(one, name)
        except InputError as error:
            if asks and isinstance(error, AmbiguousInputError):
                raise error.about(name) from None
            failures[name] = str(error)
    return SeriesSet(converted, failures)


def attempt(function: Callable[[Any], T], series: Any) -> T | InputError:
    try:
        return function(series)
    except AmbiguousInputError as error:
        return error.with_traceback(None)
    except InputError as error:
        return InputError(str(error))
    except (ArithmeticError, ValueError) as error:
        return InputError(f"This series could not be analysed, because of an internal {type(error).__name__}.")


def _attempt_on_one_core(function: Callable[[Any], T], series: Any) -> T | InputError:
    with one_core():
        return attempt(function, series)


def _on_workers(
    function: Callable[[Any], Any], series: Mapping[str, Any], names: Sequence[str], workers: int
) -> Generator[Any, None, None]:
    """joblib starts fresh processes, which inherit no other thread's locks, and keeps them for the next call."""
    joblib = load_joblib()
    stopped = threading.Event()

    def calls() -> Iterator[Any]:
        for name in names:
            if stopped.is_set():
                return
            yield joblib.delayed(_attempt_on_one_core)(function, series[name])

    # The linear algebra is too small to share out, and its idle threads would spin on the other workers' cores.
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        # A memory-mapped series would be read-only, for which numba compiles its kernels again.
        parallel = joblib.Parallel(workers, return_as="generator", max_nbytes=None)
    outcomes = parallel(calls())
    try:
        for outcome in outcomes:  # noqa: UP028 - "yield from" would pass a cancellation on to joblib
            yield outcome
    finally:
        # Calls under way are left to end. joblib would kill the workers, which another thread may be using too.
        stopped.set()
        for _ in outcomes:
            pass


def _workers_would_pay(seconds_each: float, remaining: int, workers: int) -> bool:
    alone = seconds_each * remaining
    together = _START_SECONDS + alone / min(workers, remaining)
    return together < alone


def _outcomes(function: Callable[[Any], Any], series: Mapping[str, Any], workers: int) -> Generator[Any, None, None]:
    """The work starts in this process, and moves to workers once it is clear that they would finish sooner."""
    names = list(series)
    done = 0
    total = longest = 0.0
    while done < len(names):
        # The longest is left out, since one of the first series pays for loading the kernels.
        trial = total - longest
        if trial > _TRIAL_SECONDS and _workers_would_pay(trial / (done - 1), len(names) - done, workers):
            break
        start = time.perf_counter()
        outcome = attempt(function, series[names[done]])
        seconds = time.perf_counter() - start
        total += seconds
        longest = max(longest, seconds)
        done += 1
        yield outcome

    if done < len(names):
        shared_out = _on_workers(function, series, names[done:], min(workers, len(names) - done))
        with suppress(BrokenExecutor, OSError, PicklingError), closing(shared_out):
            for outcome in shared_out:
                done += 1
                yield outcome

    # What a lost worker leaves undone, or what cannot be sent to one, is done here.
    for name in names[done:]:
        yield attempt(function, series[name])


def outcomes_of(
    function: Callable[[Any], T], series: Mapping[str, Any], workers: int | None
) -> Iterator[tuple[str, Any]]:
    """Each name with its result or its InputError, in order.

    ``workers`` is the most processes to use, by default one for each core.
    """
    workers = cores() if workers is None else whole(workers, "workers", 1)
    if multiprocessing.current_process().daemon:  # which may have no children
        workers = 1
    with closing(_outcomes(function, series, workers)) as outcomes:
        yield from zip(series, outcomes, strict=True)


def for_each(
    function: Callable[[Any], T], series: Many, workers: int | None, progress: Progress
) -> tuple[dict[str, T], dict[str, str]]:
    """The results and the causes of failure, by name. Those of a ``SeriesSet`` are passed on."""
    named = by_name(series)
    results = {}
    failures = _earlier_failures(series)
    for done, (name, outcome) in enumerate(outcomes_of(function, named, workers), 1):
        if isinstance(outcome, InputError):
            failures[name] = str(outcome)
        else:
            results[name] = outcome
        if progress:
            progress(done / len(named))
    return results, failures
