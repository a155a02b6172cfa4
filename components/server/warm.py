"""Import and compile behind the page, so that the server answers at once and the first results come soon after."""

import gc
import hashlib
import logging
import multiprocessing
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType

from filelock import FileLock

import analytics as ms
from analytics.core import kernel_files, processor, stamp
from components.runtime.process import PACKAGE, kernel_folder, tune_process

_importing = threading.Lock()
_started = threading.Event()
_overview_ready = threading.Event()
_failed = threading.Event()
_log = logging.getLogger(__name__)


def loaded(module: str) -> ModuleType:
    """A module of the components, such as "page.layout".

    One thread imports at a time, since two can each find the other's module half made.
    """
    with _importing:
        return import_module(f"{PACKAGE}.{module}")


def _for_the_overview() -> None:
    series = ms.simulated_series("garch", length=1100)
    ms.diagnose(series)
    ms.by_horizon(series, horizons=[1, 10])
    ms.horizon_curves(series, draws=39)
    ms.find_breaks(series)


def _for_the_rest() -> None:
    returns = ms.simulate_process("garch", length=300)
    ms.ratio_tests(returns, draws=2)
    ms.predictability(returns, draws=2)
    ms.random_walk_tests(returns, draws=19)
    ms.match_pattern(returns[:40])
    ms.rolling(returns, step=300)
    fit = ms.fit_gjr(returns)
    ms.sample_shape(returns, fit.model, draws=20)
    ms.backtest_var(returns, horizon=2, window=250, step=1, paths=100)
    ms.predictive_distribution(fit.model, fit.next_variance, paths=100)


@cache
def _marker() -> Path:
    """It lies with the compiled kernels, and is named for what would make numba compile them again."""
    stamps = [sys.version, metadata.version("numba"), processor(), ms.__file__, stamp(*kernel_files())]
    digest = hashlib.sha256(" ".join(stamps).encode()).hexdigest()
    return kernel_folder() / f"compiled-{digest[:16]}"


def is_compiling() -> bool:
    """Whether this is a first start, and even the Overview's kernels are not ready yet."""
    if not _started.is_set() or _overview_ready.is_set():
        return False
    return not _marker().with_suffix(".overview").exists()


def has_failed() -> bool:
    """Whether the warm-up ended in an error, as every view then would."""
    return _failed.is_set()


def _note(path: Path) -> None:
    with suppress(OSError):
        path.touch()


def warm_up() -> None:
    with ExitStack() as stack:
        # On a first start one process compiles, and the others then load its work.
        if not _marker().exists():
            with suppress(OSError):
                stack.enter_context(FileLock(_marker().with_suffix(".lock")))
        _for_the_overview()
        _overview_ready.set()
        _note(_marker().with_suffix(".overview"))
        _for_the_rest()
        _note(_marker())


def _compile_elsewhere() -> None:
    """The compiler never gives its memory back, so it runs in a process that ends. This one then loads the result."""
    compiler = multiprocessing.get_context("spawn").Process(target=warm_up, daemon=True)
    with suppress(OSError):  # whatever it leaves undone is compiled here
        compiler.start()
        compiler.join()


@cache
def load() -> None:
    """Everything that a request or a job needs."""
    loaded("server.routes")
    warm_up()
    gc.freeze()  # or each full collection, in the middle of a request, walks all that was imported


def load_if_compiled() -> None:
    """For a process that others will fork from, and that cannot wait for the compiler."""
    if _marker().exists():
        load()


def start(then: Callable[[], None] = lambda: None) -> None:
    def work() -> None:
        try:
            loaded("server.routes")
            if not _marker().exists():
                _compile_elsewhere()
            load()
            then()
            _log.info("Warm-up is done")
        except Exception:
            _failed.set()
            _log.exception("Warm-up failed")
        finally:
            _overview_ready.set()

    _started.set()
    threading.Thread(target=work, daemon=True).start()


if __name__ == "__main__":
    tune_process()
    warm_up()
