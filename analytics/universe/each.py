"""One function on each of many series, on all cores. A series that fails is listed, and the rest go on."""

import multiprocessing
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import nullcontext, suppress
from typing import Any, TypeAlias, TypeVar

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.core.checks import Returns, whole
from analytics.core.cost import cores
from analytics.core.resampling import Progress
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet, check_count, free_name
from analytics.errors import InputError, LooksLikePricesWarning

T = TypeVar("T")
Many: TypeAlias = Mapping[str, Returns] | pd.DataFrame
_FEWEST_TO_FORK, _CHUNK = 12, 4
_inherited: list[Any] = []  # in a forked process only: the function and the series


def by_name(series: Many) -> dict[str, Any]:
    """A frame's columns may start and end on different dates, and may share a name."""
    if not isinstance(series, Mapping | pd.DataFrame):
        raise InputError("Give the series as a mapping from name to series, as read_many does, or as a DataFrame.")
    check_count(len(series.keys()))
    named: dict[str, Any] = {}
    for name, one in series.items():
        named[free_name(str(name), "", named)] = one
    return named


def as_set(series: Many, convert: Callable[[Any, str], ReturnSeries]) -> SeriesSet:
    """``convert`` takes each one and its name. What it refuses joins the failures."""
    converted, failures = {}, dict(series.failures) if isinstance(series, SeriesSet) else {}
    for name, one in by_name(series).items():
        try:
            converted[name] = convert(one, name)
        except InputError as error:
            failures[name] = str(error)
    return SeriesSet(converted, failures)


def attempt(function: Callable[[Any], T], series: Any) -> T | InputError:
    try:
        return function(series)
    except (InputError, LooksLikePricesWarning) as error:
        return InputError(str(error))
    except (ArithmeticError, ValueError) as error:
        return InputError(f"This series could not be analysed, because of an internal {type(error).__name__}.")


def _start(function: Callable[[Any], Any], series: Mapping[str, Any]) -> None:
    _inherited[:] = function, series


def _attempt_inherited(name: str) -> Any:
    function, series = _inherited
    return attempt(function, series[name])


def _forked(function: Callable[[Any], Any], series: Mapping[str, Any], names: list[str], workers: int) -> Iterator[Any]:
    """A fork has the series, the compiled code and the simulations already, which a fresh process takes seconds for."""
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start, (function, series))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # the children touch no other thread's locks
            results = pool.map(_attempt_inherited, names, chunksize=_CHUNK)
        yield from results
    finally:
        pool.shutdown(cancel_futures=True)


def _outcomes(function: Callable[[Any], Any], series: Mapping[str, Any], workers: int) -> Iterator[Any]:
    names, done = list(series), 0
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if can_fork and workers > 1 and len(names) >= _FEWEST_TO_FORK:
        yield attempt(function, series[names[0]])
        done = 1
        with suppress(BrokenProcessPool, OSError):  # what a lost process leaves undone is done here
            for outcome in _forked(function, series, names[1:], workers):
                done += 1
                yield outcome
    yield from (attempt(function, series[name]) for name in names[done:])


def outcomes_of(
    function: Callable[[Any], T], series: Mapping[str, Any], workers: int | None
) -> Iterator[tuple[str, Any]]:
    """Each name with its result or its InputError, in order. ``workers`` is by default one for each core."""
    workers = cores() if workers is None else whole(workers, "workers", 1)
    # The linear algebra is too small to share out, and its idle threads would spin on the other workers' cores.
    with threadpool_limits(1) if workers > 1 else nullcontext():
        yield from zip(series, _outcomes(function, series, workers), strict=True)


def for_each(
    function: Callable[[Any], T], series: Many, workers: int | None, progress: Progress
) -> tuple[dict[str, T], dict[str, str]]:
    """The results and the causes of failure, by name. Those of a ``SeriesSet`` are passed on."""
    named, results = by_name(series), {}
    failures = dict(series.failures) if isinstance(series, SeriesSet) else {}
    for done, (name, outcome) in enumerate(outcomes_of(function, named, workers), 1):
        if isinstance(outcome, InputError):
            failures[name] = str(outcome)
        else:
            results[name] = outcome
        if progress:
            progress(done / len(named))
    return results, failures
