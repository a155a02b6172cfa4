"""Fill a one-off run's cache from a fork, as a job's helper does the server's."""

import gc
import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeAlias

from analytics.core.cost import cores
from components.runtime.cache import Cache, MemoryCache

Work: TypeAlias = Callable[[Callable[[], None]], object]


def _work_and_send(work: Work, cache: MemoryCache, pipe: Connection, parents_end: Connection) -> None:
    parents_end.close()  # or sending would wait for ever if the parent were killed
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends this process
    gc.freeze()  # or a collection would copy every page that it walks
    parent, known = multiprocessing.parent_process(), set(cache.entries)

    def end_if_orphaned() -> None:
        if parent and not parent.is_alive():
            sys.exit()

    with suppress(Exception):  # the parent does what is left undone, and reports any failure
        work(end_if_orphaned)
        pipe.send({key: value for key, value in cache.entries.items() if key not in known})


@contextmanager
def filling(cache: Cache, work: Work | None) -> Iterator[Callable[[], None]]:
    """Start ``work`` in a fork, and give the function that waits for it and takes over what it cached.

    ``work`` should call its argument now and then. Nothing is started for a cache that other processes share, or
    where a fork is unsafe or has no core to run on.
    """
    can_fork = sys.platform == "linux" and cores() > 1 and not multiprocessing.current_process().daemon
    if not (work and can_fork and isinstance(cache, MemoryCache)):
        yield lambda: None
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_work_and_send, args=(work, cache, theirs, ours), daemon=True)
    with theirs, suppress(OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the child touches no other thread's locks
        child.start()

    def collect() -> None:
        with ours, suppress(EOFError, OSError):
            cache.entries.update(ours.recv())

    try:
        yield lambda: None if ours.closed else collect()
    finally:
        ours.close()
        if child.pid:
            child.kill()
            child.join()
