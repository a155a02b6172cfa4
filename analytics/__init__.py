"""How a return series behaves across horizons. __init__.pyi lists the names, and docs/reference.md explains them."""

from importlib import import_module
from typing import Any

import lazy_loader

from analytics.core.kernel_sources import watch_imports
from analytics.core.moved import forward

_MOVED = {
    **{name: f"core.{name}" for name in ("bands", "cost", "lags", "moved", "results", "wording")},
    "_checks": "core.checks",
    "_resampling": "core.resampling",
    "screening": "robust_tests",
    "diagnosis.tests": "robust_tests",
    "random_walk.tests": "random_walk.battery",
    "gjr.backtest": "risk.coverage",
}
watch_imports()
forward({f"{__name__}.{old}": f"{__name__}.{new}" for old, new in _MOVED.items()})
_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name in __all__:
        globals()[name] = _public(name)
    elif name in _MOVED:
        import_module(f"{__name__}.{name}")
    elif not name.startswith("_"):  # perhaps a submodule, which importing everything binds
        for public in __all__:
            _public(public)
    if name not in globals():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals()[name]
