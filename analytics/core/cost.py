"""What a call will cost, known before it runs, so that a server can refuse it or choose when to run it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
Options: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Cost:
    """``work`` is draws × length × horizon. ``seconds`` is rough, for two cores."""

    label: str = "Computing"
    seconds: float = 0.0
    work: float = 0.0


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def costs(estimate: Callable[[int, Options], Cost]) -> Callable[[F], F]:
    """Declare a function's cost, from the length of its series and its arguments with their defaults filled in."""

    def declare(function: F) -> F:
        function.__dict__["cost"] = estimate
        return function

    return declare


def cost_of(function: Callable[..., Any], length: int, options: Options) -> Cost:
    """A function that declares no cost is quick."""
    estimate = getattr(function, "cost", None)
    return estimate(length, options) if estimate else Cost()
