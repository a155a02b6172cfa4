"""What a call will cost, known before it runs, so that a server can refuse it or choose when to run it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

from analytics.core.machine import cores as cores  # it was released from here

F = TypeVar("F", bound=Callable[..., Any])
Options: TypeAlias = Mapping[str, Any]
_BYTES_A_RETURN = 300  # enough for the functions that declare no memory of their own: see benchmarks/memory.py


@dataclass(frozen=True)
class Cost:
    """``work`` is draws × length × horizon. ``seconds`` is rough, for two cores. ``memory`` is the bytes it adds."""

    label: str = "Computing"
    seconds: float = 0.0
    work: float = 0.0
    memory: float = 0.0


def costs(estimate: Callable[[int, Options], Cost]) -> Callable[[F], F]:
    """Declare a function's cost, from the length of its series and its arguments with their defaults filled in."""

    def declare(function: F) -> F:
        function.__dict__["cost"] = estimate
        return function

    return declare


def cost_of(function: Callable[..., Any], length: int, options: Options) -> Cost:
    """A function that declares no cost is quick, and one that declares no memory takes the usual."""
    estimate = getattr(function, "cost", None)
    cost = estimate(length, options) if estimate else Cost()
    return replace(cost, memory=cost.memory or _BYTES_A_RETURN * length)
