"""How a return series behaves across horizons: all of ``analytics``, and ``show`` for any view of the page.

>>> import momentscope as ms
>>> ms.diagnose(ms.load_sample("sp500")).findings["volatility_clustering"].found
True
"""

import importlib
from typing import TYPE_CHECKING, Any

import analytics

if TYPE_CHECKING:
    from analytics import *  # noqa: F403
    from momentscope.notebook import Shown as Shown, show as show

__all__ = [*analytics.__all__, "Shown", "show"]


def __getattr__(name: str) -> Any:
    if name in ("Shown", "show"):
        return getattr(importlib.import_module("momentscope.notebook"), name)
    if name in analytics.__all__:
        return getattr(analytics, name)
    raise AttributeError(f"module 'momentscope' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
