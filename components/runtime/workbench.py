"""Runs library calls for a panel: caches them, holds them to the budget and records them as Python."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import analytics as ms
from analytics import InputError
from analytics.core import Cost, cost_of
from components.runtime.cache import jointly
from components.runtime.failures import NeedsJobError
from components.runtime.services import Services

T = TypeVar("T")
OnProgress = Callable[[str, float], None]  # takes a label for the work, and the share of it that is done
INLINE_SECONDS = 0.7  # about the longest wait that needs no progress bar


@cache
def code_version() -> str:
    """Changes with the source, so a corrected method never meets results cached before."""
    folders = (Path(ms.__file__).parent, Path(__file__).parents[1])
    files = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _length(subject: Any) -> int:
    """Of a call's first argument, if that is a series or a fit to one."""
    returns = getattr(subject, "residuals", subject)
    return returns.count if isinstance(returns, ms.ReturnSeries) else getattr(returns, "size", 0)


@dataclass(frozen=True)
class _Known:
    """A value that an earlier line produced. Holding it keeps its id from being reused."""

    value: Any
    text: str
    key: str
    owner: str


@dataclass(frozen=True)
class Given:
    """A series or a list that a program hands over in place of a link's source, and the Python that stands for it."""

    value: Any
    title: str
    call: str


class Workbench:
    """``allowance`` is the seconds of uncached work to accept before raising NeedsJobError.

    ``workers`` are the processes that a list's work may use. A server has its job engine for that.
    If it ``is_unattended``, as in a command, a list is refused while any of its series needs an answer.
    ``texts`` are the stored lists and weights that have been read. Whatever is cached from then on is theirs too.
    """

    def __init__(
        self, services: Services, *, allowance: float = float("inf"), report: OnProgress | None = None
    ) -> None:
        self.services = services
        self.allowance = allowance
        self.report = report
        self.seed = 0
        self.workers: int | None = 1
        self.given: Given | None = None
        self.is_unattended = False
        self.texts: set[str] = set()
        self.lines = ["import momentscope as ms", ""]
        self.results: dict[str, Any] = {}
        self._known: dict[int, _Known] = {}

    def record(self, name: str, text: str, value: T, key: str, owner: str) -> T:
        """Note that the line ``name = text`` gives ``value``, which ``key`` identifies."""
        self.lines.append(f"{name} = {text}")
        self.results[name] = value
        self._known[id(value)] = _Known(value, name, key, owner)
        parts = [f.name for f in fields(value)] if is_dataclass(value) else []
        if not getattr(value, "doubts", None):  # which has no returns yet
            parts += ["raw_returns", "returns", "std_residuals"]
        for part in parts:
            held = getattr(value, part, None)
            if hasattr(held, "ndim") or is_dataclass(held) or part in ("next_variance", "last_return"):
                self._known[id(held)] = _Known(held, f"{name}.{part}", f"{key}.{part}", owner)
        self._known.pop(id(None), None)
        return value

    def _spell(self, part: str, function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]) -> str:
        """The call, with each known value as its ``part``: its text or its key."""

        def of(value: Any) -> str:
            return getattr(self._known[id(value)], part) if id(value) in self._known else repr(value)

        target = getattr(function, "__self__", None)
        listed = [*map(of, args), *(f"{key}={of(value)}" for key, value in options.items())]
        return f"{'ms' if target is None else of(target)}.{function.__name__}({', '.join(listed)})"

    def cite(self, name: str, function: Callable[..., Any], *args: Any, **options: Any) -> None:
        """Write the line that ``run`` would, without running it."""
        if "rng" in inspect.signature(function).parameters:
            options.setdefault("rng", self.seed)
        self.lines.append(f"{name} = {self._spell('text', function, args, options)}")

    def origin_of(self, value: Any) -> tuple[str, str]:
        """The key and the owner of a value that an earlier line gave."""
        known = self._known[id(value)]
        return known.key, known.owner

    def run(self, name: str, function: Callable[..., T], *args: Any, **options: Any) -> T:
        """``function(*args, **options)``, for a function of ``analytics`` or a method of one of its results."""
        signature = inspect.signature(function)
        if "rng" in signature.parameters:
            options.setdefault("rng", self.seed)
        target = getattr(function, "__self__", None)
        known = [self._known[id(v)] for v in (target, *args, *options.values()) if id(v) in self._known]
        owner = jointly(*(k.owner for k in known))

        def compute() -> T:
            call = signature.bind(*args, **options)
            call.apply_defaults()
            cost = cost_of(function, _length(args[0]) if args else 0, call.arguments)
            self.spend(cost)
            if (report := self.report) and "progress" in signature.parameters:
                call.arguments["progress"] = lambda done: report(cost.label, done)
            try:
                return function(*call.args, **call.kwargs)
            except InputError as error:
                return error  # type: ignore[return-value]  # a failure can be as slow to find as a result

        # With defaults filled in, two spellings of one call share a result.
        defaults = {name: p.default for name, p in signature.parameters.items() if p.default is not p.empty}
        call = self._spell("key", function, args, defaults | options)
        key = hashlib.sha256(f"{code_version()} {call}".encode()).hexdigest()
        value = compute() if target is not None else self.cached(owner, key, compute)
        if isinstance(value, InputError):
            raise value
        return self.record(name, self._spell("text", function, args, options), value, key, owner)

    def spend(self, cost: Cost) -> None:
        """Call before the work. Raises InputError if it is over a budget, and NeedsJobError if over the allowance."""
        if cost.work > (budget := self.services.config.budget):
            raise InputError(
                f"This request is too large: draws × length × horizon comes to {cost.work:.1e}, and the server "
                f"allows {budget:.1e}. Use fewer draws, a shorter horizon or a shorter date range."
            )
        self.allowance -= cost.seconds
        if self.allowance < 0:
            raise NeedsJobError(cost.label)
        # Only now, because a job may run on another machine, which knows its own memory.
        if cost.memory > (room := self.services.config.job_bytes):
            raise InputError(
                f"This request needs about {cost.memory / 1e6:,.0f} MB of memory, and one job may take "
                f"{room / 1e6:,.0f} MB. Use a shorter date range or a lower frequency, or ask for a larger "
                "MOMENTSCOPE_JOB_MB."
            )
        if self.report and cost.seconds:
            self.report(cost.label, 0.0)

    def cached(self, owner: str, key: str, compute: Callable[[], T]) -> T:
        owner = jointly(owner, *self.texts)
        value = self.services.cache.get(owner, key)
        if value is None:
            value = compute()
            self.services.cache.set(owner, key, value)
        return value

    @property
    def code(self) -> str:
        return "\n".join(self.lines)
