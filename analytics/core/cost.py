"""What a call will cost, known before it runs, so that a server can refuse it or choose when to run it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
Options: TypeAlias = Mapping[str, Any]
Factor: TypeAlias = Callable[[int, Options], float]  # of a call's length, and its arguments with defaults filled in
_HORIZONS = ("horizon", "horizons", "max_horizon", "lags")  # the first of these arguments that a function has counts
_BYTES_A_RETURN = 300  # enough for the functions that declare no memory of their own: see benchmarks/memory.py


@dataclass(frozen=True)
class Cost:
    """``work`` is draws × length × horizon. ``seconds`` is rough, for two cores. ``memory`` is the bytes it adds."""

    label: str = "Computing"
    seconds: float = 0.0
    work: float = 0.0
    memory: float = 0.0


def costs(
    label: str,
    *,
    fixed: float = 0.0,
    a_return: float = 0.0,
    a_step: float = 0.0,
    a_sum: float = 0.0,
    times: Factor = lambda _length, _options: 1,
    usual_horizon: int = 20,
    work_a_second: float = 1e9,
    bytes_a_return: float | Factor = _BYTES_A_RETURN,
) -> Callable[[F], F]:
    """Declare a function's rough seconds, which count once for each of its ``draws`` if it has those.

    They are ``fixed``, and so many for ``a_return``, for ``a_step`` of the longest horizon, and for ``a_sum``, which
    is a return at one horizon. ``times`` multiplies them all. The work is the number of sums, or else that of the time.
    """

    def estimate(length: int, options: Options) -> Cost:
        length = options.get("length", length)
        draws = options.get("draws", 1)
        asked = next((options[name] for name in _HORIZONS if name in options), None)
        horizon = max(asked, default=1) if isinstance(asked, Iterable) else asked or usual_horizon
        sums = length * min(horizon, length // 4) if a_sum else 0
        seconds = draws * times(length, options) * (fixed + a_return * length + a_step * horizon + a_sum * sums)
        size = bytes_a_return(length, options) if callable(bytes_a_return) else bytes_a_return
        return Cost(label, seconds, max(draws * sums, work_a_second * seconds), size * length)

    def declare(function: F) -> F:
        function.__dict__["cost"] = estimate
        return function

    return declare


def cost_of(function: Callable[..., Any], length: int, options: Options) -> Cost:
    """A function that declares no cost is quick, and takes the usual memory."""
    estimate = getattr(function, "cost", None)
    return estimate(length, options) if estimate else Cost(memory=_BYTES_A_RETURN * length)
