"""What this process has to work with: its cores, its memory and its kind of processor."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from analytics.errors import InputError

_SET_BY_JOBLIB = "KMP_INIT_AT_FORK"
# A container's limit, under versions 2 and 1 of Linux's control groups.
_MEMORY_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))
_on_one_core = ContextVar("on_one_core", default=False)


@cache
def load_joblib() -> ModuleType:
    """Importing joblib sets an environment variable, which a library must not leave behind in its caller."""
    was_set = _SET_BY_JOBLIB in os.environ
    joblib = import_module("joblib")
    if not was_set:
        os.environ.pop(_SET_BY_JOBLIB, None)
    return joblib


def cores() -> int:
    """How many cores to use: MOMENTSCOPE_CORES, or else those that the affinity and a container's quota allow."""
    if _on_one_core.get():
        return 1
    chosen = os.environ.get("MOMENTSCOPE_CORES", "").strip()
    if not chosen:
        return load_joblib().cpu_count()
    if not chosen.isdecimal() or int(chosen) < 1:
        raise InputError(f"MOMENTSCOPE_CORES must be a whole number of 1 or more, not {chosen!r}.")
    return int(chosen)


@contextmanager
def one_core() -> Iterator[None]:
    """For work in one of several processes, which between them already fill the cores."""
    token = _on_one_core.set(True)
    try:
        yield
    finally:
        _on_one_core.reset(token)


def memory() -> float:
    """The machine's bytes, or its container's if those are fewer. Infinite where the system does not say."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _MEMORY_LIMITS:
        with suppress(ValueError, OSError):  # the file is missing, or says "max"
            limits.append(int(path.read_text()))
    return min(limits)


def processor() -> str:
    """What numba compiles for. It does not load a kernel that was compiled for anything else."""
    from llvmlite import binding

    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "")
    with suppress(RuntimeError):  # LLVM cannot list every processor's
        features = features or binding.get_host_cpu_features().flatten()
    return f"{binding.get_process_triple()} {name} {features}"
